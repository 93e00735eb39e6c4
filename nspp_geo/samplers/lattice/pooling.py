"""The hierarchical prior under which three or more regions borrow their parameters from one another.

A region has five standard normal scores: its field's mean, sd, range and exponent, and its level. Pooled, a
score is N(centre, spread²) in every region, and the centre is N(0, 1 − spread²). So each region's own prior
is unchanged, but a needless region costs little, and cannot hold its edges by a field unlike its neighbours'.
"""

import numpy as np

from nspp_geo.model.arrays import Floats

FIELD_SPREAD = 1.5  # over the number of regions: each of many has too few events to tell its field's shape
LEVEL_SPREADS = np.geomspace(0.2, 1.0, 6)  # equally likely


def draw_pool(rng: np.random.Generator, scores: Floats) -> tuple[Floats, Floats]:
    """A Gibbs draw of the centres and the spreads, given scores with shape (region, 5)."""
    regions = len(scores)
    spreads = np.append(np.full(4, FIELD_SPREAD / regions), _draw_level_spread(rng, scores[:, -1]))
    noise = spreads**2 / regions
    weights = (1 - spreads**2) / (1 - spreads**2 + noise)
    return rng.normal(weights * scores.mean(0), np.sqrt(weights * noise)), spreads


def _draw_level_spread(rng: np.random.Generator, levels: Floats) -> float:
    """With the centre integrated out, so that neither holds the other in place."""
    regions = len(levels)
    within = LEVEL_SPREADS**2
    of_mean = 1 - within + within / regions
    squares = regions * levels.var() / within + levels.mean() ** 2 / of_mean
    log_odds = -(squares + (regions - 1) * np.log(within) + np.log(of_mean)) / 2
    return float(LEVEL_SPREADS[np.argmax(log_odds + rng.gumbel(size=len(log_odds)))])
