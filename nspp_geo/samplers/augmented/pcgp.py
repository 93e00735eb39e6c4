"""A sparse process prior, after the piecewise continuous Gaussian process (PCGP).

The reference set is the nodes of a fixed square grid, under a Vecchia prior. Each column of nodes is
conditioned on the whole of the three before it. Any four adjacent columns then have exactly the parent
process's law, any run of columns has a law of this same form in either direction, and the precision matrix is
banded.

Each of the grid's cells is a block. Given the reference set the blocks are independent, and each holds the
parent process conditioned on its anchors, the 4 × 4 nodes round it. So a field is A x + r: kriging weights
times the reference values, plus a residual whose covariance C is block diagonal.
"""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from scipy.linalg import cholesky_banded, lapack

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Grid
from nspp_geo.samplers.augmented import blocks
from nspp_geo.samplers.augmented.kernel import Kernel, cholesky, invert
from nspp_geo.samplers.augmented.process import Field

MEMORY = 3  # columns that each is conditioned on
SPAN = MEMORY + 1

MOST_NUMBERS = 3e8  # held for one region at once, which is 2.4 GB


def nodes(columns: int, rows: int) -> Floats:
    """A grid's nodes, column by column."""
    return np.indices((columns, rows), float).reshape(2, -1).T


_ANCHORS = nodes(SPAN, SPAN)


class ReferencePrior:
    """The Vecchia prior of columns of `rows` nodes, a unit apart. Values are flat, column by column."""

    def __init__(self, kernel: Kernel, rows: int) -> None:
        self._rows = rows
        self._conditioning = MEMORY * rows  # the nodes on which a column is conditioned
        self._lower = cholesky(kernel.among(nodes(SPAN, rows)))
        inverse = invert(self._lower)
        self._whiten_first = inverse[: self._conditioning]
        self._whiten_next = inverse[self._conditioning :]

    def log_scale(self, columns: int) -> float:
        """Half the log determinant of the covariance of a run of columns."""
        logs = np.log(self._lower.diagonal())
        return float(logs[: self._conditioning].sum() + (columns - MEMORY) * logs[self._conditioning :].sum())

    def whiten(self, values: Floats) -> Floats:
        """The standard normals behind a run of columns."""
        spans = sliding_window_view(values, SPAN * self._rows)[:: self._rows].copy()
        return np.concatenate([self._whiten_first @ spans[0], (spans @ self._whiten_next.T).ravel()])

    def colour(self, white: Floats) -> Floats:
        """The inverse of `whiten`."""
        given = self._conditioning
        return self._continued(self._lower[:given, :given] @ white[:given], white[given:])

    def surround(self, rng: np.random.Generator, values: Floats, before: int, after: int) -> Floats:
        """A run of columns, with more drawn from the prior on each side."""
        for count in (after, before):
            values = self._continued(values, rng.standard_normal(count * self._rows))
            values = values.reshape(-1, self._rows)[::-1].ravel()
        return values

    def precision(self, columns: int) -> Floats:
        """The precision of a run of columns, as LAPACK's lower band."""
        pieces = np.concatenate(
            [_band(whitener.T @ whitener) for whitener in (self._whiten_first, self._whiten_next)]
        )
        # The first piece lies at the start alone, and the second at every SPAN adjacent columns.
        shift = np.arange(columns)[:, None] - np.arange(SPAN)
        present = np.hstack([shift == 0, (shift >= 0) & (shift < columns - MEMORY)])
        return (present.astype(float) @ pieces.reshape(2 * SPAN, -1)).reshape(columns * self._rows, -1).T

    def _continued(self, values: Floats, white: Floats) -> Floats:
        given = self._conditioning
        rows = self._rows
        spread = self._lower[given:, given:]
        longer = np.concatenate([values, (white.reshape(-1, rows) @ spread.T).ravel()])
        weights = -spread @ self._whiten_next[:, :given]
        for start in range(len(values), len(longer), rows):
            longer[start : start + rows] += weights @ longer[start - given : start]
        return longer


def _band(symmetric: Floats) -> Floats:
    """Each row from its diagonal on, padded with zeros."""
    size = len(symmetric)
    return np.append(np.triu(symmetric), np.zeros(size)).reshape(size, size + 1)[:, :size]


