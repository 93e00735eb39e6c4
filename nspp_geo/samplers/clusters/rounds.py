"""The rounds of a sweep, in which the level, the laws and the scan take turns.

They hold each other in place, so each must move several times for one move of the fields.
"""

from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.clusters import SizePrior, size_parameters
from nspp_geo.model.compiled import compiled
from nspp_geo.samplers.clusters.discards import Discards
from nspp_geo.samplers.clusters.envelope import Envelope
from nspp_geo.samplers.clusters.laws import draw_kinds, draw_shares, move_size_law
from nspp_geo.samplers.clusters.level import LevelPrior, move_level
from nspp_geo.samplers.clusters.membership import Membership, scan_sites
from nspp_geo.samplers.clusters.sites import Sites
from nspp_geo.samplers.clusters.weights import Intensity, Law, cluster_law


class Priors(NamedTuple):
    """Those of the level, of the size law, and of the kinds' shares."""

    level: LevelPrior
    sizes: SizePrior
    concentrations: Floats


@compiled
def run_rounds(
    rng: np.random.Generator,
    rounds: int,
    sites: Sites,
    membership: Membership,
    discards: Discards,
    intensity: Intensity,
    envelope: Envelope,
    law: Law,
    size_law: Floats,
    priors: Priors,
) -> tuple[float, float, float]:
    """Move the membership, the law's shares and `size_law` in place.

    Returns the factor on the intensity, and the last round's rates of acceptance and of change.
    """
    level = 1.0
    accepted = changed = 0.0
    for _ in range(rounds):
        tally = draw_kinds(rng, membership.sums, membership.kinds, law, discards.sizes, discards.kinds)
        level = move_level(rng, level, tally.clusters, intensity, envelope, priors.level)
        draw_shares(rng, law.shares, tally.kinds, priors.concentrations)
        accepted = move_size_law(rng, size_law, tally.sizes, priors.sizes)
        alpha, q = size_parameters(size_law)
        law = cluster_law(alpha, q, law.widest, law.shares)
        changed = scan_sites(rng, sites, membership, intensity, law, level)
    return level, accepted, changed
