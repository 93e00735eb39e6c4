"""The points that the paper's process placed in each draw: the clusters' centroids, or else the events."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.posterior.result import Result


class Centroids(NamedTuple):
    """One draw's clusters, single events included: each one's centroid, first event and number of sites."""

    places: Floats
    leaders: Integers
    sizes: Integers


def centroids(result: Result, draws: Iterable[tuple[int, ...]]) -> Iterator[Centroids]:
    """The centroids of each (chain, draw), in the order of their first events.

    Without clusters, each event is a centroid.
    """
    events = result.study.events
    clusters = result.draws.clusters
    if clusters is None:
        yield from (Centroids(events, np.arange(len(events)), np.ones(len(events), int)) for _ in draws)
        return
    firsts, _ = result.sites
    axes = events[firsts].T.copy()
    for chain, draw in draws:
        leader_of = clusters.leaders[chain, draw].take(firsts).astype(np.intp)
        sizes = np.bincount(leader_of)
        leaders = np.flatnonzero(sizes > 0)
        sizes = sizes[leaders]
        places = np.column_stack([np.bincount(leader_of, axis)[leaders] / sizes for axis in axes])
        yield Centroids(places, leaders, sizes)