class PcgpProcess:
    """See `process.Process`. The blocks are the cells of `grid`, and the outer ones have no end."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        # The reference set's columns cross the shorter side, which narrows the band.
        self._axes = [0, 1] if grid.shape[0] >= grid.shape[1] else [1, 0]
        self.columns, self.rows = (grid.shape[axis] + MEMORY for axis in self._axes)
        self.reference_size = self.columns * self.rows

    def factor(self, kernel: Kernel, points: Floats) -> "PcgpFactored":
        return PcgpFactored(self, kernel, points)

    def observe(self, kernel: Kernel, points: Floats, noise: Floats) -> "PcgpObserved":
        return PcgpObserved(self, kernel, points, noise)

    def revealer(self, kernel: Kernel, points: Floats, field: Field) -> "PcgpRevealer":
        return PcgpRevealer(self, kernel, points, field)

    def holds(self, count: float, density: float) -> bool:
        block_mates = min(count, density * self.grid.spacing**2)
        return count * (4 * len(_ANCHORS) + block_mates / 2) <= MOST_NUMBERS

    def locate(self, points: Floats) -> tuple[Integers, Floats]:
        """Each point's block, named by its first anchor, and its place from that anchor, in cells."""
        places = self.grid.to_cells(points)[:, self._axes]
        cells = np.clip(np.floor(places), 0, (self.columns - SPAN, self.rows - SPAN))
        return (cells @ (self.rows, 1)).astype(np.int64), places - cells + 1

    def in_cells(self, kernel: Kernel) -> Kernel:
        """A kernel with its range in cells."""
        return kernel._replace(range=kernel.range / self.grid.spacing)


class Blocked:
    """Points sorted by block, with their kriging weights and the covariance that these leave."""

    def __init__(self, process: PcgpProcess, kernel: Kernel, points: Floats) -> None:
        block, places = process.locate(points)
        self.order = np.argsort(block, kind="stable")
        block = block[self.order]
        self._places = places[self.order]
        self.first = np.searchsorted(block, block)
        self.anchors = block[:, None] + (_ANCHORS @ (process.rows, 1)).astype(np.int64)
        self._kernel = process.in_cells(kernel)
        whitener = invert(cholesky(self._kernel.among(_ANCHORS)))
        self._explained = self._kernel.between(_ANCHORS, self._places).T @ whitener.T
        self.weights = self._explained @ whitener

    def kriged(self, reference: Floats) -> Floats:
        """A x."""
        return np.einsum("ij,ij->i", self.weights, reference[self.anchors])

    def factor(self, noise: Floats | float = 0.0) -> tuple[Floats, float]:
        """The Cholesky factor of C + diag(noise), and its log determinant."""
        matrix = self._kernel.overwrite(blocks.squared_distances(self._places, self.first))
        added = np.full(len(self.first), self._kernel.nugget) + noise
        return matrix, float(np.log(blocks.factorise(matrix, self.first, self._explained, added)).sum())

    def unsorted(self, values: Floats) -> Floats:
        """Values back in the order in which the points came."""
        restored = np.empty_like(values)
        restored[self.order] = values
        return restored


class PcgpFactored:
    """See `process.Factored`."""

    def __init__(self, process: PcgpProcess, kernel: Kernel, points: Floats) -> None:
        self._points = Blocked(process, kernel, points)
        self._prior = ReferencePrior(process.in_cells(kernel), process.rows)
        self._lower, log_scale = self._points.factor()
        self.size = len(points) + process.reference_size
        self.log_scale = log_scale + self._prior.log_scale(process.columns)

    def colour(self, white: Floats) -> Field:
        points = self._points
        count = len(points.order)
        reference = self._prior.colour(white[count:])
        residual = blocks.multiply(self._lower, points.first, white[:count])
        return Field(points.unsorted(points.kriged(reference) + residual), reference)

    def whiten(self, field: Field) -> Floats:
        residual = field.values[self._points.order] - self._points.kriged(field.reference)
        white = blocks.solve(self._lower, self._points.first, residual[None])[0]
        return np.concatenate([white, self._prior.whiten(field.reference)])


