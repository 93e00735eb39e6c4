"""The default number of regions: as few as will do, and more only where the events show sharp breaks.

Within a region the field already follows smooth change, and each needless region slows the chains. So
half of the events choose a partition, by the annealing that starts a chain, and the other half judge it:
a kernel estimate that stops at the partition's edges must predict them clearly better than one with fewer
regions does.

Among independent events a needless edge drifts freely, so two regions are the fewest. Clusters pin an edge
wherever it lies, and the chains then disagree, so among clustered events even the second must earn its place.
"""

import math

import numpy as np
from scipy import ndimage

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.clusters import find_sites
from nspp_geo.model.grid import Raster
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.model.voronoi import region_labels
from nspp_geo.samplers.lattice.resolution import CLUSTER_SIZES, cluster_finely
from nspp_geo.samplers.start import Squares, anneal_partition, count_in_squares, tally_squares

CANDIDATES = (5, 10, 20)  # beyond two
EVENTS_PER_REGION = 350  # the least for one of those
_CLEAR_LEAD = 2.0  # standard errors; chains with more than two regions seldom agree in a default run
_BANDWIDTHS = (0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 5.6)  # in squares
_PRIOR_EVENTS = 0.5  # pull each local estimate toward its region's average, so that none is 0


def choose_regions(
    events: Floats, window: Window, exposure: Raster | None = None, clusters: bool = False
) -> int:
    """The number of regions for a model with or without `clusters`. It does not depend on the seed."""
    fewest, diagonal = 2, window_diagonal(window)
    if clusters:
        events = events[find_sites(events)[0]]
        if cluster_finely(events, diagonal):  # each cluster is to count about once
            fewest, events = 1, events[find_sites(events // (CLUSTER_SIZES[0] * diagonal))[0]]
    candidates = [2] * (fewest < 2) + [
        count for count in CANDIDATES if count * EVENTS_PER_REGION <= len(events)
    ]
    if not candidates:
        return fewest
    rng, squares = np.random.default_rng(0), count_in_squares(events, window, exposure)
    judges = rng.binomial(squares.counts.astype(int), 0.5)
    tally = tally_squares(squares._replace(counts=squares.counts - judges), window)

    def scores(regions: int) -> Floats:
        generators: Floats = np.zeros((1, 2))
        if regions > 1:
            generators = anneal_partition(tally, window, regions, Prior.adaptive(), rng, restarts=2)
        labels = region_labels(generators, squares.grid.centres().reshape(-1, 2)).reshape(judges.shape)
        return max((_scores(squares, judges, labels, width) for width in _BANDWIDTHS), key=np.sum)

    chosen, best = fewest, scores(fewest)
    for regions in candidates:
        found = scores(regions)
        lead = found - best
        if lead.sum() > _CLEAR_LEAD * math.sqrt(np.sum(lead**2)):
            chosen, best = regions, found
        elif regions > 2:  # one line may fit none of several breaks
            break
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
