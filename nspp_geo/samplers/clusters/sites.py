"""The sites as the moves see them: in cells, in an order that keeps near ones together, with neighbours."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import member_sums

NEIGHBOURS = 8  # the nearest in space, and as many again in space and time
_DAYS_PER_WIDEST = 20.0  # these count as far apart as the widest cluster's σ
_REACH = 6.0  # in the widest σ


class Sites(NamedTuple):
    """Each site's `Sums`, and its row of neighbours, which ends in −1s where it has few."""

    sums: Floats
    neighbours: Integers


def spatial_order(places: Floats) -> Integers:
    """An order in which places that are close in it are close in space."""
    return KDTree(places, leafsize=1).indices


def build_sites(places: Floats, days: Floats, h: Floats, widest: float, count: int = NEIGHBOURS) -> Sites:
    """Find each site's neighbours, among those near enough to share a cluster with it."""
    found = [_nearest(places, count)]
    if np.isfinite(days).any():
        found.append(
            _nearest(np.column_stack([places, np.nan_to_num(days) * widest / _DAYS_PER_WIDEST]), count)
        )
    neighbours = np.sort(np.hstack(found), axis=1)
    unwanted = np.linalg.norm(places[neighbours] - places[:, None], axis=2) > _REACH * widest
    unwanted |= neighbours == np.arange(len(places))[:, None]
    unwanted[:, 1:] |= neighbours[:, 1:] == neighbours[:, :-1]
    neighbours = -np.sort(-np.where(unwanted, -1, neighbours), axis=1)
    return Sites(member_sums(places, days, h), np.ascontiguousarray(neighbours, np.int32))


def _nearest(places: Floats, count: int) -> Integers:
    """Each place itself, and the others nearest to it."""
    ranks = np.arange(min(count + 1, max(len(places), 1))) + 1
    return KDTree(places).query(places, ranks)[1]
