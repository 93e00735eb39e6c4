"""One draw's partition to stand for all, and the match of every draw's regions to it.

Labels switch across chains, and even along one, so anything reported by region goes through here.
"""

from dataclasses import dataclass

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled
from nspp_geo.model.random_points import spread_points
from nspp_geo.model.voronoi import region_labels
from nspp_geo.posterior.result import Result

POINTS = 1000  # at which partitions are compared


@dataclass(frozen=True, eq=False)
class Matching:
    """The reference partition, whose regions run from west to east, and its matches.

    Attributes:
        generators: The reference's, with shape (region, 2).
        labels: Shape (chain, draw, region): the draw's region that best overlaps each reference region.
            Two may share one, in a draw that merges them.
        overlaps: The area that each such pair shares, over the area of their union.
        shares: The share of the window in each of the draws' own regions.
    """

    generators: Floats
    labels: Integers
    overlaps: Floats
    shares: Floats

    def by_region(self, values: Floats) -> Floats:
        """Values with shape (chain, draw, region, ...), reordered to follow the reference's regions."""
        chains, draws = np.indices(self.labels.shape[:2])[..., None]
        return values[chains, draws, self.labels]


def match_regions(result: Result) -> Matching:
    """Choose the reference, and match every draw to it."""
    generators = result.draws.generators
    shape = generators.shape[:3]
    regions = generators.shape[2]
    if regions == 1:
        return Matching(generators[0, 0], np.zeros(shape, np.int64), np.ones(shape), np.ones(shape))
    points = spread_points(result.study.window, POINTS)
    partitions = generators.reshape(-1, regions, 2)
    labels = np.array([region_labels(partition, points) for partition in partitions], np.int16)
    reference = partitions[agreement(np.ascontiguousarray(labels.T)).argmax()]
    reference = reference[np.lexsort(reference.T[::-1])]
    # The reference's generators join the points, so that its smallest region holds at least one.
    rows = np.concatenate([region_labels(reference, points), np.arange(regions)])
    best = np.empty(partitions.shape[:2], np.int64)
    overlaps = np.empty(partitions.shape[:2])
    for draw, partition in enumerate(partitions):
        columns = np.concatenate([labels[draw], region_labels(partition, reference)])
        shared = np.bincount(rows * regions + columns, minlength=regions**2).reshape(regions, regions)
        overlap = shared / (shared.sum(axis=0) + shared.sum(axis=1, keepdims=True) - shared)
        best[draw] = overlap.argmax(axis=1)
        overlaps[draw] = overlap.max(axis=1)
    shares = np.array([np.bincount(row, minlength=regions) for row in labels]) / len(points)
    return Matching(reference, best.reshape(shape), overlaps.reshape(shape), shares.reshape(shape))


@compiled
def agreement(labels: Integers) -> Integers:
    """Each draw's agreement with all draws, up to a constant, from labels with shape (point, draw).

    Two draws agree on a pair of points if both put them in one region, or both part them (Binder's loss).
    """
    draws = labels.shape[1]
    scores = np.zeros(draws, np.int64)
    for first in range(len(labels)):
        for second in range(first):
            together = 0
            for draw in range(draws):
                together += labels[first, draw] == labels[second, draw]
            if 0 < together < draws:
                for draw in range(draws):
                    scores[draw] += (labels[first, draw] == labels[second, draw]) * (2 * together - draws)
    return scores
