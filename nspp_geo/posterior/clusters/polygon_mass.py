"""The mass of the clusters' kernels in polygons, by Monte Carlo integration.

Random points stand in for each kernel, so that a narrow one falls on its own side of a border.
"""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window
from nspp_geo.posterior.clusters.mass import Kernels
from nspp_geo.posterior.drivers.exposure import exposure_at, factors
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.output_grid import output_grid
from nspp_geo.posterior.parallel import slices
from nspp_geo.posterior.result import Result

_EVENTS_PER_POINT = 0.5  # of a kernel's mass, where points stand in for it
_POINTS_AT_ONCE = 2_000_000
_TRIES = 4  # for each such point to fall in the window


def kernels_in(kernels: Kernels, result: Result, polygons: Sequence[Window], seed: int) -> Floats:
    """Events in polygons within the window, with shape (polygon, draw)."""
    grid = output_grid(result.study.window)
    rng = np.random.default_rng([seed, 2])
    window = _Cells(result.study.window, grid)
    cells = [_Cells(polygon, grid) for polygon in polygons]
    draws = len(kernels.starts) - 1
    totals = np.zeros((len(polygons), draws))
    owners = np.repeat(np.arange(draws), np.diff(kernels.starts))
    counts = np.ceil(kernels.masses / _EVENTS_PER_POINT).astype(int)
    for block in slices(len(counts), _POINTS_AT_ONCE * len(counts) // max(counts.sum(), 1)):
        sources = np.repeat(np.arange(block.start, block.stop), counts[block])
        points, kept = _scatter(rng, kernels, sources, result, window)
        flat = window.flat(points)
        order = np.flatnonzero(kept)[np.argsort(flat[kept].astype(np.uint32))]
        points = points[order]
        sources = sources[order]
        starts = np.searchsorted(flat[order], np.arange(math.prod(grid.shape) + 1))
        for total, polygon in zip(totals, cells, strict=True):
            held = sources[polygon.select(points, starts)]
            total += np.bincount(owners[held], kernels.masses[held] / counts[held], draws)
    return totals


class _Cells:
    """The cells of a grid that a polygon covers or cuts. Only points in cut ones need testing."""

    def __init__(self, polygon: Window, grid: Grid) -> None:
        self._polygon = polygon
        self._grid = grid
        self._whole = np.empty(0, np.int64)
        self._cut = np.empty(0, np.int64)
        if not polygon.is_empty:
            shapely.prepare(polygon)
            west, east = grid.to_cells(np.reshape(polygon.bounds, (2, 2)))[:, 0]
            first = max(math.floor(west), 0)
            shares = Overlap(polygon, grid).shares(slice(first, math.floor(east) + 1))
            self._whole = np.flatnonzero(shares == 1) + first * grid.shape[1]
            self._cut = np.flatnonzero((shares > 0) & (shares < 1)) + first * grid.shape[1]

    def flat(self, points: Floats) -> Integers:
        """Each point's cell as a flat index, or −1 off the grid."""
        i, j = np.floor(self._grid.to_cells(points)).astype(np.int64).T
        nx, ny = self._grid.shape
        return np.where((i >= 0) & (i < nx) & (j >= 0) & (j < ny), i * ny + j, -1)

    def contains(self, points: Floats) -> Booleans:
        """Which of any points lie in the polygon."""
        flat = self.flat(points)
        inside = np.isin(flat, self._whole, kind="table")
        cut = np.isin(flat, self._cut, kind="table")
        inside[cut] = shapely.contains_xy(self._polygon, *points[cut].T)
        return inside

    def select(self, points: Floats, starts: Integers) -> Integers:
        """The indices of those in the polygon, among points sorted by cell."""
        whole = _ranges(starts[self._whole], starts[self._whole + 1])
        cut = _ranges(starts[self._cut], starts[self._cut + 1])
        return np.r_[whole, cut[shapely.contains_xy(self._polygon, *points[cut].T)]]


def _ranges(starts: Integers, stops: Integers) -> Integers:
    lengths = stops - starts
    return np.repeat(stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum())


def _scatter(
    rng: np.random.Generator, kernels: Kernels, sources: Integers, result: Result, window: _Cells
) -> tuple[Floats, Booleans]:
    """A point from each of some kernels, and whether one was found.

    Each is a weighted choice among a few tries, or among more where none has yet fallen on exposed ground.
    """
    points = np.zeros((len(sources), 2))
    totals = np.zeros(len(sources))
    waiting = np.arange(len(sources))
    for attempt in range(8 * _TRIES):
        own = sources[waiting]
        tried = np.column_stack([kernels.x[own], kernels.y[own]])
        tried += kernels.widths[own, None] * rng.standard_normal(tried.shape)
        weights = window.contains(tried) * exposure_at(result, tried)
        totals[waiting] += weights
        taken = rng.random(len(waiting)) * totals[waiting] < weights
        points[waiting[taken]] = tried[taken]
        if not factors(result) or attempt >= _TRIES:
            waiting = waiting[totals[waiting] == 0]
    return points, totals > 0
