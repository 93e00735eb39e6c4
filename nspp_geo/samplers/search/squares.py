"""The events counted in squares, on which a partition can be scored quickly.

The field has one value in a square. An edge may cut a square, so its counts are kept in smaller parts.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy import special

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.clusters import find_sites
from nspp_geo.model.covariance import correlation
from nspp_geo.model.grid import Grid
from nspp_geo.model.links import link_table
from nspp_geo.model.priors import LEVEL_LOG_SD, PAPER_DIAGONAL
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.lattice.parameters import EXPONENT, MEAN, RANGE, SD
from nspp_geo.samplers.lattice.resolution import CLUSTER_SIZES, cluster_finely

SCORES = np.linspace(-4, 4, 81)  # at which the prior's mean and sd are tabulated
_RANGES = 16
_EXPONENTS = 4
_OUTERMOST = 0.01  # of the prior, left beyond the first and the last range
_SHORTEST_RANGE = 1 / 70  # in diagonals: under half a square, where one value no longer stands for it
_MOST_EVENTS = 20  # a fuller square is scaled down to these, since it would pin the field too finely
_LEAST_FILL = 1 / 50  # of its box; it bounds the work for scattered islands
_MEAN_SD = 0.7  # of a region's field, round the mean that is tried


class Squares(NamedTuple):
    """The squares in use, in a random order. Lengths are in squares, and areas carry the exposure.

    Attributes:
        cells: Each square's column and row.
        covariates: Shape (covariate, square), after a constant. Each has a N(0, 1) coefficient.
        owners, x, y, counts, areas: Each part's square, centre, events and area. A square's are consecutive.
        allowed: By column and row, where a generator may lie.
        means, sds: The prior's for the field, at SCORES.
        level_precision: Of a region's log mean intensity round the average. It is 0 under a Gamma prior.
        correlations: By range, exponent, and the columns and rows between two squares.
        paper_unit: The length that is 1 on the paper's window.
    """

    cells: Integers
    covariates: Floats
    owners: Integers
    x: Floats
    y: Floats
    counts: Floats
    areas: Floats
    average: float
    allowed: Booleans
    means: Floats
    sds: Floats
    level_precision: float
    correlations: Floats
    link: Floats
    log_link: Floats
    paper_unit: float


def are_clustered(problem: Problem) -> bool:
    """Whether the events cluster, beyond those that share a place."""
    return cluster_finely(problem.events[find_sites(problem.events)[0]], problem.diagonal)


def thin_clusters(problem: Problem) -> Problem:
    """A problem in which a cluster of events counts about once, since it is no evidence of a break."""
    events = problem.events[find_sites(problem.events)[0]]
    if are_clustered(problem):
        events = events[find_sites(events // (CLUSTER_SIZES[0] * problem.diagonal))[0]]
    return replace(problem, events=events)


def count_in_squares(problem: Problem, number: int, split: int) -> tuple[Grid, Squares]:
    """About `number` squares of `split` by `split` parts, and their grid."""
    west, south, east, north = problem.window.bounds
    area = max(problem.window.area, _LEAST_FILL * (east - west) * (north - south))
    grid = Grid.covering(problem.window.bounds, math.sqrt(area / number))
    fine = _divided(grid, split)
    counts: Floats = np.histogram2d(
        problem.events[:, 0], problem.events[:, 1], (fine.edges(0), fine.edges(1))
    )[0]
    shares, areas = _shares_and_areas(problem, fine)
    areas = np.where(counts > 0, np.maximum(areas, 0.05), areas)
    counts, areas, shares, centres = (
        _by_square(values, split) for values in (counts, areas, shares, grid.to_cells(fine.centres()))
    )
    cells = np.random.default_rng(0).permutation(np.argwhere(areas.any(-1) | shares.any(-1)))
    used = tuple(cells.T)
    scale = np.minimum(_MOST_EVENTS / np.maximum(counts[used].sum(-1, keepdims=True), 1), 1)
    kept = areas[used] > 0
    link = link_table(problem.link)
    prior_values = _prior_values(problem)
    counts = (scale * counts[used])[kept]
    areas = (scale * areas[used])[kept]
    x, y = centres[used][kept].T
    layers = [
        np.full(len(cells), _MEAN_SD),
        *(raster.averaged_onto(grid)[used] for raster in problem.covariates),
    ]
    return grid, Squares(
        cells=np.ascontiguousarray(cells, np.int32),
        covariates=np.array(layers, np.float32),
        owners=np.nonzero(kept)[0].astype(np.int32),
        x=x.astype(np.float32),
        y=y.astype(np.float32),
        counts=counts,
        areas=areas,
        average=(counts.sum() + 1) / (areas.sum() + 1),
        allowed=shares.mean(-1) >= shares.mean(-1).max() / 3,
        means=prior_values[MEAN],
        sds=prior_values[SD],
        level_precision=0.0 if problem.prior.bound else LEVEL_LOG_SD**-2,
        correlations=_correlations(problem, grid),
        link=link,
        log_link=np.log(link),
        paper_unit=problem.diagonal / grid.spacing / PAPER_DIAGONAL,
    )


def _divided(grid: Grid, split: int) -> Grid:
    return Grid(grid.origin, grid.spacing / split, (split * grid.shape[0], split * grid.shape[1]))


def _by_square(values: Floats, split: int) -> Floats:
    """From shape (column, row, ...) of the parts to (column, row, part, ...) of the squares."""
    columns, rows = np.array(values.shape[:2]) // split
    rest = values.shape[2:]
    return values.reshape(columns, split, rows, split, *rest).swapaxes(1, 2).reshape(columns, rows, -1, *rest)


def _shares_and_areas(problem: Problem, grid: Grid) -> tuple[Floats, Floats]:
    """The window's share of each cell, and the same with the exposure, from a few points in each."""
    probes = _divided(grid, 3).centres()
    shapely.prepare(problem.window)
    weights = inside = shapely.contains_xy(problem.window, probes[..., 0], probes[..., 1]).astype(float)
    if problem.exposure is not None:
        weights = inside * problem.exposure.at(probes) / problem.exposure.values.mean()
    return _by_square(inside, 3).mean(-1), _by_square(weights, 3).mean(-1)


