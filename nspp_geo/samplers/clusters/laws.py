"""Updates of the laws: each cluster's kind and the kinds' shares by Gibbs, and a size law by Metropolis."""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import duration_terms, load_sums, log_shape_density
from nspp_geo.model.clusters import DURATIONS, KINDS, SizePrior, log_size_weight, size_parameters
from nspp_geo.model.compiled import compiled, no_refcount
from nspp_geo.samplers.clusters.weights import Law

_SIZE_LAW_TRIES = 16
_LEAST_SHARE = 1e-12


class Tally(NamedTuple):
    """The number of clusters of each size, and of each kind. A single site has no kind."""

    sizes: Integers
    kinds: Integers


@compiled
def draw_kinds(
    rng: np.random.Generator, sums: Floats, law: Law, discarded_sizes: Integers, discarded_kinds: Integers
) -> tuple[Integers, Tally]:
    """The kind of each label that has two or more sites, or else 0, and a tally of all clusters."""
    kinds = np.zeros(len(sums), np.int64)
    shares = law.shares
    by_duration = np.empty(len(DURATIONS))
    capacity = len(sums) + 1
    for size in discarded_sizes:
        capacity = max(capacity, size + 1)
    tally = Tally(np.zeros(capacity, np.int64), np.zeros(shares.size, np.int64))
    for discard in range(len(discarded_sizes)):
        tally.sizes[discarded_sizes[discard]] += 1
        tally.kinds[discarded_kinds[discard]] += 1
    for label in range(len(sums)):
        tally.sizes[int(sums[label, 0])] += sums[label, 0] > 0
        if sums[label, 0] > 1:
            own = load_sums(sums, label)
            log_shape_density(own, law.widest, shares, law.by_width)
            width = choose_index(rng, law.by_width)
            terms = duration_terms(own, shares[0, 0] > 0, shares[0, 1] > 0)
            for duration in range(len(DURATIONS)):
                by_duration[duration] = terms[duration] * shares[width, duration]
            kinds[label] = width * len(DURATIONS) + choose_index(rng, by_duration)
            tally.kinds[kinds[label]] += 1
    return kinds, tally


@no_refcount
def choose_index(rng: np.random.Generator, weights: Floats) -> int:
    """An index, in proportion to its weight."""
    total = 0.0
    for index in range(len(weights)):
        total += float(weights[index])
    target = rng.random() * total
    index = 0
    while index < len(weights) - 1 and target >= weights[index]:
        target -= float(weights[index])
        index += 1
    return index


def draw_shares(rng: np.random.Generator, counts: Integers, concentrations: Floats) -> Floats:
    """The kinds' shares, given the number of clusters of each."""
    weights = rng.standard_gamma(concentrations + counts.reshape(KINDS))
    weights += _LEAST_SHARE * (concentrations > 0)
    return weights / weights.sum()


def move_size_law(rng: np.random.Generator, coordinates: Floats, counts: Integers, prior: SizePrior) -> float:
    """Move log(1 − α) and logit q in place, given the count of each size. Returns the acceptance rate."""
    (sizes,) = (counts > 0).nonzero()
    return _random_walk(rng, coordinates, sizes, counts[sizes], prior) / _SIZE_LAW_TRIES


@compiled
def _random_walk(
    rng: np.random.Generator, coordinates: Floats, sizes: Integers, counts: Integers, prior: SizePrior
) -> int:
    """Steps of every length, so that nothing needs tuning. Half follow the ridge that keeps (1 − α) q."""
    density = _log_posterior(coordinates, sizes, counts, prior)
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
        candidate = _log_posterior(proposed, sizes, counts, prior)
        if math.log(rng.random()) < candidate - density:
            coordinates[0] = proposed[0]
            coordinates[1] = proposed[1]
            density = candidate
            accepted += 1
    return accepted


@no_refcount
def _log_posterior(coordinates: Floats, sizes: Integers, counts: Integers, prior: SizePrior) -> float:
    alpha, q = size_parameters(coordinates)
    total = 0.0 if coordinates[1] <= prior.highest_logit else -math.inf
    for index in range(2):
        total -= ((coordinates[index] - prior.means[index]) / prior.sds[index]) ** 2 / 2
    for index in range(len(sizes)):
        total += counts[index] * log_size_weight(sizes[index], alpha, q)
    return total
