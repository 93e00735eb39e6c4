"""Whatever was given as points, opened as tables. A file is known by its content first, then by its name."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely

from nspp_geo.adapters.limits import check_rows
from nspp_geo.adapters.paths import files_among, is_path, label_of, pick_file, split_source, unpacked
from nspp_geo.adapters.points import archives
from nspp_geo.adapters.points.centroids import centroid_notes, on_shapes
from nspp_geo.adapters.points.delimited import delimited_table
from nspp_geo.adapters.points.downloaded import with_folders_opened
from nspp_geo.adapters.points.fires import fire_provider
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.records import record_table
from nspp_geo.adapters.points.table import Table, frame_table
from nspp_geo.adapters.points.workbooks import workbook_table
from nspp_geo.adapters.remote import geoboundaries, services
from nspp_geo.adapters.spatstat import R_SUFFIXES, check_unit, read_frame
from nspp_geo.adapters.vector.files import VECTOR_SUFFIXES, explaining_failure
from nspp_geo.adapters.vector.geojson import is_json, start_of
from nspp_geo.adapters.vector.sources import read_features, read_shapes
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_VECTOR_SUFFIXES = (*VECTOR_SUFFIXES, ".sqlite")
# The refusals which show that an archive's member is about something else.
_OTHER_TABLES = ("table.lacks_coordinates", "table.lacks_named_coordinates")
_OTHER_TEXTS = (*_OTHER_TABLES, "table.empty", "table.no_header", "table.web_page", "table.other_format")
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True, eq=False)
class Source:
    """A table and, where the input was features, each row's geometry with its CRS."""

    table: Table
    geometry: geopandas.GeoSeries | None = None


def as_inputs(points: Any) -> list[Any]:
    """The separate files or objects in what was given. A list of pairs or of shapely points is one object."""
    several = isinstance(points, list | tuple) and all(
        is_path(given) or isinstance(given, pd.DataFrame | geopandas.GeoSeries) for given in points
    )
    inputs = with_folders_opened(list(points) if several else [points])
    if not inputs or points is None:
        raise InputError(Message("events.no_input"))
    return inputs


def input_name(given: Any) -> str:
    """An input's name for the record: a file's own name, without the folders of this computer."""
    if services.is_place_name(given, services.GEOBOUNDARIES):
        return geoboundaries.credit(given)
    if not is_path(given):
        return Message("table.object", kind=type(given).__name__)
    return label_of(given) if files_among([given]) else Path(given).name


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
    name = path.name
    suffix = path.suffix.lower()
    if suffix in R_SUFFIXES:
        yield _from_r(path, part, options)
    elif Path(name.lower().removesuffix(".gz")).suffix in _VECTOR_SUFFIXES:
        yield from _open_vectors(path, part, options)
    elif (mark := _mark(path)) == _OLD_EXCEL_MARK or suffix in (".ods", ".xlsb"):
        raise InputError(Message("table.other_spreadsheet", file=name))
    elif mark in archives.ZIP_MARKS and suffix not in (".xlsx", ".xlsm"):
        yield from _open_zip(path, part, options)
    elif is_json(path):
        yield from _open_vectors(path, part, options)
    else:
        open_bytes = archives.file_opener(path, mark[:2] == archives.GZIP_MARK)
        yield Source(_table(name, str(path), open_bytes, part, options))


def _mark(path: Path) -> bytes:
    if not path.is_file():
        raise InputError(Message("table.folder", file=path, example=path / "*.csv"))
    with archives.reading(path.name), path.open("rb") as stream:
        return stream.read(4)


