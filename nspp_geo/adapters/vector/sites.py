"""Sites: named points, such as towns or fire stations, in the study's CRS."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from nspp_geo.adapters.points.detections import read_detections
from nspp_geo.adapters.points.ledger import Ledger
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.sources import input_name, open_sources
from nspp_geo.adapters.spelling import key
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.errors import InputError
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_NAMES = ("name", "nome", "nombre", "nom", "base", "site", "station", "estacion", "municipio", "id")


def read_sites(source: Any, study: Study) -> tuple[gpd.GeoDataFrame, list[Message]]:
    """Points in any form that events take, and the warnings of their reading. They may be off the window."""
    local = {"crs": "local", "unit": study.unit} if study.crs is None else {}
    options = PointOptions(merge=False, centroids=True, **local)  # type: ignore[arg-type]
    window = ProjectedWindow(study.window, study.crs, ())
    ledger = Ledger()
    places = [np.empty((0, 2))]
    names = list[str]()
    for opened in open_sources(source, options):
        if part := read_detections(opened, window, options, ledger):
            places.append(part.rows[["x", "y"]].to_numpy())
            names += _names(opened.table, part.rows.index.to_numpy())
    if not names:
        raise InputError(Message("events.no_rows", file=input_name(source)))
    sites = gpd.GeoDataFrame({"name": names}, geometry=shapely.points(np.vstack(places)), crs=study.crs)
    return sites[~sites.geometry.to_wkb().duplicated()].reset_index(drop=True), ledger.warnings


def _names(table: Any, rows: Any) -> list[str]:
    header = [key(column) for column in table.header]
    positions = [at for name in _NAMES for at, column in enumerate(header) if column == name]
    positions += [at for at, column in enumerate(header) if column.startswith(("name", "nom", "nm"))]
    if not positions:
        return [""] * len(rows)
    column = table.read(positions[:1]).columns[positions[0]]
    return np.array(column.texts(), object)[column.codes[rows]].tolist()
