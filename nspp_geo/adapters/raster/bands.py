"""One band of a raster, from a file or an array, behind one way of reading its parts."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
import xarray as xr
from rasterio.transform import Affine

from nspp_geo.adapters.paths import is_path, label_of, member_names, pick_file, split_source, unpacked
from nspp_geo.adapters.projection import usable_crs
from nspp_geo.adapters.raster import cf
from nspp_geo.adapters.spatstat import R_SUFFIXES, read_spatstat_image
from nspp_geo.adapters.vector.attributes import match_name
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.text.messages import Message

_NETCDF = (".nc", ".nc4", ".cdf")
RASTER_SUFFIXES = (".tif", ".tiff", *_NETCDF, ".asc", ".img", ".bil", ".hgt", ".jp2", ".vrt")

_GDAL_CACHE_BYTES = 256 * 2**20  # its default is 5% of the machine's memory
_FILLERS = (-9999, -32768, -99999)  # what files use for nodata without saying so
_HUGE = 1e30


@dataclass(frozen=True, eq=False, kw_only=True)
class Band:
    """A grid of values that need not fit in memory.

    Attributes:
        transform: From (column, row) to coordinates.
        read: The values in some rows and columns, scaled, with NaN for nodata.
        class_names: By value, where the source has them.
        unit: "m" or "km", where the source states it for its coordinates.
        packing: The scale and the offset that `read` has applied.
        value_unit: That of its values, where the source states it.
    """

    label: str
    shape: tuple[int, int]
    transform: Affine
    crs: pyproj.CRS | None
    read: Callable[[slice, slice], Floats]
    class_names: dict[float, str] = field(default_factory=dict)
    unit: str | None = None
    packing: tuple[float, float] = (1, 0)
    value_unit: str = ""


@contextmanager
def open_band(source: Any) -> Iterator[Band]:
    """Open a path, "PATH:BAND", "PATH:VARIABLE[:BAND]", "ZIP:MEMBER[:BAND]" or an xarray object."""
    label = label_of(source)
    with ExitStack() as stack:
        stack.enter_context(rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES))
        try:
            yield _open(source, label, stack)
        except (OSError, rasterio.errors.RasterioError) as error:
            raise InputError(Message("raster.unreadable", file=label)) from error


def _open(source: Any, label: str, stack: ExitStack) -> Band:
    if isinstance(source, xr.DataArray | xr.Dataset):
        return _from_xarray(source, None, label)
    if not is_path(source):
        raise InputError(Message("raster.other_object", file=label))
    path, part = split_source(source)
    if path.suffix.lower() in R_SUFFIXES:
        return _from_xarray(read_spatstat_image(path, part), None, label)
    members = stack.enter_context(unpacked(path, RASTER_SUFFIXES))
    (file, *others), part = pick_file(members, part)
    if others:
        names = list(member_names(members))
        raise InputError(Message("raster.several_files", file=path, names=listing(names), example=names[0]))
    if file.suffix.lower() in _NETCDF:
        return _from_xarray(stack.enter_context(_open_netcdf(file)), part, label)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        return _from_rasterio(stack.enter_context(rasterio.open(file)), part, label)


def _open_netcdf(file: Path) -> xr.Dataset:
    try:
        return xr.open_dataset(file, decode_coords="all", decode_times=False, cache=False)
    except (ValueError, TypeError) as error:
        raise OSError(error) from error


def _from_rasterio(dataset: Any, part: str | None, label: str) -> Band:
    if dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise InputError(Message("raster.not_placed", file=label))
    pairs = zip(dataset.descriptions, dataset.colorinterp, strict=True)
    names = [name for name, colour in pairs if colour != rasterio.enums.ColorInterp.alpha]
    index = _band_index(part, names, label)
    tags = dataset.tags() | dataset.tags(index + 1)
    packing = (dataset.scales[index], dataset.offsets[index])
    stated = cf.from_tags(tags, np.dtype(dataset.dtypes[index]), packing[0])

    def read(rows: slice, columns: slice) -> Floats:
        window = rasterio.windows.Window.from_slices(rows, columns)
        stored = dataset.read(index + 1, window=window, masked=True)
        missing = stored.mask | np.isin(stored.data, cf.fill_values(stated))
        return _decode(stored.data, missing, *packing, cf.valid_range(stated, stored.dtype, packing))

    return Band(
        label=label,
        shape=dataset.shape,
        transform=dataset.transform,
        crs=usable_crs(dataset.crs),
        read=read,
        class_names=cf.class_names(tags),
        packing=packing,
        value_unit=dataset.units[index] or tags.get("units", ""),
    )


def _from_xarray(source: xr.DataArray | xr.Dataset, part: str | None, label: str) -> Band:
    array, part = _pick_variable(source, part, label) if isinstance(source, xr.Dataset) else (source, part)
    array = cf.with_axes(array, source, label)
    x, y = (cf.find_axis(array, axis, label) for axis in "xy")
    array = array.squeeze([dim for dim in array.dims if array.sizes[dim] == 1 and dim not in (x, y)])
    stacked = [dim for dim in array.dims if dim not in (x, y)]
    if len(stacked) > (1 if isinstance(source, xr.Dataset) else 0):
        raise InputError(Message("raster.stacked", file=label, dimensions=stacked))
    index = _band_index(part, [None] * (array.sizes[stacked[0]] if stacked else 1), label)
    layer = array.isel(dict.fromkeys(stacked, index))
    unit = layer.attrs.get("plot_unit") or cf.axis_unit(layer[x])
    left, width = _edge_and_step(layer, x, label)
    top, height = _edge_and_step(layer, y, label)
    return Band(
        label=label,
        shape=(layer.sizes[y], layer.sizes[x]),
        transform=Affine(width, 0, left, 0, height, top),
        crs=cf.array_crs(layer, source, unit),
        read=partial(_read_array, layer, y, x),
        class_names=cf.class_names(layer.attrs),
        unit=unit,
        packing=cf.packing(layer),
        value_unit=str(layer.attrs.get("units", "")),
    )


def _read_array(layer: xr.DataArray, y: Any, x: Any, rows: slice, columns: slice) -> Floats:
    attrs = layer.attrs  # these still hold the nodata, scale and offset if xarray has not applied them
    stored = layer.isel({y: rows, x: columns}).compute().transpose(y, x).to_numpy()
    missing = np.isin(stored, cf.fill_values(attrs))
    dtype = np.dtype(layer.encoding.get("dtype", layer.dtype))
    tags = {name: tag for name, tag in attrs.items() if isinstance(tag, str)}  # rioxarray leaves some as text
    valid = cf.valid_range(layer.encoding | attrs | cf.from_tags(tags, dtype, 1), dtype, cf.packing(layer))
    return _decode(stored, missing, attrs.get("scale_factor", 1), attrs.get("add_offset", 0), valid)


def _pick_variable(dataset: xr.Dataset, part: str | None, label: str) -> tuple[xr.DataArray, str | None]:
    """The variable that VARIABLE[:BAND] names, or the only one; and the band."""
    names = [name for name, variable in dataset.data_vars.items() if variable.ndim >= 2]
    names = [name for name in names if not str(name).endswith(("_bnds", "_bounds"))]
    names = [name for name in names if not cf.is_coordinate(name, dataset[name].attrs)] or names
    variable, _, band = (part or "").partition(":")
    if found := match_name(variable, names):
        return dataset[found[0]], band or None
    if len(names) == 1 and (part is None or part.isdecimal()):
        return dataset[names[0]], part
    raise InputError(Message("raster.pick_variable", file=label, variables=sorted(names, key=str)))


def _edge_and_step(array: xr.DataArray, dim: Any, label: str) -> tuple[float, float]:
    centres = array[dim].to_numpy().astype(float)
    index = np.arange(len(centres))
    first = centres[0]
    step = (centres[-1] - first) / max(len(centres) - 1, 1)
    # Single precision holds a northing only to half a metre, which may be much of a pixel.
    single = centres.astype(np.float32)
    rounding = np.spacing(np.abs(single).max()) if (single == centres).all() else 0
    if step and rounding > abs(step) / 100:
        step, first = np.polyfit(index, centres, 1)
    if not (step and np.abs(first + step * index - centres).max() < max(abs(step) / 4, 1.5 * rounding)):
        raise InputError(Message("raster.uneven", file=label, dimension=dim))
    return first - step / 2, step


def _band_index(part: str | None, names: list[str | None], label: str) -> int:
    """The index, from 0, of the band with this number or description."""
    if part is None and len(names) == 1:
        return 0
    if part is not None and part.strip().isdecimal() and 1 <= int(part) <= len(names):
        return int(part) - 1
    if part is not None and (found := match_name(part, filter(None, names))):
        return names.index(found[0])
    if part is None:
        fault = Message("raster.several_bands", file=label, bands=len(names))
    else:
        fault = Message("raster.no_such_band", file=label, band=part)
    if any(names):
        raise InputError(
            Message(
                "raster.pick_named_band", fault=fault, bands=len(names), names=listing(filter(None, names))
            )
        )
    raise InputError(Message("raster.pick_band", fault=fault, bands=len(names)))


def _decode(stored: Any, missing: Any, scale: float, offset: float, valid: tuple[float, float]) -> Floats:
    values = stored.astype(np.result_type(stored.dtype, np.float32))
    missing = missing | ~(np.abs(values) < _HUGE)
    for filler in _FILLERS:
        missing |= values == filler
    values[missing] = np.nan
    values = values if (scale, offset) == (1, 0) else values.astype(float) * scale + offset
    if np.isfinite(valid).any():
        values[(values < valid[0]) | (values > valid[1])] = np.nan
    return values
