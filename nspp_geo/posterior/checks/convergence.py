"""Whether the chains agree, judged by their maps: unlike the parameters, those have no labels to swap."""

import math
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.draws import Draws
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.model.random_points import spread_points
from nspp_geo.posterior.checks.chain_statistics import rhat_and_ess
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.regions.edges import DEFAULT_DISTANCE, count_near, region_edges
from nspp_geo.posterior.result import Result
from nspp_geo.text.messages import Message

POINTS = 500
RHAT_MEDIAN_LIMIT = 1.01
RHAT_P95_LIMIT = 1.05
CLUSTERS_RHAT_LIMIT = 1.1
COEFFICIENTS_RHAT_LIMIT = 1.05
LEAST_ESS = 100  # a mean is then known to a tenth of its posterior standard deviation
LEAST_CLUSTERS_ESS = 25  # and this to a fifth: the maps, which the number bears on, are judged themselves
DIVERGENT_LIMIT = 0.05  # such a move is refused, so a few cost only time; many mark ground left unvisited
_POINTS_FOR_COEFFICIENTS = 50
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
            chains of 50 or more draws, none of which has stalled. The figures below are within their limits.
        clusters_rhat: R̂ of the number of clusters, at most 1.1. None unless they hold over 5% of the events.
        boundary_gap: How far another seed's boundary map would be from this one, at the 99th percentile of
            the window. It is 0 with one region, and otherwise NaN with one chain.
        partition_converged: That gap is at most 0.15, over chains of 50 or more draws, or there is no edge.
        background_gap: How far another seed's mean background would be from this one, in posterior standard
            deviations, at the 95th percentile of the window. It is NaN with one chain.
        ess_p5: The 5th percentile of the effective sample size over the points, at least 100.
        clusters_ess: That of the number of clusters, at least 25.
        coefficients_rhat: The highest R̂ of any coefficient, at most 1.05. None without covariates.
        coefficients_ess: The lowest effective sample size of any, at least 100.
        divergent_share: Of a region's Hamiltonian moves, at most 0.05. None where a fit records none.
    """

    rhat_median: float
    rhat_p95: float
    ess_median: float
    converged: bool
    clusters_rhat: float | None = None
    boundary_gap: float = math.nan
    partition_converged: bool = False
    background_gap: float = math.nan
    ess_p5: float = math.nan
    clusters_ess: float | None = None
    coefficients_rhat: float | None = None
    coefficients_ess: float | None = None
    divergent_share: float | None = None


_FOUND = WeakKeyDictionary[Draws, dict[Window, Diagnostics]]()


def diagnose(draws: Draws, window: Window) -> Diagnostics:
    """The diagnostics of some draws. The stopping rule and the outputs all ask, so they are remembered."""
    by_window = _FOUND.setdefault(draws, {})
    if window not in by_window:
        by_window[window] = _diagnose(draws, window)
    return by_window[window]


def _diagnose(draws: Draws, window: Window) -> Diagnostics:
    logs = log_intensity(draws, spread_points(window, POINTS))
    rhat, ess = rhat_and_ess(logs)
    clusters_rhat, clusters_ess = _of_clusters(draws)
    coefficients_rhat, coefficients_ess = _of_coefficients(draws, window)
    enough = draws.shape[0] > 1 and draws.shape[1] >= LEAST_DRAWS
    gap = boundary_gap(draws, window)
    found = Diagnostics(
        rhat_median=float(np.median(rhat)),
        rhat_p95=float(np.quantile(rhat, 0.95)),
        ess_median=float(np.median(ess)),
        converged=False,
        clusters_rhat=clusters_rhat,
        boundary_gap=gap,
        partition_converged=draws.bounds.shape[2] == 1 or (enough and gap <= BOUNDARY_GAP_LIMIT),
        background_gap=background_gap(np.exp(logs)),
        ess_p5=float(np.quantile(ess, 0.05)),
        clusters_ess=clusters_ess,
        coefficients_rhat=coefficients_rhat,
        coefficients_ess=coefficients_ess,
        divergent_share=_divergent_share(draws),
    )
    return replace(found, converged=enough and not has_stalled(draws) and _shortfall(found) is None)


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
    many_regions = result.draws.bounds.shape[2] > 2
    remedy = Message(
        "convergence.run_longer_or_simplify" if many_regions else "convergence.run_longer", longer=longer
    )
    shortfall = _shortfall(diagnostics, remedy)
    assert shortfall is not None
    return shortfall


def _shortfall(found: Diagnostics, remedy: Message | None = None) -> Message | None:
    """The first figure that misses its limit, if any does. NaN misses."""
    if not (found.rhat_median <= RHAT_MEDIAN_LIMIT and found.rhat_p95 <= RHAT_P95_LIMIT):
        return Message(
            "convergence.disagree",
            median=found.rhat_median,
            p95=found.rhat_p95,
            median_limit=RHAT_MEDIAN_LIMIT,
            p95_limit=RHAT_P95_LIMIT,
            remedy=remedy,
        )
    for code, rhat, limit in (
        ("convergence.coefficients_disagree", found.coefficients_rhat, COEFFICIENTS_RHAT_LIMIT),
        ("convergence.clusters_disagree", found.clusters_rhat, CLUSTERS_RHAT_LIMIT),
    ):
        if rhat is not None and not rhat <= limit:
            return Message(code, rhat=rhat, limit=limit, remedy=remedy)
    for code, ess, least in (
        ("convergence.few_for_map", found.ess_p5, LEAST_ESS),
        ("convergence.few_for_coefficients", found.coefficients_ess, LEAST_ESS),
        ("convergence.few_for_clusters", found.clusters_ess, LEAST_CLUSTERS_ESS),
    ):
        if ess is not None and not ess >= least:
            return Message(code, ess=ess, least=least, remedy=remedy)
    if found.divergent_share is not None and found.divergent_share > DIVERGENT_LIMIT:
        return Message("convergence.divergent", share=found.divergent_share, limit=DIVERGENT_LIMIT)
    return None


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
    inside = Overlap(window, grid).shares() > 0
    segments = grid.to_cells(segments) - 0.5
    reach = float(_PIXELS_PER_DISTANCE)
    by_chain = owners // count == np.arange(chains)[:, None]
    maps = [count_near(segments[own], owners[own], reach, 0, grid.shape)[inside] for own in by_chain]
    return _seed_gap(np.array(maps), 0.99, count)


def _of_clusters(draws: Draws) -> tuple[float, float] | tuple[None, None]:
    """R̂ and the effective sample size of their number."""
    if draws.clusters is None or draws.clusters.clustered.mean() <= _NOTABLE_CLUSTERS:
        return None, None
    numbers = draws.clusters.number.astype(float)
    if numbers.shape[1] >= 8 and numbers.min() == numbers.max():  # no doubt about any cluster
        return 1.0, float(numbers.size)
    rhat, ess = rhat_and_ess(numbers[..., None])
    return float(rhat[0]), float(ess[0])


def _of_coefficients(draws: Draws, window: Window) -> tuple[float, float] | tuple[None, None]:
    """The worst R̂ and effective sample size. Labels swap, so regional ones are judged by place."""
    coefficients = draws.coefficients
    if not coefficients.size:
        return None, None
    if (coefficients == coefficients[:, :, :1]).all():
        by_place = coefficients[:, :, :1]
    else:
        points = spread_points(window, _POINTS_FOR_COEFFICIENTS)
        owners = np.linalg.norm(draws.generators[:, :, None] - points[:, None], axis=-1).argmin(-1)
        by_place = np.take_along_axis(coefficients, owners[..., None], 2)
    rhat, ess = (
        part.reshape(by_place.shape[2:]) for part in rhat_and_ess(by_place.reshape(*draws.shape, -1))
    )
    return float(np.quantile(rhat, 0.95, axis=0).max()), float(np.quantile(ess, 0.05, axis=0).min())


def _divergent_share(draws: Draws) -> float | None:
    """A draw says only whether any move of its sweep diverged, so the regions are taken to be alike."""
    flags = np.asarray(draws.statistics.get("diverging", ()), float)
    recorded = flags[np.isfinite(flags)]
    return float(1 - (1 - recorded.mean()) ** (1 / draws.bounds.shape[2])) if len(recorded) else None


def has_stalled(draws: Draws) -> bool:
    """Whether some chain seldom moves in some region. R̂ misses that where the region is small.

    Beside trajectories a bound may move alone, so there a field's parameters tell, unless they are fixed.
    """
    bounds = draws.bounds if draws.clusters is None else draws.bounds / draws.clusters.scale[..., None]
    moves = np.count_nonzero(np.abs(np.diff(bounds, axis=1)) > 1e-12 * bounds[:, 1:], axis=1)
    if draws.clusters is not None or "n_steps" in draws.statistics:
        parameters = draws.field_parameters
        changes = np.count_nonzero(np.diff(parameters, axis=1).any(-1), axis=1)
        moves = np.where(np.ptp(parameters, axis=(0, 1)).any(-1), changes, moves)
    return bool(moves.min() < _LEAST_MOVES * (draws.shape[1] - 1))


def log_intensity(draws: Draws, points: Floats) -> Floats:
    """The log background per m², without exposure, with shape (chain, draw, point)."""
    return np.log(np.maximum(draws.intensity(points), np.finfo(np.float32).tiny), dtype=float)
