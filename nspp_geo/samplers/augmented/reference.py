"""The PCGP's Vecchia prior on its reference set, a grid of unit spacing.

Each column of nodes is conditioned on the whole of the three before it. Any four adjacent columns then have
exactly the parent process's law, any run of columns has a law of this same form in either direction, and the
precision matrix is banded.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nspp_geo.model.arrays import Floats
from nspp_geo.samplers.augmented.kernel import Kernel, cholesky, invert

MEMORY = 3  # columns that each is conditioned on
SPAN = MEMORY + 1


def nodes(columns: int, rows: int) -> Floats:
    """A grid's nodes, column by column."""
    return np.indices((columns, rows), float).reshape(2, -1).T


class ReferencePrior:
    """The prior of columns of `rows` nodes. Values are flat, column by column."""

    def __init__(self, kernel: Kernel, rows: int) -> None:
        self._rows = rows
        self._past = MEMORY * rows
        self._lower = cholesky(kernel.among(nodes(SPAN, rows)))
        inverse = invert(self._lower)
        self._whiten_first, self._whiten_next = inverse[: self._past], inverse[self._past :]

    def log_scale(self, columns: int) -> float:
        """Half the log determinant of the covariance of a run of columns."""
        logs = np.log(self._lower.diagonal())
        return float(logs[: self._past].sum() + (columns - MEMORY) * logs[self._past :].sum())

    def whiten(self, values: Floats) -> Floats:
        """The standard normals behind a run of columns."""
        spans = sliding_window_view(values, SPAN * self._rows)[:: self._rows].copy()
        return np.concatenate([self._whiten_first @ spans[0], (spans @ self._whiten_next.T).ravel()])

    def colour(self, white: Floats) -> Floats:
        """The inverse of `whiten`."""
        past = self._past
        return self._continued(self._lower[:past, :past] @ white[:past], white[past:])

    def surround(self, rng: np.random.Generator, values: Floats, before: int, after: int) -> Floats:
        """A run of columns, with more drawn from the prior on each side."""
        for count in (after, before):
            values = self._continued(values, rng.standard_normal(count * self._rows))
            values = values.reshape(-1, self._rows)[::-1].ravel()
        return values

    def precision(self, columns: int) -> Floats:
        """The precision of a run of columns, as LAPACK's lower band."""
        pieces = np.concatenate([_band(each.T @ each) for each in (self._whiten_first, self._whiten_next)])
        # The first piece lies at the start alone, and the second at every SPAN adjacent columns.
        shift = np.arange(columns)[:, None] - np.arange(SPAN)
        present = np.hstack([shift == 0, (shift >= 0) & (shift < columns - MEMORY)])
        return (present.astype(float) @ pieces.reshape(2 * SPAN, -1)).reshape(columns * self._rows, -1).T

    def _continued(self, values: Floats, white: Floats) -> Floats:
        past = self._past
        rows = self._rows
        spread = self._lower[past:, past:]
        longer = np.concatenate([values, (white.reshape(-1, rows) @ spread.T).ravel()])
        weights = -spread @ self._whiten_next[:, :past]
        for start in range(len(values), len(longer), rows):
            longer[start : start + rows] += weights @ longer[start - past : start]
        return longer


def _band(symmetric: Floats) -> Floats:
    """Each row from its diagonal on, padded with zeros."""
    size = len(symmetric)
    return np.append(np.triu(symmetric), np.zeros(size)).reshape(size, size + 1)[:, :size]
