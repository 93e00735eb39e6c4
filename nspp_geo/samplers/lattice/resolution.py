"""The lattice that a problem needs."""

import math

import numpy as np
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Problem

FINEST = 256  # cells along the diagonal
CLUSTER_SIZES = (1 / 200, 1 / 800)  # in diagonals
_CELLS_PER_RANGE = 3
_MOST_PADDING = 10  # diagonals
_MOST_EVENTS_SEARCHED = 20_000
_CLUSTERING = 1.15  # pairs this much denser within a cell's width than just beyond it call for finer cells


def choose_lattice(problem: Problem) -> Grid:
    """Finer for more events, for events that cluster within a cell, and for a short range that is known."""
    cells = max(usual_cells(len(problem.events)), _cells_for_range(problem))
    tree = _sample_tree(problem.events)
    while cells < FINEST and _clustered_within(tree, problem.diagonal / cells):
        cells *= 1.2
    return lattice_of(problem, cells)


def cluster_finely(sites: Floats, diagonal: float) -> bool:
    """Whether distinct places clearly cluster on scales below any usual lattice's."""
    tree = _sample_tree(sites)
    return any(_clustered_within(tree, size * diagonal) for size in CLUSTER_SIZES)


def usual_cells(events: int) -> float:
    """The cells along the diagonal that suit so many events."""
    return 24 * max(events, 100) ** (1 / 6)


def lattice_of(problem: Problem, cells: float) -> Grid:
    """So many cells along the diagonal, or more if a short range needs them, but never past the finest."""
    cells = min(max(cells, _cells_for_range(problem)), FINEST)
    return Grid.covering(problem.window.bounds, problem.diagonal / round(cells))


def choose_padding(problem: Problem, grid: Grid) -> float:
    """Twice the longest likely range, in cells, within a limit that keeps the basis small."""
    return min(2 * _ranges(problem, 2.5).max(), _MOST_PADDING * problem.diagonal) / grid.spacing


def _cells_for_range(problem: Problem) -> float:
    return _CELLS_PER_RANGE * problem.diagonal / _ranges(problem, 2.0).min()


def _ranges(problem: Problem, score: float) -> Floats:
    """Each region's range at a standard normal score of its prior."""
    scores = np.array([0.0, 0.0, score, 0.0])
    regions = range(problem.regions)
    return np.array(
        [problem.prior.field_parameters(scores, region, problem.diagonal)[2] for region in regions]
    )


def _sample_tree(events: Floats) -> KDTree:
    return KDTree(np.random.default_rng(0).permutation(events)[:_MOST_EVENTS_SEARCHED])


def _clustered_within(tree: KDTree, distance: float) -> bool:
    """Whether pairs of events are clearly denser within a distance than from there to twice as far."""
    near, both = (tree.count_neighbors(tree, [distance, 2 * distance]) - tree.n) / 2
    expected = (both - near) / 3
    return near > max(_CLUSTERING * expected, expected + 3 * math.sqrt(4 / 3 * expected + 1))
