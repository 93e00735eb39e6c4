"""Whether the chains agree, judged by the intensity: unlike the parameters, it has no labels to swap."""

from dataclasses import dataclass

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.draws import Draws
from nspp_geo.model.problem import Window
from nspp_geo.posterior.mixing import rhat_and_ess
from nspp_geo.posterior.spread import spread_points

POINTS = 500
RHAT_MEDIAN_LIMIT = 1.01
RHAT_P95_LIMIT = 1.05
LEAST_DRAWS = 50  # in each chain; with fewer, R̂ can pass by luck
_LEAST_MOVES = 0.25  # the share of draws in which a region must change


@dataclass(frozen=True)
class Diagnostics:
    """Rank-normalised split R̂ and bulk ESS of the log intensity, at 500 fixed points in the window.

    The figures are NaN with fewer than eight draws in a chain.

    Attributes:
        converged: R̂ has a median of at most 1.01 and a 95th percentile of at most 1.05, over two or more
            chains of 50 or more draws, none of which has stalled.
    """

    rhat_median: float
    rhat_p95: float
    ess_median: float
    converged: bool


def diagnose(draws: Draws, window: Window) -> Diagnostics:
    """The diagnostics of some draws."""
    rhat, ess = rhat_and_ess(log_intensity(draws, spread_points(window, POINTS)))
    median, p95 = float(np.median(rhat)), float(np.quantile(rhat, 0.95))
    enough = draws.shape[0] > 1 and draws.shape[1] >= LEAST_DRAWS
    agree = median <= RHAT_MEDIAN_LIMIT and p95 <= RHAT_P95_LIMIT
    return Diagnostics(median, p95, float(np.median(ess)), enough and agree and not has_stalled(draws))


def has_stalled(draws: Draws) -> bool:
    """Whether some chain seldom moves in some region. R̂ misses that where the region is small."""
    moves = np.count_nonzero(np.diff(draws.bounds, axis=1), axis=1)
    return bool(moves.min() < _LEAST_MOVES * (draws.shape[1] - 1))


def log_intensity(draws: Draws, points: Floats) -> Floats:
    """log λ per m², without exposure, with shape (chain, draw, point)."""
    return np.log(np.maximum(draws.intensity(points), np.finfo(np.float32).tiny), dtype=float)
