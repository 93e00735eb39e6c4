"""Whatever was given as points, opened as tables. A file is known by its content first, then by its name."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from nspp_geo.adapters.limits import check_rows
from nspp_geo.adapters.paths import is_path, split_source
from nspp_geo.adapters.points import archives
from nspp_geo.adapters.points.delimited import delimited_table
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.table import Table, frame_table
from nspp_geo.adapters.points.workbooks import workbook_table
from nspp_geo.adapters.spatstat import R_SUFFIXES, check_unit
from nspp_geo.adapters.vector.files import VECTOR_SUFFIXES
from nspp_geo.adapters.vector.sources import read_features
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_VECTOR_SUFFIXES = {*VECTOR_SUFFIXES, *R_SUFFIXES, ".sqlite"}
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True, eq=False)
class Source:
    """A table and, where the input was features, each row's geometry with its CRS."""

    table: Table
    geometry: geopandas.GeoSeries | None = None


def as_inputs(points: Any) -> list[Any]:
    """The separate files or objects in what was given. A list of pairs or of shapely points is one object."""
    several = isinstance(points, list | tuple) and all(
        is_path(each) or isinstance(each, pd.DataFrame | geopandas.GeoSeries) for each in points
    )
    inputs = list(points) if several else [points]
    if not inputs or points is None:
        raise InputError(Message("events.no_input"))
    return inputs


def input_name(given: Any) -> str:
    """An input's name for the record: a file's own name, without the folders of this computer."""
    return Path(given).name if is_path(given) else Message("table.object", kind=type(given).__name__)


def open_sources(given: Any, options: PointOptions) -> Iterator[Source]:
    """The tables in one file or object."""
    if is_path(given):
        yield from _open_file(*split_source(given), options)
    elif isinstance(given, pd.DataFrame) and getattr(given, "active_geometry_name", None) is None:
        indexed = any(name and name not in given.columns for name in given.index.names)
        yield Source(frame_table(input_name(given), given.reset_index() if indexed else given))
    elif isinstance(given, list | tuple | np.ndarray):
        yield _from_array(input_name(given), given, options)
    else:
        yield _from_features(input_name(given), given, None, options)


def _open_file(path: Path, part: str | None, options: PointOptions) -> Iterator[Source]:
    name, suffix = path.name, path.suffix.lower()
    if Path(name.lower().removesuffix(".gz")).suffix in _VECTOR_SUFFIXES:
        yield _from_features(name, path, part, options)
        return
    if not path.is_file():
        raise InputError(Message("table.folder", file=path, example=path / "*.csv"))
    with archives.reading(name), path.open("rb") as stream:
        mark = stream.read(4)
    if mark == _OLD_EXCEL_MARK or suffix in (".ods", ".xlsb"):
        raise InputError(Message("table.other_spreadsheet", file=name))
    if mark in archives.ZIP_MARKS and suffix not in (".xlsx", ".xlsm"):
        members = archives.zipped_tables(path)
        if members is None:
            yield _from_features(name, path, part, options)
        for member, open_bytes in (members or {}).items():
            table = _table(member, open_bytes, part, options)
            yield Source(replace(table, notes=(Message("table.read_member", member=member), *table.notes)))
    else:
        yield Source(_table(name, archives.file_opener(path, mark[:2] == archives.GZIP_MARK), part, options))


def _table(name: str, open_bytes: archives.Opener, sheet: str | None, options: PointOptions) -> Table:
    lines = archives.count_lines(name, open_bytes)
    with open_bytes() as stream:
        is_workbook = stream.read(4) in archives.ZIP_MARKS
    if is_workbook:
        return workbook_table(name, open_bytes, sheet, options)
    check_rows(lines - 1, name)
    return delimited_table(name, open_bytes, options)


def _from_array(name: str, values: Any, options: PointOptions) -> Source:
    array = values if isinstance(values, np.ndarray) else np.array(values, object)
    if array.dtype.names:
        return Source(frame_table(name, pd.DataFrame(array)))
    if array.ndim == 1 and len(array) and isinstance(array[0], shapely.Geometry):
        return _from_features(name, geopandas.GeoSeries(array), None, options)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(Message("table.array_shape", shape=str(array.shape)))
    return Source(frame_table(name, pd.DataFrame(array, columns=["x", "y"])))


def _from_features(name: str, given: Any, layer: str | None, options: PointOptions) -> Source:
    features = read_features(given, layer=layer, crs=options.crs)
    notes = tuple(features.attrs["notes"])
    if features.crs is None:
        check_unit(features.attrs["unit"], options.unit, name)
    if (features.geom_type == "MultiPoint").any():
        single = features.geom_type != "MultiPoint"
        features = pd.concat([features[single], features[~single].explode()])
    attributes = pd.DataFrame(features.drop(columns=features.active_geometry_name))
    return Source(replace(frame_table(name, attributes), notes=notes), features.geometry)
