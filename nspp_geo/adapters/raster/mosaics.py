"""One layer from one raster or several. Where they overlap, the first that has a value counts."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from rasterio.transform import Affine

from nspp_geo.adapters.paths import as_tiles, files_among, label_of
from nspp_geo.adapters.raster import fills
from nspp_geo.adapters.raster.bands import Band, open_band
from nspp_geo.adapters.raster.grid import WindowGrid
from nspp_geo.adapters.raster.resampling import find_footprint, place_band
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.text.messages import Message

_ALIGNED = 0.01  # of a pixel


@dataclass(eq=False)
class Mosaic:
    """Values on a grid, with NaN for none.

    Attributes:
        pixel: The side of the coarsest raster's pixels, in the grid's cells.
        extremes: Of each raster, or set of tiles, that was read.
    """

    label: str
    values: Floats
    pixel: float = 0.0
    class_names: dict[float, str] = field(default_factory=dict)
    extremes: list[fills.Extremes] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)


def mosaic_label(source: Any) -> str:
    """What messages call a layer's source or sources."""
    first, *others = as_tiles(source)
    return Message("raster.mosaic_of", first=label_of(first)) if others else label_of(first)


def read_mosaic(
    source: Any, target: WindowGrid, grid: Grid, nodata: Sequence[float], warp: Callable[..., Floats]
) -> Mosaic:
    """Bring rasters onto a grid with `resample` or `sample`. A number after them fills what they leave."""
    tiles = as_tiles(source)
    crs = target.window.crs
    mosaic = Mosaic(mosaic_label(source), np.full(grid.shape, np.nan, np.float32))
    rest = _number(tiles[-1]) if len(tiles) > 1 else None
    with ExitStack() as stack:
        bands = []
        for tile in tiles if rest is None else tiles[:-1]:
            band, notes = place_band(stack.enter_context(open_band(tile)), target.window, target.unit)
            bands.append(fills.without(band, nodata))
            mosaic.notes += notes
        for band in _joined(bands):
            if footprint := find_footprint(band, grid, crs):
                mosaic.extremes.append(extremes := fills.Extremes(band))
                values = warp(extremes.band, footprint, grid, crs)
                mosaic.values = np.where(np.isnan(mosaic.values), values, mosaic.values)
                mosaic.pixel = max(mosaic.pixel, 1 / min(footprint.density))
                mosaic.class_names = band.class_names | mosaic.class_names
    if not mosaic.extremes:
        raise InputError(Message("raster.elsewhere", file=mosaic.label))
    if len(bands) > 1:
        mosaic.notes.append(Message("raster.mosaic", first=bands[0].label, rasters=len(bands)))
    if rest is not None:
        mosaic.values[np.isnan(mosaic.values)] = rest
        mosaic.notes.append(Message("raster.gap_given", file=mosaic.label, value=rest))
    return mosaic


def _number(source: Any) -> float | None:
    if not isinstance(source, Real | str) or files_among([source]):
        return None
    try:
        return float(source) if math.isfinite(float(source)) else None
    except ValueError:
        return None


def _joined(bands: list[Band]) -> list[Band]:
    """Each run of tiles on one grid of pixels as one band, so that resampling leaves no seam."""
    runs: list[list[Band]] = []
    for band in bands:
        if runs and _corner(band, runs[-1][0]) is not None:
            runs[-1].append(band)
        else:
            runs.append([band])
    return [run[0] if len(run) == 1 else _join(run) for run in runs]


def _corner(tile: Band, first: Band) -> np.ndarray | None:
    """The row and column of a tile's corner among the first's pixels. None if their pixels do not line up."""
    height, width = tile.shape
    corners = np.array([(0, 0), (width, 0), (0, height)])
    shifts = np.array([~first.transform @ tile.transform @ tuple(corner) for corner in corners]) - corners
    whole = np.round(shifts[0]).astype(int)
    return whole[::-1] if tile.crs == first.crs and np.abs(shifts - whole).max() < _ALIGNED else None


def _join(tiles: list[Band]) -> Band:
    first = tiles[0]
    corners = np.array([_corner(tile, first) for tile in tiles])
    top, left = origin = corners.min(axis=0)
    height, width = (corners - origin + [tile.shape for tile in tiles]).max(axis=0).tolist()
    return replace(
        first,
        shape=(height, width),
        transform=first.transform @ Affine.translation(left, top),
        read=partial(_read_tiles, tiles, (corners - origin).tolist()),
        class_names={code: name for tile in tiles[::-1] for code, name in tile.class_names.items()},
    )


def _read_tiles(tiles: list[Band], corners: list[list[int]], rows: slice, columns: slice) -> Floats:
    start = np.array([rows.start, columns.start])
    stop = np.array([rows.stop, columns.stop])
    values = np.full(stop - start, np.nan)
    for tile, corner in zip(tiles, corners, strict=True):
        low = np.maximum(start, corner)
        high = np.minimum(stop, np.add(corner, tile.shape))
        if (low < high).all():
            part = values[tuple(map(slice, low - start, high - start))]
            read = tile.read(*map(slice, (low - corner).tolist(), (high - corner).tolist()))
            np.copyto(part, read, where=np.isnan(part))
    return values
