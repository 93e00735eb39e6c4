"""Coordinate reference systems: reading them, moving points between them, and choosing a true one."""

import os
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import rasterio
from pyproj.crs.coordinate_operation import LambertAzimuthalEqualAreaConversion

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.text.messages import Message

LOCAL = "local"
WGS84 = "EPSG:4326"
_ORIGIN_CODES = "8802", "8801"  # EPSG's for the longitude and the latitude of a projection's origin
AREA_TOLERANCE = 0.005
MAX_STRETCH = 1.1  # the model's covariance is the same in all directions, so a circle must stay round
_METRES = {"m": 1.0, "km": 1000.0}
_PLACEHOLDER = re.compile(
    r"undefined[ _]", re.IGNORECASE
)  # GeoPackage's. A CF grid mapping is just "undefined"


def is_local(crs: Any) -> bool:
    """Whether a --crs option names a plot with no place on Earth."""
    return isinstance(crs, str) and crs.strip().lower() == LOCAL


def parse_crs(text: Any) -> pyproj.CRS | None:
    """The CRS that a code, WKT, PROJ string or CRS object names. None for "local", and for None."""
    if text is None or is_local(text):
        return None
    check_proj()
    try:
        crs = usable_crs(text.strip() if isinstance(text, str) else text)
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None:
        raise InputError(Message("crs.unknown", given=text))
    return crs


def usable_crs(declared: Any) -> pyproj.CRS | None:
    """The horizontal part of a file's CRS. None if it is one of the placeholders for having none."""
    if not declared:
        return None
    crs = pyproj.CRS.from_user_input(declared)
    if not (crs.is_geographic or crs.is_projected) or _PLACEHOLDER.match(crs.name):
        return None
    return crs.to_2d() if len(crs.axis_info) > 2 else crs


def metres_per_unit(unit: str | None) -> float:
    """The length of a plot's unit, which is the metre by default."""
    if unit is not None and unit not in _METRES:
        raise InputError(Message("crs.unknown_unit", given=unit))
    return _METRES[unit or "m"]


def in_units_of(crs: pyproj.CRS, unit: str | None) -> float:
    """The factor from a source's stated unit, "m" or "km", to a projected CRS's. Otherwise 1."""
    if unit is None or not crs.is_projected:
        return 1.0
    return metres_per_unit(unit) / crs.axis_info[0].unit_conversion_factor


def looks_like_degrees(bounds: Sequence[float] | Floats, slack: float = 1e-6) -> bool:
    """Whether a box could be in longitude and latitude, counted from −180 or from 0."""
    west, south, east, north = bounds
    return max(-west, east) <= 360 + slack and max(-south, north) <= 90 + slack


def project_points(xy: Floats, from_crs: Any, to_crs: Any) -> Floats:
    """Points with shape (n, 2), x or longitude first, in another CRS. Infinite where it cannot hold them."""
    xy = np.asarray(xy, float).reshape(-1, 2)
    if from_crs is None or to_crs is None or from_crs == to_crs:
        return xy.copy()
    try:
        transformer = _transformer(from_crs, to_crs)
    except pyproj.exceptions.ProjError as error:
        check_proj()
        source, target = (pyproj.CRS(crs).name for crs in (from_crs, to_crs))
        raise InputError(Message("crs.no_transformation", source=source, target=target)) from error
    # pyproj takes an array of one element for a scalar, which NumPy deprecates.
    return np.column_stack(transformer.transform(*(xy[0] if len(xy) == 1 else xy.T)))


@lru_cache(maxsize=32)
def _transformer(from_crs: Any, to_crs: Any) -> pyproj.Transformer:
    """Making one searches PROJ's database, which takes longer than projecting most inputs."""
    return pyproj.Transformer.from_crs(from_crs, to_crs, always_xy=True)


def from_earth_centre(lonlat: Floats) -> Floats:
    """Points on the ellipsoid in three dimensions. Over 2 km, a chord is the true distance to 0.01 mm."""
    ellipsoid = pyproj.Geod(ellps="WGS84")
    lon, lat = np.radians(lonlat).T
    radius = ellipsoid.a / np.sqrt(1 - ellipsoid.es * np.sin(lat) ** 2)
    from_axis = radius * np.cos(lat)
    return np.column_stack(
        [from_axis * np.cos(lon), from_axis * np.sin(lon), radius * (1 - ellipsoid.es) * np.sin(lat)]
    )


def equal_area_crs(longitude: float, latitude: float) -> pyproj.CRS:
    """Lambert's azimuthal equal-area projection of WGS 84, centred on a place to two decimals."""
    longitude = round((longitude + 180) % 360 - 180, 2) + 0.0
    latitude = round(latitude, 2) + 0.0
    crs = pyproj.crs.ProjectedCRS(
        LambertAzimuthalEqualAreaConversion(latitude, longitude),
        name=str(_equal_area_name(longitude, latitude)),
        geodetic_crs=pyproj.CRS(WGS84),
    )
    return pyproj.CRS(crs.to_wkt())


def crs_name(crs: pyproj.CRS) -> str:
    """A CRS's name. That of an `equal_area_crs` is ours to translate, so it is a message."""
    parameters = crs.coordinate_operation.params if crs.coordinate_operation else []
    values = {parameter.code: parameter.value for parameter in parameters}
    ours = _equal_area_name(*(float(values.get(code, 0)) for code in _ORIGIN_CODES))
    return ours if ours == crs.name else crs.name


def _equal_area_name(longitude: float, latitude: float) -> Message:
    return Message(
        "window.equal_area",
        latitude=f"{abs(latitude):g}",
        north_south=Message("script.south" if latitude < 0 else "script.north"),
        longitude=f"{abs(longitude):g}",
        east_west=Message("script.west" if longitude < 0 else "script.east"),
    )


def distortion(crs: pyproj.CRS, places: Floats, equal_area: pyproj.CRS) -> Message | None:
    """Why a projected CRS is unfit to measure in at some of its points, or None if it is fit."""
    if any(axis.unit_conversion_factor != 1 for axis in crs.axis_info):
        return Message("crs.other_unit", unit=crs.axis_info[0].unit_name)
    if {axis.direction for axis in crs.axis_info} != {"east", "north"}:
        return Message("crs.turned_axes")
    # Measured, since PROJ's own scale factors take Web Mercator's sphere for the Earth.
    steps = places[:, None] + [[0, 0], [10, 0], [0, 10]]
    moved = project_points(steps, crs, equal_area).reshape(-1, 3, 2)
    if not np.isfinite(moved).all():
        return Message("crs.out_of_range")
    longest, shortest = np.linalg.svd((moved[:, 1:] - moved[:, :1]) / 10, compute_uv=False).T
    area_error = np.abs(1 / (longest * shortest) - 1).max()
    if area_error > AREA_TOLERANCE:
        return Message("crs.untrue_areas", error=area_error)
    stretch = (longest / shortest).max()
    return Message("crs.stretches", stretch=stretch - 1) if stretch > MAX_STRETCH else None


def check_proj() -> None:
    """Fail early, with the remedy, if the environment points PROJ at another program's database."""
    variables = [f"{name}={os.environ[name]}" for name in ("PROJ_DATA", "PROJ_LIB") if name in os.environ]
    if not variables:
        return
    try:
        with rasterio.Env():  # each library carries its own copy of PROJ
            rasterio.CRS.from_epsg(4326)
        pyproj.CRS.from_epsg(4326)
    except (rasterio.errors.CRSError, pyproj.exceptions.ProjError, pyproj.exceptions.DataDirError) as error:
        raise InputError(Message("crs.stale_database", variables=variables)) from error
