"""The cluster layer: the paper's process places the centroids of clusters, most of them single events.

Events at exactly one place are one *site*, and it is sites that cluster. The number of sites in a cluster and
the number of events at a site each follow a size law, that of a generalised gamma process's visible atoms:

    m! p(m) = Γ(m − α) / Γ(1 − α) · qᵐ · α / (1 − (1 − q)^α),  with α < 1 and 0 < q < 1.

A cluster's *kind* is a width and a duration. docs/method.md has the whole model.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled

WIDTHS = 7  # each half of the last
DURATIONS = (4.0, 25.0, math.inf)  # the standard deviations of a cluster's dates, in days
LASTING = len(DURATIONS) - 1
KINDS = (WIDTHS, len(DURATIONS))
CONCENTRATION = 0.5  # of the Dirichlet prior on the kinds' shares
LEAST_PERIOD = 4  # in durations: in a shorter period, a cluster that passes looks like one that lasts


class SizePrior(NamedTuple):
    """Normal priors on log(1 − α) and on logit q. The second is cut off, so that sizes can be simulated."""

    means: tuple[float, float] = (-0.7, -2.0)
    sds: tuple[float, float] = (1.5, 4.0)
    highest_logit: float = 12.0


class Clusters(NamedTuple):
    """One draw of the cluster layer. In `Draws`, each part has (chain, draw) in front.

    Attributes:
        leaders: For each event, the index of the first event of its cluster.
        kinds: For each event, its cluster's kind, as a flat index into KINDS. A site alone has none, and 0.
        shares: The prior chance of each kind, with shape KINDS.
        widths: σ of each width, in the problem's unit.
        size_law, repeat_law: α and q of the sites in a cluster, and of the events at a site. Where no place
            repeats, the second q is 0.
        number: Of clusters, single events included.
        clustered: The share of the events that are in clusters of two or more.
        scale: What λ* was multiplied by, to turn an intensity of centroids into the background.
    """

    leaders: Integers
    kinds: Integers
    shares: Floats
    widths: Floats
    size_law: Floats
    repeat_law: Floats
    number: Integers
    clustered: Floats
    scale: Floats

    def at(self, chain: int, draw: int) -> "Clusters":
        """One draw, out of many."""
        parts: list[Any] = [part[chain, draw] for part in self]
        return Clusters(*parts)


def halving_widths(widest: float) -> Floats:
    """σ of each width."""
    return widest / 2.0 ** np.arange(WIDTHS)


def kind_concentrations(period: float) -> Floats:
    """The Dirichlet prior of the kinds, for a period of so many days. Without dates, all clusters last."""
    possible = [duration == math.inf or LEAST_PERIOD * duration <= period for duration in DURATIONS]
    return np.full(KINDS, CONCENTRATION) * possible


def find_sites(events: Floats) -> tuple[Integers, Integers]:
    """The first event at each distinct place, in the events' order, and each event's index among those."""
    _, firsts, site_of = np.unique(events[:, 0] + 1j * events[:, 1], return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return firsts[order], np.argsort(order)[site_of]


@compiled
def size_parameters(coordinates: Floats) -> tuple[float, float]:
    """α and q, from log(1 − α) and logit q."""
    return 1 - math.exp(coordinates[0]), 1 / (1 + math.exp(-coordinates[1]))


@compiled
def log_size_weight(size: int, alpha: float, q: float) -> float:
    """log(m! p(m))."""
    log_rest = math.log1p(-q)
    visible = -math.expm1(alpha * log_rest) / alpha if alpha != 0 else -log_rest
    return math.lgamma(size - alpha) - math.lgamma(1 - alpha) + size * math.log(q) - math.log(visible)


@compiled
def size_at(quantile: float, single: float, alpha: float, q: float) -> int:
    """The size at which the law's distribution function passes a quantile. `single` is p(1)."""
    size = 1
    chance = single
    while quantile > chance and (chance > 1e-18 or (size - alpha) * q > size + 1):
        quantile -= chance
        chance *= (size - alpha) * q / (size + 1)
        size += 1
    return size
