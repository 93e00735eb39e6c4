"""Next season's total size in a place: a sum of heavy-tailed sizes, by simulation.

Each simulated season is a good or a bad year for small and large fires alike. A place's counts follow their
laws. Each size is that of a past fire of the same class, blurred by a lognormal kernel so that a new record
can be set. It is one of the place's own, the more often the more it has had, and otherwise one of the
window's. All the sizes of one place and season share a lognormal factor, for its weather.
"""

from typing import NamedTuple

import numpy as np

from nspp_geo.forecast.counts import LEVEL, Counts
from nspp_geo.model.arrays import Floats, Integers

_SEASONS = 1000
_PRIOR_FIRES = 10  # of the window's, against a place's own
_MOST_DRAWN = 40  # sizes in one place and season; the sum of any others is drawn whole


class SizeClass(NamedTuple):
    """The small or the large fires: the law of their counts, all their past sizes, and each place's own."""

    counts: Counts
    sizes: Floats
    by_place: list[Floats]


def total_sizes(classes: list[SizeClass], size_sd: float) -> Floats:
    """The median and the 90% limits, with shape (3, place). A place's do not depend on the other places."""
    levels = 0.5, (1 - LEVEL) / 2, (1 + LEVEL) / 2
    blurs = [_log_bandwidth(size_class.sizes) for size_class in classes]
    known = np.concatenate([size_class.sizes for size_class in classes])
    quantiles = []
    for place in range(len(classes[0].by_place)):
        rng = np.random.default_rng(0)
        totals = np.zeros(_SEASONS)
        floors = np.zeros(_SEASONS)  # were every fire the smallest of its class
        for (counts, sizes, by_place), blur in zip(classes, blurs, strict=True):
            if len(sizes):
                fires = _draw_counts(rng, counts, place)
                totals += _sums(rng, fires, by_place[place], sizes, blur)
                floors += sizes.min() * fires
        totals = floors + np.maximum(totals - floors, 0) * rng.lognormal(0, size_sd, _SEASONS)
        quantiles.append(np.quantile(totals, levels))
    are_whole = np.array_equal(known, known.round())
    return np.round(quantiles).T if are_whole else np.transpose(quantiles)


def _draw_counts(rng: np.random.Generator, counts: Counts, place: int) -> Integers:
    """The mixture runs from the best year to the worst, and so do the simulated seasons."""
    years = np.arange(_SEASONS) * counts.means.shape[1] // _SEASONS
    shapes = counts.sizes[place, years]
    return rng.poisson(rng.standard_gamma(shapes) * counts.means[place, years] / shapes)


def _sums(rng: np.random.Generator, counts: Integers, own: Floats, others: Floats, blur: float) -> Floats:
    """The total size of so many fires, for each count."""
    drawn = np.minimum(counts, _MOST_DRAWN)
    sizes = rng.choice(others, drawn.sum())
    is_own = rng.random(len(sizes)) * (len(own) + _PRIOR_FIRES) < len(own)
    sizes[is_own] = rng.choice(own, is_own.sum())
    sizes *= rng.lognormal(-(blur**2) / 2, blur, len(sizes))
    sums = np.bincount(np.repeat(np.arange(len(counts)), drawn), sizes, len(counts)).astype(float)
    if not sizes.any():
        return sums
    scale = max(sizes.var() / sizes.mean(), 1e-9 * sizes.mean())  # of a gamma law with the same two moments
    return sums + rng.gamma((counts - drawn) * sizes.mean() / scale, scale)


def _log_bandwidth(sizes: Floats) -> float:
    """By Silverman's rule."""
    logs = np.log(sizes[sizes > 0])
    return float(1.06 * logs.std() * len(logs) ** -0.2) if len(logs) else 0.0
