"""A cluster's factor in the posterior of the partition: λ(x̄) e(x̄) · m! p(m) · the density of its shape."""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import Sums, load_sums, log_shape_density
from nspp_geo.model.clusters import DURATIONS, WIDTHS, log_size_weight
from nspp_geo.model.compiled import compiled, inlined, no_refcount
from nspp_geo.model.links import look_up
from nspp_geo.model.voronoi import nearest_generator
from nspp_geo.samplers.lattice.cells import region_bilinear
from nspp_geo.samplers.lattice.window import CellWindow, contains

_LEAST_EXPOSURE = 1e-30  # for an event on a sliver of the window too thin to count
_TABULATED = 64  # sizes
_KINDS = WIDTHS * len(DURATIONS)


class Intensity(NamedTuple):
    """The centroids' intensity, as the lattice engine holds it."""

    window: CellWindow
    link: Floats
    generators: Floats
    bounds: Floats
    nodes: Floats


class Law(NamedTuple):
    """The law of a cluster, given its centroid. `by_width` is room for `log_shape_density`."""

    alpha: float
    q: float
    single: float  # p(1)
    log_size_weights: Floats
    widest: float
    shares: Floats
    running_shares: Floats
    by_width: Floats


@compiled
def cluster_law(alpha: float, q: float, widest: float, shares: Floats) -> Law:
    """The law with these parameters."""
    weights = np.empty(_TABULATED)
    weights[0] = 0.0
    for size in range(1, _TABULATED):
        weights[size] = log_size_weight(size, alpha, q)
    running_shares = np.empty(_KINDS)
    total = 0.0
    for kind in range(_KINDS):
        total += shares[kind // len(DURATIONS), kind % len(DURATIONS)]
        running_shares[kind] = total
    single = min(math.exp(weights[1]), 1.0)
    return Law(alpha, q, single, weights, widest, shares, running_shares, np.empty(WIDTHS))


@inlined
def prior_kind(rng: np.random.Generator, law: Law) -> int:
    """A kind, in proportion to its share. A search would lose more by its branches than it saved."""
    target = rng.random() * law.running_shares[_KINDS - 1]
    kind = 0
    for earlier in range(_KINDS - 1):
        kind += law.running_shares[earlier] <= target
    return kind


@compiled
def centroid_rates(rows: Floats, intensity: Intensity) -> Floats:
    """The `centroid_rate` of each row of `Sums`, or 0 if it has no member."""
    rates = np.empty(len(rows))
    for row in range(len(rows)):
        rates[row] = centroid_rate(load_sums(rows, row), intensity) if rows[row, 0] > 0 else 0.0
    return rates


@inlined
def centroid_rate(sums: Sums, intensity: Intensity) -> float:
    """λ(x̄) e(x̄), which is 0 if the centroid lies off the window."""
    window = intensity.window
    x = sums.x
    y = sums.y
    i = min(max(int(x), 0), window.exposure.shape[0] - 1)
    j = min(max(int(y), 0), window.exposure.shape[1] - 1)
    region = nearest_generator(intensity.generators, x, y, np.int64(-1))[0]
    rate = intensity.bounds[region] * look_up(intensity.link, region_bilinear(intensity.nodes, region, x, y))
    if sums.size == 1:
        return rate * max(window.exposure[i, j], _LEAST_EXPOSURE)
    return rate * window.exposure[i, j] * contains(window, x, y)


@no_refcount
def log_weight(sums: Sums, intensity: Intensity, law: Law) -> float:
    """The log of a cluster's factor, summed over its kinds."""
    return math.log(centroid_rate(sums, intensity)) + log_weight_given_centroid(sums, law)


@no_refcount
def log_weight_given_centroid(sums: Sums, law: Law) -> float:
    """The part of `log_weight` that does not depend on λ."""
    size = int(sums.size)
    by_size = law.log_size_weights[size] if size < _TABULATED else log_size_weight(size, law.alpha, law.q)
    return by_size + (log_shape_density(sums, law.widest, law.shares, law.by_width) if size > 1 else 0.0)


@compiled
def unused_labels(sums: Floats) -> tuple[Integers, int]:
    """A stack of the labels that no site has, with room for all, and its height."""
    stack = np.empty(len(sums), np.int64)
    height = 0
    for label in range(len(sums)):
        stack[height] = label
        height += sums[label, 0] == 0
    return stack, height
