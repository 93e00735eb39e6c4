"""Consensus clustering: one grouping of some items, from their labels in many draws.

A group is an *anchor* with the items that share its cluster in over half of the draws. That is the pivot rule
of correlation clustering (Ailon, Charikar and Newman, 2008), under Binder's loss. Only pairs that a few draws
suggest are compared, so time and memory are about linear in the items.
"""

import numpy as np
from scipy import sparse

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.posterior.parallel import VALUES_PER_BLOCK, slices

_SUGGESTING_DRAWS = 12  # a pair that is together half of the time is apart in all of them once in 4,096


def consensus(labels: Integers) -> Integers:
    """Each item's anchor, from its cluster's label in each draw, with shape (item, draw).

    Pairs that are mostly together form chains, whose ends may never meet. So each chain gives up only those
    that go with its best connected item, and the rest of it starts again.
    """
    anchor_of = np.arange(len(labels))
    first, second = _suggested_pairs(labels)
    weights = _together(labels, first, second)
    links = sparse.csr_array((weights * (weights > 0.5), (first, second)), (len(labels),) * 2)
    links = links + links.T
    free = np.arange(len(labels))
    while links.count_nonzero():
        linked = np.flatnonzero(links.sum(axis=1))
        links = links[linked][:, linked]
        free = free[linked]
        anchors = free[_best_connected(links)]
        joins = _together(labels, free, anchors) > 0.5
        anchor_of[free[joins]] = anchors[joins]
        links = links[~joins][:, ~joins]
        free = free[~joins]
    return anchor_of


def _suggested_pairs(labels: Integers) -> tuple[Integers, Integers]:
    """Each cluster of a few draws, strung together in a random order: all its pairs would be too many."""
    count = len(labels)
    rng = np.random.default_rng(0)
    codes = []
    for draw in np.linspace(0, labels.shape[1] - 1, _SUGGESTING_DRAWS).astype(int):
        order = np.argsort(labels[:, draw] + rng.random(count))
        pairs = np.array([order[:-1], order[1:]])[:, np.diff(labels[order, draw]) == 0]
        codes.append(pairs.min(axis=0) * count + pairs.max(axis=0))
    ordered = np.sort(np.concatenate(codes))
    return np.divmod(ordered[np.diff(ordered, prepend=-1) > 0], count)


def _together(labels: Integers, first: Integers, second: Integers) -> Floats:
    """The share of draws in which each pair is in one cluster."""
    shares = np.empty(len(first))
    for block in slices(len(first), VALUES_PER_BLOCK // labels.shape[1]):
        shares[block] = (labels[first[block]] == labels[second[block]]).mean(axis=1)
    return shares


def _best_connected(links: sparse.csr_array) -> Integers:
    """For each item, the one with the most weight of links among all that it is joined to."""
    links.eliminate_zeros()
    _, chain_of = sparse.csgraph.connected_components(links, directed=False)
    return np.lexsort((links.sum(axis=1), chain_of))[np.cumsum(np.bincount(chain_of)) - 1][chain_of]
