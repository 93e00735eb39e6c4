"""The scan: each site's cluster is drawn given all the others', and given each cluster's kind.

A site leaves its cluster, then stands alone or joins any cluster that has a member in its block. The choice
is in proportion to rough weights, and a Metropolis step makes it exact; nearly every choice is accepted. A
site whose own cluster has no other member in the block is left there, since no move would lead back.

A single site's kind changes nothing, so it is drawn from the prior whenever it is needed.
"""

from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import combine, load_sums, store_sums
from nspp_geo.model.compiled import borrowing, compiled, inlined
from nspp_geo.samplers.clusters.laws import choose_index
from nspp_geo.samplers.clusters.predictive import (
    NOTHING,
    predictive,
    rough_weights,
    site_density,
    store_predictive,
)
from nspp_geo.samplers.clusters.sites import Sites
from nspp_geo.samplers.clusters.weights import Intensity, Law, centroid_rate, unused_labels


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
    room = 2 * sites.starts[1] + 3
    block = Block(
        np.full(len(order), -1),
        np.empty(room, np.int64),
        np.empty(room, np.int64),
        np.empty((len(NOTHING), room), np.float32),
        np.empty(room, np.int32),
    )
    spare, spares = unused_labels(state.sums)
    shares = law.shares.reshape(-1)
    changed = 0
    for index in range(len(sites.starts) - 1):
        members = order[sites.starts[index] : sites.starts[index + 1]]
        slots = 0
        for site in members:
            slots = _enter(rng, block, slots, state, state.labels[site], law, shares)
        for site in members:
            own = state.labels[site]
            label = _move_site(rng, sites.sums, site, block, slots, state, intensity, law, spare[spares - 1])
            if label != own:
                changed += 1
                spares -= state.sums[label, 0] == 1
                slots = _enter(rng, block, slots, state, label, law, shares)
                if state.sums[own, 0] == 0:
                    spare[spares] = own
                    block.slot_of[own] = -1
                    spares += 1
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
    choice = _pick(rng, block.weights, rough_weights(block.table, slots, member, alone, block.weights))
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


@borrowing
def _pick(rng: np.random.Generator, weights: Integers, total: int) -> int:
    """An index, in proportion to its whole-number weight."""
    target = int(rng.random() * total)
    index = 0
    while target >= weights[index]:
        target -= weights[index]
        index += 1
    return index
