"""Covariates whose effect is not a straight line: distances, and those that may bend.

Such a covariate enters the link's argument as a few columns, each with a N(0, 1) coefficient. The first is
the covariate itself, or the log of a distance. The others are a natural cubic spline's bends, in the basis of
Demmler and Reinsch (1975): uncorrelated over the window, and ever more wiggly and ever smaller.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # it loads a subpackage at first use, and most fits have no spline

from nspp_geo.model.arrays import Floats

FEWEST_VALUES = 5  # distinct ones, for a curve
_KNOTS = np.linspace(0.01, 0.99, 8)  # quantiles
_TABLE = np.linspace(0, 1, 201)
_FIRST_BEND = 0.6  # its sd over the window, against the straight line's 1; the kth has a kth of it


@dataclass(frozen=True, eq=False)
class Spline:
    """A covariate's columns, with shape (value, column), tabulated at rising `values`."""

    values: Floats
    columns: Floats

    def __call__(self, values: Floats) -> Floats:
        """The columns at some values, along a new first axis."""
        return np.array([np.interp(values, self.values, column) for column in self.columns.T])


def build_spline(values: Floats, nearest: float | None, bends: bool) -> tuple[Spline, float]:
    """The spline for a covariate's values over the window, and what its first column was divided by.

    Args:
        nearest: For a distance, what is added before its log is taken, to base 2.
        bends: Whether to add the bends.
    """

    def straight(raw: Floats) -> Floats:
        return raw if nearest is None else np.log2(raw + nearest)

    line = straight(values)
    even = line.min() + np.ptp(line) * _TABLE
    even = even if nearest is None else np.clip(2**even - nearest, values.min(), values.max())
    table = np.unique(np.r_[even, np.quantile(values, _TABLE)])
    scores, tabled = ((column - line.mean()) / line.std() for column in (line, straight(table)))
    columns = np.column_stack([tabled, _bends(scores, tabled)]) if bends else tabled[:, None]
    return Spline(table, columns), float(line.std())


def _bends(scores: Floats, at: Floats) -> Floats:
    """The bends at some points, with shape (point, bend). Beyond the outer knots they run straight."""
    knots = np.quantile(scores, _KNOTS)
    if np.diff(knots).min() < 0.02:  # much of the window has one value
        low, high = np.quantile(np.unique(scores), _KNOTS[[0, -1]])
        knots = np.linspace(low, high, len(_KNOTS))
    cardinal = scipy.interpolate.CubicSpline(knots, np.eye(len(knots)), bc_type="natural")

    def basis(points: Floats) -> Floats:
        held = np.clip(points, knots[0], knots[-1])
        return cardinal(held) + cardinal(held, 1) * (points - held)[:, None]

    # With a few even points, so that no bend is free where the window has no values.
    even = np.linspace(knots[0], knots[-1], 200)
    design = basis(np.r_[np.quantile(scores, np.linspace(0, 1, 4000)), even])
    curvature = cardinal(even, 2)
    bends = scipy.linalg.eigh(curvature.T @ curvature, design.T @ design / len(design))[1][:, 2:]
    return basis(at) @ (bends * np.where(bends[0] < 0, -1, 1)) * _FIRST_BEND / np.arange(1, len(knots) - 1)
