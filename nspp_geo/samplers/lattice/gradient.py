"""The likelihood's gradient in a region's node values, in single precision and vectorised.

The force only steers a proposal, and the accept step never sees it, so it may be approximate. Nodes are a
flattened box here: a cell is named by its south-west node, and cells outside the region have weight 0.
"""

from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled
from nspp_geo.samplers.lattice.cells import GAUSS_HIGH, GAUSS_LOW, gauss_point
from nspp_geo.samplers.lattice.link_float32 import Single, between, link_and_slope, multiply_add
from nspp_geo.samplers.lattice.patch import Patch, fills_cell, within_cell

_NEAR = Single(GAUSS_HIGH)
_FAR = Single(GAUSS_LOW)


class Stencil(NamedTuple):
    """A patch laid out for the force, with room for the work.

    Points lie anywhere in their cells. The events come first, and then the Gauss points of split cells.
    """

    stride: int
    weights: Floats  # (Gauss point, node), for whole cells
    slopes: Floats  # the same shape
    events: int
    point_cells: Integers
    point_x: Floats
    point_y: Floats
    point_weights: Floats
    point_slopes: Floats


@compiled
def build_stencil(patch: Patch) -> Stencil:
    """Lay out a patch for `integral_and_slopes` and `node_force`."""
    stride = patch.north - patch.south
    events = len(patch.events)
    frames = patch.frames
    count = events
    for piece in range(len(frames)):
        count += 0 if fills_cell(frames, piece) else 4
    weights = np.zeros((4, (patch.east - patch.west - 1) * stride - 1), np.float32)
    cells = np.empty(count, np.uint32)
    across = np.empty(count, np.float32)
    up = np.empty(count, np.float32)
    point_weights = np.zeros(count, np.float32)
    at = events
    for event in range(events):
        x = patch.events[event, 0]
        y = patch.events[event, 1]
        cells[event] = (int(x) - patch.west) * stride + int(y) - patch.south
        across[event] = x - int(x)
        up[event] = y - int(y)
    for piece in range(len(frames)):
        node = (patch.cells[piece, 0] - patch.west) * stride + patch.cells[piece, 1] - patch.south
        for point in range(4):
            if fills_cell(frames, piece):
                weights[point, node] = patch.weights[piece, point]
            else:
                across[at], up[at] = within_cell(frames, piece, *gauss_point(point))
                cells[at] = node
                point_weights[at] = patch.weights[piece, point]
                at += 1
    slopes = np.empty_like(weights)
    point_slopes = np.empty_like(up)
    return Stencil(stride, weights, slopes, events, cells, across, up, point_weights, point_slopes)


@compiled
def integral_and_slopes(stencil: Stencil, nodes: Floats, logistic: bool) -> float:
    """The quadrature of ∫ F. Leaves the slope of each term of the likelihood for `node_force`."""
    integral = 0.0
    values = np.empty_like(stencil.slopes[0])
    for point in range(4):
        x = _NEAR if point >= 2 else _FAR
        y = _NEAR if point % 2 else _FAR
        slopes = stencil.slopes[point]
        weights = stencil.weights[point]
        south_west = nodes
        north_west = nodes[1:]
        south_east = nodes[stencil.stride :]
        north_east = nodes[stencil.stride + 1 :]
        for node in range(len(slopes)):
            west = between(south_west[node], north_west[node], y)
            east = between(south_east[node], north_east[node], y)
            values[node], slope = link_and_slope(between(west, east, x), logistic)
            slopes[node] = weights[node] * slope
        integral += float(weights @ values)  # a sum within the loop would keep it from vectorising
    return integral + _points_integral_and_slopes(stencil, nodes, logistic)


@compiled
def _points_integral_and_slopes(stencil: Stencil, nodes: Floats, logistic: bool) -> float:
    cells = stencil.point_cells
    across = stencil.point_x
    up = stencil.point_y
    slopes = stencil.point_slopes
    weights = stencil.point_weights
    events = stencil.events
    values = np.empty_like(slopes)
    north = np.uint64(1)
    east = np.uint64(stencil.stride)
    for point in range(len(cells)):
        node = np.uint64(cells[point])
        y = up[point]
        left = between(nodes[node], nodes[node + north], y)
        right = between(nodes[node + east], nodes[node + east + north], y)
        values[point] = between(left, right, across[point])
    for point in range(len(cells)):  # apart from the loop with indices, so that it vectorises
        value, slope = link_and_slope(values[point], logistic)
        values[point] = value
        slopes[point] = slope * (Single(1) / value if point < events else weights[point])
    return float(weights[events:] @ values[events:])


@compiled
def node_force(stencil: Stencil, bound: float, force: Floats) -> None:
    """The gradient of Σ log F(events) − bound · ∫ F. Call `integral_and_slopes` first."""
    force[:] = 0
    first = stencil.slopes[0]
    second = stencil.slopes[1]
    third = stencil.slopes[2]
    fourth = stencil.slopes[3]
    for corner in range(4):
        west = (_FAR if corner >= 2 else _NEAR) * Single(-bound)
        east = (_NEAR if corner >= 2 else _FAR) * Single(-bound)
        south = _FAR if corner % 2 else _NEAR
        north = _NEAR if corner % 2 else _FAR
        target = force[corner // 2 * stencil.stride + corner % 2 :]
        for node in range(len(first)):
            left = multiply_add(south, first[node], north * second[node])
            right = multiply_add(south, third[node], north * fourth[node])
            target[node] = multiply_add(west, left, multiply_add(east, right, target[node]))
    _add_points_force(stencil, Single(bound), force)


@compiled
def _add_points_force(stencil: Stencil, bound: Single, force: Floats) -> None:
    cells = stencil.point_cells
    across = stencil.point_x
    up = stencil.point_y
    slopes = stencil.point_slopes
    north = np.uint64(1)
    east = np.uint64(stencil.stride)
    for point in range(len(cells)):
        node = np.uint64(cells[point])
        y = up[point]
        slope = slopes[point] if point < stencil.events else -bound * slopes[point]
        right = slope * across[point]
        left = slope - right
        force[node] += left - left * y
        force[node + north] += left * y
        force[node + east] += right - right * y
        force[node + east + north] += right * y
