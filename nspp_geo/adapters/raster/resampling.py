"""Bringing a band onto the study's grid, in strips, so that memory does not grow with the raster."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pyproj
import rasterio
from rasterio.enums import Resampling
from rasterio.errors import NotGeoreferencedWarning
from rasterio.io import MemoryFile
from rasterio.transform import Affine
from rasterio.vrt import WarpedVRT

from nspp_geo.adapters.limits import MAX_RASTER_PIXELS
from nspp_geo.adapters.projection import (
    WGS84,
    in_units_of,
    looks_like_degrees,
    metres_per_unit,
    project_points,
)
from nspp_geo.adapters.raster.bands import Band
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.text.messages import Message

_PROBES = 41  # along each side of the grid, to find the pixels under it
_BLOCKS_PER_CELL = 4  # along a side: fine pixels are averaged into blocks, and GDAL averages those into cells
_STRIP_PIXELS = 4_000_000
_MAX_BLOCKS = 40_000_000  # reached only where a window straddles the cut of a world map
_ANY_PLANE = "EPSG:3857"  # GDAL wants a CRS even between two grids on one plot


@dataclass(frozen=True)
class Footprint:
    """The pixels of a band that lie under a grid.

    Attributes:
        columns: They may run past either side of a band that circles the globe.
        turn: The columns in 360°, for such a band.
        density: Pixels along the side of a cell, by row and by column.
    """

    rows: range
    columns: range
    turn: int | None
    density: tuple[float, float]


def grid_transform(grid: Grid) -> Affine:
    """From (column, row) to coordinates, for an image of a grid with north up."""
    return Affine(grid.spacing, 0, grid.origin[0], 0, -grid.spacing, grid.edges(1)[-1])


def from_image(image: Floats) -> Floats:
    """An image with north up, as an array indexed eastward and then northward."""
    return np.ascontiguousarray(image[::-1].T)


def place_band(band: Band, window: ProjectedWindow, unit: str | None) -> tuple[Band, list[Message]]:
    """The band with a CRS, or in metres on a plot; and what was assumed."""
    if window.crs is None:
        return _scaled(band, None, metres_per_unit(band.unit or unit)), []
    if band.crs is not None:
        return _scaled(band, band.crs, in_units_of(band.crs, band.unit)), []
    height, width = band.shape
    centres = _apply(band.transform, np.array([[0.5, 0.5], [width - 0.5, height - 0.5]]))
    if band.unit is None and looks_like_degrees([*centres.min(axis=0), *centres.max(axis=0)]):
        crs = pyproj.CRS(WGS84)
    elif window.given_crs is not None and window.given_crs.is_projected:
        crs = window.given_crs
    else:
        raise InputError(Message("raster.no_crs", file=band.label))
    note = Message("raster.crs_assumed", file=band.label, crs=crs.name)
    return _scaled(band, crs, in_units_of(crs, band.unit)), [note]


def _scaled(band: Band, crs: pyproj.CRS | None, factor: float) -> Band:
    return replace(band, crs=crs, transform=Affine.scale(factor) @ band.transform)


def find_footprint(band: Band, grid: Grid, crs: pyproj.CRS | None) -> Footprint | None:
    """Where a grid lies in a band, with a margin for interpolation. None if they do not meet."""
    axes = [np.linspace(edges[0], edges[-1], _PROBES) for edges in map(grid.edges, (0, 1))]
    probes = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 1, 2)
    places = project_points(probes + grid.spacing * np.array([[0, 0], [1, 0], [0, 1]]), crs, band.crs)
    places = places.reshape(-1, 3, 2)[np.isfinite(places).reshape(-1, 6).all(axis=1)]
    height, width = band.shape
    turn = None
    if len(places) and band.crs is not None and band.crs.is_geographic:
        middle = _apply(band.transform, np.array([width / 2, height / 2]))[0]
        places[..., 0] = _nearest_turn(places[..., 0], _nearest_turn(places[len(places) // 2, 0, 0], middle))
        if band.transform.b == 0 and (width + 0.5) * abs(band.transform.a) >= 360:
            turn = min(width, round(360 / abs(band.transform.a)))
    pixels = _apply(~band.transform, places)
    if len(pixels):
        across, down = np.median(np.linalg.norm(pixels[:, 1:] - pixels[:, :1], axis=1), axis=0)
        rows = _span(pixels[..., 1], down, height)
        columns = _span(pixels[..., 0], across, None if turn else width)
        if rows and columns:
            _check_size(len(rows) * len(columns), band.label)
            return Footprint(rows, columns, turn, (down, across))
    return None


def resample(band: Band, footprint: Footprint, grid: Grid, crs: pyproj.CRS | None, *, smooth: bool) -> Floats:
    """Each cell's mean by area, or NaN. With `smooth`, a band coarser than the grid is interpolated."""
    steps = [math.ceil(density / _BLOCKS_PER_CELL) for density in footprint.density]
    method = Resampling.bilinear if smooth and max(footprint.density) < 1 else Resampling.average
    return _warp(*_read_reduced(band, footprint, steps, _block_means), band, grid, crs, method)


