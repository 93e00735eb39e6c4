"""The window as the lattice sees it: the true polygon, cut into cells."""

from typing import NamedTuple

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled, inlined
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.problem import Window
from nspp_geo.samplers.lattice.cells import clip_to_strip, encloses, gauss_weights

_ROUNDING = 1e-11  # of a cell's area


class CellWindow(NamedTuple):
    """A window in units of cells. Cell (i, j) has number i · ny + j.

    A cell that the boundary cuts has a path, in its own coordinates; others have none.
    """

    exposure: Floats  # 0 outside the window
    weights: Floats  # (nx, ny, 4), without exposure
    path_starts: Integers
    paths: Floats


def cut_window(window: Window, grid: Grid, exposure: Raster | None) -> CellWindow:
    """Cut a window along a grid's lines."""
    weights, starts, paths = _cut(grid.to_cells(_one_path(window)), *grid.shape)
    cell_exposure = np.ones(grid.shape) if exposure is None else exposure.averaged_onto(grid)
    return CellWindow(cell_exposure * weights.any(-1), weights, starts, paths)


def _one_path(window: Window) -> Floats:
    """Every ring in turn, outer ones anticlockwise, and then back along the links between them."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(window)))
    starts = shapely.get_coordinates(shapely.get_point(rings, 0))
    return np.concatenate([shapely.get_coordinates(rings), starts[-2::-1]])


@compiled
def _strip(path: Floats, axis: int, start: int) -> Floats:
    """The part of a path from `start` to `start` + 1 along an axis, shifted to begin at 0."""
    strip = clip_to_strip(path, np.int64(axis), start + 0.0, start + 1.0)
    for index in range(len(strip)):
        strip[index, axis] -= start
    return strip


@compiled
def _cut(path: Floats, nx: int, ny: int) -> tuple[Floats, Integers, Floats]:
    weights = np.zeros((nx, ny, 4))
    starts = np.zeros(nx * ny + 1, np.int64)
    vertices = [0.0 for _ in range(0)]
    for i in range(nx):
        column = _strip(path, 0, i)
        for j in range(ny):
            piece = _strip(column, 1, j)
            piece_weights = gauss_weights(piece)
            area = piece_weights[0] + piece_weights[1] + piece_weights[2] + piece_weights[3]
            if area > _ROUNDING:
                for point in range(4):
                    weights[i, j, point] = piece_weights[point]
                if area < 1 - _ROUNDING:
                    for value in piece.reshape(-1):
                        vertices.append(float(value))
            starts[i * ny + j + 1] = len(vertices) // 2
    return weights, starts, np.array(vertices).reshape(-1, 2)


@compiled
def cell_path(window: CellWindow, i: int, j: int) -> Floats:
    """A cell's path, which is empty unless the boundary cuts the cell."""
    cell = i * window.exposure.shape[1] + j
    return window.paths[window.path_starts[cell] : window.path_starts[cell + 1]]


@inlined
def contains(window: CellWindow, x: float, y: float) -> bool:
    """Whether a point is in the window."""
    if not (0 <= x < window.exposure.shape[0] and 0 <= y < window.exposure.shape[1]):
        return False
    i = int(x)
    j = int(y)
    cell = i * window.exposure.shape[1] + j
    path = window.paths[window.path_starts[cell] : window.path_starts[cell + 1]]
    return encloses(path, x - i, y - j) if len(path) else window.weights[i, j, 0] > 0
