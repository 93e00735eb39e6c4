"""Whether the chains agree, judged by their maps: unlike the parameters, those have no labels to swap."""

import math
from dataclasses import dataclass

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.draws import Draws
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.model.random_points import spread_points
from nspp_geo.posterior.checks.chain_statistics import rhat_and_ess
from nspp_geo.posterior.geometry.clipping import Coverage
from nspp_geo.posterior.regions.edges import DEFAULT_DISTANCE, count_near, region_edges
from nspp_geo.posterior.result import Result
from nspp_geo.text.messages import Message

POINTS = 500
RHAT_MEDIAN_LIMIT = 1.01
RHAT_P95_LIMIT = 1.05
CLUSTERS_RHAT_LIMIT = 1.1
BOUNDARY_GAP_LIMIT = 0.15
_PIXELS_PER_DISTANCE = 2
_NOTABLE_CLUSTERS = 0.05  # of the events; where clusters hold fewer, their number matters little
LEAST_DRAWS = 50  # in each chain; with fewer, R̂ can pass by luck
_LEAST_MOVES = 0.25  # the share of draws in which a region must change


@dataclass(frozen=True)
class Diagnostics:
    """Rank-normalised split R̂ and bulk ESS of the log background, at 500 fixed points in the window.

    The figures are NaN with fewer than eight draws in a chain.

    Attributes:
        rhat_median: R̂ at the median point.
        rhat_p95: Its 95th percentile over the points.
        ess_median: The effective sample size at the median point.
        converged: R̂ has a median of at most 1.01 and a 95th percentile of at most 1.05, over two or more
            chains of 50 or more draws, none of which has stalled. `clusters_rhat` is at most 1.1.
        clusters_rhat: R̂ of the number of clusters. None unless they hold over 5% of the events.
        boundary_gap: How far another seed's boundary map would be from this one, at the 99th percentile of
            the window. It is 0 with one region, and otherwise NaN with one chain.
        partition_converged: That gap is at most 0.15, over chains of 50 or more draws, or there is no edge.
        background_gap: How far another seed's mean background would be from this one, in posterior standard
            deviations, at the 95th percentile of the window. It is NaN with one chain.
    """

    rhat_median: float
    rhat_p95: float
    ess_median: float
    converged: bool
    clusters_rhat: float | None = None
    boundary_gap: float = math.nan
    partition_converged: bool = False
    background_gap: float = math.nan


def diagnose(draws: Draws, window: Window) -> Diagnostics:
    """The diagnostics of some draws."""
    logs = log_intensity(draws, spread_points(window, POINTS))
    rhat, ess = rhat_and_ess(logs)
    median = float(np.median(rhat))
    p95 = float(np.quantile(rhat, 0.95))
    enough = draws.shape[0] > 1 and draws.shape[1] >= LEAST_DRAWS
    agree = median <= RHAT_MEDIAN_LIMIT and p95 <= RHAT_P95_LIMIT
    of_clusters = _clusters_rhat(draws)
    agree &= of_clusters is None or of_clusters <= CLUSTERS_RHAT_LIMIT
    converged = enough and agree and not has_stalled(draws)
    gap = boundary_gap(draws, window)
    edges_agree = draws.bounds.shape[2] == 1 or (enough and gap <= BOUNDARY_GAP_LIMIT)
    shift = background_gap(np.exp(logs))
    return Diagnostics(median, p95, float(np.median(ess)), converged, of_clusters, gap, edges_agree, shift)


