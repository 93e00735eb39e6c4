"""What the CF conventions say of an array: its axes and their unit, its CRS, its valid range and its classes.

GDAL's driver is not used. It leaves an array with x before y unplaced, ignores a lone `valid_max`, and turns
invalid values into 0 where there is no `_FillValue`. Arrays in memory need these rules too.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyproj
import rioxarray  # noqa: F401 (it adds .rio to arrays)
import xarray as xr

from nspp_geo.adapters.projection import usable_crs
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

# As an axis's name, its `standard_name`, its `axis` or its `units`.
_AXIS_MARKS = {
    "x": {"x", "lon", "long", "longitude", "easting", "projection_x_coordinate", "degrees_east"},
    "y": {"y", "lat", "latitude", "northing", "projection_y_coordinate", "degrees_north"},
}
_UNITS = {"m": "m", "metre": "m", "meter": "m", "km": "km", "kilometre": "km", "kilometer": "km"}
_EARTH_KM = 40_000
_FILLS = ("_FillValue", "missing_value", "nodata")
_NUMBER = re.compile(r"(?<![\d.])-?\d{1,40}(?:\.\d*)?(?:[eE][-+]?\d+)?")  # 0-100 is a range


def with_axes(array: xr.DataArray, source: xr.DataArray | xr.Dataset, label: str) -> xr.DataArray:
    """The array with coordinates on its dimensions, where other variables hold them, as lon(y, x) does."""
    variables = source.variables if isinstance(source, xr.Dataset) else source.coords
    dims = set(array.dims)
    lines = {}
    for axis in "xy":
        if any(dim in array.coords and _is_along(axis, dim, array[dim].attrs) for dim in array.dims):
            continue
        for name, variable in variables.items():
            if variable.ndim and set(variable.dims) <= dims and _is_along(axis, name, variable.attrs):
                line = _as_line(variable, label)
                lines[line.dims[0]] = (axis, line)
                break
    for dim, (axis, line) in lines.items():  # under new names, since x may be the dimension that runs north
        coordinates = (dim, line.to_numpy(), line.attrs | {"axis": axis})
        array = array.assign_coords({dim: coordinates}).rename({dim: f"{axis} axis"})
    return array


def _as_line(coordinates: Any, label: str) -> Any:
    """Coordinates along the one dimension that they change with."""
    for dim in coordinates.dims:
        line = coordinates.isel({other: 0 for other in coordinates.dims if other != dim})
        step = np.ptp(line.to_numpy()) / line.size
        if abs(coordinates - line).max() < step / 10:
            return line
    raise InputError(Message("raster.curved", file=label))


def is_coordinate(name: Any, attrs: Mapping[Any, Any]) -> bool:
    """Whether a variable holds places, and not values."""
    return _is_along("x", name, attrs) or _is_along("y", name, attrs)


def _is_along(axis: str, name: Any, attrs: Mapping[Any, Any]) -> bool:
    marks = [name, *map(attrs.get, ("standard_name", "axis", "units"))]
    return bool(_AXIS_MARKS[axis] & {str(mark).lower() for mark in marks})


def find_axis(array: xr.DataArray, axis: str, label: str) -> Any:
    """The dimension that runs along "x" or "y"."""
    for dim in array.dims:
        if dim in array.coords and _is_along(axis, dim, array[dim].attrs):
            return dim
    raise InputError(Message("raster.no_axis", file=label, axis=axis, dimensions=array.dims))


def axis_unit(axis: xr.DataArray) -> str | None:
    """The unit of an axis, if it is "m" or "km"."""
    return _UNITS.get(str(axis.attrs.get("units")).strip().lower().removesuffix("s"))


def array_crs(array: xr.DataArray, source: xr.DataArray | xr.Dataset, unit: str | None) -> pyproj.CRS | None:
    """The CRS of an array's grid mapping, or else that of the dataset which holds it."""
    name = array.rio.grid_mapping
    mapping = dict(array.coords[name].attrs if name in array.coords else {})
    if not mapping and isinstance(source, xr.Dataset) and name in source:
        mapping = dict(source[name].attrs)
    if "grid_mapping_name" not in mapping or {"crs_wkt", "spatial_ref"} & set(mapping):
        return usable_crs(array.rio.crs or source.rio.crs or mapping.get("crs_wkt"))
    # CF gives these in the unit of the axes, and pyproj takes them for metres, as some files do too.
    for offset in ("false_easting", "false_northing"):
        if unit == "km" and abs(mapping.get(offset, np.inf)) < _EARTH_KM:
            mapping[offset] = 1000 * mapping[offset]
    try:
        return usable_crs(pyproj.CRS.from_cf(mapping))
    except (KeyError, pyproj.exceptions.CRSError):
        return usable_crs(array.attrs.get("crs"))


