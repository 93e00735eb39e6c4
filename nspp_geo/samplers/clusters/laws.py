"""Updates of the laws: each cluster's kind and the kinds' shares by Gibbs, and a size law by Metropolis."""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import duration_terms, load_sums, width_terms
from nspp_geo.model.clusters import DURATIONS, LASTING, WIDTHS, SizePrior, log_size_weight, size_parameters
from nspp_geo.model.compiled import compiled, inlined, no_refcount
from nspp_geo.samplers.clusters.weights import Law

_SIZE_LAW_TRIES = 16
_LEAST_SHARE = 1e-12


class Tally(NamedTuple):
    """The number of clusters: in all, of each size, and of each kind. A single site has no kind."""

    clusters: int
    sizes: Integers
    kinds: Integers


@compiled
def draw_kinds(
    rng: np.random.Generator,
    sums: Floats,
    kinds: Integers,
    law: Law,
    discarded_sizes: Integers,
    discarded_kinds: Integers,
) -> Tally:
    """Write the kind of each label that has two or more sites, and tally all clusters."""
    shares = law.shares
    by_duration = np.empty(len(DURATIONS))
    clusters = len(discarded_sizes)
    largest = 0
    for size in discarded_sizes:
        largest = max(largest, size)
    for label in range(len(sums)):
        clusters += sums[label, 0] > 0
        largest = max(largest, int(sums[label, 0]))
    tally = Tally(clusters, np.zeros(largest + 1, np.int64), np.zeros(shares.size, np.int64))
    for discard in range(len(discarded_sizes)):
        tally.sizes[discarded_sizes[discard]] += 1
        tally.kinds[discarded_kinds[discard]] += 1
    for label in range(len(sums)):
        tally.sizes[int(sums[label, 0])] += sums[label, 0] > 0
        if sums[label, 0] > 1:
            own = load_sums(sums, label)
            terms = duration_terms(own, shares[0, 0] > 0, shares[0, 1] > 0)[:3]
            width_terms(own, law.widest, shares, terms, law.by_width)
            width = _choose_index(rng, law.by_width)
            for duration in range(len(DURATIONS)):
                by_duration[duration] = terms[duration] * shares[width, duration]
            kinds[label] = width * len(DURATIONS) + _choose_index(rng, by_duration)
            tally.kinds[kinds[label]] += 1
    return tally


@inlined
def _choose_index(rng: np.random.Generator, weights: Floats) -> int:
    """An index, in proportion to its weight."""
    total = 0.0
    for index in range(len(weights)):
        total += float(weights[index])
    target = rng.random() * total
    index = 0
    for earlier in range(len(weights) - 1):  # a search would lose more by its branches than it saved
        target -= float(weights[earlier])
        index += target >= 0
    return index


@compiled
def draw_shares(rng: np.random.Generator, shares: Floats, counts: Integers, concentrations: Floats) -> None:
    """Write the kinds' shares, given the number of clusters of each."""
    total = 0.0
    for width in range(WIDTHS):
        for duration in range(len(DURATIONS)):
            if concentrations[width, duration] > 0:
                shape = concentrations[width, duration] + counts[width * len(DURATIONS) + duration]
                shares[width, duration] = rng.standard_gamma(shape) + _LEAST_SHARE
                total += shares[width, duration]
            elif duration == LASTING:  # so that every cluster keeps a density above 0
                shares[width, duration] = _LEAST_SHARE
    for width in range(WIDTHS):
        for duration in range(len(DURATIONS)):
            shares[width, duration] /= total


@compiled
def move_size_law(rng: np.random.Generator, coordinates: Floats, counts: Integers, prior: SizePrior) -> float:
    """Move log(1 − α) and logit q in place, given the count of each size. Returns the acceptance rate.

    Steps are of every length, so that nothing needs tuning. Half follow the ridge that keeps (1 − α) q.
    """
    density = _log_posterior(coordinates, counts, prior)
    proposed = np.empty(2)
    accepted = 0
    for attempt in range(_SIZE_LAW_TRIES):
        step = 2 * math.exp(-5 * rng.random())
        proposed[1] = coordinates[1] + step * rng.standard_normal()
        if attempt % 2:  # a shear, so its Jacobian is 1
            proposed[0] = (
                coordinates[0] + math.log1p(math.exp(-proposed[1])) - math.log1p(math.exp(-coordinates[1]))
            )
        else:
            proposed[0] = coordinates[0] + step * rng.standard_normal()
        candidate = _log_posterior(proposed, counts, prior)
        if math.log(rng.random()) < candidate - density:
            coordinates[0] = proposed[0]
            coordinates[1] = proposed[1]
            density = candidate
            accepted += 1
    return accepted / _SIZE_LAW_TRIES


@no_refcount
def _log_posterior(coordinates: Floats, counts: Integers, prior: SizePrior) -> float:
    alpha, q = size_parameters(coordinates)
    total = 0.0 if coordinates[1] <= prior.highest_logit else -math.inf
    for index in range(2):
        total -= ((coordinates[index] - prior.means[index]) / prior.sds[index]) ** 2 / 2
    log_q = math.log(q)
    of_any_size = log_size_weight(1, alpha, q) - math.lgamma(1 - alpha) - log_q
    for size in range(1, len(counts)):
        if counts[size]:
            total += counts[size] * (of_any_size + math.lgamma(size - alpha) + size * log_q)
    return total
