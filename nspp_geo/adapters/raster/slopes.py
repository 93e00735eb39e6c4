"""A covariate made from elevations: the ground's slope, in degrees.

It is taken between the raster's own pixels and then averaged, since the slope of averaged heights is too low.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pyproj

from nspp_geo.adapters.projection import WGS84, from_earth_centre, project_points
from nspp_geo.adapters.raster.bands import Band
from nspp_geo.adapters.raster.resampling import Footprint, resample
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid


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
    across, down = _pixel_sides(band, *wide)
    rise = np.hypot(_differences(heights) / down, _differences(heights.T).T / across)
    top = rows.start - wide[0].start
    left = columns.start - wide[1].start
    return np.degrees(np.arctan(rise))[top : rows.stop - wide[0].start, left : columns.stop - wide[1].start]


def _differences(heights: Floats) -> Floats:
    """From row to row: central, but one-sided beside nodata."""
    steps = np.pad(np.diff(heights, axis=0), ((1, 1), (0, 0)), constant_values=np.nan)
    before = steps[:-1]
    after = steps[1:]
    return np.where(np.isnan(before), after, np.where(np.isnan(after), before, (before + after) / 2))


def _pixel_sides(band: Band, rows: slice, columns: slice) -> Floats:
    """A pixel's width and height on the ground in each row, in metres, with shape (2, row, 1)."""
    row = np.arange(rows.start, rows.stop) + 0.5
    column = np.full(len(row), (columns.start + columns.stop) / 2)
    steps = ((-0.5, 0), (0.5, 0), (0, -0.5), (0, 0.5))
    ends = np.concatenate([np.column_stack(band.transform @ (column + i, row + j)) for i, j in steps])
    if band.crs is not None:  # neither a degree nor a Mercator metre is a length on the ground
        ends = from_earth_centre(project_points(ends, band.crs, WGS84))
    ends = ends.reshape(2, 2, len(row), -1)
    return np.linalg.norm(ends[:, 1] - ends[:, 0], axis=-1, keepdims=True).astype(np.float32)
