"""The scan: each site's cluster is drawn given all the others', and given each cluster's kind.

A site leaves its cluster, to stand alone or to join any other that has a member in its block. The choice is
in proportion to rough weights, and is never its present place, so it moves more often than by a Gibbs draw
(Liu, 1996). It is accepted in two stages (Christen and Fox, 2005): the first as if those weights were exact,
and the second, which nearly always passes, for their error. A site whose own cluster has no other member in
the block is left there, since no move would lead back.

A single site's kind changes nothing, so it is drawn from the prior whenever it is needed.

The predictive density of one more member of a cluster whose kind is known is the ratio of the cluster's
factors with and without the site, apart from λ. For m members, n of them dated, with Σh their sum of h, it is

    (m − α) q · N(x; x̄, σ² (m + 1) / m) · n / (n + 1) · N(t; t̄, τ² (n + 1) / n) · (1 / h + 1 / Σh).

The part in time is left out for a lasting cluster, and where the site or all the members have no date.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import Sums, combine, load_sums, store_sums
from nspp_geo.model.clusters import DURATIONS, LASTING
from nspp_geo.model.compiled import compiled, inlined, no_refcount
from nspp_geo.samplers.clusters.sites import BLOCK, Sites
from nspp_geo.samplers.clusters.weights import Intensity, Law, centroid_rate, prior_kind, unused_labels
from nspp_geo.samplers.lattice.link_float32 import Single, multiply_add

_UNIT = 2**14  # the proposal weight of standing alone
_HEAVIEST = Single(2.0**30)
_LANES = 16  # the weights are worked out for a multiple of so many slots, so that their loop has no remainder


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


# A block's table has a run of slots for each part of a `Predictive`. Fixed offsets let its loop vectorise.
_SLOTS = (BLOCK // _LANES + 1) * _LANES
_SPARE = _SLOTS - 1
_PARTS = len(Predictive._fields)
_X, _Y, _DAY, _IN_SPACE, _IN_TIME, _LEVEL, _PER_H, _UNDATED = np.arange(_PARTS, dtype=np.uint64) * _SLOTS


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
def _store_predictive(table: Floats, index: int | np.int64, cluster: Predictive) -> None:
    slot = np.uint64(index)
    table[_X + slot] = cluster.x
    table[_Y + slot] = cluster.y
    table[_DAY + slot] = cluster.day
    table[_IN_SPACE + slot] = cluster.in_space
    table[_IN_TIME + slot] = cluster.in_time
    table[_LEVEL + slot] = cluster.level
    table[_PER_H + slot] = cluster.per_h
    table[_UNDATED + slot] = cluster.undated


@inlined
def _rough_weight(table: Floats, slot: Any, site: Sums, scale: Single) -> np.int32:
    """A slot's `site_density` times a scale, as a whole number above 0. An unsigned slot vectorises."""
    dated = Single(site.dated)
    per_h = Single(1 / site.h if site.dated else 0.0)
    across = Single(site.x) - table[_X + slot]
    up = Single(site.y) - table[_Y + slot]
    later = dated * (Single(site.day) - table[_DAY + slot])
    power = table[_IN_SPACE + slot] * multiply_add(across, across, up * up)
    power = multiply_add(table[_IN_TIME + slot], later * later, power)
    decay = max(multiply_add(power, Single(-1 / 64), Single(1)), Single(0.6))
    for _ in range(6):  # (1 − z / 64)⁶⁴ is close to exp(−z)
        decay *= decay
    peak = dated * multiply_add(table[_PER_H + slot], per_h, table[_LEVEL + slot])
    peak = multiply_add(Single(1) - dated, table[_UNDATED + slot], peak)
    return np.int32(min(multiply_add(decay, scale * peak, Single(1)), _HEAVIEST))


@no_refcount
def _weigh_others(
    table: Floats, slots: np.int64, own: int, site: Sums, scale: Single, weights: Integers
) -> int:
    """Write the `_rough_weight` of each slot, but 0 for the site's own. Returns their sum."""
    padded = np.uint64((slots + _LANES - 1) & -_LANES)
    for slot in range(padded):
        is_open = (np.int32(slot) < np.int32(slots)) & (np.int32(slot) != np.int32(own))
        weights[slot] = _rough_weight(table, slot, site, scale) * is_open
    total = 0
    for slot in range(padded):  # a wider sum within that loop would halve its lanes
        total += int(weights[slot])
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
    rng: np.random.Generator, sites: Sites, state: Membership, intensity: Intensity, law: Law, level: float
) -> float:
    """Update every site, in the blocks of a random tiling. Returns the share that changed cluster.

    `level` is a factor on the intensity.
    """
    order = sites.tilings[int(rng.random() * len(sites.tilings))]
    slot_of = np.empty(len(order), np.int64)
    slot_of[:] = -1
    block = Block(
        slot_of,
        np.empty(_SLOTS, np.int64),
        np.empty(_SLOTS, np.int64),
        np.zeros(_PARTS * _SLOTS, np.float32),
        np.empty(_SLOTS, np.int32),
    )
    free_labels, free_count = unused_labels(state.sums)
    changed = 0
    for index in range(len(sites.starts) - 1):
        members = order[sites.starts[index] : sites.starts[index + 1]]
        changed_here, free_count = _scan_block(
            rng, sites.sums, members, block, state, intensity, law, level, free_labels, free_count
        )
        changed += changed_here
    return changed / max(len(order), 1)