class PcgpObserved:
    """See `process.Observed`. Only the run of reference columns that the points touch is factored."""

    def __init__(self, process: PcgpProcess, kernel: Kernel, points: Floats, noise: Floats) -> None:
        self._points = blocked = Blocked(process, kernel, points)
        self._prior = ReferencePrior(process.in_cells(kernel), process.rows)
        self._noise = noise[blocked.order]
        self._lower, log_scale = blocked.factor(self._noise)

        touched = blocked.anchors[[0, -1], 0] // process.rows if len(points) else (0, 0)
        self._before = int(touched[0])
        columns = int(touched[1] - touched[0]) + SPAN
        self._after = process.columns - self._before - columns
        anchors = blocked.anchors - self._before * process.rows
        weights = blocks.solve(self._lower, blocked.first, np.ascontiguousarray(blocked.weights.T))
        self._to_reference = sparse.csc_array(
            (weights.T.ravel(), anchors.ravel(), np.arange(len(points) + 1) * len(_ANCHORS)),
            shape=(columns * process.rows, len(points)),
        )
        precision = self._prior.precision(columns)
        blocks.add_gram(precision.T, blocked.first, anchors, weights)
        self._band = cholesky_banded(precision, overwrite_ab=True, lower=True, check_finite=False)
        self.log_scale = log_scale + self._prior.log_scale(columns) + float(np.log(self._band[0]).sum())

    def gram(self, columns: Floats) -> Floats:
        white, explained = self._split(columns[self._points.order])
        return white.T @ white - explained.T @ explained

    def draw(self, rng: np.random.Generator, observations: Floats) -> Field:
        points = self._points
        seen = observations[self._points.order]
        explained = self._split(seen[:, None])[1]
        run = lapack.dtbtrs(self._band, explained + rng.standard_normal(explained.shape), "L", "T")[0]
        reference = self._prior.surround(rng, run[:, 0], self._before, self._after)

        # The residuals given the reference values, by Matheron's rule.
        white, errors = rng.standard_normal((2, len(seen)))
        target = seen - np.sqrt(self._noise) * errors
        misfit = target - points.kriged(reference) - blocks.multiply(self._prior_lower, points.first, white)
        misfit = blocks.solve(self._lower, points.first, misfit[None])[0]
        values = target - self._noise * blocks.solve_transposed(self._lower, points.first, misfit)
        return Field(points.unsorted(values), reference)

    def _split(self, columns: Floats) -> tuple[Floats, Floats]:
        """The two terms of Woodbury's identity: columns whitened by C + D, and the reference set's share."""
        white = blocks.solve(self._lower, self._points.first, np.ascontiguousarray(columns.T)).T
        return white, lapack.dtbtrs(self._band, self._to_reference @ white, "L")[0]

    @cached_property
    def _prior_lower(self) -> Floats:
        return self._points.factor()[0]


class PcgpRevealer:
    """See `process.Reveal`. Only the blocks that hold new points are factored."""

    def __init__(self, process: PcgpProcess, kernel: Kernel, points: Floats, field: Field) -> None:
        self._process = process
        self._kernel = kernel
        self._reference = field.reference
        self._points = points
        self._values = field.values
        self._blocks = process.locate(points)[0]

    def __call__(self, rng: np.random.Generator, points: Floats) -> Floats:
        if not len(points):
            return np.empty(0)
        new_blocks = self._process.locate(points)[0]
        near = np.bincount(new_blocks, minlength=len(self._reference))[self._blocks] > 0
        known = self._values[near]
        both = Blocked(self._process, self._kernel, np.concatenate([self._points[near], points]))
        lower = both.factor()[0]
        kriged = both.kriged(self._reference)

        # The known points lead in each block, so the zeros that stand for new values do not reach them.
        residual = np.concatenate([known, np.zeros(len(points))])[both.order] - kriged
        white = blocks.solve(lower, both.first, residual[None])[0]
        white[both.order >= len(known)] = rng.standard_normal(len(points))
        values = both.unsorted(kriged + blocks.multiply(lower, both.first, white))[len(known) :]

        self._points = np.concatenate([self._points, points])
        self._values = np.concatenate([self._values, values])
        self._blocks = np.concatenate([self._blocks, new_blocks])
        return values
