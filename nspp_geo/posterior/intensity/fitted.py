"""The fitted intensity: the seen clusters' kernels, and the unseen clusters in the background's pattern.

It predicts more events of the same period. The background says where they would fall if it were run again.
Without clusters the two are the same.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import no_refcount
from nspp_geo.model.problem import Window
from nspp_geo.posterior.clusters.mass import ClusterMass, cluster_mass
from nspp_geo.posterior.clusters.polygon_mass import kernels_in
from nspp_geo.posterior.intensity.quadrature import Quadrature
from nspp_geo.posterior.intervals import interval
from nspp_geo.posterior.result import Result


class IntensityDraws(NamedTuple):
    """Draws with shape (place, draw), and each place's mean and sd, which have less noise than theirs."""

    draws: Floats
    mean: Floats
    sd: Floats

    def describe(self) -> dict[str, Floats]:
        """As `describe_draws`. A rare cluster can carry a mean, so the interval is widened to hold it."""
        lower, upper = interval(self.draws)
        lower = np.minimum(lower, self.mean)
        upper = np.maximum(upper, self.mean)
        return {"mean": self.mean, "sd": self.sd, "lower": lower, "upper": upper}


class FittedIntensity:
    """A result with the quadrature and the cluster mass that its maps, points and totals share.

    Each is computed when it is first needed, so make one of these and pass it on.
    """

    def __init__(self, result: Result) -> None:
        self.result = result
        self.has_clusters = result.draws.clusters is not None

    @cached_property
    def quadrature(self) -> Quadrature:
        """The rule that integrates the background."""
        return Quadrature(self.result)

    @cached_property
    def cluster_mass(self) -> ClusterMass:
        """The clusters' part, in a fit that has them."""
        return cluster_mass(self.result)

    def unseen(self, background: Floats) -> Floats:
        """The unseen clusters' mean in each of `cluster_mass`'s draws, from the background in all draws."""
        mass = self.cluster_mass
        thinned = background.reshape(len(background), *self.result.draws.shape)[:, :, :: mass.every]
        return thinned.reshape(len(background), len(mass.unseen)) * mass.unseen

    def with_clusters(
        self,
        background: Floats,
        seen: Floats,
        seen_mean: Floats,
        areas: Floats | float,
        *,
        per_m2: Floats | float,
        independent: bool = False,
    ) -> IntensityDraws:
        """The intensity over places that are about square, with these areas in m².

        `per_m2` turns the values into events per m². Only with `independent` do the places' unseen clusters
        differ in rank within a draw, which a comparison of places needs and which would speckle a map.
        """
        mass = self.cluster_mass
        unseen_mean = background.mean(axis=1) * mass.unseen.mean()
        factors, variance = mass.unseen_noise(unseen_mean * per_m2 * areas, np.sqrt(areas))
        if independent:
            factors = np.random.default_rng([self.result.run.seed, 3]).permuted(factors, axis=1)
        draws = factors.astype(np.result_type(background, seen), copy=False)
        thinned = np.arange(background.shape[1], dtype=np.uint32).reshape(self.result.draws.shape)
        spread = np.empty(len(draws))
        _add_clusters(background, thinned[:, :: mass.every].ravel(), mass.unseen, seen, draws, spread)
        sd = np.sqrt(spread + unseen_mean.astype(float) ** 2 * variance)
        return IntensityDraws(draws, unseen_mean + seen_mean, sd)

    def totals(self, polygons: Sequence[Window], background: Floats) -> Floats:
        """The intensity's totals in polygons, from the background's. Both have shape (polygon, draw)."""
        if not self.has_clusters:
            return background.copy()
        seen = kernels_in(self.cluster_mass.drawn, self.result, polygons, self.result.run.seed)
        areas = np.maximum(shapely.area(polygons), 1e-9)
        seen_mean = seen.mean(axis=1)
        return self.with_clusters(
            background, seen, seen_mean, areas, per_m2=1 / areas, independent=True
        ).draws


@no_refcount
def _add_clusters(
    background: Floats, thinned: Integers, shares: Floats, seen: Floats, draws: Floats, variances: Floats
) -> None:
    """Turn the unseen clusters' factors in `draws` into the intensity, in one pass over a block of places.

    `thinned` picks the background's draws, and `shares` of it are unseen. `variances` get the intensity's
    variance without the factors.
    """
    count = len(thinned)
    for place in range(len(draws)):
        # Sums about the first draw lose nothing to rounding where the draws are nearly equal.
        first = np.float64(background[place, thinned[0]] * shares[0] + seen[place, 0])
        total = 0.0
        squares = 0.0
        for draw in range(count):
            unseen = background[place, thinned[draw]] * shares[draw]
            departure = unseen + seen[place, draw] - first
            total += departure
            squares += departure * departure
            draws[place, draw] = unseen * draws[place, draw] + seen[place, draw]
        variances[place] = max(squares / count - (total / count) ** 2, 0.0)
