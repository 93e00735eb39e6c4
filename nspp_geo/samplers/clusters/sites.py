"""The sites as the moves see them: in cells, and grouped into blocks of neighbours in several ways."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import member_sums

BLOCK = 80  # the most sites in one
_TILINGS = 6  # in space, and as many again in space and time
_DAYS_PER_WIDEST = (4.0, 32.0)  # in a tiling, some number between these counts as the widest cluster's σ


class Sites(NamedTuple):
    """Each site's `Sums`, and the tilings.

    A tiling is an order of the sites in which near ones stay together. Block b of any tiling runs from
    `starts[b]` to `starts[b + 1]` in that order.
    """

    sums: Floats
    tilings: Integers
    starts: Integers


def spatial_order(places: Floats) -> Integers:
    """An order in which places that are close in it are close in space."""
    return KDTree(places, leafsize=1).indices


def build_sites(places: Floats, days: Floats, h: Floats, widest: float, block: int = BLOCK) -> Sites:
    """Tile the sites by k-d trees that are turned against each other, so that no cut is common to all."""
    views = [_turned(places, angle) for angle in np.linspace(0, np.pi / 2, _TILINGS, endpoint=False)]
    if np.isfinite(days).any():
        times = np.nan_to_num(days) * widest / np.geomspace(*_DAYS_PER_WIDEST, _TILINGS)[:, None]
        views += [np.column_stack(columns) for columns in zip(views, times, strict=True)]
    blocks = 2 ** math.ceil(math.log2(max(len(places) / block, 1)))  # a tree halves its sites at each level
    return Sites(
        member_sums(places, days, h),
        np.array([spatial_order(view) for view in views], np.int32),
        np.arange(blocks + 1) * len(places) // blocks,
    )


def _turned(places: Floats, angle: float) -> Floats:
    turned = (places[:, 0] + 1j * places[:, 1]) * np.exp(1j * angle)
    return np.column_stack([turned.real, turned.imag])
