"""A region's likelihood for the accept step: a quadrature, and the random factor that makes it exact.

Let Δ be the change of intensity in a piece, c the bilinear function through its values at the Gauss
points, whose integral is the quadrature's, and d = Δ − c. Take g ≥ |d| / 2, the same for the reverse move,
and draw X from a Poisson process of rate g + d/2. Its reverse has rate g − d/2, so the product over X of
(g − d/2) / (g + d/2) brings the missing exp(−∫d) into the ratio. It is a Poisson estimator
(Beskos, Papaspiliopoulos, Roberts and Fearnhead, 2006), with X as an auxiliary variable of the proposal.
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.compiled import compiled
from nspp_geo.model.links import look_up
from nspp_geo.model.voronoi import nearest_generator
from nspp_geo.samplers.lattice.cells import Four, bilinear, cell_corners, gauss_point, through_gauss_points
from nspp_geo.samplers.lattice.model import Model
from nspp_geo.samplers.lattice.patch import Patch, fills_cell, within_cell
from nspp_geo.samplers.lattice.window import contains

# The variance of the factor's log is about ∫ d² / g. It is the least where points cost next to nothing.
_LEAST_NOISE = 0.01
_MOST_NOISE = 0.25  # where points are dear: from 0.1, a fifteenth fewer moves pass, for 60% fewer points
_MOST_POINTS = 1e6
_MOST_POINTS_NEEDED = 1e8  # a move that needs more is refused, and so is its reverse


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
            total += math.log(product)
            product = 1.0
    return total + math.log(product)


class Surface(NamedTuple):
    """A region's intensity, with F at its pieces' Gauss points."""

    bound: float
    nodes: Floats
    gauss_values: Floats


@compiled
def log_poisson_factor(
    rng: np.random.Generator,
    model: Model,
    generators: Floats,
    region: int,
    patch: Patch,
    old: Surface,
    new: Surface,
) -> float:
    """The log of the factor for a region whose intensity changes from `old` to `new`."""
    table = model.link
    window = model.window
    reach, typical = _error_sizes(table, window.exposure, patch, old, new)
    if not reach.sum() < _MOST_POINTS_NEEDED:
        return -math.inf
    error = typical.sum()
    cheap = (len(patch.cells) + len(patch.events)) / 4
    points = min(max(cheap, error**2 / _MOST_NOISE), error**2 / _LEAST_NOISE, _MOST_POINTS)
    boost = points / (error + 1e-9)
    total = 0.0
    product = 1.0
    wait = rng.standard_exponential()  # one clock runs through all pieces, so most need no draw
    for piece in range(len(reach)):
        middle = max(reach[piece] / 2, boost * typical[piece])
        ceiling = middle + reach[piece] / 2
        wait -= ceiling
        while wait < 0:
            wait += rng.standard_exponential()
            i = patch.cells[piece, 0]
            j = patch.cells[piece, 1]
            across = rng.random()
            up = rng.random()
            x, y = within_cell(patch.frames, piece, across, up)
            if patch.cut[piece] and not (
                nearest_generator(generators, i + x, j + y, np.int64(-1))[0] == region
                and contains(window, i + x, j + y)
            ):
                continue
            change = new.bound * look_up(table, bilinear(cell_corners(new.nodes, i, j), x, y))
            change -= old.bound * look_up(table, bilinear(cell_corners(old.nodes, i, j), x, y))
            control = through_gauss_points(_gauss_changes(old, new, piece), across, up)
            area = patch.frames[piece, 2] * patch.frames[piece, 3]
            half_error = window.exposure[i, j] * patch.share * area * (change - control) / 2
            if rng.random() * ceiling < middle + half_error:
                product *= (middle - half_error) / (middle + half_error)
                if not 1e-100 < product < 1e100:  # one logarithm serves many points
                    total += math.log(product)
                    product = 1.0
    return total + math.log(product)


@compiled
def _gauss_changes(old: Surface, new: Surface, piece: int) -> Four:
    return (
        new.bound * new.gauss_values[piece, 0] - old.bound * old.gauss_values[piece, 0],
        new.bound * new.gauss_values[piece, 1] - old.bound * old.gauss_values[piece, 1],
        new.bound * new.gauss_values[piece, 2] - old.bound * old.gauss_values[piece, 2],
        new.bound * new.gauss_values[piece, 3] - old.bound * old.gauss_values[piece, 3],
    )


@compiled
def _along(
    table: Floats, bound: float, corners: Four, west: float, east: float, y: float
) -> tuple[float, float]:
    """The intensity at both ends of a piece's south or north side."""
    left = bilinear(corners, west, y)
    right = bilinear(corners, east, y)
    return bound * look_up(table, left), bound * look_up(table, right)


@compiled
def _error_sizes(
    table: Floats, exposure: Floats, patch: Patch, old: Surface, new: Surface
) -> tuple[Floats, Floats]:
    """For each piece, a bound on ∫ |d| and its usual size. Swapping `old` and `new` changes neither."""
    cells = patch.cells
    frames = patch.frames
    reach = np.empty(len(cells))
    typical = np.empty(len(cells))
    old_north = new_north = (0.0, 0.0)
    above = -1, -1  # the whole cell whose south side those two describe
    for piece in range(len(cells)):
        cell = (cells[piece, 0], cells[piece, 1])
        whole = fills_cell(frames, piece)
        west, south = within_cell(frames, piece, 0.0, 0.0)
        east, north = within_cell(frames, piece, 1.0, 1.0)
        old_corners = cell_corners(old.nodes, *cell)
        new_corners = cell_corners(new.nodes, *cell)
        old_south = old_north
        new_south = new_north
        if cell != above or not whole:
            old_south = _along(table, old.bound, old_corners, west, east, south)
            new_south = _along(table, new.bound, new_corners, west, east, south)
        old_north = _along(table, old.bound, old_corners, west, east, north)
        new_north = _along(table, new.bound, new_corners, west, east, north)
        above = cell[0], cell[1] + 1 if whole else -1
        before = old_south[0], old_north[0], old_south[1], old_north[1]
        after = new_south[0], new_north[0], new_south[1], new_north[1]
        lowest = min(after) - max(before)
        highest = max(after) - min(before)
        changes = _gauss_changes(old, new, piece)
        widest = 0.0
        at_corners = 0.0
        for corner in range(4):
            control = through_gauss_points(changes, float(corner // 2), float(corner % 2))
            widest = max(widest, highest - control, control - lowest)
            at_corners += abs(after[corner] - before[corner] - control)
        exposed = exposure[cell] * patch.share * frames[piece, 2] * frames[piece, 3]
        reach[piece] = exposed * widest
        typical[piece] = exposed * at_corners / 12
    return reach, typical
