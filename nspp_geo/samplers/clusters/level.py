"""The move of the level: one factor c on every region's λ*.

More clusters need a higher intensity, and a higher intensity makes more clusters. If only the fields' move
changed it, each would wait for the other from sweep to sweep.

With K centroids, c has the likelihood cᴷ exp(−c ∫λ), whose integral is unknown. Let M be the envelope's
peaks, and draw X from a Poisson process of rate c (M − λ). Given X, it is c^(K + |X|) exp(−c ∫M), a Gamma
density, which is proposed and then weighed by the prior.
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.compiled import compiled
from nspp_geo.samplers.clusters.envelope import Envelope, count_above
from nspp_geo.samplers.clusters.weights import Intensity
from nspp_geo.samplers.lattice.parameters import CellPrior, bound_prior, field_parameters


class LevelPrior(NamedTuple):
    """The prior of each λ*, which depends on its region's scores."""

    prior: CellPrior
    scores: Floats


@compiled
def move_level(
    rng: np.random.Generator,
    level: float,
    centroids: int,
    intensity: Intensity,
    envelope: Envelope,
    level_prior: LevelPrior,
) -> float:
    """The next value of the factor on an intensity."""
    prior, scores = level_prior
    points = centroids + count_above(rng, intensity, envelope, level)
    proposed = rng.standard_gamma(points + 1.0) / envelope.volume
    log_ratio = math.log(level / proposed)  # for the shape's extra 1, which keeps it above 0
    for region in range(len(scores)):
        values = field_parameters(prior, region, scores[region])
        bound = intensity.bounds[region]
        log_ratio += bound_prior(prior, intensity.link, math.log(bound * proposed), values)[0]
        log_ratio -= bound_prior(prior, intensity.link, math.log(bound * level), values)[0]
    return proposed if math.log(rng.random()) < log_ratio else level
