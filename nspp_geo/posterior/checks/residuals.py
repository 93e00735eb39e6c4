"""The residual map: where there are more or fewer events than the events elsewhere would lead one to expect.

A fit follows its own events, so plain residuals are too small. For a kernel-weighted count, the residual
with the place's own events left out is the plain one over √(1 − h). The leverage h is the posterior variance
of the residual over the count's Poisson variance. That is exact for a Gaussian model, and in any model it
gives the score test for a local bump in the intensity, with Louis's (1982) information. Nothing is refitted.

With clusters it is their centroids that are counted, since those are the Poisson process.
"""

import math

import numpy as np
import xarray as xr
from scipy import ndimage

from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import window_diagonal
from nspp_geo.posterior.clusters.centroids import centroids
from nspp_geo.posterior.drivers.exposure import exposure_on
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.output_grid import as_raster, attributes, from_raster
from nspp_geo.posterior.geometry.smoothing import Bins, kernel_matrix
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.thinning import thinned_draws, thinning
from nspp_geo.text.messages import Message

BANDWIDTHS = (1 / 240, 1 / 60)  # the least and the most, in diagonals of the window
_USUAL_COUNT = 10  # under the kernel, on average; far more would leave the other events little to say
_CELLS_PER_BANDWIDTH = 1.5
_POINTS_PER_DIAGONAL = 360  # at least, for the expected counts
_DRAWS = 150  # at least
_MOST_LEVERAGE = 0.8  # nearer to 1, the draws' own noise would decide 1 − h


def residual_map(result: Result, template: xr.DataArray) -> xr.DataArray:
    """Leave-out residuals in standard deviations, on the pixels of another map."""
    window = result.study.window
    values, pixels = from_raster(template)
    bandwidth = max(_bandwidth(result), pixels.spacing)
    bins = Bins(window, Grid.covering(window.bounds, bandwidth / _CELLS_PER_BANDWIDTH))
    residuals = _interpolate(_leave_out(*_counts(result, bins)), bins.grid, pixels)
    raster = as_raster(np.where(np.isnan(values), np.nan, residuals), pixels, result.study.crs)
    return raster.rename("residuals").assign_attrs(
        attributes(long_name=Message("raster.residuals"), units=Message("unit.standard_deviations")),
        bandwidth_m=bandwidth,
    )


def _bandwidth(result: Result) -> float:
    window = result.study.window
    clusters = result.draws.clusters
    count = len(result.study.events) if clusters is None else clusters.number.mean()
    wanted = math.sqrt(_USUAL_COUNT * window.area / (4 * math.pi * max(count, 1)))
    return float(np.clip(wanted, *np.multiply(BANDWIDTHS, window_diagonal(window))))


def _counts(result: Result, bins: Bins) -> tuple[Floats, Floats]:
    """The observed and the expected centroids in some draws, each with shape (draw, i, j)."""
    every = thinning(result, _DRAWS)
    clusters = result.draws.clusters
    expected = _expected_events(result, bins.grid, every)
    if clusters is None:
        return bins.count(result.study.events).astype(np.float32)[None], expected
    observed = np.empty_like(expected)
    for counts, draw in zip(observed, centroids(result, thinned_draws(result, every)), strict=True):
        counts[:] = bins.count(draw.places)
    # Not `scale`, which counts the discarded clusters too.
    expected *= clusters.number[:, ::every].reshape(-1, 1, 1) / len(result.study.events)
    return observed, expected


def _expected_events(result: Result, grid: Grid, every: int) -> Floats:
    """The background's integral over each cell, with shape (draw, i, j)."""
    study = result.study
    nx, ny = grid.shape
    split = math.ceil(grid.spacing * _POINTS_PER_DIAGONAL / window_diagonal(study.window))
    fine = Grid(grid.origin, grid.spacing / split, (nx * split, ny * split))
    indices, weights, points = Overlap(study.window, fine).squares(tile=split)
    weights = weights * exposure_on(result, fine)[tuple(indices.T)]
    cells = np.ravel_multi_index(tuple((indices // split).T), grid.shape)
    sums = np.nan_to_num(result.draws.weighted_sums(points, weights, cells, every), copy=False)
    return np.pad(sums, ((0, 0), (0, nx * ny - sums.shape[1]))).reshape(-1, nx, ny)


def _leave_out(observed: Floats, expected: Floats) -> Floats:
    """The residual round each cell, from the counts in each draw."""
    along_x = kernel_matrix(expected.shape[1], _CELLS_PER_BANDWIDTH)
    along_y = kernel_matrix(expected.shape[2], _CELLS_PER_BANDWIDTH)
    mean = expected.mean(axis=0, dtype=float)
    variance = np.maximum(along_x**2 @ mean @ along_y**2, 1e-30)
    differences = np.array([along_x @ excess @ along_y for excess in observed - expected])
    leverage = np.minimum(differences.var(axis=0) / variance, _MOST_LEVERAGE)
    # Times this, a weighted count has a variance equal to its mean, as a plain count has.
    weighted = along_x @ mean @ along_y
    scale = np.minimum(weighted / variance, 4)
    observed_count = scale * (along_x @ observed.mean(axis=0) @ along_y)
    expected_count = scale * weighted
    # Anscombe's transform keeps one event in an empty place from looking like a gross misfit.
    return 2 * (np.sqrt(observed_count + 3 / 8) - np.sqrt(expected_count + 3 / 8)) / np.sqrt(1 - leverage)


def _interpolate(values: Floats, cells: Grid, pixels: Grid) -> Floats:
    """Values at the cells' centres, as a smooth surface at the pixels' centres."""
    step = pixels.spacing / cells.spacing
    first = cells.to_cells(pixels.from_cells(np.full(2, 0.5))) - 0.5
    return ndimage.affine_transform(values, np.eye(2) * step, first, pixels.shape, np.float32, mode="nearest")
