"""The points that the paper's process placed in each draw: the clusters' centroids, or else the events."""

from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.clusters import find_sites
from nspp_geo.posterior.parallel import once_each
from nspp_geo.posterior.result import Result


class Centroids(NamedTuple):
    """One draw's clusters, single events included: each one's centroid, first event and number of sites."""

    places: Floats
    leaders: Integers
    sizes: Integers


def centroids(result: Result, chain: int, draw: int) -> Centroids:
    """A draw's centroids, in the order of their first events. Without clusters, each event is one."""
    events = result.study.events
    layers = result.draws.clusters
    if layers is None:
        return Centroids(events, np.arange(len(events)), np.ones(len(events), int))
    firsts, axes = _sites(result)
    leader_of = layers.leaders[chain, draw, firsts].astype(np.intp)
    sizes = np.bincount(leader_of)
    leaders = np.flatnonzero(sizes)
    places = np.column_stack([np.bincount(leader_of, axis)[leaders] for axis in axes])
    return Centroids(places / sizes[leaders, None], leaders, sizes[leaders])


def thinned_draws(result: Result, every: int) -> list[tuple[int, int]]:
    """The chain and the draw of each row that `Draws.weighted_sums` gives with this thinning."""
    chains, draws = result.draws.shape
    return [(chain, draw) for chain in range(chains) for draw in range(0, draws, every)]


@once_each
def _sites(result: Result) -> tuple[Integers, Floats]:
    firsts = find_sites(result.study.events)[0]
    return firsts, result.study.events[firsts].T.copy()
