"""Splits and merges of whole clusters, by sequential allocation (Dahl and Newcomb, 2022).

Two sites are chosen without regard to the partition. If their clusters differ, the proposal merges them. If
not, each seeds a part, and the other members follow in random order, each in proportion to what it adds to
either part. Any two sites can be chosen, so every partition can be reached.
"""

import math

import numpy as np

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.cluster_density import Sums, combine, load_sums, store_sums
from nspp_geo.model.compiled import compiled, no_refcount
from nspp_geo.samplers.clusters.sites import Sites
from nspp_geo.samplers.clusters.weights import (
    Intensity,
    Law,
    log_weight,
    log_weight_given_centroid,
    unused_labels,
)

_NEAR = 12  # places apart in a tiling
_NEAR_SHARE = 0.6  # of the pairs; the others lie at any distance
# A proposal's cost grows with the members, so larger ones are tried less often. Time then stays linear.
_ALWAYS_TRIED = 8


@compiled
def split_and_merge(
    rng: np.random.Generator,
    sites: Sites,
    labels: Integers,
    sums: Floats,
    intensity: Intensity,
    law: Law,
    tries: int,
) -> float:
    """Make some tries on the sites' labels and the labels' sums, and return the share that were accepted."""
    free_labels, free_count = unused_labels(sums)
    following = _link_members(labels)
    accepted = 0
    members = np.empty(len(labels), np.int64)
    with_second = np.empty(len(labels), np.bool_)
    order = sites.tilings[int(rng.random() * len(sites.tilings))]
    for _ in range(tries):
        first, second = _choose_pair(rng, order)
        if second < 0:
            continue
        kept = labels[first]
        other = labels[second]
        is_split = kept == other
        whole = load_sums(sums, kept)
        if not is_split:
            whole = combine(whole, load_sums(sums, other), 1.0)
        if whole.size > _ALWAYS_TRIED and rng.random() * whole.size > _ALWAYS_TRIED:
            continue
        together = log_weight(whole, intensity, law)
        log_uniform = math.log(rng.random())
        if not is_split:
            apart = _log_weight_apart(load_sums(sums, kept), load_sums(sums, other), intensity, law)
            if not log_uniform < together - apart:
                continue  # the chance of the way back can only lower the ratio
        count = _list_members(rng, following, labels, first, second, members, with_second)
        one, two, log_chance = _allocate(rng, sites.sums, members, with_second, count, law, is_split)
        log_ratio = _log_weight_apart(one, two, intensity, law) - together - log_chance  # of the split
        if not log_uniform < (log_ratio if is_split else -log_ratio):
            continue
        accepted += 1
        if is_split:
            free_count -= 1
            other = free_labels[free_count]
        else:
            one = whole
            two = combine(two, two, -1.0)
            free_labels[free_count] = other
            free_count += 1
        store_sums(sums, kept, one)
        store_sums(sums, other, two)
        _relabel(labels, following, members, with_second, count, kept, other if is_split else kept)
    return accepted / max(tries, 1)


@no_refcount
def _log_weight_apart(one: Sums, two: Sums, intensity: Intensity, law: Law) -> float:
    return log_weight(one, intensity, law) + log_weight(two, intensity, law)


@no_refcount
def _choose_pair(rng: np.random.Generator, order: Integers) -> tuple[np.int64, np.int64]:
    """Two sites, mostly near each other in a tiling. The second is −1 where the choice has failed."""
    first = int(rng.random() * len(order))
    reach = _NEAR if rng.random() < _NEAR_SHARE else len(order)
    distance = int(reach ** rng.random())
    second = first + distance if rng.random() < 0.5 else first - distance
    return np.int64(order[first]), np.int64(order[second] if 0 <= second < len(order) else -1)


@compiled
def _link_members(labels: Integers) -> Integers:
    """For each site, the next in a ring of its cluster's members."""
    following = np.empty(len(labels), np.int64)
    heads = np.empty(len(labels), np.int64)
    for site in range(len(labels)):
        following[site] = site
        heads[labels[site]] = site
    for site in range(len(labels)):
        head = heads[labels[site]]
        if head != site:
            following[site] = following[head]
            following[head] = site
    return following


@no_refcount
def _list_members(
    rng: np.random.Generator,
    following: Integers,
    labels: Integers,
    first: np.int64,
    second: np.int64,
    members: Integers,
    with_second: Booleans,
) -> int:
    """Write the two seeds, then their clusters' other members in random order, with the side of each."""
    members[0] = first
    members[1] = second
    count = 2
    for seed in (first, second):
        site = following[seed]
        while site != first and site != second:  # in one ring, each seed's walk ends at the other
            slot = 2 + int(rng.random() * (count - 1))
            members[count] = members[slot]
            members[slot] = site
            site = following[site]
            count += 1
    for slot in range(count):
        with_second[slot] = slot == 1 or labels[members[slot]] != labels[first]
    return count


@no_refcount
def _allocate(
    rng: np.random.Generator,
    site_sums: Floats,
    members: Integers,
    with_second: Booleans,
    count: int,
    law: Law,
    afresh: bool,
) -> tuple[Sums, Sums, float]:
    """The two parts, and the log chance of this allocation: a new one, or the one in `with_second`."""
    one = load_sums(site_sums, members[0])
    two = load_sums(site_sums, members[1])
    weight_one = weight_two = law.log_size_weights[1]
    log_chance = 0.0
    for slot in range(2, count):
        member = load_sums(site_sums, members[slot])
        more_one = combine(one, member, 1.0)
        more_two = combine(two, member, 1.0)
        with_one = log_weight_given_centroid(more_one, law)
        with_two = log_weight_given_centroid(more_two, law)
        chance = 1 / (1 + math.exp((with_one - weight_one) - (with_two - weight_two)))
        if afresh:
            with_second[slot] = rng.random() < chance
        if with_second[slot]:
            two = more_two
            weight_two = with_two
            log_chance += math.log(chance)
        else:
            one = more_one
            weight_one = with_one
            log_chance += math.log1p(-chance)
    return one, two, log_chance


@no_refcount
def _relabel(
    labels: Integers,
    following: Integers,
    members: Integers,
    with_second: Booleans,
    count: int,
    one: int,
    two: int,
) -> None:
    """Give the members their side's label, and link them anew. The two labels are equal in a merge."""
    for slot in range(count):
        site = members[slot]
        on_second = with_second[slot] and one != two
        seed = members[1 if on_second else 0]
        labels[site] = two if on_second else one
        following[site] = site
        if site != seed:
            following[site] = following[seed]
            following[seed] = site
