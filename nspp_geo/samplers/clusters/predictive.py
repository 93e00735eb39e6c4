"""The density of one more member of a cluster whose kind is known.

It is the ratio of the cluster's factors with and without the site, apart from λ: for m members, n of them
dated, with Σh their sum of h,

    (m − α) q · N(x; x̄, σ² (m + 1) / m) · n / (n + 1) · N(t; t̄, τ² (n + 1) / n) · (1 / h + 1 / Σh).

The part in time is left out for a lasting cluster, and where the site or all the members have no date.
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import Sums
from nspp_geo.model.clusters import DURATIONS, LASTING
from nspp_geo.model.compiled import borrowing, inlined
from nspp_geo.samplers.clusters.weights import Law
from nspp_geo.samplers.lattice.link_float32 import Single

_UNIT = 2.0**14  # the rough weight of standing alone
_HEAVIEST = Single(2.0**30)


class Predictive(NamedTuple):
    """A site's density is exp(−in_space · distance² − in_time · days²) · (level + per_h / h).

    For a site with no date it is exp(−in_space · distance²) · undated.
    """

    x: float
    y: float
    day: float
    in_space: float
    in_time: float
    level: float
    per_h: float
    undated: float


NOTHING = Predictive(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inlined
def predictive(sums: Sums, kind: int, law: Law) -> Predictive:
    """That of a cluster with one member or more."""
    narrowing = 1 << 2 * (kind // len(DURATIONS))
    duration = kind % len(DURATIONS)
    in_space = narrowing * sums.size / (2 * law.widest * law.widest * (sums.size + 1))
    peak = (sums.size - law.alpha) * law.q * in_space * (1 / math.pi)
    if duration == LASTING or sums.dated == 0:
        return Predictive(sums.x, sums.y, 0.0, in_space, 0.0, peak, 0.0, peak)
    kept = sums.dated / (sums.dated + 1)
    in_time = kept / (2 * DURATIONS[duration] ** 2)
    per_h = peak * kept * math.sqrt(in_time * (1 / math.pi))
    return Predictive(sums.x, sums.y, sums.day, in_space, in_time, per_h / sums.h, per_h, peak)


@inlined
def site_density(cluster: Predictive, site: Sums) -> float:
    """The density at a site."""
    power = cluster.in_space * ((site.x - cluster.x) ** 2 + (site.y - cluster.y) ** 2)
    if site.dated == 0:
        return math.exp(-power) * cluster.undated
    power += cluster.in_time * (site.day - cluster.day) ** 2
    return math.exp(-power) * (cluster.level + cluster.per_h / site.h)


@inlined
def store_predictive(table: Floats, slot: int, cluster: Predictive) -> None:
    """Write a column of the table that `rough_weights` reads."""
    table[0, slot], table[1, slot], table[2, slot], table[3, slot] = cluster[:4]
    table[4, slot], table[5, slot], table[6, slot], table[7, slot] = cluster[4:]


@borrowing
def rough_weights(table: Floats, slots: int, site: Sums, alone: float, weights: Integers) -> int:
    """Write `site_density` for each slot as a whole number, and after them `alone`. Returns their sum.

    They only make a proposal, so they may be rough, and this loop vectorises. Only NOTHING gets 0.
    """
    x = Single(site.x)
    y = Single(site.y)
    day = Single(site.day)
    dated = Single(site.dated)
    scale = Single(min(_UNIT / alone, 1e20))
    per_h = Single(1 / site.h if site.dated else 0.0)
    levels = table[5 if site.dated else 7]
    total = 0
    for slot in range(slots):
        across = x - table[0, slot]
        up = y - table[1, slot]
        later = day - table[2, slot]
        power = table[3, slot] * (across * across + up * up) + dated * table[4, slot] * later * later
        decay = max(Single(1) - power * Single(1 / 64), Single(0.6))
        for _ in range(6):  # (1 − z / 64)⁶⁴ is close to exp(−z)
            decay *= decay
        weight = decay * scale * (levels[slot] + table[6, slot] * per_h)
        weights[slot] = np.int32(min(weight, _HEAVIEST) + (Single(1) if levels[slot] > 0 else Single(0)))
    weights[slots] = _UNIT
    for slot in range(slots + 1):
        total += weights[slot]
    return total
