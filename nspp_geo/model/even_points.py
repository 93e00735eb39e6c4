"""Points that share an area evenly: the generators of a centroidal Voronoi partition."""

import numpy as np
from scipy.spatial.distance import cdist

from nspp_geo.model.arrays import Floats, Integers

_LLOYD_STEPS = 25


def even_points(places: Floats, areas: Floats, most: int, apart: float = 0.0) -> Floats:
    """For an area that is given as places, each of which stands for a part of it.

    Each point begins as far as can be from the others, which gives a far island its own, and no more are
    added once every place is within `apart` of one. Lloyd's algorithm then moves them.

    >>> line = np.column_stack([np.arange(9.0), np.zeros(9)])
    >>> sorted(even_points(line, np.ones(9), 3)[:, 0].tolist())
    [1.0, 4.0, 7.0]
    """
    points = places[nearest(places, places.mean(axis=0, keepdims=True))]
    while len(points) < most and (distances := cdist(points, places).min(axis=0)).max() > apart:
        points = np.vstack([points, places[distances.argmax()]])
    for _ in range(_LLOYD_STEPS):
        labels = nearest(points, places)
        sums = np.column_stack([np.bincount(labels, areas * axis) for axis in places.T])
        centres = sums / np.bincount(labels, areas)[:, None]
        if not all_have_places(centres, places):
            break
        points = centres
    return points


def nearest(points: Floats, places: Floats) -> Integers:
    """The position of each place's nearest point."""
    return cdist(points, places).argmin(axis=0)


def all_have_places(points: Floats, places: Floats) -> bool:
    """Whether each point is the nearest to some place."""
    return len(np.unique(nearest(points, places))) == len(points)
