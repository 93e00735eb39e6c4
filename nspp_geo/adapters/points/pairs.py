"""Both coordinates in one cell: WKT, WKB, JSON, or a pair such as (-12.4, -55.3) or 12°24'S 55°18'W."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from nspp_geo.adapters.points.centroids import on_shapes
from nspp_geo.adapters.points.numerals import number
from nspp_geo.adapters.points.table import Column
from nspp_geo.adapters.spelling import key
from nspp_geo.model.arrays import Booleans, Floats

_LONGEST = 300  # characters, with an address before the pair
_BRACKETED = re.compile(r"""coordinates['"]\s*:\s*(\[[^][]*)\]|([(\[{][^][(){}]*)[])}]$""")
_DECIMAL = re.compile(r"[-+−]?\d+([.,]\d+)?([eE][-+]?\d+)?°?")
_SIDES_LAST = re.compile(r"(\d[^NSEWOL]*([NSEWOL]))[\s,;/]*(\d[^NSEWOL]*([NSEWOL]))")
_SIDES_FIRST = re.compile(r"(([NSEWOL])[^NSEWOL]*[^NSEWOL\s,;/])[\s,;/]+(([NSEWOL])[^NSEWOL]+)")
_MEMBER = re.compile(
    r"""(?i)\b(?:(x|lon|lng|long|longitude?)|y|lat|latitude?)['"]?\s*[:=]\s*['"]?(-?[\d.]+)"""
)
_SHAPE = re.compile(
    r"""(?i)(?P<wkt>(srid=\d+;)?((multi)?(polygon|linestring)|geometrycollection)[\szm]*\()"""
    r"""|(?P<json>\{.*?['"](multi)?(polygon|linestring)['"])"""
    r"|(?P<wkb>(\\x)?(010[23567]0000|0000[0-9a-f]{4}0[23567])[0-9a-f]{60})"
)
_WKB_POINT = re.compile(r"(?:\\x)?(0[01][0-9a-fA-F]{40,64})")


class _Pair(NamedTuple):
    """Two numbers as they were written, or with `is_settled` the longitude and the latitude."""

    first: float
    second: float
    is_settled: bool = False
    is_json: bool = False


def point_coordinates(geometry: np.ndarray) -> Floats:
    """The coordinates of geometries that are one point, and NaN for any others."""
    single = (shapely.get_num_coordinates(geometry) == 1) & (shapely.get_dimensions(geometry) == 0)
    xy = np.full((len(geometry), 2), np.nan)
    xy[single] = shapely.get_coordinates(geometry[single])
    return xy


def holds_points(cells: Sequence[str]) -> bool:
    """Whether most of these cells are plainly places. Whole numbers could be anything."""
    pairs = [_pair(cell) for cell in cells]
    plain = [
        pair is not None and bool(pair.is_settled or (pair.first % 1 and pair.second % 1)) for pair in pairs
    ]
    return bool(
        (np.isfinite(_shapes(cells)[:, 0]) | are_shapes(cells) | np.array(plain, bool)).sum() > len(cells) / 2
    )


def are_shapes(texts: Sequence[str]) -> Booleans:
    """Which cells hold a polygon or a line."""
    return np.array([bool(_SHAPE.match(text)) for text in texts], bool)


def read_points(column: Column, degrees: bool, centroids: bool) -> tuple[Floats, bool | None]:
    """Each row's x and y, or NaN; and whether y was taken to be first, or None if the cells say which is."""
    texts = column.texts()
    xy = _shapes(texts)
    if centroids:
        shapes = np.array([_outline(text) for text in texts], object)
        xy = np.where(np.isnan(xy), point_coordinates(on_shapes(shapes, degrees)), xy)
    pairs = {at: pair for at in np.flatnonzero(np.isnan(xy[:, 0])) if (pair := _pair(texts[at]))}
    for at, pair in pairs.items():
        xy[at] = pair[:2]
    unsettled = {at: pair for at, pair in pairs.items() if not pair.is_settled}
    y_first = _is_y_first(column.name, list(unsettled.values()), degrees) if unsettled else None
    if y_first:
        xy[list(unsettled)] = xy[list(unsettled), ::-1]
    return xy[column.codes], y_first


def _is_y_first(name: str, pairs: list[_Pair], degrees: bool) -> bool:
    """By the name, or by numbers that cannot be latitudes. Else JSON has longitude first, people last."""
    if named := re.search(r"(lat[a-z]*?(?:lon|lng)|yx$)|(?:lon|lng)[a-z]*?lat|xy$", key(name)):
        return bool(named[1])
    if not degrees:
        return False
    first, second = np.abs([pair[:2] for pair in pairs]).T
    beyond = [np.count_nonzero((values > 90) & (values <= 360)) for values in (first, second)]
    return bool(beyond[1] > beyond[0]) if beyond[0] != beyond[1] else not pairs[0].is_json


def _shapes(texts: Sequence[str]) -> Floats:
    wkt = [text.rpartition(";")[2] if "POINT" in text[:30].upper() else None for text in texts]  # SRID=4326;
    with np.errstate(invalid="ignore", over="ignore"):
        shapes = shapely.from_wkt(np.array(wkt, object), on_invalid="ignore")
        for at in np.flatnonzero(shapely.is_missing(shapes)).tolist():
            if wkb := _WKB_POINT.fullmatch(texts[at]):
                shapes[at] = shapely.from_wkb(wkb[1], on_invalid="ignore")
    return point_coordinates(shapes)


def _outline(text: str) -> shapely.Geometry | None:
    form = _SHAPE.match(text)
    if form is None:
        return None
    text = " ".join(text.split())  # with no unbreakable spaces
    if form["json"]:
        return shapely.from_geojson(text.replace("'", '"'), on_invalid="ignore")
    if form["wkb"]:
        return shapely.from_wkb(text.removeprefix("\\x"), on_invalid="ignore")
    return shapely.from_wkt(text.rpartition(";")[2], on_invalid="fix")


def _pair(text: str) -> _Pair | None:
    if len(text) > _LONGEST:
        return None
    members = _MEMBER.findall(text) if ":" in text or "=" in text else []
    if len(named := {bool(is_x): number(value) for is_x, value in members}) == len(members) == 2:
        return _Pair(named[True], named[False], is_settled=True)
    bracketed = _BRACKETED.search(text)
    opened = (bracketed[1] or bracketed[2]) if bracketed else " " + text.removeprefix("geo:")
    inner = opened[1:].strip()
    if sides := _SIDES_LAST.fullmatch(inner) or _SIDES_FIRST.fullmatch(inner):
        return _with_hemispheres(sides)
    for separator in (";", r",\s", r"[|/]", r"\s", ","):
        parts = [part.strip(" '\"") for part in re.split(separator, inner) if part.strip()]
        # A height and an accuracy may follow. A bare comma between whole numbers is a decimal mark.
        is_pair = 2 <= len(parts) <= 4 and all(map(_DECIMAL.fullmatch, parts))
        if is_pair and (separator != "," or bracketed or "." in parts[1] or "-" in parts[1]):
            is_geojson = bool(bracketed and bracketed[1])
            return _Pair(number(parts[0]), number(parts[1]), is_geojson, opened[0] == "[")
    return None


def _with_hemispheres(sides: re.Match[str]) -> _Pair | None:
    angles = {sides[2] in "NS": number(sides[1]), sides[4] in "NS": number(sides[3])}
    if len(angles) < 2 or math.isnan(sum(angles.values())):
        return None
    return _Pair(angles[False], angles[True], is_settled=True)
