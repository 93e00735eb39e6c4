"""The default number of regions: two, and more only where the events show more sharp breaks.

Within a region the field already follows smooth change, and each needless region slows the chains. So
half of the events choose a partition, by the annealing that starts a chain, and the other half judge it:
a kernel estimate that stops at the partition's edges must predict them clearly better than one with fewer
regions does.
"""

import math

import numpy as np
from scipy import ndimage

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Raster
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import Window
from nspp_geo.model.voronoi import region_labels
from nspp_geo.samplers.start import Squares, anneal_partition, count_in_squares, tally_squares

CANDIDATES = (2, 5, 10, 20)
EVENTS_PER_REGION = 350  # the least for a candidate above the first
_CLEAR_LEAD = 2.0  # standard errors; chains with more than two regions seldom agree in a default run
_BANDWIDTHS = (0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 5.6)  # in squares
_PRIOR_EVENTS = 0.5  # pull each local estimate toward its region's average, so that none is 0


def choose_regions(events: Floats, window: Window, exposure: Raster | None = None) -> int:
    """The number of regions, which does not depend on the seed."""
    candidates = [count for count in CANDIDATES[1:] if count * EVENTS_PER_REGION <= len(events)]
    if not candidates:
        return CANDIDATES[0]
    rng, squares = np.random.default_rng(0), count_in_squares(events, window, exposure)
    judges = rng.binomial(squares.counts.astype(int), 0.5)
    tally = tally_squares(squares._replace(counts=squares.counts - judges), window)

    def scores(regions: int) -> Floats:
        generators = anneal_partition(tally, window, regions, Prior.adaptive(), rng, restarts=2)
        labels = region_labels(generators, squares.grid.centres().reshape(-1, 2)).reshape(judges.shape)
        return max((_scores(squares, judges, labels, width) for width in _BANDWIDTHS), key=np.sum)

    chosen, best = CANDIDATES[0], scores(CANDIDATES[0])
    for regions in candidates:
        found = scores(regions)
        lead = found - best
        if lead.sum() <= _CLEAR_LEAD * math.sqrt(np.sum(lead**2)):
            break
        chosen, best = regions, found
    return chosen


def _scores(squares: Squares, judges: Integers, labels: Integers, bandwidth: float) -> Floats:
    """Each square's Poisson log score for its judging events, predicted from its region's other squares."""
    expected, own_weight = (
        np.zeros(labels.shape),
        ndimage.gaussian_filter(np.ones((1, 1)), bandwidth, mode="constant"),
    )
    for region in np.unique(labels[squares.areas > 0]):
        inside = labels == region
        counts, areas = (
            ndimage.gaussian_filter(values * inside, bandwidth, mode="constant") / own_weight
            - values * inside
            for values in (squares.counts, squares.areas)
        )
        average = (squares.counts[inside].sum() + _PRIOR_EVENTS) / squares.areas[inside].sum()
        expected[inside] = ((counts + _PRIOR_EVENTS) / (areas + _PRIOR_EVENTS / average))[inside]
    used = squares.areas > 0
    return judges[used] * np.log(expected[used]) - (expected * squares.areas)[used] / 2
