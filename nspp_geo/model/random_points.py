"""Points in a window: random ones, and fixed ones spread evenly."""

import math

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window

_LARGEST_BATCH = 1_000_000
_LEAST_SHARE = 0.02  # of its box; a window that fills less would reject too many points
_PLASTIC = 1.324717957244746  # steps of its inverse powers fill a square evenly, at every count
_MOST_CANDIDATES = 1_000_000


def uniform_points(window: Window, count: int, rng: np.random.Generator) -> Floats:
    """Independent points, uniform on a window, with shape (count, 2)."""
    west, south, east, north = window.bounds
    share = window.area / ((east - west) * (north - south))
    if 0 < share < _LEAST_SHARE:
        return _from_triangles(window, count, rng)
    shapely.prepare(window)
    batches = [np.empty((0, 2))]
    missing = count
    while missing > 0:
        size = min(int(1.1 * missing / share) + 8, _LARGEST_BATCH)
        points = rng.uniform((west, south), (east, north), (size, 2))
        batches.append(points[shapely.contains_xy(window, points[:, 0], points[:, 1])][:missing])
        missing -= len(batches[-1])
    return np.concatenate(batches)


def _from_triangles(window: Window, count: int, rng: np.random.Generator) -> Floats:
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(window))
    areas = shapely.area(triangles)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    chosen = rng.choice(len(areas), count, p=areas / areas.sum())
    return np.einsum("pc,pcx->px", rng.dirichlet(np.ones(3), count), corners[chosen])


def spread_points(window: Window, count: int) -> Floats:
    """`count` points of the window, which depend on nothing else. Each stands for an equal area."""
    corner = np.array(window.bounds[:2])
    size = window.bounds[2:] - corner
    candidates = min(math.ceil(1.5 * count * size.prod() / window.area), _MOST_CANDIDATES)
    points = corner + size * ((0.5 + np.arange(candidates)[:, None] / [_PLASTIC, _PLASTIC**2]) % 1)
    shapely.prepare(window)
    points = points[shapely.contains_xy(window, *points.T)][:count]
    # Specks far apart catch too few. Their outlines make up the number.
    along = np.linspace(0, 1, 2 * (count - len(points)) + 1)[1::2]
    rest = shapely.line_interpolate_point(window.boundary, along, normalized=True)
    return np.concatenate([points, shapely.get_coordinates(rest)])
