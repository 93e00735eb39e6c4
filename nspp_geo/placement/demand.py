"""The fires to be reached, and how a map of them becomes a covering problem that is small enough to solve."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window
from nspp_geo.placement.covering import greedy_sites

MOST_SITES = 5000
_MOST_PAIRS = 3_000_000  # of a site and a place within its reach
_MOST_ROWS = 4000
_SITES_PER_REACH = 3
_MOST_TRIED_SITES = 1200
_MOST_GRID_SITES = 60_000


@dataclass(frozen=True, eq=False)
class Demand:
    """Places, with shape (n, 2), and the fires at each. `spacing` is the least distance between two."""

    places: Floats
    fires: Floats
    spacing: float

    def within(self, sites: Floats, reach: float) -> Booleans:
        """Which places any of some sites reaches."""
        if not len(sites):
            return np.zeros(len(self.places), bool)
        return KDTree(sites).query(self.places)[0] <= reach

    def beyond(self, sites: Floats, reach: float) -> "Demand":
        """What they leave."""
        left = ~self.within(sites, reach) & (self.fires > 0)
        return Demand(self.places[left], self.fires[left], self.spacing)

    def pooled(self, side: float) -> "Demand":
        """Summed in squares, each at its fires' centre."""
        if side <= self.spacing or not len(self.fires):
            return self
        _, square = np.unique(np.floor(self.places / side) @ np.array([1, 1j]), return_inverse=True)
        fires = np.bincount(square, self.fires).astype(float)
        sums = np.column_stack([np.bincount(square, self.fires * along) for along in self.places.T])
        return Demand(sums / fires[:, None], fires, side)


class Problem(NamedTuple):
    """Which sites reach each row of fires, and those fires."""

    reach: sparse.csr_array
    fires: Floats


def pose(demand: Demand, sites: Floats, reach: float) -> Problem:
    """Places that the same sites reach are one row, which loses nothing. If many remain, they are pooled."""
    side = demand.spacing
    while True:
        pooled, matrix = _within_reach(demand, sites, reach, side)
        marks = matrix @ np.random.default_rng(0).random(len(sites))
        reached = np.flatnonzero(marks)
        _, firsts, row = np.unique(marks[reached], return_index=True, return_inverse=True)
        if len(firsts) <= max(_MOST_ROWS, len(sites)):
            return Problem(matrix[reached[firsts]], np.bincount(row, pooled.fires[reached]).astype(float))
        side = 1.3 * pooled.spacing


def _within_reach(
    demand: Demand, sites: Floats, reach: float, side: float
) -> tuple[Demand, sparse.csr_array]:
    """The demand in squares of at least this side, and the matrix of the sites that reach each."""
    per_site = _MOST_PAIRS / len(sites)
    if len(demand.fires) > per_site:
        side = max(
            side, min(reach, float(np.ptp(demand.places, axis=0).max())) * math.sqrt(math.pi / per_site)
        )
    pooled = demand.pooled(side)
    pairs = KDTree(pooled.places).sparse_distance_matrix(KDTree(sites), reach, output_type="ndarray")
    matrix = sparse.csr_array(
        (np.ones(len(pairs)), (pairs["i"], pairs["j"])), (len(pooled.fires), len(sites))
    )
    return pooled, matrix


def sites_on_a_grid(window: Window, demand: Demand, reach: float, count: int) -> Floats:
    """Sites to choose so many from, where the user names none: the most promising of a fine grid."""
    spacing = min(reach / _SITES_PER_REACH, math.sqrt(window.area / (20 * count)))
    spacing = max(spacing, math.sqrt(window.envelope.area / _MOST_GRID_SITES))
    centres = Grid.covering(window.bounds, spacing).centres().reshape(-1, 2)
    on_each_piece = shapely.get_coordinates(shapely.point_on_surface(shapely.get_parts(window)))
    sites = np.vstack([centres[shapely.contains_xy(window, *centres.T)], on_each_piece])
    if len(sites) <= _MOST_TRIED_SITES:
        return sites
    pooled, matrix = _within_reach(demand, sites, reach, demand.spacing)
    greedy = greedy_sites(matrix, pooled.fires, 2 * count)
    near_greedy = KDTree(sites[greedy]).query(sites)[0] / reach
    promise = (pooled.fires @ matrix) / (1 + near_greedy)
    return sites[np.union1d(np.argsort(-promise, kind="stable")[:_MOST_TRIED_SITES], greedy)]
