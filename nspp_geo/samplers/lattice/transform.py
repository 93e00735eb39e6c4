"""From modes to a box of nodes and back, in single precision.

About the middle of a box, cosines are even and sines are odd. So the waves are shifted to that middle, and
only a quarter of the box is computed, once for each of the four symmetries. That halves the products.
"""

from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.compiled import compiled
from nspp_geo.samplers.lattice.link_float32 import Single


class Fold(NamedTuple):
    """One axis of a box, folded about its middle. Each array holds the cosines, then the sines."""

    nodes: int
    shift: Floats  # (2, frequency): the waves at the middle
    waves: Floats  # (2, node, frequency), from the middle outward
    transposed: Floats


@compiled
def fold_axis(half_steps: Floats, start: int, stop: int) -> Fold:
    """Fold the nodes from `start` to `stop`, given an axis's waves at every half step."""
    nodes = stop - start
    frequencies = half_steps.shape[2]
    half = (nodes + 1) // 2
    shift = np.empty((2, frequencies), np.float32)
    waves = np.empty((2, half, frequencies), np.float32)
    transposed = np.empty((2, frequencies, half), np.float32)
    for kind in range(2):
        for frequency in range(frequencies):
            weight = half_steps[0, 0, frequency]
            shift[kind, frequency] = half_steps[kind, start + stop - 1, frequency] / weight
            for node in range(half):
                wave = half_steps[kind, 2 * node + 1 - nodes % 2, frequency]
                waves[kind, node, frequency] = transposed[kind, frequency, node] = wave
    return Fold(nodes, shift, waves, transposed)


@compiled
def to_nodes(across: Fold, up: Fold, matrices: Floats) -> Floats:
    """The field on a box, from coefficients with shape (kind across, kind up, frequency, frequency)."""
    shifted = _shifted(matrices, across.shift, up.shift, Single(1))
    parts = np.empty((2, 2, across.waves.shape[1], up.waves.shape[1]), np.float32)
    for first in range(2):
        for second in range(2):
            _product(across.waves[first], shifted[first, second], up.transposed[second], parts[first, second])
    nodes = np.empty((across.nodes, up.nodes), np.float32)
    middle = up.nodes // 2
    for i in range(parts.shape[2]):
        for column, sign in ((across.nodes // 2 + i, Single(1)), ((across.nodes - 1) // 2 - i, Single(-1))):
            north = nodes[column, middle:]
            south = nodes[column]
            last = parts.shape[3] - 1
            for j in range(last + 1):
                even = parts[0, 0, i, j] + sign * parts[1, 0, i, j]
                odd = parts[0, 1, i, j] + sign * parts[1, 1, i, j]
                north[j] = even + odd
                south[np.uint64(last - j)] = even - odd
    return nodes


@compiled
def to_modes(across: Fold, up: Fold, nodes: Floats) -> Floats:
    """The transpose of `to_nodes`."""
    parts = np.empty((2, 2, across.waves.shape[1], up.waves.shape[1]), np.float32)
    middle = up.nodes // 2
    last = parts.shape[3] - 1
    for i in range(parts.shape[2]):
        east = nodes[across.nodes // 2 + i]
        west = nodes[(across.nodes - 1) // 2 - i]
        north_east = east[middle:]
        north_west = west[middle:]
        for j in range(last + 1):
            mirrored = np.uint64(last - j)
            north = north_east[j] + north_west[j]
            south = east[mirrored] + west[mirrored]
            parts[0, 0, i, j] = north + south
            parts[0, 1, i, j] = north - south
        for j in range(last + 1):
            mirrored = np.uint64(last - j)
            north = north_east[j] - north_west[j]
            south = east[mirrored] - west[mirrored]
            parts[1, 0, i, j] = north + south
            parts[1, 1, i, j] = north - south
    _halve_middles(parts, across.nodes, up.nodes)
    matrices = np.empty((2, 2, across.waves.shape[2], up.waves.shape[2]), np.float32)
    for first in range(2):
        for second in range(2):
            _product(
                across.transposed[first], parts[first, second], up.waves[second], matrices[first, second]
            )
    return _shifted(matrices, across.shift, up.shift, Single(-1))


@compiled
def _halve_middles(parts: Floats, columns: int, rows: int) -> None:
    """An odd number of nodes has one in the middle, which the fold has counted twice."""
    for kind in range(2):
        for j in range(parts.shape[3] if columns % 2 else 0):
            parts[0, kind, 0, j] *= Single(0.5)
        for i in range(parts.shape[2] if rows % 2 else 0):
            parts[kind, 0, i, 0] *= Single(0.5)


@compiled
def _shifted(matrices: Floats, across: Floats, up: Floats, sign: Single) -> Floats:
    """The coefficients of the same field in waves that start at the middle, or with `sign` −1 the reverse."""
    shifted = np.empty_like(matrices)
    for p in range(matrices.shape[2]):
        for kind in range(2):
            first = across[0, p]
            second = sign * across[1, p]
            if kind:
                first, second = -second, first
            for q in range(matrices.shape[3]):
                cosine = first * matrices[0, 0, p, q] + second * matrices[1, 0, p, q]
                sine = first * matrices[0, 1, p, q] + second * matrices[1, 1, p, q]
                shifted[kind, 0, p, q] = up[0, q] * cosine + sign * up[1, q] * sine
                shifted[kind, 1, p, q] = up[0, q] * sine - sign * up[1, q] * cosine
    return shifted


@compiled
def _product(left: Floats, middle: Floats, right: Floats, out: Floats) -> None:
    """left @ middle @ right, in the cheaper order."""
    rows, inner = left.shape
    outer, columns = right.shape
    if rows * outer * (inner + columns) < inner * columns * (rows + outer):
        np.dot(left @ middle, right, out)
    else:
        np.dot(left, middle @ right, out)
