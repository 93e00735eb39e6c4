"""The events of clusters about given centroids, drawn as model/clusters.py describes them."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.grid import Raster
from nspp_geo.model.problem import Window


class SizeLaw(NamedTuple):
    """The law of the sites in a cluster, or of the events at a site. With q = 0 there is always one."""

    alpha: float
    q: float

    def chances(self) -> Floats:
        """p(1), p(2) and so on, until the rest is negligible.

        >>> SizeLaw(alpha=-1.0, q=0.5).chances()[:3].round(6)
        array([0.5  , 0.25 , 0.125])
        """
        return self._chances(math.inf)

    def draw(self, count: int, rng: np.random.Generator, largest: float = math.inf) -> Integers:
        """Independent sizes, given that none passes `largest`."""
        return 1 + np.searchsorted(np.cumsum(self._chances(largest))[:-1], rng.random(count))

    def _chances(self, largest: float) -> Floats:
        if self.q == 0:
            return np.ones(1)
        sizes = np.arange(1, min((30 + 3 * abs(self.alpha)) / (1 - self.q), largest))
        logs = np.cumsum(np.append(0.0, np.log(self.q * (sizes - self.alpha) / (sizes + 1))))
        chances = np.exp(logs - logs.max())
        return chances / chances.sum()


class ClusterLaw(NamedTuple):
    """The law of a cluster. Each kind has a width, a duration in days (∞ if it lasts) and a share."""

    sizes: SizeLaw
    widths: Floats
    durations: Floats
    shares: Floats
    repeats: SizeLaw = SizeLaw(0.0, 0.0)


class Scope(NamedTuple):
    """Where and when events are observed.

    Attributes:
        period: In days, or 0 without dates.
        usual_days: A sample of h, the density of dates. It may hold NaN, for the sites that have no date.
        observed: Which days of the period are observed, unless all are.
    """

    window: Window
    exposure: Raster | None = None
    period: float = 0.0
    usual_days: Floats = np.full(1, np.nan)
    observed: Booleans | None = None

    def holds(self, places: Floats, days: Floats) -> Booleans:
        """Which sites would be observed."""
        shapely.prepare(self.window)
        inside = shapely.contains_xy(self.window, *places.T) & ~((days < 0) | (days >= self.period))
        if self.observed is not None:
            inside &= np.isnan(days) | self.observed.take(np.nan_to_num(days).astype(int), mode="clip")
        return inside if self.exposure is None else inside & (self.exposure.at(places) > 0)


class Offspring(NamedTuple):
    """The events of the clusters that are kept.

    Attributes:
        events, days, parents: Each event's place, its day or NaN, and the index of its centroid.
        sizes, kinds, middles: For every centroid, its cluster's sites, its kind, and the day on which it
            peaks if it passes.
    """

    events: Floats
    days: Floats
    parents: Integers
    sizes: Integers
    kinds: Integers
    middles: Floats


def draw_offspring(
    centroids: Floats, law: ClusterLaw, scope: Scope, rng: np.random.Generator, largest: float = math.inf
) -> Offspring:
    """A cluster about each centroid. One that has a member out of scope is discarded whole.

    `largest` bounds the sites in a cluster and the events at a site.
    """
    count = len(centroids)
    sizes = law.sizes.draw(count, rng, largest)
    kinds = rng.choice(len(law.shares), count, p=law.shares)
    parents = np.repeat(np.arange(count), sizes)
    offsets = rng.standard_normal((len(parents), 2))
    offsets -= np.column_stack([np.bincount(parents, axis, count) / sizes for axis in offsets.T])[parents]
    places = centroids[parents] + law.widths[kinds][parents, None] * offsets
    days, middles = _draw_days(parents, law.durations[kinds], scope.usual_days, rng)
    tested = np.flatnonzero(sizes[parents] > 1)
    strays = tested[~scope.holds(places[tested], days[tested])]
    kept = np.flatnonzero(np.bincount(parents[strays], minlength=count)[parents] == 0)
    kept = np.repeat(kept, law.repeats.draw(len(kept), rng, largest))
    return Offspring(places[kept], days[kept], parents[kept], sizes, kinds, middles)


def _draw_days(
    parents: Integers, durations: Floats, usual_days: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Each site's day and each cluster's middle. In a passing cluster only one dated site follows h."""
    days = rng.choice(usual_days, len(parents))
    middles = np.full(len(durations), np.nan)
    passing = np.flatnonzero(np.isfinite(durations[parents] + days))
    offsets = durations[parents[passing]] * rng.standard_normal(len(passing))
    clusters, firsts = np.unique(parents[passing], return_index=True)
    middles[clusters] = days[passing[firsts]] - offsets[firsts]
    days[passing] = middles[parents[passing]] + offsets
    return days, middles
