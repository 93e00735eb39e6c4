"""A Metropolis move for wide clusters, whose members are seldom each other's nearest neighbours.

The window is cut into squares, at a random offset. A site that is alone proposes to join the cluster of
another site in its square, and a site in a cluster proposes to leave it. Wide clusters are hard to tell from
chance, so their number drifts slowly; a pass of this move renews them at a tenth of the cost of a scan.
"""

import math

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import combine, load_sums, store_sums
from nspp_geo.model.compiled import compiled
from nspp_geo.samplers.clusters.weights import Intensity, Law, Partition, log_weight, unused_labels


@compiled
def join_or_leave(
    rng: np.random.Generator,
    members: Floats,
    partition: Partition,
    intensity: Intensity,
    law: Law,
    side: float,
) -> float:
    """Give every site one try, in squares with this side. Returns the share that changed cluster."""
    labels, sums, log_weights = partition
    order, ends = _sort_into_squares(rng, members, intensity.window.exposure.shape, side)
    (spare, spares), in_square = unused_labels(sums), np.zeros(len(labels), np.int64)
    changed = start = 0
    for end in ends:
        others = end - start - 1
        for slot in range(start, end):
            in_square[labels[order[slot]]] += 1
        for slot in range(start, end if others else start):
            site = order[slot]
            own, member, joins = labels[site], load_sums(members, site), sums[labels[site], 0] == 1
            if joins:
                target = labels[order[start + (slot - start + 1 + int(rng.random() * others)) % (others + 1)]]
                left, log_proposal = 0.0, math.log(others / in_square[target])
            elif in_square[own] > 1:
                target = spare[spares - 1]
                left = log_weight(combine(load_sums(sums, own), member, -1.0), intensity, law)
                log_proposal = math.log((in_square[own] - 1) / others)
            else:
                continue  # no join would lead back
            grown = combine(load_sums(sums, target), member, 1.0)
            joined = log_weight(grown, intensity, law)
            if math.log(rng.random()) < left + joined - log_weights[own] - log_weights[target] + log_proposal:
                store_sums(sums, own, combine(load_sums(sums, own), member, -1.0))
                store_sums(sums, target, grown)
                labels[site], log_weights[own], log_weights[target] = target, left, joined
                in_square[own] -= 1
                in_square[target] += 1
                spare[spares if joins else spares - 1] = own
                spares += 1 if joins else -1
                changed += 1
        for slot in range(start, end):
            in_square[labels[order[slot]]] = 0
        start = end
    return changed / max(len(labels), 1)


@compiled
def _sort_into_squares(
    rng: np.random.Generator, members: Floats, box: tuple[int, int], side: float
) -> tuple[Integers, Integers]:
    """The sites by square, and where each square's sites end in that order."""
    across, up, rows = rng.random(), rng.random(), int(box[1] / side) + 2
    squares, order = np.empty(len(members), np.int64), np.empty(len(members), np.int64)
    ends = np.zeros((int(box[0] / side) + 2) * rows + 1, np.int64)
    for site in range(len(members)):
        squares[site] = int(members[site, 1] / side + across) * rows + int(members[site, 2] / side + up)
        ends[squares[site] + 1] += 1
    for square in range(1, len(ends)):
        ends[square] += ends[square - 1]
    for site in range(len(members)):
        order[ends[squares[site]]] = site
        ends[squares[site]] += 1
    return order, ends