@no_refcount
def _scan_block(
    rng: np.random.Generator,
    site_sums: Floats,
    members: Integers,
    block: Block,
    state: Membership,
    intensity: Intensity,
    law: Law,
    level: float,
    free_labels: Integers,
    free_count: int,
) -> tuple[int, int]:
    """The number of its sites that changed cluster, and the new height of the stack of free labels."""
    slots = np.int64(0)
    for site in members:
        slots = _enter(rng, block, slots, state, state.labels[site], law)
    changed = 0
    for site in members:
        own = state.labels[site]
        unused = free_labels[free_count - 1]
        label = _move_site(rng, site_sums, site, block, slots, state, intensity, law, level, unused)
        if label != own:
            changed += 1
            free_count -= state.sums[label, 0] == 1
            slots = _enter(rng, block, slots, state, label, law)
            if state.sums[own, 0] == 0:
                free_labels[free_count] = own
                free_count += 1
                slots = _vacate(block, slots, own)
    for slot in range(slots):
        block.slot_of[block.labels[slot]] = -1
    return changed, free_count


@inlined
def _enter(
    rng: np.random.Generator, block: Block, slots: np.int64, state: Membership, label: int, law: Law
) -> np.int64:
    """Count one more member of a cluster in the block, and return the number of slots."""
    if block.slot_of[label] >= 0:
        block.members[block.slot_of[label]] += 1
        return slots
    if state.sums[label, 0] == 1:
        state.kinds[label] = prior_kind(rng, law)
    block.slot_of[label] = slots
    block.labels[slots] = label
    block.members[slots] = 1
    _store_predictive(block.table, slots, predictive(load_sums(state.sums, label), state.kinds[label], law))
    return slots + 1


@inlined
def _vacate(block: Block, slots: np.int64, label: int) -> np.int64:
    """Move the last slot into that of a cluster that is gone, and return the number of slots."""
    slot = block.slot_of[label]
    last = slots - 1
    for part in range(_PARTS):
        block.table[part * _SLOTS + slot] = block.table[part * _SLOTS + last]
    block.labels[slot] = block.labels[last]
    block.members[slot] = block.members[last]
    block.slot_of[block.labels[last]] = slot
    block.slot_of[label] = -1
    return last


@inlined
def _move_site(
    rng: np.random.Generator,
    site_sums: Floats,
    site: int,
    block: Block,
    slots: np.int64,
    state: Membership,
    intensity: Intensity,
    law: Law,
    level: float,
    unused: int,
) -> int:
    """Return the site's new label, which is `unused` if it leaves to stand alone."""
    own = state.labels[site]
    slot = block.slot_of[own]
    whole = load_sums(state.sums, own)
    is_single = whole.size == 1
    if not is_single and block.members[slot] == 1:
        return own
    member = load_sums(site_sums, site)
    alone = level * state.site_rates[site] * law.single
    scale = Single(min(_UNIT / alone, 1e20))
    rest = combine(whole, member, -1.0)
    to_join = _weigh_others(block.table, slots, slot, member, scale, block.weights)
    total = to_join
    back = np.int32(_UNIT)
    if not is_single:  # the spare slot holds its cluster without it
        _store_predictive(block.table, np.int64(_SPARE), predictive(rest, state.kinds[own], law))
        back = _rough_weight(block.table, np.uint64(_SPARE), member, scale)
        total += _UNIT
    uniform = rng.random()
    if uniform * back >= total:  # no choice could pass the first stage
        return own
    target = int(rng.random() * total)
    choice = _pick(block.weights, target) if target < to_join else -1
    forth = block.weights[choice] if choice >= 0 else _UNIT
    if uniform * (total - forth + back) >= total:
        return own

    label = block.labels[choice] if choice >= 0 else unused
    joined = load_sums(state.sums, label)
    grown = combine(joined, member, 1.0)
    gain = alone
    grown_rate = state.site_rates[site]
    if choice >= 0:
        grown_rate = centroid_rate(grown, intensity)
        gain = site_density(predictive(joined, state.kinds[label], law), member)
        gain *= grown_rate / state.rates[label]
    loss = alone
    rest_rate = 0.0
    if not is_single:
        rest_rate = centroid_rate(rest, intensity)
        loss = site_density(predictive(rest, state.kinds[own], law), member) * state.rates[own] / rest_rate
    if not rng.random() * loss * forth < gain * back:
        return own

    store_sums(state.sums, own, rest)
    store_sums(state.sums, label, grown)
    state.labels[site] = label
    state.rates[own] = rest_rate
    state.rates[label] = grown_rate
    block.members[slot] -= 1
    for part in range(0 if is_single else _PARTS):
        block.table[part * _SLOTS + slot] = block.table[part * _SLOTS + _SPARE]
    if choice >= 0:
        _store_predictive(block.table, choice, predictive(grown, state.kinds[label], law))
    return label


@inlined
def _pick(weights: Integers, target: int) -> int:
    """The index at which the running sum of some weights passes a target."""
    index = 0
    while target >= weights[np.uint64(index)]:
        target -= weights[np.uint64(index)]
        index += 1
    return index