def _prior_values(problem: Problem) -> Floats:
    """Shape (parameter, score). Where the prior has a value for each region, they are the first region's."""
    return problem.prior.field_parameters(np.tile(SCORES[:, None], 4), 0, problem.diagonal).T.copy()


def field_shapes(problem: Problem) -> Floats:
    """Equally likely pairs of a range and an exponent, with shape (range, exponent, 2).

    Ranges too short for the squares are left out, up to half of the prior's.
    """
    too_short = _prior_values(problem)[RANGE] < _SHORTEST_RANGE * problem.diagonal
    lowest = np.clip(special.ndtr(SCORES[too_short].max(initial=-np.inf)), _OUTERMOST, 0.5)
    scores = np.zeros((_RANGES, _EXPONENTS, 4))
    scores[..., RANGE] = special.ndtri(np.linspace(lowest, 1 - _OUTERMOST, _RANGES))[:, None]
    scores[..., EXPONENT] = special.ndtri((np.arange(_EXPONENTS) + 0.5) / _EXPONENTS)
    return problem.prior.field_parameters(scores, 0, problem.diagonal)[..., [RANGE, EXPONENT]]


def _correlations(problem: Problem, grid: Grid) -> Floats:
    distances = grid.spacing * np.hypot(*np.indices(grid.shape))
    table = np.array(
        [[correlation(distances, *shape) for shape in row] for row in field_shapes(problem)], np.float32
    )
    table[table < 1e-6] = 0  # products of smaller ones would be subnormal, and slow
    table[..., 0, 0] += 2e-3  # keeps single precision stable
    return table