def packing(array: xr.DataArray) -> tuple[float, float]:
    """The scale and the offset of the stored values, whether or not xarray has applied them."""
    stated = array.encoding | array.attrs
    return float(stated.get("scale_factor", 1)), float(stated.get("add_offset", 0))


def valid_range(
    stated: Mapping[Any, Any], stored: np.dtype, packed: tuple[float, float]
) -> tuple[float, float]:
    """The least and the greatest valid value after scaling, by the attributes of values stored as a type."""
    scale, offset = packed
    both = np.ravel(stated.get("valid_range", ()))
    ends = list(both) if len(both) == 2 else [stated.get("valid_min"), stated.get("valid_max")]
    unsigned = str(stated.get("_Unsigned")).lower() == "true"

    def scaled(end: Any, outward: int) -> float:
        kind = np.asarray(end).dtype.kind
        if kind not in "iuf":
            return outward * np.inf * np.sign(scale)
        value = float(np.ravel(end)[0])
        if stored.kind == "f":
            return (value + outward * 1e-6 * abs(value)) * scale + offset
        if kind == "f" and (scale, offset) != (1, 0):  # not of the stored type, so meant for scaled values
            return value + outward * scale / 2
        value += 256**stored.itemsize if unsigned and value < 0 else 0
        return (value + outward / 2) * scale + offset

    low, high = sorted([scaled(ends[0], -1), scaled(ends[1], 1)])
    return low, high


def fill_values(stated: Mapping[Any, Any]) -> list[Any]:
    """The stored values that stand for none."""
    return [fill for name in _FILLS if stated.get(name) is not None for fill in np.ravel(stated[name])]


def from_tags(tags: Mapping[Any, str], stored: np.dtype, scale: float) -> dict[str, Any]:
    """The attributes that mark invalid values, from the text in which GDAL carries them into other formats.

    >>> from_tags({"VALID_RANGE": "{-2000,10000}", "valid_max": "0.5"}, np.dtype("int16"), 1)
    {'valid_range': [-2000, 10000], 'valid_max': [0.5]}
    """
    numbers = {
        str(name).lower(): [
            int(text) if text.lstrip("-").isdigit() else float(text) for text in _NUMBER.findall(tag)
        ]
        for name, tag in tags.items()
    }
    # A program that unpacked the values may have copied tags that no longer describe them.
    if stored.kind == "f" and scale == 1 and numbers.get("scale_factor", [1]) != [1]:
        return {}
    names = ("valid_range", "valid_min", "valid_max", *_FILLS)
    return {name: numbers[name.lower()] for name in names if numbers.get(name.lower())}


def class_names(attrs: Mapping[Any, Any]) -> dict[float, str]:
    """The names of class codes."""
    codes = attrs.get("flag_values", ())
    names = str(attrs.get("flag_meanings", "")).split()
    if isinstance(codes, str):
        codes = codes.strip("{}[]").replace(",", " ").split()
    try:
        return dict(zip(map(float, np.atleast_1d(codes)), names, strict=True))
    except ValueError:
        return {}
