"""An example as a folder of files that `nspp-geo fit` reads, with the truth beside them."""

import json
import os
from dataclasses import asdict
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyproj
import shapely

from nspp_geo.adapters.projection import WGS84
from nspp_geo.api.examples import EXAMPLES, simulate_example, truth_on_mesh
from nspp_geo.errors import OutputError
from nspp_geo.model.arrays import Floats
from nspp_geo.outputs.destination import check_closed, check_writable
from nspp_geo.outputs.formats.geotiff import write_geotiff
from nspp_geo.outputs.staging import recover, staged
from nspp_geo.text.messages import Message

FORMAT_VERSION = 1
FILES = ("train.csv", "test.csv", "window.gpkg", "truth.csv", "truth.tif", "truth.json")
_SIDECARS = ("truth.tif.aux.xml", "truth.tif.ovr", "window.gpkg-wal", "window.gpkg-shm")
_DECIMALS = 9  # a tenth of a millimetre, so that rounding puts no event outside the window


def write_example(name: str, folder: Path, seed: int, overwrite: bool) -> int:
    """Write all of `FILES` or none, and return the number of events in train.csv."""
    check_writable(folder)
    recover(folder)
    _check_free(folder, overwrite)
    check_closed(folder, FILES)
    simulation = simulate_example(name, seed)
    study, (mesh, truth) = simulation.study, truth_on_mesh(simulation)
    tables = {
        "train.csv": _in_degrees(study.events, study.crs),
        "test.csv": _in_degrees(shapely.get_coordinates(simulation.replicate(seed)), study.crs),
        "truth.csv": _in_degrees(mesh, study.crs).assign(intensity=truth),
    }
    record = {"format_version": FORMAT_VERSION, "example": name, "seed": seed, **asdict(EXAMPLES[name])}
    with staged(folder) as stage:
        for file, table in tables.items():
            table.to_csv(stage.new / file, index=False, float_format=f"%.{_DECIMALS}f")
        gpd.GeoSeries([study.window], crs=study.crs).to_file(stage.new / "window.gpkg")
        write_geotiff(simulation.intensity(), stage.new / "truth.tif")
        (stage.new / "truth.json").write_text(json.dumps(record) + "\n", encoding="utf-8")
        stage.publish(FILES, (*FILES, *_SIDECARS))
    return len(study.events)


def _check_free(folder: Path, overwrite: bool) -> None:
    taken = [name for name in FILES if os.path.lexists(folder / name)]
    if taken and (not (folder / "truth.json").is_file() or any((folder / name).is_dir() for name in taken)):
        raise OutputError(Message("simulate.foreign_files", folder=folder, names=taken))
    if taken and not overwrite:
        raise OutputError(Message("simulate.exists", folder=folder))


def _in_degrees(places: Floats, crs: pyproj.CRS | None) -> pd.DataFrame:
    points = gpd.GeoSeries(shapely.points(places), crs=crs).to_crs(WGS84)
    return pd.DataFrame({"lon": points.x, "lat": points.y})
