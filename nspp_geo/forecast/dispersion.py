"""How far a place's count strays from its share of a season's total.

With m events to expect, the count is negative binomial with variance (1 + φ) m. Clusters and regional weather
both raise φ, and the more so in a larger place. So it is estimated on squares of several sizes, from how the
forecasts of past seasons fared. A place's own past adjusts it.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from nspp_geo.forecast.constants import Constants
from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.geometry.smoothing import Bins

SQUARES = 60  # in a window: the size of place for which the constants are given
_SHARES = 1 / (6 * 4.0 ** np.arange(5))[::-1]  # of the window, in a square of each size
_PHI = np.geomspace(0.02, 500, 50)  # the values that are tried


def log_likelihoods(bins: Bins, pattern: Floats, events: Floats) -> Floats:
    """Those of a season's events given their total, with shape (size, φ)."""
    counts = bins.count(events)
    means = len(events) * pattern * bins.area
    found = []
    for share in _SHARES:
        side = max(round(math.sqrt(share * np.count_nonzero(bins.area))), 1)
        mean = _block_sums(means, side)
        count = _block_sums(counts, side)[mean > 1e-6]
        mean = mean[mean > 1e-6]
        size = mean / _PHI[:, None]
        logs = special.gammaln(count + size) - special.gammaln(size) - size * np.log1p(mean / size)
        found.append((logs - count * np.log1p(size / mean)).sum(-1))
    return np.array(found)


def dispersions(seasons: Sequence[Floats], shares: Floats, constants: Constants) -> Floats:
    """φ of places that are these shares of the window, from some seasons' `log_likelihoods`."""
    medians = constants.clumping * (SQUARES * _SHARES[:, None]) ** constants.clumping_power
    log_prior = -(np.log(_PHI / medians) ** 2) / 2  # wide, since the cases are all merged fires
    logs = special.softmax(sum(seasons, log_prior), axis=1) @ np.log(_PHI)
    return np.exp(np.interp(np.log(np.maximum(shares, 1e-12)), np.log(_SHARES), logs))


def own_dispersions(usual: Floats, counts: Floats, totals: Floats, prior_seasons: float) -> Floats:
    """The `usual` ones, moved toward each place's own scatter in `counts`, with shape (season, place)."""
    if len(totals) < 2 or not totals.any():
        return usual
    shares = counts.sum(axis=0) / totals.sum()
    means = totals[:, None] * shares
    variances = (1 - shares) * means * (1 + usual)  # given the totals
    pearson = ((counts - means) ** 2 / np.maximum(variances, 1e-12)).sum(axis=0)
    factors = (prior_seasons + pearson) / (prior_seasons + (len(totals) - 1) * counts.any(axis=0))
    return np.maximum((1 + usual) * factors - 1, 0)


def _block_sums(values: Floats, side: int) -> Floats:
    for axis in (0, 1):
        values = np.add.reduceat(values, np.arange(0, values.shape[axis], side), axis, dtype=float)
    return values.ravel()
