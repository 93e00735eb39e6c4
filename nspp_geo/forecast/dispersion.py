"""How far a place's count strays from its share of a season's total.

With m events to expect, the count is negative binomial with variance m + φ m + ψ m². Clusters give φ, and the
weather of one region against another's gives ψ. Both depend on the size of the place, so they are estimated
on squares of several sizes, from how the forecasts of past seasons fared. A place's own past adjusts them.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from nspp_geo.forecast.constants import Constants
from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.geometry.smoothing import Bins

SQUARES = 60  # in a window: the size of place for which the constants are given
_SHARES = 1 / (6 * 4.0 ** np.arange(5))[::-1]  # of the window, in a square of each size
_PHI = np.geomspace(0.02, 50, 16)  # the values that are tried
_PSI = np.geomspace(0.002, 5, 16)


class Dispersions(NamedTuple):
    """φ and ψ of some places."""

    phi: Floats
    psi: Floats


def log_likelihoods(bins: Bins, pattern: Floats, events: Floats) -> Floats:
    """Those of a season's events given their total, with shape (size, φ, ψ)."""
    counts = bins.count(events)
    means = len(events) * pattern * bins.area
    found = []
    for share in _SHARES:
        side = max(round(math.sqrt(share * np.count_nonzero(bins.area))), 1)
        mean = _block_sums(means, side)
        count = _block_sums(counts, side)[mean > 1e-6]
        mean = mean[mean > 1e-6]
        size = mean / (_PHI[:, None, None] + _PSI[:, None] * mean)
        logs = special.gammaln(count + size) - special.gammaln(size) - size * np.log1p(mean / size)
        found.append((logs - count * np.log1p(size / mean)).sum(-1))
    return np.array(found)


def dispersions(seasons: Sequence[Floats], shares: Floats, constants: Constants) -> Dispersions:
    """Those of places that are these shares of the window, from some seasons' `log_likelihoods`."""

    def log_prior(values: Floats, median: float, power: float) -> Floats:
        medians = median * (SQUARES * _SHARES[:, None]) ** power
        return -((np.log(values / medians) / constants.dispersion_sd) ** 2) / 2

    def at_shares(logs: Floats) -> Floats:
        return np.exp(np.interp(np.log(np.maximum(shares, 1e-12)), np.log(_SHARES), logs))

    of_phi = log_prior(_PHI, constants.clumping, constants.clumping_power)
    of_psi = log_prior(_PSI, constants.weather, constants.weather_power)
    evidence = (season * constants.fading**age for age, season in enumerate(reversed(seasons)))
    chances = special.softmax(sum(evidence, of_phi[:, :, None] + of_psi[:, None]), axis=(1, 2))
    return Dispersions(at_shares(chances.sum(2) @ np.log(_PHI)), at_shares(chances.sum(1) @ np.log(_PSI)))


def own_dispersions(usual: Dispersions, counts: Floats, totals: Floats, prior_seasons: float) -> Dispersions:
    """The `usual` ones, moved toward each place's own scatter in `counts`, with shape (season, place)."""
    if len(totals) < 2:
        return usual
    phi, psi = usual
    shares = counts.sum(axis=0) / totals.sum()
    means = totals[:, None] * shares
    variances = (1 - shares) * means * (1 + phi + psi * means)  # given the totals
    pearson = ((counts - means) ** 2 / np.maximum(variances, 1e-12)).sum(axis=0)
    factors = (prior_seasons + pearson) / (prior_seasons + (len(totals) - 1) * counts.any(axis=0))
    return Dispersions(np.maximum((1 + phi) * factors - 1, 0), psi * factors)


def _block_sums(values: Floats, side: int) -> Floats:
    for axis in (0, 1):
        values = np.add.reduceat(values, np.arange(0, values.shape[axis], side), axis, dtype=float)
    return values.ravel()
