"""The geometry of one lattice cell: bilinear values, and exact integrals over its clipped part.

A polygon is one closed path. Holes and islands hang on it by edges that are walked both ways, which
changes neither an integral nor the parity of crossings.
"""

import math
from typing import TypeAlias

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.compiled import compiled, no_refcount

Four: TypeAlias = tuple[float, float, float, float]
Square: TypeAlias = tuple[int, int, float, float, float]  # a cell, a corner within it, and a side

GAUSS_LOW = 0.5 - 0.5 / math.sqrt(3)
GAUSS_HIGH = 0.5 + 0.5 / math.sqrt(3)
_GAUSS_GAP = GAUSS_HIGH - GAUSS_LOW
_PER_GAP = 1 / _GAUSS_GAP
_ROUNDING = 1e-13  # of a cell's side


@no_refcount
def cell_corners(nodes: Floats, i: int, j: int) -> Four:
    """The nodes of cell (i, j): south-west, north-west, south-east, north-east."""
    west = np.uint64(i)
    south = np.uint64(j)
    east = west + np.uint64(1)
    north = south + np.uint64(1)
    return nodes[west, south], nodes[west, north], nodes[east, south], nodes[east, north]


@compiled
def bilinear(corners: Four, x: float, y: float) -> float:
    """The value at (x, y) within the unit square."""
    west = corners[0] + y * (corners[1] - corners[0])
    east = corners[2] + y * (corners[3] - corners[2])
    return west + x * (east - west)


@no_refcount
def _region_corners(nodes: Floats, region: int, i: int, j: int) -> Four:
    """As `cell_corners`, from all regions' nodes, with no slice for numba to count references to."""
    return nodes[region, i, j], nodes[region, i, j + 1], nodes[region, i + 1, j], nodes[region, i + 1, j + 1]


@no_refcount
def region_bilinear(nodes: Floats, region: int, x: float, y: float) -> float:
    """One region's value at a point of the lattice, from all regions' nodes."""
    i = min(int(x), nodes.shape[1] - 2)
    j = min(int(y), nodes.shape[2] - 2)
    return bilinear(_region_corners(nodes, region, i, j), x - i, y - j)


@no_refcount
def region_peak(nodes: Floats, region: int, square: Square) -> float:
    """One region's greatest value in a square, which a bilinear function takes at a corner."""
    i, j, x, y, side = square
    corners = _region_corners(nodes, region, i, j)
    if side == 1:
        return max(corners)
    west = max(bilinear(corners, x, y), bilinear(corners, x, y + side))
    return max(west, bilinear(corners, x + side, y), bilinear(corners, x + side, y + side))


@compiled
def gauss_point(point: int) -> tuple[float, float]:
    """One of a cell's four Gauss points: south-west, north-west, south-east, north-east."""
    return GAUSS_HIGH if point >= 2 else GAUSS_LOW, GAUSS_HIGH if point % 2 else GAUSS_LOW


@compiled
def through_gauss_points(values: Four, x: float, y: float) -> float:
    """The bilinear function with these values at the Gauss points, at (x, y)."""
    return bilinear(values, (x - GAUSS_LOW) * _PER_GAP, (y - GAUSS_LOW) * _PER_GAP)


@no_refcount
def gauss_weights(path: Floats) -> Four:
    """Weights at the Gauss points that integrate every bilinear function exactly within a path."""
    area = by_x = by_y = by_both = 0.0
    for index in range(len(path)):
        x0 = (path[index - 1, 0] - GAUSS_LOW) / _GAUSS_GAP
        y0 = (path[index - 1, 1] - GAUSS_LOW) / _GAUSS_GAP
        x1 = (path[index, 0] - GAUSS_LOW) / _GAUSS_GAP
        y1 = (path[index, 1] - GAUSS_LOW) / _GAUSS_GAP
        cross = (x0 * y1 - x1 * y0) * _GAUSS_GAP**2
        area += cross / 2
        by_x += cross * (x0 + x1) / 6
        by_y += cross * (y0 + y1) / 6
        by_both += cross * (2 * x0 * y0 + x0 * y1 + x1 * y0 + 2 * x1 * y1) / 24
    return area - by_x - by_y + by_both, by_y - by_both, by_x - by_both, by_both


@compiled
def clip_path(path: Floats, across: float, up: float, limit: float) -> Floats:
    """The part of a path's inside where across · x + up · y ≤ limit (Sutherland and Hodgman)."""
    clipped = np.empty((2 * len(path), 2))
    count = 0
    for index in range(len(path)):
        x0 = path[index - 1, 0]
        y0 = path[index - 1, 1]
        x1 = path[index, 0]
        y1 = path[index, 1]
        before = across * x0 + up * y0 - limit
        here = across * x1 + up * y1 - limit
        if before * here < 0:
            part = before / (before - here)
            clipped[count, 0] = x0 + part * (x1 - x0)
            clipped[count, 1] = y0 + part * (y1 - y0)
            count += 1
        if here <= 0:
            clipped[count, 0] = x1
            clipped[count, 1] = y1
            count += 1
    return clipped[:count]


@compiled
def clip_to_strip(path: Floats, axis: int | np.int64, start: float, stop: float) -> Floats:
    """The part of a path's inside between two values along an axis."""
    across = 1.0 - axis
    up = 1.0 * axis
    return clip_path(clip_path(path, across, up, stop), -across, -up, -start)


@compiled
def split_path(path: Floats, splits: int, frames: Floats, weights: Floats) -> int:
    """Cut a cell's path along a finer grid. Writes each piece's frame and weights, and returns their number.

    A frame hugs its piece, so that no Gauss point lies far outside it, where a steep field would mislead.
    """
    count = 0
    for column in range(splits):
        strip = clip_to_strip(path, np.int64(0), column / splits, (column + 1) / splits)
        for row in range(splits):
            piece = clip_to_strip(strip, np.int64(1), row / splits, (row + 1) / splits)
            west = 1.0
            south = 1.0
            east = 0.0
            north = 0.0
            for index in range(len(piece)):
                west = min(west, piece[index, 0])
                east = max(east, piece[index, 0])
                south = min(south, piece[index, 1])
                north = max(north, piece[index, 1])
            width = east - west
            height = north - south
            if min(width, height) > _ROUNDING:
                for index in range(len(piece)):
                    piece[index, 0] = (piece[index, 0] - west) / width
                    piece[index, 1] = (piece[index, 1] - south) / height
                frame = (west, south, width, height)
                part = gauss_weights(piece)
                for point in range(4):
                    frames[count, point] = frame[point]
                    weights[count, point] = part[point] * width * height
                count += 1
    return count


@no_refcount
def encloses(path: Floats, x: float, y: float) -> bool:
    """Whether a point is inside a path."""
    inside = False
    for index in range(len(path)):
        x0 = path[index - 1, 0]
        y0 = path[index - 1, 1]
        x1 = path[index, 0]
        y1 = path[index, 1]
        if (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0):
            inside = not inside
    return inside
