"""How far a place's count strays from its share of a season's total.

With m events to expect, the count is negative binomial with variance m + φ m + ψ m². Clusters give φ, and the
weather of one region against another's gives ψ. Both depend on the size of the place, so they are estimated
on squares of several sizes, from how the forecasts of past seasons fared. A place's own past adjusts them.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.geometry.smoothing import Bins

SHARES = 1 / (6 * 4.0 ** np.arange(5))[::-1]  # of the window, in a square of each size
# The medians of the log-normal priors of φ and of ψ, by size. They are what is usual for fires.
_USUAL = np.array([[0.7, 1.2, 2.0, 2.5, 2.5], [0.3, 0.25, 0.2, 0.15, 0.1]])
_PRIOR_SD = 1.0
_FADING = 0.5  # of a season's say, with each later one: early forecasts had less to learn from
_PRIOR_SEASONS = 4  # what the scatter of places of its size counts for, against a place's own
_SCORES = np.linspace(-4.5, 3, 16)  # the priors' standard scores that are tried


def log_likelihoods(bins: Bins, pattern: Floats, events: Floats) -> Floats:
    """Those of a season's events given their total, with shape (size, φ, ψ)."""
    counts = bins.count(events)
    means = len(events) * pattern * bins.area
    found = []
    for share, usual in zip(SHARES, _USUAL.T, strict=True):
        side = max(round(math.sqrt(share * np.count_nonzero(bins.area))), 1)
        count, mean = (_block_sums(each, side) for each in (counts, means))
        count = count[mean > 1e-6]
        mean = mean[mean > 1e-6]
        phi, psi = usual[:, None] * np.exp(_PRIOR_SD * _SCORES)
        size = mean / (phi[:, None, None] + psi[:, None] * mean)
        logs = special.gammaln(count + size) - special.gammaln(size) - size * np.log1p(mean / size)
        found.append((logs - count * np.log1p(size / mean)).sum(-1))
    return np.array(found)


def dispersions(seasons: Sequence[Floats], shares: Floats) -> tuple[Floats, Floats]:
    """φ and ψ for places that are these shares of the window, from some seasons' `log_likelihoods`."""
    log_prior = np.tile(-(_SCORES[:, None] ** 2 + _SCORES**2) / 2, (len(SHARES), 1, 1))
    evidence = (each * _FADING**age for age, each in enumerate(reversed(seasons)))
    chances = special.softmax(sum(evidence, log_prior), axis=(1, 2))
    logs = np.log(_USUAL) + _PRIOR_SD * np.array([chances.sum(2), chances.sum(1)]) @ _SCORES
    phi, psi = (np.exp(np.interp(np.log(np.maximum(shares, 1e-12)), np.log(SHARES), each)) for each in logs)
    return phi, psi


def own_dispersions(phi: Floats, psi: Floats, counts: Floats, totals: Floats) -> tuple[Floats, Floats]:
    """φ and ψ, moved toward each place's own scatter in `counts`, which has shape (season, place)."""
    shares = counts.sum(axis=0) / totals.sum()
    means = totals[:, None] * shares
    variances = (1 - shares) * means * (1 + phi + psi * means)  # given the totals
    pearson = ((counts - means) ** 2 / np.maximum(variances, 1e-12)).sum(axis=0)
    factors = (_PRIOR_SEASONS + pearson) / (_PRIOR_SEASONS + (len(totals) - 1) * counts.any(axis=0))
    return np.maximum((1 + phi) * factors - 1, 0), psi * factors


def _block_sums(values: Floats, side: int) -> Floats:
    for axis in (0, 1):
        values = np.add.reduceat(values, np.arange(0, values.shape[axis], side), axis, dtype=float)
    return values.ravel()
