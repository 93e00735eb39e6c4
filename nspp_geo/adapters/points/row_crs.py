"""Tables whose rows are in several CRSs, as a column of UTM zones or of EPSG codes says."""

import re
from collections.abc import Sequence

import numpy as np
import pyproj
from pyproj.crs.coordinate_operation import UTMConversion

from nspp_geo.adapters.points.headers import Names
from nspp_geo.adapters.points.table import Column
from nspp_geo.adapters.projection import project_points
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.text.messages import Message

_CODES = Names("epsg srid epsgcode codigoepsg")
_ZONES = Names("utmzone zoneutm zonautm utmzona utmz fuso fusoutm huso husoutm mgazone gridzone", "fuso huso")
_ANY_ZONES = Names("zone zona")  # or those of a survey, or of a town
_ZONE = re.compile(r"(?:UTM|ZON[AE]|\s)*(\d\d?)(?:\.0)?\s*([C-X]?)[A-Z]*")
_NEAR = 3  # zones
_EASTINGS = (100_000, 900_000)


def find_crs_column(header: Sequence[str]) -> list[int]:
    """The position of the column that may give each row's CRS, if there is one."""
    return (_CODES.find(header) or _ZONES.find(header) or _ANY_ZONES.find(header))[:1]


def into_one_crs(source: str, xy: Floats, column: Column, crs: pyproj.CRS) -> tuple[Floats, list[Message]]:
    """The rows' coordinates in `crs`, and a warning if any were in another. An empty cell means `crs`."""
    texts = np.array([text.upper() for text in column.texts()], object)[column.codes]
    labels = sorted(set(texts[np.isfinite(xy).all(axis=1)]) - {""})
    if _CODES.find([column.name]):
        own = {label: _from_code(source, column.name, label) for label in labels}
    else:
        own = _from_zones(source, column.name, labels, crs) if _within_zones(xy) else {}
    moved = xy.copy()
    others = [label for label in own if own[label] != crs]
    for label in others:
        moved[texts == label] = project_points(xy[texts == label], own[label], crs)
    count = np.isin(texts, others).sum()
    warning = Message("coordinates.own_crs", file=source, count=count, column=column.name, labels=others[:12])
    return moved, [warning] if others else []


def _within_zones(xy: Floats) -> bool:
    """Points that were all projected in one zone have eastings beyond it."""
    return bool(np.mean((xy[:, 0] < _EASTINGS[0]) | (xy[:, 0] > _EASTINGS[1])) < 0.05)


def _from_code(source: str, column: str, label: str) -> pyproj.CRS:
    try:
        return pyproj.CRS.from_epsg(int(label.removeprefix("EPSG:").removesuffix(".0")))
    except (ValueError, pyproj.exceptions.CRSError):
        raise InputError(
            Message("coordinates.unknown_crs", file=source, column=column, label=label)
        ) from None


def _from_zones(source: str, column: str, labels: list[str], crs: pyproj.CRS) -> dict[str, pyproj.CRS]:
    given = crs.utm_zone
    zones = {
        label: (int(m[1]), m[2]) for label in labels if (m := _ZONE.fullmatch(label)) and 1 <= int(m[1]) <= 60
    }
    if _ANY_ZONES.find([column]):
        apart = [abs(zone - int(given[:-1])) for zone, _ in zones.values()] if given else []
        if len(zones) < len(labels) or 0 not in apart or max(apart) > _NEAR:
            return {}
    if given is None:
        if len({zone for zone, _ in zones.values()}) > 1 and "Transverse Mercator" in crs.to_wkt():
            raise InputError(
                Message("coordinates.zones_without_utm", file=source, column=column, crs=crs.name)
            )
        return {}
    if unknown := [label for label in labels if label not in zones]:
        raise InputError(Message("coordinates.unknown_crs", file=source, column=column, label=unknown[0]))
    letters = {letter for _, letter in zones.values()} - {""}
    names = {
        label: f"{zone}{_hemisphere(letter, letters, given[-1])}" for label, (zone, letter) in zones.items()
    }
    return {
        label: pyproj.crs.ProjectedCRS(UTMConversion(name[:-1], name[-1]), geodetic_crs=crs.geodetic_crs)
        for label, name in names.items()
        if name != given
    }


def _hemisphere(letter: str, letters: set[str], given: str) -> str:
    """A letter is N or S, or a band of latitude from C to X. As a band, S lies in the north."""
    if letter == "S":
        return "S" if letters == {"N", "S"} else given
    return given if not letter else "N" if letter >= "N" else "S"
