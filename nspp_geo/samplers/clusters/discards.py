"""The clusters that were never seen because they cross the edge of the window, the period or a season.

The model discards a cluster that has a member outside. The chance of that has no closed form, but given λ and
the law, the discarded clusters are a Poisson process of their own. Drawing them makes the process whole, so
the other moves need no correction (Rao, Lin and Dunson, 2016).
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.clusters import DURATIONS, LASTING, size_at
from nspp_geo.model.compiled import compiled, no_refcount
from nspp_geo.model.date_density import DateDensity, draw_day, is_observed
from nspp_geo.samplers.clusters.envelope import Envelope, draw_under
from nspp_geo.samplers.clusters.weights import Intensity, Law, prior_kind
from nspp_geo.samplers.lattice.window import CellWindow, contains


class DateLaw(NamedTuple):
    """How dates are drawn, in cells. `dated` is the chance that a site has one."""

    density: DateDensity
    dated: float


class Discards(NamedTuple):
    """Each discarded cluster's centroid, size and kind."""

    centroids: Floats
    sizes: Integers
    kinds: Integers


@compiled
def draw_discards(
    rng: np.random.Generator, intensity: Intensity, envelope: Envelope, law: Law, date_law: DateLaw
) -> Discards:
    """Simulate the clusters of two or more sites, and keep those that would be discarded."""
    single = law.single
    centroids = draw_under(rng, intensity, envelope, 1 - single)
    sizes = np.empty(len(centroids), np.int64)
    kinds = np.empty(len(centroids), np.int64)
    count = 0
    for cluster in range(len(centroids)):
        x = centroids[cluster, 0]
        y = centroids[cluster, 1]
        size = max(size_at(single + (1 - single) * rng.random(), single, law.alpha, law.q), 2)
        kind = prior_kind(rng, law)
        if _crosses_edge(rng, intensity.window, date_law, x, y, size, law.widest, kind):
            centroids[count, 0] = x
            centroids[count, 1] = y
            sizes[count] = size
            kinds[count] = kind
            count += 1
    return Discards(centroids[:count], sizes[:count], kinds[:count])


@no_refcount
def _crosses_edge(
    rng: np.random.Generator,
    window: CellWindow,
    date_law: DateLaw,
    x: float,
    y: float,
    size: int,
    widest: float,
    kind: int,
) -> bool:
    """Draw members until one falls outside. Each is drawn given that those to come average to (x, y)."""
    width = widest / (1 << kind // len(DURATIONS))
    duration = kind % len(DURATIONS)
    # The middle of a passing cluster's dates. Members are exchangeable, so the first dated one sets it.
    middle = math.nan
    for remaining in range(size, 0, -1):
        spread = width * math.sqrt(1 - 1 / remaining)
        across = spread * rng.standard_normal()
        up = spread * rng.standard_normal()
        if not (contains(window, x + across, y + up) and window.exposure[int(x + across), int(y + up)] > 0):
            return True
        if duration != LASTING and rng.random() < date_law.dated:
            offset = DURATIONS[duration] * rng.standard_normal()
            if math.isnan(middle):
                middle = draw_day(rng, date_law.density, x + across, y + up) - offset
            elif not is_observed(date_law.density, middle + offset):
                return True
        x -= across / max(remaining - 1, 1)
        y -= up / max(remaining - 1, 1)
    return False
