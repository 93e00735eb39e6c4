"""The edges of Voronoi partitions within a window, and the places that they pass near."""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.compiled import compiled
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.output_grid import output_grid

DEFAULT_DISTANCE = 0.01  # in diagonals: an edge within it is near


class Edges(NamedTuple):
    """Segments with shape (n, 2, 2), the index of each one's partition, and the two regions that it parts."""

    segments: Floats
    owners: Integers
    regions: Integers


def region_edges(generators: Floats, window: Window) -> Edges:
    """The edges of partitions whose generators have shape (..., region, 2)."""
    if generators.shape[-2] == 1:
        return Edges(np.empty((0, 2, 2)), np.empty(0, np.int64), np.empty((0, 2), np.int64))
    grid = output_grid(window)
    partitions = grid.to_cells(generators).reshape(-1, *generators.shape[-2:])
    rows = np.reshape(_edges(partitions, Overlap(window, grid).shares() > 0), (-1, 7))
    labels = rows[:, 4:].astype(np.int64)
    return Edges(grid.from_cells(rows[:, :4].reshape(-1, 2, 2)), labels[:, 0].copy(), labels[:, 1:])


@compiled
def _edges(partitions: Floats, inside: Booleans) -> Floats:
    """Rows of x0, y0, x1, y1, partition, region and region, end to end."""
    rows = [0.0][:0]
    for owner, generators in enumerate(partitions):
        for first in range(len(generators)):
            for second in range(first):
                x, y, across, up = _shared_edge(generators, first, second, math.hypot(*inside.shape))
                for start, end in _runs_inside(x, y, across, up, inside):
                    rows.extend((x + start * across, y + start * up, x + end * across, y + end * up))
                    rows.extend((float(owner), float(second), float(first)))
    return np.array(rows)


@compiled
def _shared_edge(
    generators: Floats, first: int, second: int, longest: float
) -> tuple[float, float, float, float]:
    """The start and the extent of the edge between two regions. The extent is 0 if they do not meet."""
    ax = generators[first, 0]
    ay = generators[first, 1]
    bx = generators[second, 0]
    by = generators[second, 1]
    gap = max(math.hypot(bx - ax, by - ay), 1e-300)
    x = (ax + bx) / 2
    y = (ay + by) / 2
    across = (ay - by) / gap
    up = (bx - ax) / gap
    start = -longest
    end = longest
    for other in range(len(generators)):
        if other != first and other != second:
            dx = generators[other, 0] - ax
            dy = generators[other, 1] - ay
            slack = dx * (ax + dx / 2 - x) + dy * (ay + dy / 2 - y)
            approach = dx * across + dy * up
            if approach > 0:
                end = min(end, slack / approach)
            elif approach < 0:
                start = max(start, slack / approach)
            elif slack < 0:
                end = -longest
    length = max(end - start, 0.0)
    return x + start * across, y + start * up, length * across, length * up


@compiled
def _runs_inside(x: float, y: float, across: float, up: float, inside: Booleans) -> list[tuple[float, float]]:
    """The stretches of a segment, as fractions of it, that pass over marked cells."""
    runs = [(0.0, 0.0)][:0]
    steps = math.ceil(math.hypot(across, up))
    start = -1
    for step in range(steps + 1 if steps else 0):
        i = math.floor(x + (step + 0.5) / steps * across)
        j = math.floor(y + (step + 0.5) / steps * up)
        marked = step < steps and 0 <= i < inside.shape[0] and 0 <= j < inside.shape[1] and inside[i, j]
        if marked and start < 0:
            start = step
        elif not marked and start >= 0:
            runs.append((start / steps, step / steps))
            start = -1
    return runs


@compiled
def count_near(
    segments: Floats, owners: Integers, reach: float, first: int, shape: tuple[int, int]
) -> Integers:
    """For whole-numbered places from column `first` on, how many owners have a segment within reach.

    `segments` has shape (n, 2, 2), and each owner's are consecutive.
    """
    counts = np.zeros(shape, np.int32)
    last_owner = np.full(shape, -1, np.int32)
    for index in range(len(segments)):
        x = segments[index, 0, 0] - first
        y = segments[index, 0, 1]
        across = segments[index, 1, 0] - segments[index, 0, 0]
        up = segments[index, 1, 1] - y
        west = math.ceil(x + min(across, 0) - reach)
        east = math.floor(x + max(across, 0) + reach)
        for i in range(max(west, 0), min(east + 1, shape[0])):
            low, high = _span_within_reach(across, up, i - x, reach)
            for j in range(math.ceil(max(y + low, 0)), math.floor(min(y + high, shape[1] - 1)) + 1):
                counts[i, j] += last_owner[i, j] != owners[index]
                last_owner[i, j] = owners[index]
    return counts


@compiled
def _span_within_reach(across: float, up: float, x: float, reach: float) -> tuple[float, float]:
    """The least and greatest y at which (x, y) is within reach of the segment from 0 to (across, up).

    Each is the end of a chord of the disc round one place on the segment: where the disc's tangent runs along
    the segment, or else at one of its ends.
    """
    if abs(across) < 1e-9:
        half_chord = math.sqrt(max(reach * reach - x * x, 0.0))
        return min(up, 0.0) - half_chord, max(up, 0.0) + half_chord
    lean = math.copysign(reach, across) * up / math.hypot(across, up)
    below = min(max((x - lean) / across, 0.0), 1.0)
    above = min(max((x + lean) / across, 0.0), 1.0)
    return (
        below * up - math.sqrt(max(reach * reach - (x - below * across) ** 2, 0.0)),
        above * up + math.sqrt(max(reach * reach - (x - above * across) ** 2, 0.0)),
    )
