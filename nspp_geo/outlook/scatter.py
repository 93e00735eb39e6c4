"""How far counts stray from an outlook. One of mean μ is negative binomial, with variance μ + φ μ + σ² μ².

φ is for fires that come in bursts, and σ for bad weeks. Both depend on a place's size, and are learned from
outlooks of seasons that the coefficients had not seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from nspp_geo.forecast.counts import Counts
from nspp_geo.model.arrays import Floats
from nspp_geo.outlook.cells import Cells

SIDES = (1, 3, 10_000)  # of the squares on which it is learned, in cells; the last is the whole window
_MOST_PAIRS = 4000
_PRIOR_SD = 0.7  # of log φ and log σ² about the defaults, which is about their spread between regions
_LEAST_MEAN = 1e-6


@dataclass(frozen=True, eq=False)
class Scatter:
    """For each of `SIDES`, a square's share of the window, and its log φ and log σ² with shape (side, 2)."""

    shares: Floats
    logs: Floats

    def counts(self, expected: Floats, shares: Floats) -> Counts:
        """Those of places that expect so many, and have these shares of the window's area."""
        positions = np.log(np.maximum(shares, 1e-12))
        logs = [np.interp(positions, np.log(self.shares), values) for values in self.logs.T]
        means = np.maximum(expected, 1e-12)
        return Counts(expected, means[:, None], _sizes(means, np.array(logs))[:, None])


def in_squares(cells: Cells, values: Floats, side: int) -> Floats:
    """Sums over squares of cells, along the last axis."""
    _, squares = np.unique(cells.indices // side, axis=0, return_inverse=True)
    return values @ (squares[:, None] == np.arange(squares.max() + 1)).astype(values.dtype)


def learn_scatter(
    cells: Cells, expected: Floats, came: Floats, defaults: Sequence[Sequence[float]]
) -> Scatter:
    """From outlooks and the events that came, by (issue, cell). With none, it is the defaults."""
    shares = []
    logs = []
    for side, default in zip(SIDES, defaults, strict=True):
        areas = in_squares(cells, cells.areas, side)
        shares.append(areas @ areas / areas.sum() ** 2)
        means, counts = (in_squares(cells, values, side).ravel() for values in (expected, came))
        logs.append(_likeliest(means, counts, np.array(default)))
    return Scatter(np.array(shares), np.array(logs))


def _likeliest(means: Floats, counts: Floats, default: Floats) -> Floats:
    if not len(means):
        return default
    # Most squares expect next to nothing, and say as little, so the sample favours the others.
    chances = np.minimum(_MOST_PAIRS * np.sqrt(means) / np.sqrt(means).sum().clip(_LEAST_MEAN), 1)
    kept = np.diff(np.floor(np.cumsum(chances, dtype=float) + 0.5), prepend=0) > 0
    means = np.maximum(means[kept], _LEAST_MEAN).astype(float)
    counts = counts[kept]

    def loss(logs: Floats) -> float:
        sizes = _sizes(means, logs)
        terms = special.gammaln(counts + sizes) - special.gammaln(sizes) - sizes * np.log1p(means / sizes)
        terms -= counts * np.log1p(sizes / means)
        return float(np.sum((logs - default) ** 2) / (2 * _PRIOR_SD**2) - terms.sum())

    return optimize.minimize(loss, default, method="L-BFGS-B", bounds=[(-8, 6)] * 2, tol=1e-6).x


def _sizes(means: Floats, logs: Floats) -> Floats:
    return 1 / (np.exp(logs[0]) / means + np.exp(logs[1]))