def sample(band: Band, footprint: Footprint, grid: Grid, crs: pyproj.CRS | None) -> Floats:
    """The value of a pixel at each cell's centre, or NaN: for class codes, which have no mean."""
    steps = [max(1, math.floor(density)) for density in footprint.density]
    return _warp(*_read_reduced(band, footprint, steps, _block_centres), band, grid, crs, Resampling.nearest)


def _apply(transform: Affine, points: Floats) -> Floats:
    matrix = np.reshape(transform[:6], (2, 3))
    return points @ matrix[:, :2].T + matrix[:, 2]


def _nearest_turn(longitudes: Floats, near: Floats) -> Floats:
    return longitudes + 360 * np.round((near - longitudes) / 360)


def _span(positions: Floats, density: float, size: int | None) -> range:
    margin = 2 + 2 * density
    start = math.floor(positions.min() - margin)
    stop = math.ceil(positions.max() + margin)
    return range(start, stop) if size is None else range(max(start, 0), min(stop, size))


def _check_size(pixels: int, label: str) -> None:
    if pixels > MAX_RASTER_PIXELS:
        raise InputError(Message("limit.pixels", file=label, pixels=pixels, most=MAX_RASTER_PIXELS))


def _read_reduced(
    band: Band, footprint: Footprint, steps: list[int], reduce: Callable[[Floats, int, int], Floats]
) -> tuple[Floats, Affine]:
    """One value for each block of pixels. Overviews go unused: nothing says how they were made."""
    rows = footprint.rows
    columns = footprint.columns
    coarser = math.ceil(math.sqrt(len(rows) * len(columns) / math.prod(steps) / _MAX_BLOCKS))
    down, across = (step * coarser for step in steps)
    height = down * max(1, _STRIP_PIXELS // (down * len(columns)))
    strips = (slice(top, min(top + height, rows.stop)) for top in rows[::height])
    blocks = np.vstack([reduce(_read_strip(band, strip, footprint), down, across) for strip in strips])
    return blocks, band.transform @ Affine(across, 0, columns.start, 0, down, rows.start)


def _read_strip(band: Band, rows: slice, footprint: Footprint) -> Floats:
    start = footprint.columns.start
    stop = footprint.columns.stop
    turn = footprint.turn
    if turn is None:
        return band.read(rows, slice(start, stop))
    laps = range(start // turn * turn, stop, turn)
    return np.hstack([band.read(rows, slice(max(start - lap, 0), min(stop - lap, turn))) for lap in laps])


def _block_means(values: Floats, down: int, across: int) -> Floats:
    def block_sums(array: Floats) -> Floats:
        by_row = np.array([array[top : top + down].sum(0, float) for top in range(0, len(array), down)])
        return np.add.reduceat(by_row, np.arange(0, array.shape[1], across), axis=1)

    valid = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return block_sums(np.where(valid, values, 0)) / block_sums(valid)


def _block_centres(values: Floats, down: int, across: int) -> Floats:
    rows, columns = (
        np.minimum(np.arange(0, size, step) + step // 2, size - 1)
        for size, step in zip(values.shape, (down, across), strict=True)
    )
    return values[np.ix_(rows, columns)]


def _warp(
    values: Floats, transform: Affine, band: Band, grid: Grid, crs: pyproj.CRS | None, method: Resampling
) -> Floats:
    """Through a WarpedVRT, since `reproject` may misplace values by an eighth of a source pixel."""
    height, width = values.shape
    source_crs = band.crs or _ANY_PLANE
    if band.crs is not None and band.crs.is_geographic:
        source_crs = _counted_round(band.crs, _apply(transform, np.array([[0, 0], [width, height]]))[:, 0])
    target = {"crs": crs or _ANY_PLANE, "transform": grid_transform(grid), "nodata": np.nan}
    target |= {"width": grid.shape[0], "height": grid.shape[1], "resampling": method, "tolerance": 1e-4}
    with MemoryFile() as memory, warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)  # a plot may have unit pixels from (0, 0)
        with memory.open("GTiff", width, height, 1, None, transform, values.dtype, np.nan) as dataset:
            dataset.write(values, 1)
        with memory.open() as dataset, WarpedVRT(dataset, src_crs=source_crs, **target) as warped:
            return from_image(warped.read(1))


def _counted_round(crs: pyproj.CRS, longitudes: Floats) -> pyproj.CRS | str:
    """A geographic CRS whose longitudes run unbroken between these two, even past 180°."""
    if np.abs(longitudes).max() <= 180:
        return crs
    return f"{rasterio.CRS.from_user_input(crs).to_proj4()} +lon_wrap={longitudes.mean()}"
