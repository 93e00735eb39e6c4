"""Block-diagonal triangular matrices with many small blocks, too small to repay a LAPACK call each.

Points are sorted by block, and `first` gives each the index at which its block starts. A matrix is stored
row after row, each from its block's first column to the diagonal.
"""

import math

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled


@compiled
def squared_distances(points: Floats, first: Integers) -> Floats:
    """The squared distances within each block."""
    matrix = np.empty((np.arange(1, len(first) + 1) - first).sum())
    at = 0
    for row in range(len(first)):
        for column in range(first[row], row + 1):
            across = points[row, 0] - points[column, 0]
            up = points[row, 1] - points[column, 1]
            matrix[at] = across * across + up * up
            at += 1
    return matrix


@compiled
def factorise(matrix: Floats, first: Integers, explained: Floats, added: Floats) -> Floats:
    """Overwrite K with the Cholesky factor of K − E Eᵀ + diag(`added`), and return its diagonal."""
    diagonal = np.empty(len(first))
    at = block_at = 0
    for row in range(len(first)):
        start = first[row]
        if start == row:
            block_at = at
        here = matrix[at:]
        above_at = block_at
        for column in range(row - start + 1):
            rest = here[column] - _dot(explained[row], explained[start + column], explained.shape[1])
            rest -= _dot(here, matrix[above_at:], column)
            if start + column < row:
                here[column] = rest / diagonal[start + column]
            else:
                here[column] = diagonal[row] = math.sqrt(rest + added[row])
            above_at += column + 1
        at = above_at
    return diagonal


@compiled
def multiply(lower: Floats, first: Integers, vector: Floats) -> Floats:
    """L times a vector."""
    product = np.empty(len(first))
    at = 0
    for row in range(len(first)):
        length = row - first[row] + 1
        product[row] = _dot(lower[at:], vector[first[row] :], length)
        at += length
    return product


@compiled
def solve(lower: Floats, first: Integers, vectors: Floats) -> Floats:
    """L⁻¹ times each row of `vectors`."""
    solved = np.empty(vectors.shape)
    at = 0
    for row in range(len(first)):
        before = row - first[row]
        for which in range(len(vectors)):
            known = _dot(lower[at:], solved[which][first[row] :], before)
            solved[which, row] = (vectors[which, row] - known) / lower[at + before]
        at += before + 1
    return solved


@compiled
def solve_transposed(lower: Floats, first: Integers, vector: Floats) -> Floats:
    """L⁻ᵀ times a vector."""
    solved = vector.copy()
    at = len(lower)
    for row in range(len(first) - 1, -1, -1):
        before = row - first[row]
        at -= before + 1
        solved[row] /= lower[at + before]
        for column in range(before):
            solved[first[row] + column] -= lower[at + column] * solved[row]
    return solved


@compiled
def add_gram(band: Floats, first: Integers, anchors: Integers, vectors: Floats) -> None:
    """Add GᵀG to a transposed lower band. Row i of G is `vectors[:, i]`, in the columns `anchors[i]`."""
    stop = len(first)
    while stop:
        start = first[stop - 1]
        for low in range(len(vectors)):
            for high in range(low, len(vectors)):
                total = _dot(vectors[low][start:], vectors[high][start:], stop - start)
                band[anchors[start, low], anchors[start, high] - anchors[start, low]] += total
        stop = start


@compiled
def _dot(left: Floats, right: Floats, length: int) -> float:
    total = 0.0
    for index in range(length):
        total += left[index] * right[index]
    return total