def convergence_warning(diagnostics: Diagnostics, result: Result) -> Message:
    """Why a fit does not count as converged, and what to do."""
    chains, draws = result.draws.shape
    if chains < 2:
        return Message("convergence.one_chain")
    if draws < LEAST_DRAWS:
        return Message("convergence.too_short", draws=draws, least=LEAST_DRAWS)
    if has_stalled(result.draws):
        return Message("convergence.stalled")
    if result.run.stopped == "averaged":
        return Message("convergence.averaged", chains=chains, gap=diagnostics.background_gap)
    longer = Message("convergence.more_time" if result.run.stopped == "time" else "convergence.more_draws")
    if diagnostics.rhat_median <= RHAT_MEDIAN_LIMIT and diagnostics.rhat_p95 <= RHAT_P95_LIMIT:
        remedy = Message("convergence.run_longer", longer=longer)
        return Message(
            "convergence.clusters_disagree",
            rhat=diagnostics.clusters_rhat,
            limit=CLUSTERS_RHAT_LIMIT,
            remedy=remedy,
        )
    many_regions = result.draws.bounds.shape[2] > 2
    return Message(
        "convergence.disagree",
        median=diagnostics.rhat_median,
        p95=diagnostics.rhat_p95,
        median_limit=RHAT_MEDIAN_LIMIT,
        p95_limit=RHAT_P95_LIMIT,
        remedy=Message(
            "convergence.run_longer_or_simplify" if many_regions else "convergence.run_longer", longer=longer
        ),
    )


def background_gap(values: Floats) -> float:
    """`Diagnostics.background_gap`, from values with shape (chain, draw, place).

    Like nested R̂ (Margossian and others, 2024), it judges the average over chains rather than each chain.
    """
    if len(values) == 1:
        return math.nan
    # The other chains give each one's unit, or a chain that strays would shrink its own departure.
    sds = np.array([np.delete(values, chain, 0).std(axis=(0, 1)) for chain in range(len(values))])
    return _seed_gap(values.mean(1), 0.95, np.maximum(sds, np.finfo(float).tiny))


def _seed_gap(maps: Floats | Integers, quantile: float, unit: Floats | float) -> float:
    """A quantile of the difference between two fits' maps, from one fit's map for each chain.

    With C chains, a chain's departure from the mean, times √(2 / (C − 1)), has that difference's variance.
    """
    return float(np.quantile(abs(maps - maps.mean(0)) / unit, quantile)) * math.sqrt(2 / (len(maps) - 1))


def boundary_gap(draws: Draws, window: Window) -> float:
    """`Diagnostics.boundary_gap`, from each chain's own boundary map."""
    chains, count = draws.shape
    distance = DEFAULT_DISTANCE * window_diagonal(window)
    if draws.bounds.shape[2] == 1:
        return 0.0
    if chains == 1:
        return math.nan
    grid = Grid.covering(window.bounds, distance / _PIXELS_PER_DISTANCE)
    segments, owners, _ = region_edges(draws.generators, window)
    inside = Coverage(window, grid).shares() > 0
    segments = grid.to_cells(segments) - 0.5
    reach = float(_PIXELS_PER_DISTANCE)
    by_chain = owners // count == np.arange(chains)[:, None]
    maps = [count_near(segments[own], owners[own], reach, 0, grid.shape)[inside] for own in by_chain]
    return _seed_gap(np.array(maps), 0.99, count)


def _clusters_rhat(draws: Draws) -> float | None:
    if draws.clusters is None or draws.clusters.clustered.mean() <= _NOTABLE_CLUSTERS:
        return None
    numbers = draws.clusters.number.astype(float)
    if numbers.shape[1] >= 8 and numbers.min() == numbers.max():  # no doubt about any cluster
        return 1.0
    return float(rhat_and_ess(numbers[..., None])[0][0])


def has_stalled(draws: Draws) -> bool:
    """Whether some chain seldom moves in some region. R̂ misses that where the region is small."""
    bounds = draws.bounds if draws.clusters is None else draws.bounds / draws.clusters.scale[..., None]
    moves = np.count_nonzero(np.abs(np.diff(bounds, axis=1)) > 1e-12 * bounds[:, 1:], axis=1)
    if "n_steps" in draws.statistics:  # a trajectory moves all free parameters, and a bound may move alone
        parameters = draws.field_parameters
        changes = np.count_nonzero(np.diff(parameters, axis=1).any(-1), axis=1)
        is_free = np.ptp(parameters, axis=(0, 1)).any(-1)
        moves = np.where(is_free, np.minimum(moves, changes), moves)
    return bool(moves.min() < _LEAST_MOVES * (draws.shape[1] - 1))


def log_intensity(draws: Draws, points: Floats) -> Floats:
    """The log background per m², without exposure, with shape (chain, draw, point)."""
    return np.log(np.maximum(draws.intensity(points), np.finfo(np.float32).tiny), dtype=float)
