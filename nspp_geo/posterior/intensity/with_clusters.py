"""The realised intensity: the seen clusters' kernels, and the unseen clusters in the background's pattern.

It predicts more events of the same period. The background says where they would fall if it were run again.
"""

from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.clusters.mass import cluster_mass
from nspp_geo.posterior.intervals import describe_draws
from nspp_geo.posterior.result import Result


class Realised(NamedTuple):
    """Draws with shape (place, draw), and each place's mean and sd, which have less noise than theirs."""

    draws: Floats
    mean: Floats
    sd: Floats

    def describe(self) -> dict[str, Floats]:
        """As `describe_draws`. A rare cluster can carry a mean, so the interval is widened to hold it."""
        figures = describe_draws(self.draws)
        lower = np.minimum(figures["lower"], self.mean)
        upper = np.maximum(figures["upper"], self.mean)
        return {"mean": self.mean, "sd": self.sd, "lower": lower, "upper": upper}


def smooth_draws(result: Result, background: Floats, seen: Floats) -> Floats:
    """Draws with the unseen clusters at their mean. `background` has all draws, and `seen` fewer."""
    return _unseen(result, background) + seen


def realise(
    result: Result,
    background: Floats,
    seen: Floats,
    seen_mean: Floats,
    areas: Floats | float,
    *,
    per_m2: Floats | float,
    independent: bool = False,
) -> Realised:
    """The realised intensity over places that are about square, with these areas in m².

    `per_m2` turns the values into events per m². Only with `independent` do the places' unseen clusters
    differ in rank within a draw, which a comparison of places needs and which would speckle a map.
    """
    mass = cluster_mass(result)
    unseen = _unseen(result, background)
    unseen_mean = background.mean(axis=1) * mass.unseen.mean()
    factors, variance = mass.unseen_noise(unseen_mean * per_m2 * areas, np.sqrt(areas))
    if independent:
        factors = np.random.default_rng([result.run.seed, 3]).permuted(factors, axis=1)
    sd = np.sqrt((unseen + seen).var(axis=1) + unseen_mean.astype(float) ** 2 * variance)
    return Realised(unseen * factors + seen, unseen_mean + seen_mean, sd)


def _unseen(result: Result, background: Floats) -> Floats:
    mass = cluster_mass(result)
    thinned = background.reshape(len(background), *result.draws.shape)[:, :, :: mass.every]
    return thinned.reshape(len(background), len(mass.unseen)) * mass.unseen
