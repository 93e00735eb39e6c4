"""The background's integral by the midpoint rule, whose points are denser on hotspots."""

import math
from collections.abc import Sequence

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.posterior.drivers.exposure import exposure_at, factors
from nspp_geo.posterior.geometry.clipping import Overlap, Squares
from nspp_geo.posterior.parallel import POINTS_PER_BLOCK, map_blocks, slices
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.thinning import thinning

# Points along a cell of the lattice, at least. A hotspot's tip can be a fifth of a cell wide.
POINTS_PER_CELL = 2.7
POINTS_PER_STEEP_CELL = 12.3
POINTS_PER_DIAGONAL = 400  # the edges of regions and of an exposure are sharp however coarse the lattice is
STEEP_RATIO = 2.0  # of the mean intensity between two corners of a steep cell, at least
STEEP_SHARE = 0.015  # of the cells, at most, count as steep
_DRAWS_FOR_STEEPNESS = 32
POINTS_PER_SIDE = 8  # of a polygon that is smaller than a cell
_TILE = 4  # see `Overlap.squares`
_PARTIAL_SUMS = 61  # one long sum would be slower, and in single precision would round more


class Quadrature:
    """The midpoint rule for one result, on squares that are at most `spacing` wide."""

    def __init__(self, result: Result) -> None:
        self._result = result
        self.spacing = result.draws.grid.spacing / POINTS_PER_CELL
        if result.draws.bounds.shape[2] > 1 or factors(result):
            self.spacing = min(self.spacing, window_diagonal(result.study.window) / POINTS_PER_DIAGONAL)
        finest = min([self.spacing, *(factor.grid.spacing for factor in factors(result))])
        self.spacing = max(finest, self.spacing / 2)
        self._steep = _steep_cells(result)

    def refine(self, squares: Squares, grid: Grid) -> Squares:
        """The squares of a grid, with each whole one on a steep cell as several parts under its index."""
        indices, areas, points = squares
        split = math.ceil(POINTS_PER_STEEP_CELL * grid.spacing / self._steep.grid.spacing)
        steep = (self._steep.at(points) > 0) & (areas > (1 - 1e-9) * grid.spacing**2) & (split > 1)
        parts = (np.indices((split, split)).reshape(2, -1).T + 0.5) / split
        return Squares(
            np.concatenate([indices[~steep], indices[steep].repeat(split**2, axis=0)]),
            np.concatenate([areas[~steep], areas[steep].repeat(split**2) / split**2]),
            np.concatenate([points[~steep], grid.from_cells(indices[steep, None] + parts).reshape(-1, 2)]),
        )

    def integrate(self, polygons: Sequence[Window], every: int = 1) -> Floats:
        """The background's events in polygons, with shape (polygon, chain, draw). `every` thins draws."""
        result = self._result
        chains = result.draws.shape[0]
        draws = len(range(0, result.draws.shape[1], every))

        def integral(polygon: Window) -> Floats:
            total = np.zeros(chains * draws)
            if polygon.is_empty:
                return total
            west, south, east, north = polygon.bounds
            spacing = min(self.spacing, max(east - west, north - south) / POINTS_PER_SIDE)
            overlap = Overlap(polygon, Grid.covering(polygon.bounds, spacing))
            columns, rows = overlap.grid.shape
            for strip in slices(columns, POINTS_PER_BLOCK // rows):
                _, areas, points = self.refine(overlap.squares(strip, _TILE), overlap.grid)
                weights = areas * exposure_at(result, points)
                groups = np.arange(len(areas)) % _PARTIAL_SUMS
                total += result.draws.weighted_sums(points, weights, groups, every).sum(axis=1, dtype=float)
            return total

        return np.reshape(list(map_blocks(integral, polygons)), (len(polygons), chains, draws))


def _steep_cells(result: Result) -> Raster:
    """1 on the cells of the lattice across which the mean intensity changes most, and 0 on the others."""
    grid = result.draws.grid
    every = thinning(result, _DRAWS_FOR_STEEPNESS)
    nodes = grid.around_nodes().centres()
    mean = result.draws.intensity(nodes, every).mean(axis=(0, 1)).reshape(nodes.shape[:2])
    corners = np.array([mean[:-1, :-1], mean[1:, :-1], mean[:-1, 1:], mean[1:, 1:]])
    highest = np.fmax.reduce(corners)
    lowest = np.fmin.reduce(corners)
    rise = np.where(highest > STEEP_RATIO * lowest, highest - lowest, 0)
    return Raster(grid, (rise > np.quantile(rise, 1 - STEEP_SHARE)).astype(float))
