"""The public `Clustering`: the clusters that `simulate` is to draw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.offspring import ClusterLaw, SizeLaw
from nspp_geo.text.messages import Message

_LEAST_ALPHA = -10
_HIGHEST_Q = 0.999  # beyond these, a typical cluster could fill the memory


@dataclass(frozen=True, kw_only=True)
class Clustering:
    """The law of simulated clusters. By default 72% are single events, and the mean size is 1.6.

    Attributes:
        width: The standard deviation of a cluster's places along each axis, in metres.
        duration: That of its dates, in days. An infinite one makes a lasting source. Lists of widths and
            durations give several kinds of cluster, which are equally likely.
        alpha: α in the law of sizes, p(m + 1) / p(m) = q (m − α) / (m + 1). A lower one makes fewer singles.
        q: A higher one makes a longer tail.

    >>> Clustering(width=[50, 200], duration=[math.inf, 4]).q
    0.8
    """

    width: float | Sequence[float]
    duration: float | Sequence[float] = math.inf
    alpha: float = 0.5
    q: float = 0.8

    def __post_init__(self) -> None:
        widths = _positive(self.width)
        durations = _positive(self.duration)
        if not (len(widths) and np.isfinite(widths).all()):
            raise InputError(Message("clustering.bad_width", given=self.width))
        if not len(durations) or len({len(widths), len(durations)} - {1}) > 1:
            raise InputError(Message("clustering.bad_duration", given=self.duration))
        if not (isinstance(self.alpha, Real) and _LEAST_ALPHA <= self.alpha < 1):
            raise InputError(Message("clustering.bad_alpha", least=_LEAST_ALPHA, given=self.alpha))
        if not (isinstance(self.q, Real) and 0 < self.q <= _HIGHEST_Q):
            raise InputError(Message("clustering.bad_q", most=_HIGHEST_Q, given=self.q))


def cluster_law(clusters: Clustering | None, dated: bool) -> ClusterLaw | None:
    """The model's form of a caller's `clusters`."""
    if clusters is None:
        return None
    if not isinstance(clusters, Clustering):
        raise InputError(Message("simulate.bad_clusters", given=clusters))
    widths, durations = np.broadcast_arrays(_positive(clusters.width), _positive(clusters.duration))
    if not dated and np.isfinite(durations).any():
        raise InputError(Message("simulate.duration_undated"))
    sizes = SizeLaw(float(clusters.alpha), float(clusters.q))
    return ClusterLaw(sizes, widths, durations, np.full(len(widths), 1 / len(widths)))


def _positive(given: Any) -> Floats:
    """A number or a list of numbers above 0 as a vector, and anything else as an empty one."""
    try:
        values = np.atleast_1d(np.asarray(given, float))
    except (TypeError, ValueError):
        return np.empty(0)
    return values if values.ndim == 1 and np.all(values > 0) else np.empty(0)
