"""Prediction intervals for counts, which allow for good and bad years.

The whole window's count has the law in `total`. Given that, a place's count has the law in `dispersion`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy import special

from nspp_geo.forecast.constants import Constants
from nspp_geo.forecast.dispersion import dispersions, own_dispersions
from nspp_geo.forecast.history import History
from nspp_geo.forecast.total import Total
from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.problem import Window

LEVEL = 0.9
_NEARLY_POISSON = 1e-6


class Counts(NamedTuple):
    """The counts of some places. Each is an even mixture of negative binomials.

    Attributes:
        expected: Each place's forecast.
        means, sizes: The negative binomials' parameters, with shape (place, mixture).
    """

    expected: Floats
    means: Floats
    sizes: Floats

    def at_most(self, counts: Integers) -> Floats:
        """The chance that each place has no more than so many."""
        chances = special.betainc(self.sizes, counts[:, None] + 1, self.sizes / (self.sizes + self.means))
        return np.where(counts < 0, 0, chances.mean(axis=1))

    def chance_of_any(self) -> Floats:
        """The chance that each place has at least one event."""
        return -np.expm1(-self.sizes * np.log1p(self.means / self.sizes)).mean(axis=1)

    def thinned(self, shares: Floats) -> "Counts":
        """The counts of a kind of event, which each has this chance to be in each place."""
        return Counts(shares * self.expected, shares[:, None] * self.means, self.sizes)

    def limits(self) -> tuple[Integers, Integers]:
        """The 90% intervals. A rare event can carry a mean, so an interval is widened to hold it."""
        lower = np.minimum(self._quantile((1 - LEVEL) / 2), self.expected.astype(int))
        upper = np.maximum(self._quantile((1 + LEVEL) / 2), np.ceil(self.expected).astype(int))
        return lower, upper

    def _quantile(self, level: float) -> Integers:
        below = np.full(len(self.means), -1)
        above = np.ceil(self.means.mean(axis=1) / (1 - level)).astype(int)  # Markov's bound
        while (above - below > 1).any():
            middle = (below + above + 1) // 2
            reached = self.at_most(middle) >= level
            below = np.where(reached, below, middle)
            above = np.where(reached, middle, above)
        return above


def counts_given(total: Total, expected: Floats, phi: Floats) -> Counts:
    """The counts of places that expect so much of a total, and have these dispersions."""
    means = np.maximum(expected, 1e-12)[:, None] * total.factors
    # The more of the events a place has, the less it can stray from their total.
    freedom = np.maximum(1 - expected / total.mean, _NEARLY_POISSON)[:, None]
    excess = np.maximum(phi[:, None], _NEARLY_POISSON)
    return Counts(expected, means, means / (freedom * excess))


@dataclass(frozen=True, eq=False)
class CountLaw:
    """The law of next season's counts. `evidence` has the `log_likelihoods` of each past season."""

    total: Total
    history: History
    evidence: Sequence[Floats]
    constants: Constants

    def counts(self, expected: Floats, places: Sequence[Window], window: Window) -> Counts:
        """Those of some places within the window."""
        usual = dispersions(self.evidence, shapely.area(places) / window.area, self.constants)
        past = self.history.whole_counts(places)
        own = own_dispersions(usual, past, self.history.whole_totals, self.constants.scatter_seasons)
        return counts_given(self.total, expected, own)

    def in_window(self) -> Counts:
        """That of the whole window, as one place."""
        return counts_given(self.total, np.array([self.total.mean]), np.ones(1))

    def total_limits(self) -> tuple[int, int]:
        """The 90% interval for the whole window."""
        lower, upper = self.in_window().limits()
        return int(lower[0]), int(upper[0])
