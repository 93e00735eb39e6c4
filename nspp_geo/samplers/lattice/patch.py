"""One region's share of the lattice: the pieces that the quadrature sums over, and its events."""

from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.compiled import compiled
from nspp_geo.model.voronoi import column_range, column_span, nearest_generator
from nspp_geo.samplers.lattice.cells import clip_path, gauss_weights, split_path
from nspp_geo.samplers.lattice.events import CellEvents
from nspp_geo.samplers.lattice.window import CellWindow, cell_path


class Patch(NamedTuple):
    """The pieces that may touch a region, within a box of nodes: columns [west, east), rows [south, north).

    A piece is a cell, or a rectangle within a cell that is split.
    """

    west: int
    east: int
    south: int
    north: int
    cells: Integers  # (piece, 2), on the whole lattice
    frames: Floats  # (piece, 4): its west, south, width and height within the cell
    cut: Booleans  # by an edge of the region or of the window
    weights: Floats  # (piece, 4), with exposure
    events: Floats
    share: float  # of all events, which scales the exposure
    area: int  # the number of cells


@compiled
def region_patch(window: CellWindow, events: CellEvents, generators: Floats, region: int) -> Patch:
    """Cut a region out of the window."""
    exposure = window.exposure
    nx, ny = exposure.shape
    whole = window.weights
    splits = events.splits
    columns = column_range(generators, region, nx, ny)
    capacity = 0
    for i in range(*columns):
        for j in range(*column_span(generators, region, i, ny, 1.0)):
            capacity += splits[i, j] ** 2
    cells = np.empty((capacity, 2), np.int64)
    cut = np.empty(capacity, np.bool_)
    frames = np.empty((capacity, 4))
    weights = np.empty((capacity, 4))
    own = np.empty((events.starts[columns[1] * ny] - events.starts[columns[0] * ny], 2))
    count = own_count = area = 0
    west = nx
    east = 0
    south = ny
    north = 0
    for i in range(*columns):
        start, stop = column_span(generators, region, i, ny, 1.0)
        sure_start, sure_stop = column_span(generators, region, i, ny, -1.0)
        for j in range(start, stop):
            first = events.starts[i * ny + j]
            last = events.starts[i * ny + j + 1]
            if exposure[i, j] == 0 and first == last:
                continue
            sure = sure_start <= j < sure_stop
            pieces = 1
            if splits[i, j] > 1:
                path = _path_in_region(cell_path(window, i, j), generators, region, i, j)
                pieces = split_path(path, splits[i, j], frames[count:], weights[count:])
            else:
                part = whole[i, j, 0], whole[i, j, 1], whole[i, j, 2], whole[i, j, 3]
                if not sure:
                    part = gauss_weights(_path_in_region(cell_path(window, i, j), generators, region, i, j))
                for point in range(4):
                    frames[count, point] = point // 2
                    weights[count, point] = part[point]
            for piece in range(count, count + pieces):
                for point in range(4):
                    weights[piece, point] *= exposure[i, j] * events.share
                cells[piece, 0] = i
                cells[piece, 1] = j
                cut[piece] = not sure or window.path_starts[i * ny + j] < window.path_starts[i * ny + j + 1]
            west = min(west, i)
            east = i + 2
            south = min(south, j)
            north = max(north, j + 2)
            count += pieces
            area += 1
            for event in range(first, last):
                x = events.points[event, 0]
                y = events.points[event, 1]
                if sure or nearest_generator(generators, x, y, np.int64(-1))[0] == region:
                    own[own_count, 0] = x
                    own[own_count, 1] = y
                    own_count += 1
    if area == 0:
        west = 0
        east = 2
        south = 0
        north = 2
    return Patch(
        west,
        east,
        south,
        north,
        cells[:count],
        frames[:count],
        cut[:count],
        weights[:count],
        own[:own_count],
        events.share,
        area,
    )


@compiled
def _path_in_region(path: Floats, generators: Floats, region: int, i: int, j: int) -> Floats:
    """The part of a cell, or of its path if it has one, that lies in a region."""
    if not len(path):
        path = np.zeros((4, 2))
        path[1, 0] = path[2, 0] = path[2, 1] = path[3, 1] = 1.0
    x = generators[region, 0] - i
    y = generators[region, 1] - j
    for other in range(len(generators)):
        across = generators[other, 0] - i - x
        up = generators[other, 1] - j - y
        limit = across * (x + across / 2) + up * (y + up / 2)
        if other != region and max(across, 0.0) + max(up, 0.0) > limit:
            path = clip_path(path, across, up, limit)
    return path


@compiled
def within_cell(frames: Floats, piece: int, x: float, y: float) -> tuple[float, float]:
    """A point of a piece's own unit square, in the coordinates of its cell."""
    return frames[piece, 0] + x * frames[piece, 2], frames[piece, 1] + y * frames[piece, 3]


@compiled
def fills_cell(frames: Floats, piece: int) -> bool:
    """Whether a piece is a whole cell."""
    return frames[piece, 2] == 1
