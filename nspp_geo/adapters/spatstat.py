"""spatstat's ppp, owin and im objects, and data frames, from R's .rda and .rds files."""

import bz2
import gzip
import lzma
import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr

from nspp_geo.adapters.limits import check_rows, check_unpacked_size
from nspp_geo.adapters.paths import is_path, split_source
from nspp_geo.adapters.vector.polygons import repair
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

R_SUFFIXES = (".rda", ".rdata", ".rds")

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}
_POINTS: list[tuple[str, ...]] = [("ppp",), ("data.frame",), ("owin",)]
_KILOMETRES = ("km", "kilometre", "kilometer")
_METRES = {"m": 1.0, "metre": 1.0, "meter": 1.0, "cm": 0.01, "foot": 0.3048, "ft": 0.3048, "mile": 1609.344}


class _Object(NamedTuple):
    kind: str
    fields: Mapping[str, Any]
    name: str = ""


class _Factor(NamedTuple):
    codes: Any  # from 1, and NaN where missing
    levels: list[str]


def read_spatstat_features(path: Path, name: str | None, *, points: bool) -> gpd.GeoDataFrame:
    """A ppp's points with their marks, or else an owin or a ppp's window. `attrs["unit"]` is its unit."""
    found = _pick(path, name, [("ppp",), ("owin",)] if points else [("owin",), ("ppp",)])
    window = found.fields["window"].fields if found.kind == "ppp" else found.fields
    unit, scale = _unit(window)
    if points and found.kind == "ppp":
        check_rows(len(found.fields["x"]), path.name)
        geometry = shapely.points(found.fields["x"] * scale, found.fields["y"] * scale)
        features = gpd.GeoDataFrame(_marks(found.fields.get("marks")), geometry=geometry)
    else:
        features = gpd.GeoDataFrame(geometry=[shapely.transform(_outline(window), lambda xy: xy * scale)])
    features.attrs["unit"] = unit
    return features


def read_frame(path: Path, name: str | None) -> pd.DataFrame | None:
    """A data frame, or an sf object of points. None where the file, or the name, gives a ppp instead."""
    found = _pick(path, name, _POINTS)
    if found.kind != "data.frame":
        return None
    shapes = [column for column in found.fields.values() if isinstance(column, gpd.GeoSeries)]
    frame = pd.DataFrame(_marks(found))
    return gpd.GeoDataFrame(frame, geometry=shapes[0]) if shapes else frame


def pattern_source(source: Any) -> str | None:
    """The full name, PATH:NAME, of the ppp that some points are. None for any other points."""
    path, name = split_source(source) if is_path(source) else (Path(), None)
    if path.suffix.lower() not in R_SUFFIXES:
        return None
    found = _pick(path, name, _POINTS)
    if found.kind != "ppp":
        return None
    return f"{path}:{found.name}" if found.name else str(path)


def read_spatstat_image(path: Path, name: str | None) -> xr.DataArray:
    """An im. A factor's levels become the CF attributes `flag_values` and `flag_meanings`."""
    image = _pick(path, name, [("im",)]).fields
    unit, scale = _unit(image)
    values = image["v"]
    attrs = dict[str, Any](plot_unit=unit)
    if isinstance(values, _Factor):
        attrs["flag_values"] = list(range(1, len(values.levels) + 1))
        attrs["flag_meanings"] = " ".join("_".join(level.split()) for level in values.levels)
        values = values.codes
    coords = {"y": np.asarray(image["yrow"]) * scale, "x": np.asarray(image["xcol"]) * scale}
    return xr.DataArray(_numbers(values), coords, ("y", "x"), attrs=attrs)


def check_unit(own: str | None, given: str | None, label: str) -> None:
    """Refuse a --unit that contradicts the one in a spatstat object."""
    if own is not None and own != (given or "m"):
        raise InputError(Message("r.other_unit", file=label, unit=own))


def _pick(path: Path, name: str | None, preferences: list[tuple[str, ...]]) -> _Object:
    objects = dict(_walk(_load(path), ""))
    if name is not None:
        wanted = name.replace("$", "/")
        matches = {key: entry for key, entry in objects.items() if f"/{key}".endswith(f"/{wanted}")}
        matches = {wanted: objects[wanted]} if wanted in objects else matches
    else:
        matches = objects
    for kinds in preferences:
        keys = [key for key, entry in matches.items() if entry.kind in kinds]
        if len(keys) == 1:
            return matches[keys[0]]
        if keys:
            raise InputError(
                Message("r.several_objects", file=path, kind=kinds[0], names=keys, name=path, example=keys[0])
            )
    missing = [kinds[0] for kinds in preferences]
    held = listing(f"{key} ({entry.kind})" for key, entry in objects.items())
    if name:
        raise InputError(Message("r.no_such_object", file=path, kinds=missing, name=name, held=held))
    raise InputError(Message("r.no_object", file=path, kinds=missing, held=held))


def _walk(value: Any, key: str) -> Iterator[tuple[str, _Object]]:
    """The spatstat objects in nested lists, with names such as bei.extra/elev."""
    if isinstance(value, _Object):
        yield key, value._replace(name=key)
    elif isinstance(value, dict | list):
        for name, member in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _walk(member, f"{key}/{name}".lstrip("/"))


def _load(path: Path) -> Any:
    try:
        import rdata
    except ImportError as error:
        raise InputError(Message("r.not_installed", file=path)) from error
    constructors: dict[Any, Any] = {kind: partial(_tag, kind) for kind in ("ppp", "owin", "im", "data.frame")}
    constructors |= {"sfc_POINT": _sf_points, "POSIXlt": _broken_down_times}
    constructors |= {"factor": _factor, "Date": partial(_times, "D"), "POSIXct": partial(_times, "s")}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # one for each R class that we leave as a plain list
            parsed = rdata.parser.parse_data(_unpack(path), extension=path.suffix.lower())
            _empty_code(parsed.object, rdata.parser)
            return rdata.conversion.convert(parsed, constructors)
    except InputError:
        raise
    except Exception as error:  # the parser raises whatever a damaged file leads it to
        raise InputError(Message("r.unreadable", file=path, cause=str(error) or repr(error))) from error


