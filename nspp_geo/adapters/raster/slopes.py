"""A covariate made from elevations: the ground's slope, in degrees.

It is taken between the raster's own pixels and then averaged, since the slope of averaged heights is too low.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pyproj

from nspp_geo.adapters.projection import WGS84, from_earth_centre, project_points
from nspp_geo.adapters.raster.bands import Band
from nspp_geo.adapters.raster.resampling import Footprint, resample
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid

_RUNS = 32  # along a row. The pixels of a run share one shape, which changes slowly


def resample_slope(band: Band, footprint: Footprint, grid: Grid, crs: pyproj.CRS | None) -> Floats:
    """Each cell's mean slope, or NaN, from a band of heights in metres."""
    return resample(replace(band, read=partial(_read_slopes, band)), footprint, grid, crs, smooth=True)


def _read_slopes(band: Band, rows: slice, columns: slice) -> Floats:
    """With a margin of one pixel, so that strips leave no seam."""
    wide = [
        slice(max(span.start - 1, 0), min(span.stop + 1, size))
        for span, size in zip((rows, columns), band.shape, strict=True)
    ]
    heights = band.read(*wide).astype(np.float32)
    across = _differences(heights.T).T
    down = _differences(heights)
    width, shear, height = _pixel_shapes(band, *wide)
    along = across / width
    rise = np.hypot(along, (down - shear * along) / height)
    top = rows.start - wide[0].start
    left = columns.start - wide[1].start
    return np.degrees(np.arctan(rise))[top : rows.stop - wide[0].start, left : columns.stop - wide[1].start]


def _differences(heights: Floats) -> Floats:
    """From row to row: central, but one-sided beside nodata."""
    steps = np.pad(np.diff(heights, axis=0), ((1, 1), (0, 0)), constant_values=np.nan)
    before = steps[:-1]
    after = steps[1:]
    return np.where(np.isnan(before), after, np.where(np.isnan(after), before, (before + after) / 2))


def _pixel_shapes(band: Band, rows: slice, columns: slice) -> Floats:
    """Each pixel on the ground, a parallelogram: its width, shear and height in metres, as (3, row, column).

    The shear is how far the next row is shifted along this one. In MODIS's sinusoidal grid it can exceed the
    height.
    """
    count = columns.stop - columns.start
    run = math.ceil(count / _RUNS)
    middles = np.minimum(np.arange(columns.start, columns.stop, run) + run / 2, columns.stop - 0.5)
    column, row = np.meshgrid(middles, np.arange(rows.start, rows.stop) + 0.5)
    steps = ((-0.5, 0), (0.5, 0), (0, -0.5), (0, 0.5))
    ends = np.concatenate(
        [np.column_stack(band.transform @ (column.ravel() + i, row.ravel() + j)) for i, j in steps]
    )
    if band.crs is not None:  # neither a degree nor a Mercator metre is a length on the ground
        ends = from_earth_centre(project_points(ends, band.crs, WGS84))
    left, right, top, bottom = ends.reshape(4, *row.shape, -1)
    with np.errstate(invalid="ignore"):  # beyond the edge of a world map
        width = np.linalg.norm(right - left, axis=-1)
        shear = np.vecdot(bottom - top, right - left) / width
        height = np.sqrt(np.vecdot(bottom - top, bottom - top) - shear**2)
    return np.repeat(np.array([width, shear, height], np.float32), run, axis=2)[..., :count]
