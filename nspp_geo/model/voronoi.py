"""The partition: each place belongs to its nearest generator, and generators repel each other."""

import math

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled, no_refcount


@no_refcount
def nearest_generator(generators: Floats, x: float, y: float, skip: int | np.int64) -> tuple[int, float]:
    """The generator nearest to a point, and its squared distance. `skip` leaves one out; −1, none."""
    nearest = -1
    shortest = math.inf
    for region in range(len(generators)):
        distance = (generators[region, 0] - x) ** 2 + (generators[region, 1] - y) ** 2
        if distance < shortest and region != skip:
            nearest = region
            shortest = distance
    return nearest, shortest


@compiled
def region_labels(generators: Floats, points: Floats) -> Integers:
    """The region of each point."""
    labels = np.empty(len(points), np.int64)
    for index in range(len(points)):
        labels[index] = nearest_generator(generators, points[index, 0], points[index, 1], np.int64(-1))[0]
    return labels


@compiled
def log_repulsion(generators: Floats, scale: float, shape: float) -> float:
    """Σ log(1 − exp(−η d^ν)) over pairs of generators, with η in the generators' own unit."""
    total = 0.0
    for first in range(len(generators)):
        for second in range(first):
            total += _pair_term(generators, first, second, scale, shape)
    return total


@no_refcount
def log_repulsion_ratio(old: Floats, new: Floats, scale: float, shape: float) -> float:
    """The change in `log_repulsion`, from the pairs in which a generator has moved."""
    total = 0.0
    for first in range(len(old)):
        if _differs(old, new, first):
            for second in range(len(old)):
                if second < first or not _differs(old, new, second):
                    total += _pair_term(new, first, second, scale, shape)
                    total -= _pair_term(old, first, second, scale, shape)
    return total


@no_refcount
def _differs(old: Floats, new: Floats, region: int) -> bool:
    return old[region, 0] != new[region, 0] or old[region, 1] != new[region, 1]


@no_refcount
def _pair_term(generators: Floats, first: int, second: int, scale: float, shape: float) -> float:
    across = generators[first, 0] - generators[second, 0]
    up = generators[first, 1] - generators[second, 1]
    return math.log(-math.expm1(-scale * (across * across + up * up) ** (shape / 2)))


@no_refcount
def column_span(generators: Floats, region: int, column: int, rows: int, slack: float) -> tuple[int, int]:
    """The rows [start, stop) of unit cells in a column that may touch a region, with `slack` 1.

    With `slack` −1, those that lie wholly in it. A region is convex, so both are one run.
    """
    lowest = 0.0
    highest = rows - 1.0
    x = generators[region, 0]
    y = generators[region, 1]
    for other in range(len(generators)):
        across = generators[other, 0] - x
        up = generators[other, 1] - y
        margin = across * (x + across / 2 - column - 0.5) + up * (y + up / 2 - 0.5)
        margin += slack * (abs(across) + abs(up)) / 2
        if up > 0:
            highest = min(highest, margin / up)
        elif up < 0:
            lowest = max(lowest, margin / up)
        elif margin < 0:
            highest = -1.0
    if highest < lowest:
        return 0, 0
    return math.ceil(lowest), math.floor(highest) + 1


@no_refcount
def column_range(generators: Floats, region: int, columns: int, rows: int) -> tuple[int, int]:
    """The columns [west, east) of unit cells that may touch a region. They run on from its generator's."""
    west = east = min(max(int(generators[region, 0]), 0), columns - 1)
    while west > 0 and _may_touch(generators, region, west - 1, rows):
        west -= 1
    while east < columns - 1 and _may_touch(generators, region, east + 1, rows):
        east += 1
    return west, east + 1


@no_refcount
def _may_touch(generators: Floats, region: int, column: int, rows: int) -> bool:
    start, stop = column_span(generators, region, column, rows, 1.0)
    return start < stop


def voronoi_cells(generators: Floats, bounds: tuple[float, float, float, float]) -> list[shapely.Polygon]:
    """Each generator's cell within a box, in the generators' order, by clipping with half-planes."""
    west, south, east, north = bounds
    cells = []
    for generator in generators:
        ring = np.array([[west, south], [east, south], [east, north], [west, north]]) - generator
        for offset in generators - generator:
            ring = _clip(ring, ring @ offset - offset @ offset / 2)
        cells.append(shapely.Polygon(ring + generator) if len(ring) > 2 else shapely.Polygon())
    return cells


def _clip(ring: Floats, excess: Floats) -> Floats:
    """The part of a convex ring on which a linear function, given at the vertices, is at most 0."""
    kept = []
    for index in range(len(ring)):
        before = excess[index - 1]
        here = excess[index]
        if before * here < 0:
            kept.append(ring[index - 1] + (ring[index] - ring[index - 1]) * before / (before - here))
        if here <= 0:
            kept.append(ring[index])
    return np.reshape(kept, (-1, 2))