def _open_zip(path: Path, part: str | None, options: PointOptions) -> Iterator[Source]:
    """The tables that have coordinates, or else the vector files."""
    contents = archives.zip_contents(path, part)
    tables = {}
    refusals = []
    for member, open_bytes in contents.tables.items():
        try:
            name = Message("table.member", member=member, archive=path.name)
            tables[member] = _table(name, f"{path}:{member}", open_bytes, contents.part, options)
        except InputError as refusal:
            if refusal.args[0].code not in (
                _OTHER_TEXTS if member.lower().endswith(".txt") else _OTHER_TABLES
            ):
                raise
            refusals.append(refusal)
    if not tables and not contents.has_vectors:
        raise refusals[0]
    if not tables:
        yield from _open_vectors(path, part, options)
    # In a Darwin Core archive, event.txt repeats the places of the occurrences.
    tables = {member: table for member, table in tables.items() if member == "occurrence.txt"} or tables
    skipped = [member for member in contents.tables if member not in tables]
    notes = [Message("table.skipped_members", members=listing(skipped), file=path.name)] if skipped else []
    for table in tables.values():
        yield Source(
            replace(table, notes=(Message("table.read_member", member=table.name), *notes, *table.notes))
        )


def _open_vectors(path: Path, part: str | None, options: PointOptions) -> Iterator[Source]:
    """One layer, or the archive and the recent rows of a download from FIRMS."""
    with unpacked(path, _VECTOR_SUFFIXES) as members:
        files, layer = pick_file(members, part)
        if len(files) > 1:
            files = [] if layer else _fire_files(files)
        for file in files:
            name = (
                path.name
                if len(members) == 1
                else Message("table.member", member=file.name, archive=path.name)
            )
            if table := record_table(name, file):
                yield Source(table)
            elif file.suffix.lower() == ".shp" or is_json(file):
                yield _from_features(name, file, layer, options)
            else:  # it may have layers, and advice on them must name the archive
                yield _from_features(name, path, part, options)
    if not files:
        yield _from_features(path.name, path, part, options)


def _fire_files(files: list[Path]) -> list[Path]:
    """The files with the columns of fire detections, if they are in one format and so not copies."""

    def columns(file: Path) -> list[str]:
        if is_json(file):
            return re.findall(r'"(\w+)"\s*:', start_of(file))
        with explaining_failure(file):
            return list(pyogrio.read_info(file)["fields"]) if file.suffix.lower() == ".shp" else []

    found = [file for file in files if fire_provider(columns(file))]
    return found if len({file.suffix.lower() for file in found}) == 1 else []


def _from_r(path: Path, name: str | None, options: PointOptions) -> Source:
    frame = read_frame(path, name)
    if frame is None:
        return _from_features(path.name, path, name, options)
    if isinstance(frame, geopandas.GeoDataFrame):
        return _from_features(path.name, frame, None, options)
    return Source(frame_table(path.name, frame))


def _table(
    name: str, address: str, open_bytes: archives.Opener, sheet: str | None, options: PointOptions
) -> Table:
    lines = archives.count_lines(name, open_bytes)
    with open_bytes() as stream:
        is_workbook = stream.read(4) in archives.ZIP_MARKS
    if is_workbook:
        return workbook_table(name, address, open_bytes, sheet, options)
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
    is_pattern = is_path(given) and Path(given).suffix.lower() in R_SUFFIXES  # its polygon is its window
    read = read_shapes if options.centroids and not is_pattern else read_features
    features = read(given, layer=layer, crs=options.crs)
    notes = tuple(features.attrs["notes"])
    if features.crs is None:
        check_unit(features.attrs["unit"], options.unit, name)
    if (features.geom_type == "MultiPoint").any():
        check_rows(shapely.get_num_geometries(features.geometry.to_numpy()).sum(), name)
        single = features.geom_type != "MultiPoint"
        features = pd.concat([features[single], features[~single].explode()])
    attributes = pd.DataFrame(features.drop(columns=features.active_geometry_name))
    geometry = features.geometry
    if options.centroids:
        shapes = geometry.to_numpy()
        points = on_shapes(shapes, features.crs is not None and features.crs.is_geographic)
        notes += centroid_notes(name, shapely.get_type_id(points) != shapely.get_type_id(shapes))
        geometry = geopandas.GeoSeries(points, crs=features.crs)
    return Source(replace(frame_table(name, attributes), notes=notes), geometry)
