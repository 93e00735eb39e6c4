"""How many events come together. A count of clustered events varies as if it were of fewer, larger ones."""

import numpy as np
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import window_diagonal
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.thinning import thinning

_DRAWS = 50
_REACH = 0.02  # of the window's diagonal: about three times the width of a fit's widest cluster


def cluster_sizes(result: Result) -> Floats:
    """The size of each event's cluster, itself included. Their sum over a place is its count's variance."""
    clusters = result.draws.clusters
    if clusters is None:
        return _excess_neighbours(result.study.events, _REACH * window_diagonal(result.study.window))
    draws = clusters.leaders[:, :: thinning(result, _DRAWS)].reshape(-1, len(result.study.events))
    return np.mean([np.bincount(leaders)[leaders] for leaders in draws], axis=0)


def _excess_neighbours(events: Floats, reach: float) -> Floats:
    """For a fit without clusters: the events within reach, less those that the ring round them foretells.

    One event's figure is noisy, and can be negative. Only their sums are used.
    """
    tree = KDTree(events)
    near, wide = (tree.query_ball_point(events, radius, return_length=True) for radius in (reach, 2 * reach))
    return near - (wide - near) / 3
