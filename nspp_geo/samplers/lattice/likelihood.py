"""A region's likelihood terms in double precision, for the accept step."""

import math

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.compiled import compiled
from nspp_geo.model.links import look_up
from nspp_geo.samplers.lattice.cells import bilinear, cell_corners, gauss_point
from nspp_geo.samplers.lattice.patch import Patch, within_cell


@compiled
def quadrature(table: Floats, nodes: Floats, patch: Patch) -> tuple[float, Floats]:
    """The quadrature of ∫ F over a region, and F at each piece's Gauss points."""
    cells = patch.cells
    frames = patch.frames
    weights = patch.weights
    values = np.empty((len(cells), 4))
    integral = 0.0
    for piece in range(len(cells)):
        corners = cell_corners(nodes, cells[piece, 0], cells[piece, 1])
        total = 0.0
        for point in range(4):
            x, y = within_cell(frames, piece, *gauss_point(point))
            values[piece, point] = look_up(table, bilinear(corners, x, y))
            total += weights[piece, point] * values[piece, point]
        integral += total
    return integral, values


@compiled
def log_link_sum(table: Floats, nodes: Floats, points: Floats) -> float:
    """Σ log F over some points."""
    total = 0.0
    product = 1.0
    for index in range(len(points)):
        x = points[index, 0]
        y = points[index, 1]
        product *= look_up(table, bilinear(cell_corners(nodes, int(x), int(y)), x - int(x), y - int(y)))
        if product < 1e-200:  # one logarithm serves many points
            total = total + math.log(product)
            product = 1.0
    return total + math.log(product)
