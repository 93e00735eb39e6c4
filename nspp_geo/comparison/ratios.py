"""The ratio of two counts, its interval, and where it is credibly not 1.

Given that a place has a + b events, the second fit's b are a share p of them, whose odds are the ratio of the
two expected counts. Clusters and years multiply its variance by a dispersion φ, so

    p ~ Beta(b / φ + ½, a / φ + ½),

which is Jeffreys's posterior for that many independent events. Both fits' events are weighted alike. Their
own maps are not used, whose spread knows nothing of years, and without clusters is far too narrow.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from nspp_geo.comparison.places import Places
from nspp_geo.comparison.sides import Side
from nspp_geo.comparison.years import seasonal_dispersion
from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.intervals import INTERVAL

FALSE_SHARE = 0.05  # of what is marked, to expect at most
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Ratios:
    """Some places' counts in the two fits. `even` is the second over the first where nothing differs."""

    first: Floats
    second: Floats
    dispersion: Floats
    even: float

    def estimate(self, usual: float, weight: Floats | float) -> Floats:
        """The ratio, with `weight` independent events added whose own ratio is `usual`."""
        odds = usual * self.even
        added = weight * self.dispersion / (1 + odds)
        return (self.second + odds * added) / (self.first + added) / self.even

    def limits(self) -> tuple[Floats, Floats]:
        """The 95% interval."""
        lower, upper = (special.betaincinv(*self._shapes(), level) for level in INTERVAL)
        return lower / (1 - lower) / self.even, upper / (1 - upper) / self.even

    def scores(self) -> Floats:
        """The chance that the ratio is above 1, as a standard normal quantile."""
        second, first = self._shapes()
        below = special.betainc(second, first, self.even / (1 + self.even))
        above = special.betainc(first, second, 1 / (1 + self.even))
        scores = np.sign(above - below) * -special.ndtri(np.maximum(np.minimum(below, above), 1e-300))
        # Where the periods are very unequal, the prior alone would favour the shorter one.
        return np.where(scores * (self.second - self.even * self.first) > 0, scores, 0)

    def _shapes(self) -> tuple[Floats, Floats]:
        return self.second / self.dispersion + 0.5, self.first / self.dispersion + 0.5


class Contrast(NamedTuple):
    """Of the places' rates, and of their shares of the window's events, which takes the level out."""

    ratio: Ratios
    pattern: Ratios


def contrast(first: Side, second: Side, places: Places, times: float, level_variance: float) -> Contrast:
    """`times` is the second's observed time over the first's, and `level_variance` that of the years."""
    sides = first, second
    a, b = (places.sums(side.events, np.ones(len(side.events))) for side in sides)
    total = len(first.events) + len(second.events)
    share = len(second.events) / total
    clumping, variance = _clumping(first, second, places, (a, b), share)
    dispersion = seasonal_dispersion(first, second, places, clumping)
    of_level = level_variance * (a + b) * share * (1 - share)
    # A place's share also moves with the clusters elsewhere.
    held = (a + b) / total
    elsewhere = np.maximum(first.sizes.sum() + second.sizes.sum() - variance, total - a - b)
    of_share = (1 - held) ** 2 * dispersion + held * elsewhere / total
    return Contrast(
        Ratios(a, b, dispersion + of_level, times),
        Ratios(a, b, np.maximum(of_share, _TINY), share / (1 - share)),
    )


def window_ratio(first: Side, second: Side, times: float, level_variance: float) -> Ratios:
    """The same for the whole window, as one place."""
    counts = np.array([[len(first.events)], [len(second.events)]], float)
    clumping = np.maximum([[first.sizes.mean()], [second.sizes.mean()]], 1)
    variance = level_variance + (clumping / counts).sum(axis=0)
    return Ratios(counts[0], counts[1], variance / (1 / counts).sum(axis=0), times)


def _clumping(
    first: Side, second: Side, places: Places, counts: tuple[Floats, Floats], share: float
) -> tuple[Floats, Floats]:
    """The dispersion that clusters give each place, and the variance of its count in both fits together."""
    variances = []
    for side, count in zip((first, second), counts, strict=True):
        # Half of the plain sum is what evenly spread events give. As a floor, it lets far ones fade out.
        faded = np.maximum(places.sums(side.events, side.sizes), count) / 2
        single = places.sums(side.events, np.ones(len(side.events)), 2)
        variances.append(np.maximum.reduce([places.sums(side.events, side.sizes, 2), single, faded]))
    own = [variance / np.maximum(count, _TINY) for variance, count in zip(variances, counts, strict=True)]
    together = variances[0] + variances[1]
    pooled = together / np.maximum(counts[0] + counts[1], _TINY)
    # Where the two cluster differently, it is the clusters of the one with fewer events that matter most.
    return np.maximum(np.maximum(pooled, share * own[0] + (1 - share) * own[1]), 0.5), together


def least_credible(scores: Floats, weights: Floats) -> float:
    """The least size of score to mark, so that FALSE_SHARE of the marked weight is false, on average.

    It is Benjamini and Hochberg's rule, with weights. Where nothing differs, it marks anything at all
    with a chance of FALSE_SHARE. Infinite if nothing passes.
    """
    order = np.argsort(-np.abs(scores))
    sizes = np.abs(scores[order])
    passes = 2 * special.ndtr(-sizes) <= FALSE_SHARE * np.cumsum(weights[order]) / weights.sum()
    return float(sizes[passes].min(initial=np.inf))
