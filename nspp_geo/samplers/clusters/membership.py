"""Gibbs sampling of each site's cluster, given all the others'.

A site leaves its cluster, then stands alone or joins the cluster of a candidate, in proportion to the weights
of the partitions that result. Its candidates are its neighbours, which do not depend
on the partition. A site whose own cluster holds none of them is left alone, since no move would lead back.
"""

import math

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import combine, load_sums, store_sums
from nspp_geo.model.compiled import borrowing, compiled
from nspp_geo.samplers.clusters.laws import choose_index
from nspp_geo.samplers.clusters.sites import Sites
from nspp_geo.samplers.clusters.weights import Intensity, Law, Partition, log_weight, unused_labels


@compiled
def scan_sites(
    rng: np.random.Generator, sites: Sites, partition: Partition, intensity: Intensity, law: Law, share: float
) -> float:
    """Update a random share of the sites, and return the share of all that changed cluster."""
    labels, sums, log_weights = partition
    room = sites.neighbours.shape[1] + 1
    options, joined, gains = np.empty(room, np.int64), np.empty(room), np.empty(room)
    (spare, spares), changed = unused_labels(sums), 0
    for site in range(len(labels)):
        if rng.random() >= share:
            continue
        own, member = labels[site], load_sums(sites.sums, site)
        count, leads_back = _list_options(sites.neighbours, labels, site, options)
        if sums[own, 0] == 1:
            alone, staying = log_weights[own], 0.0
        elif leads_back:
            rest = combine(load_sums(sums, own), member, -1.0)
            alone, staying = log_weight(member, intensity, law), log_weight(rest, intensity, law)
        else:
            continue
        if count == 0 or staying == -math.inf:  # the rest's centroid would lie off the window
            continue
        for option in range(count):
            label = options[option]
            if label == own:
                joined[option], gains[option] = log_weights[own], log_weights[own] - staying
            else:
                joined[option] = log_weight(combine(load_sums(sums, label), member, 1.0), intensity, law)
                gains[option] = joined[option] - log_weights[label]
        options[count] = own if sums[own, 0] == 1 else spare[spares - 1]
        joined[count] = gains[count] = alone
        choice = _choose(rng, gains, count + 1)
        label = options[choice]
        if label != own:
            spares -= choice == count
            store_sums(sums, own, combine(load_sums(sums, own), member, -1.0))
            store_sums(sums, label, combine(load_sums(sums, label), member, 1.0))
            labels[site], log_weights[own], log_weights[label] = label, staying, joined[choice]
            if sums[own, 0] == 0:
                spare[spares] = own
                spares += 1
            changed += 1
    return changed / max(len(labels), 1)


@borrowing
def _list_options(neighbours: Integers, labels: Integers, site: int, options: Integers) -> tuple[int, bool]:
    """Write the distinct labels of a site's candidates. Returns their number, and whether its own is one."""
    count, leads_back = 0, False
    for other in neighbours[site]:
        if other >= 0:
            options[count], is_new = labels[other], True
            for option in range(count):
                is_new &= options[option] != labels[other]
            count += is_new
            leads_back |= labels[other] == labels[site]
    return count, leads_back


@borrowing
def _choose(rng: np.random.Generator, log_weights: Floats, count: int) -> int:
    """One of the first `count` indices, in proportion to its weight. The weights are overwritten."""
    highest = -math.inf
    for index in range(count):
        highest = max(highest, log_weights[index])
    for index in range(count):
        log_weights[index] = math.exp(log_weights[index] - highest)
    return choose_index(rng, log_weights[:count])
