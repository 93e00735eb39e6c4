"""An example as a folder of files that `nspp-geo fit` reads, with the truth beside them."""

import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from nspp_geo.adapters.projection import WGS84
from nspp_geo.api.examples import EXAMPLES, example_clusters, simulate_example, truth_on_mesh
from nspp_geo.api.simulation import Simulation
from nspp_geo.errors import OutputError
from nspp_geo.model.arrays import Floats
from nspp_geo.outputs.destination import check_closed, check_writable
from nspp_geo.outputs.formats.geotiff import write_geotiff
from nspp_geo.outputs.formats.strict_json import json_value
from nspp_geo.outputs.staging import recover, staged
from nspp_geo.text.messages import Message

FORMAT_VERSION = 1
FILES = ("train.csv", "test.csv", "window.gpkg", "truth.csv", "truth.tif", "truth.json")
BACKGROUND = "truth_background.tif"  # only with clusters
_SIDECARS = (
    *(raster + suffix for raster in ("truth.tif", BACKGROUND) for suffix in (".aux.xml", ".ovr")),
    *("window.gpkg-wal", "window.gpkg-shm"),
)
_DECIMALS = 9  # a tenth of a millimetre, so that rounding puts no event outside the window


def write_example(
    name: str,
    folder: Path,
    seed: int,
    overwrite: bool,
    *,
    clusters: bool = False,
    start: str | None = None,
    end: str | None = None,
) -> int:
    """Write all of `FILES` or none, and return the number of events in train.csv."""
    check_writable(folder)
    recover(folder)
    _check_free(folder, overwrite)
    check_closed(folder, (*FILES, BACKGROUND))
    law = example_clusters(dated=bool(start or end)) if clusters else None
    simulation = simulate_example(name, seed, clusters=law, start=start, end=end)
    study = simulation.study
    rasters = {"truth.tif": simulation.intensity()}
    record: dict[str, Any] = {"format_version": FORMAT_VERSION, "example": name, "seed": seed}
    record |= asdict(EXAMPLES[name]) | ({"period": study.period} if study.period else {})
    if law is not None:
        rasters[BACKGROUND] = simulation.background()
        record["clusters"] = asdict(law)
    with staged(folder) as stage:
        for file, table in _tables(simulation, seed, clusters).items():
            table.to_csv(stage.new / file, index=False, float_format=f"%.{_DECIMALS}f")
        gpd.GeoSeries([study.window], crs=study.crs).to_file(stage.new / "window.gpkg")
        for file, raster in rasters.items():
            write_geotiff(raster, stage.new / file)
        (stage.new / "truth.json").write_text(json.dumps(json_value(record)) + "\n", encoding="utf-8")
        stage.publish(FILES + (BACKGROUND,) * clusters, (*FILES, BACKGROUND, *_SIDECARS))
    return len(study.events)


def _tables(simulation: Simulation, seed: int, clusters: bool) -> dict[str, pd.DataFrame]:
    study = simulation.study
    mesh, intensity = truth_on_mesh(simulation)
    train = _in_degrees(study.events, study.crs)
    truth = _in_degrees(mesh, study.crs)
    truth["intensity"] = intensity
    if clusters:
        truth["background"] = simulation.background_at(gpd.GeoSeries(shapely.points(mesh), crs=study.crs))
    if study.times is not None:
        train["date"] = np.datetime_as_string(study.times)
    test = _in_degrees(shapely.get_coordinates(simulation.replicate(seed)), study.crs)
    return {"train.csv": train, "test.csv": test, "truth.csv": truth}


def _check_free(folder: Path, overwrite: bool) -> None:
    taken = [name for name in (*FILES, BACKGROUND) if os.path.lexists(folder / name)]
    if taken and (not (folder / "truth.json").is_file() or any((folder / name).is_dir() for name in taken)):
        raise OutputError(Message("simulate.foreign_files", folder=folder, names=taken))
    if taken and not overwrite:
        raise OutputError(Message("simulate.exists", folder=folder))


def _in_degrees(places: Floats, crs: pyproj.CRS | None) -> pd.DataFrame:
    points = gpd.GeoSeries(shapely.points(places), crs=crs).to_crs(WGS84)
    return pd.DataFrame({"lon": points.x, "lat": points.y})
