"""The grid that all output rasters share, and its arrays as georeferenced xarray objects."""

import math
from numbers import Real

import numpy as np
import pyproj
import rioxarray  # noqa: F401  (it registers the .rio accessor)
import xarray as xr
from rasterio.transform import Affine

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.text.messages import Message

M2_PER_KM2 = 1e6
DEFAULT_PIXELS = 500  # along the window's longer side, at most
MOST_PIXELS = 16_000_000
LARGEST_PIXEL = 10_000_000  # metres
_ROUND_SIZES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 8, 10)


def output_grid(window: Window, pixel: float | None = None) -> Grid:
    """The pixels that cover a window. Their edges lie at whole multiples of `pixel`, in metres.

    >>> import shapely
    >>> output_grid(shapely.box(0, 0, 1000, 500))
    Grid(origin=(0.0, 0.0), spacing=2.0, shape=(500, 250))
    """
    west, south, east, north = window.bounds
    longer_side = max(east - west, north - south)
    if pixel is None:
        pixel = round_length(longer_side / DEFAULT_PIXELS)
    if not (isinstance(pixel, Real) and 0 < pixel <= LARGEST_PIXEL):
        raise InputError(Message("pixel.out_of_range", most=LARGEST_PIXEL, given=pixel))
    size = float(pixel)
    if ((east - west) / size + 1) * ((north - south) / size + 1) > MOST_PIXELS:
        finest = round_length(1.01 * math.sqrt((east - west) * (north - south) / MOST_PIXELS))
        raise InputError(Message("pixel.too_fine", given=size, most=MOST_PIXELS, finest=finest))
    column = math.floor(west / size + 1e-9)
    row = math.floor(south / size + 1e-9)
    shape = max(math.ceil(east / size - 1e-9) - column, 1), max(math.ceil(north / size - 1e-9) - row, 1)
    return Grid((column * size, row * size), size, shape)


def round_length(length: float) -> float:
    """The least round number that is at least `length`.

    >>> round_length(2380), round_length(0.014)
    (2500.0, 0.015)
    """
    exponent = math.floor(math.log10(length))
    sizes = (float(f"{size}e{exponent}") for size in _ROUND_SIZES)
    return next(size for size in sizes if size >= length * (1 - 1e-9))


def as_raster(values: Floats, grid: Grid, crs: pyproj.CRS | None) -> xr.DataArray:
    """Values indexed [i, j] on a grid, as a north-up float32 array with dims (y, x). NaN is nodata."""
    x = grid.edges(0)[:-1] + grid.spacing / 2
    y = grid.edges(1)[:-1] + grid.spacing / 2
    north_up = np.ascontiguousarray(np.transpose(values)[::-1], np.float32)
    raster = xr.DataArray(north_up, coords={"y": y[::-1], "x": x}, dims=("y", "x"))
    if crs is not None:
        raster.rio.write_crs(crs, inplace=True)
    transform = Affine(grid.spacing, 0, grid.origin[0], 0, -grid.spacing, float(grid.edges(1)[-1]))
    raster.rio.write_transform(transform, inplace=True)
    return raster.rio.write_nodata(np.nan, inplace=True)


def blank_raster(window: Window, grid: Grid, crs: pyproj.CRS | None) -> xr.DataArray:
    """0 in the pixels that a window touches, and nodata in the others."""
    return as_raster(np.where(Overlap(window, grid).shares() > 0, 0, np.nan), grid, crs)


def attributes(**labels: Message) -> dict[str, str]:
    """Labels for an array's attributes, as plain strings: NetCDF takes no other kind."""
    return {name: str(label) for name, label in labels.items()}


def from_raster(raster: xr.DataArray) -> tuple[Floats, Grid]:
    """The inverse of `as_raster`: the values indexed [i, j], and their grid."""
    transform = raster.rio.transform()
    rows, columns = raster.shape
    origin = transform.c, transform.f - rows * transform.a
    return raster.to_numpy()[::-1].T, Grid(origin, transform.a, (columns, rows))
