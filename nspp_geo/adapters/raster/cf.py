"""What the CF conventions say of an array: its axes and their unit, its CRS, its valid range and its classes.

GDAL's driver is not used. It leaves an array with x before y unplaced, ignores a lone `valid_max`, and turns
invalid values into 0 where there is no `_FillValue`. Arrays in memory need these rules too.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyproj
import rioxarray  # noqa: F401 (it adds .rio to arrays)
import xarray as xr

from nspp_geo.adapters.projection import usable_crs
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

# As an axis's name, its `standard_name`, its `axis` or its `units`.
_AXIS_MARKS = {
    "x": {"x", "lon", "long", "longitude", "easting", "projection_x_coordinate", "degrees_east"},
    "y": {"y", "lat", "latitude", "northing", "projection_y_coordinate", "degrees_north"},
}
_UNITS = {"m": "m", "metre": "m", "meter": "m", "km": "km", "kilometre": "km", "kilometer": "km"}
_EARTH_KM = 40_000


def find_axis(array: xr.DataArray, axis: str, label: str) -> Any:
    """The dimension that runs along "x" or "y"."""
    for dim in array.dims:
        marks = [dim, *map(array[dim].attrs.get, ("standard_name", "axis", "units"))]
        if dim in array.coords and _AXIS_MARKS[axis] & {str(mark).lower() for mark in marks}:
            return dim
    raise InputError(Message("raster.no_axis", file=label, axis=axis, dimensions=listing(array.dims)))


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


def valid_range(array: xr.DataArray) -> tuple[float, float]:
    """The least and the greatest valid value, after scaling."""
    attrs = array.attrs
    scale, offset = packing(array)
    stated = np.ravel(attrs.get("valid_range", ()))
    ends = list(stated) if len(stated) == 2 else [attrs.get("valid_min"), attrs.get("valid_max")]
    stored = np.dtype(array.encoding.get("dtype", array.dtype))
    unsigned = str((array.encoding | attrs).get("_Unsigned")).lower() == "true"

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