def _empty_code(root: Any, parser: Any) -> None:
    """Make NULLs of a workspace's functions and environments, which rdata fails to convert."""
    kinds = parser.RObjectType
    waiting = [root]
    while waiting:
        node = waiting.pop()
        if node.info.type in (kinds.CLO, kinds.ENV, kinds.BCODE, kinds.S4):
            node.info.type = kinds.NILVALUE
            node.info.object = False
            node.attributes = None
        elif node.info.type in (kinds.LIST, kinds.LANG, kinds.VEC, kinds.EXPR):
            waiting += node.value
        if node.attributes is not None:
            waiting.append(node.attributes)


def _unpack(path: Path) -> bytes:
    with path.open("rb") as file:
        opener = _OPENERS.get(file.read(2), open)
    with opener(path, "rb") as file:
        while file.read(2**22):  # measured first, so that a file past the limit takes no memory
            check_unpacked_size(file.tell(), str(path))
        file.seek(0)
        return file.read()


def _tag(kind: str, fields: Mapping[str, Any], attrs: Mapping[str, Any]) -> _Object:
    return _Object(kind, fields)


def _sf_points(points: list[Any], attrs: Mapping[str, Any]) -> gpd.GeoSeries:
    xy = np.array([_numbers(point)[:2] for point in points]).reshape(-1, 2)
    wkt = _column(attrs["crs"].get("wkt", [None]))[0]
    shapes = np.where(np.isfinite(xy).all(axis=1), shapely.points(xy), None)
    return gpd.GeoSeries(shapes, crs=str(wkt) if isinstance(wkt, str) else None)


def _factor(codes: Any, attrs: Mapping[str, Any]) -> _Factor:
    # rdata's own constructor cannot take the matrix of an image.
    return _Factor(_numbers(codes), [str(level) for level in attrs["levels"]])


def _times(unit: str, counts: Any, attrs: Mapping[str, Any]) -> Any:
    return pd.to_datetime(_numbers(counts), unit=unit, errors="coerce")


def _broken_down_times(parts: Mapping[str, Any], attrs: Mapping[str, Any]) -> Any:
    """What `strptime` gives. Its years count from 1900, and its months from 0."""
    names = {"year": "year", "mon": "month", "mday": "day", "hour": "hour", "min": "minute", "sec": "second"}
    table = pd.DataFrame({name: _numbers(parts[part]) for part, name in names.items()})
    return pd.Index(pd.to_datetime(table + np.array([1900, 1, 0, 0, 0, 0]), errors="coerce"))


def _numbers(values: Any) -> Any:
    return np.ma.filled(np.ma.asarray(values).astype(float), np.nan)


def _marks(marks: Any) -> dict[str, Any]:
    marks = marks.fields if isinstance(marks, _Object) else marks
    columns = {} if marks is None else marks if isinstance(marks, dict) else {"marks": marks}
    # A data frame can also hold lists, matrices and geometries.
    vectors = {
        name: values
        for name, values in columns.items()
        if isinstance(values, _Factor | pd.Index) or (isinstance(values, np.ndarray) and values.ndim == 1)
    }
    return {str(name): _column(values) for name, values in vectors.items()}


def _column(values: Any) -> Any:
    if isinstance(values, _Factor):
        return np.array([None, *values.levels], object)[np.nan_to_num(values.codes).astype(int)]
    return _numbers(values) if np.ma.is_masked(values) else np.asarray(values)


def _unit(fields: Mapping[str, Any]) -> tuple[str | None, float]:
    """An object's unit as "m", "km" or None, and the factor that brings its numbers to that unit."""
    units = fields.get("units")
    if not isinstance(units, dict):
        return None, 1.0
    name = str(units["singular"][0]).lower()
    multiplier = float(units["multiplier"][0])
    if name in _KILOMETRES:
        return "km", multiplier
    return ("m", multiplier * _METRES[name]) if name in _METRES else (None, 1.0)


def _outline(window: Mapping[str, Any]) -> shapely.Geometry:
    west, east = window["xrange"]
    south, north = window["yrange"]
    if window["type"][0] == "rectangle":
        return shapely.box(west, south, east, north)
    if window["type"][0] == "mask":
        return _mask_outline(np.nan_to_num(_numbers(window["m"])) > 0, west, south, east, north)
    pieces = window["bdry"].values() if isinstance(window["bdry"], dict) else window["bdry"]
    rings = [shapely.Polygon(np.column_stack([piece["x"], piece["y"]])) for piece in pieces]
    outline = shapely.Polygon()
    # Holes run clockwise. Largest first, so that an island within a hole survives.
    for ring in sorted(rings, key=lambda ring: -ring.area):
        outline = (outline.union if ring.exterior.is_ccw else outline.difference)(repair(ring))
    return outline


def _mask_outline(mask: Any, west: float, south: float, east: float, north: float) -> shapely.Geometry:
    xs = np.linspace(west, east, mask.shape[1] + 1)
    ys = np.linspace(south, north, mask.shape[0] + 1)
    changes = np.diff(mask.astype(int), axis=1, prepend=0, append=0)
    rows, starts = np.nonzero(changes > 0)
    _, stops = np.nonzero(changes < 0)
    return shapely.union_all(shapely.box(xs[starts], ys[rows], xs[stops], ys[rows + 1]))
