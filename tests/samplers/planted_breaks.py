"""Events on a square, from intensities whose breaks are known."""

import numpy as np
import shapely

from nspp_geo.model.grid import Grid
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import Problem
from nspp_geo.model.voronoi import region_labels

SQUARE = shapely.box(0, 0, 10, 10)
PROBES = Grid.covering(SQUARE.bounds, 0.25).centres().reshape(-1, 2)
PATCHES = np.array([[2, 2], [8, 1.5], [5, 5], [1.5, 8], [8.5, 8.0]])


def patchwork(x, y):
    return np.array([20, 90, 200, 70, 10])[region_labels(PATCHES, np.column_stack([x, y]))]


def simulate(intensity, ceiling, seed=0):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 10, (rng.poisson(100 * ceiling), 2))
    return points[rng.random(len(points)) * ceiling < intensity(*points.T)]


def pose(events, **options):
    options = {
        "window": SQUARE,
        "regions": 2,
        "prior": Prior.adaptive(),
        "average": len(events) / 100,
    } | options
    return Problem(events=events, **options)


def slanted(x, y):
    return x + 0.4 * y > 7


def right_side(generators):
    share = np.mean(region_labels(generators, PROBES) == slanted(*PROBES.T))
    return max(share, 1 - share)


BREAK = simulate(lambda x, y: np.where(slanted(x, y), 16, 3), 16)
