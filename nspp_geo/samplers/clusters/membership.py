"""The scan: each site's cluster is drawn given all the others', and given each cluster's kind.

A site leaves its cluster, then stands alone or joins any cluster that has a member in its block. The choice
is in proportion to approximate weights, and a Metropolis step makes it exact; nearly every choice is
accepted. A site whose own cluster has no other member in the block is left there, since no move would lead
back.

A single site's kind changes nothing, so it is drawn from the prior whenever it is needed.

The predictive density of one more member of a cluster whose kind is known is the ratio of the cluster's
factors with and without the site, apart from λ. For m members, n of them dated, with Σh their sum of h, it is

    (m − α) q · N(x; x̄, σ² (m + 1) / m) · n / (n + 1) · N(t; t̄, τ² (n + 1) / n) · (1 / h + 1 / Σh).

The part in time is left out for a lasting cluster, and where the site or all the members have no date.
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import Sums, combine, load_sums, store_sums
from nspp_geo.model.clusters import DURATIONS, LASTING
from nspp_geo.model.compiled import compiled, inlined, no_refcount
from nspp_geo.samplers.clusters.laws import choose_index
from nspp_geo.samplers.clusters.sites import Sites
from nspp_geo.samplers.clusters.weights import Intensity, Law, centroid_rate, unused_labels
from nspp_geo.samplers.lattice.link_float32 import Single

_UNIT = 2.0**14  # the proposal weight of standing alone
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
    """Write a column of the table that `proposal_weights` reads."""
    table[0, slot] = cluster.x
    table[1, slot] = cluster.y
    table[2, slot] = cluster.day
    table[3, slot] = cluster.in_space
    table[4, slot] = cluster.in_time
    table[5, slot] = cluster.level
    table[6, slot] = cluster.per_h
    table[7, slot] = cluster.undated


@no_refcount
def proposal_weights(table: Floats, slots: int, site: Sums, alone: float, weights: Integers) -> int:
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


class Membership(NamedTuple):
    """Each site's label and its `centroid_rate`, and each label's `Sums`, kind and `centroid_rate`."""

    labels: Integers
    site_rates: Floats
    sums: Floats
    kinds: Integers
    rates: Floats


class Block(NamedTuple):
    """The clusters in one block. Each has a slot, with its label, its members here and its `Predictive`."""

    slot_of: Integers  # by label; −1 for the others
    labels: Integers
    members: Integers
    table: Floats
    weights: Integers


@compiled
def scan_sites(
    rng: np.random.Generator, sites: Sites, state: Membership, intensity: Intensity, law: Law
) -> float:
    """Update every site, in the blocks of a random tiling. Returns the share that changed cluster."""
    order = sites.tilings[int(rng.random() * len(sites.tilings))]
    capacity = 2 * sites.starts[1] + 3
    block = Block(
        np.full(len(order), -1),
        np.empty(capacity, np.int64),
        np.empty(capacity, np.int64),
        np.empty((len(NOTHING), capacity), np.float32),
        np.empty(capacity, np.int32),
    )
    free_labels, free_count = unused_labels(state.sums)
    shares = law.shares.reshape(-1)
    changed = 0
    for index in range(len(sites.starts) - 1):
        members = order[sites.starts[index] : sites.starts[index + 1]]
        slots = 0
        for site in members:
            slots = _enter(rng, block, slots, state, state.labels[site], law, shares)
        for site in members:
            own = state.labels[site]
            unused = free_labels[free_count - 1]
            label = _move_site(rng, sites.sums, site, block, slots, state, intensity, law, unused)
            if label != own:
                changed += 1
                free_count -= state.sums[label, 0] == 1
                slots = _enter(rng, block, slots, state, label, law, shares)
                if state.sums[own, 0] == 0:
                    free_labels[free_count] = own
                    block.slot_of[own] = -1
                    free_count += 1
        for slot in range(slots):
            block.slot_of[block.labels[slot]] = -1
    return changed / max(len(order), 1)


@inlined
def _enter(
    rng: np.random.Generator,
    block: Block,
    slots: int,
    state: Membership,
    label: int,
    law: Law,
    shares: Floats,
) -> int:
    """Count one more member of a cluster in the block, and return the number of slots."""
    if block.slot_of[label] >= 0:
        block.members[block.slot_of[label]] += 1
        return slots
    if state.sums[label, 0] == 1:
        state.kinds[label] = choose_index(rng, shares)
    block.slot_of[label] = slots
    block.labels[slots] = label
    block.members[slots] = 1
    store_predictive(block.table, slots, predictive(load_sums(state.sums, label), state.kinds[label], law))
    return slots + 1


@inlined
def _move_site(
    rng: np.random.Generator,
    site_sums: Floats,
    site: int,
    block: Block,
    slots: int,
    state: Membership,
    intensity: Intensity,
    law: Law,
    unused: int,
) -> int:
    """Return the site's new label, which is `unused` if it leaves to stand alone."""
    own = state.labels[site]
    member = load_sums(site_sums, site)
    alone = state.site_rates[site] * law.single
    slot = block.slot_of[own]
    whole = load_sums(state.sums, own)
    is_single = whole.size == 1
    rest = combine(whole, member, -1.0)
    if not is_single and block.members[slot] == 1:
        return own
    without = NOTHING if is_single else predictive(rest, state.kinds[own], law)
    store_predictive(block.table, slot, without)
    back = slots if is_single else slot
    choice = _pick(rng, block.weights, proposal_weights(block.table, slots, member, alone, block.weights))
    if choice != back:
        label = unused if choice == slots else block.labels[choice]
        target = load_sums(state.sums, label)
        grown = combine(target, member, 1.0)
        gain = alone
        grown_rate = state.site_rates[site]
        if choice < slots:
            grown_rate = centroid_rate(grown, intensity)
            gain = site_density(predictive(target, state.kinds[label], law), member)
            gain *= grown_rate / state.rates[label]
        loss = alone
        rest_rate = 0.0
        if not is_single:
            rest_rate = centroid_rate(rest, intensity)
            loss = site_density(without, member) * state.rates[own] / rest_rate
        if rng.random() * loss * block.weights[choice] < gain * block.weights[back]:
            store_sums(state.sums, own, rest)
            store_sums(state.sums, label, grown)
            state.labels[site] = label
            state.rates[own] = rest_rate
            state.rates[label] = grown_rate
            block.members[slot] -= 1
            if choice < slots:
                store_predictive(block.table, choice, predictive(grown, state.kinds[label], law))
            return label
    store_predictive(block.table, slot, predictive(whole, state.kinds[own], law))
    return own


@no_refcount
def _pick(rng: np.random.Generator, weights: Integers, total: int) -> int:
    """An index, in proportion to its whole-number weight."""
    target = int(rng.random() * total)
    index = 0
    while target >= weights[index]:
        target -= weights[index]
        index += 1
    return index
