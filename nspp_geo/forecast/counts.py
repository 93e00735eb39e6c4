"""Prediction intervals for next season's counts, which allow for good and bad years.

The log of a season's total has Student's t law, from the totals of past seasons. Given the total, a place's
count has the law in `dispersion`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy import special

from nspp_geo.forecast.dispersion import dispersions, own_dispersions
from nspp_geo.forecast.past import Past, expected_count, past_seasons
from nspp_geo.forecast.trials import Trial, trials_of
from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.problem import Window
from nspp_geo.posterior.parallel import once_each
from nspp_geo.posterior.result import Result
from nspp_geo.text.messages import Message

LEVEL = 0.9
USUAL_SD = 0.25  # of the log of a season's total, for fires
FEWEST_SEASONS = 4  # with fewer, the usual sd outweighs their own
_PRIOR_SEASONS = 2  # what the usual sd counts for
_LEAST_OBSERVED = 0.5  # of a season, for its total to be scaled up
_QUANTILES = (np.arange(100) + 0.5) / 100
_NEARLY_POISSON = 1e-6


class CountLaw(NamedTuple):
    """The law of next season's counts.

    Attributes:
        total: The count to expect in the whole window.
        factors: Equally likely factors on it, for good and bad years.
        seasons: The number of past totals behind those.
        evidence: Each trial's `dispersions`.
        past: The seasons themselves, if there are any.
    """

    total: float
    factors: Floats
    seasons: int
    evidence: list[Floats]
    past: Past | None

    def limits(self, means: Floats, places: Sequence[Window], window: Window) -> tuple[Integers, Integers]:
        """The 90% interval of the count in each of some places within the window, from its mean."""
        phi, psi = dispersions(self.evidence, shapely.area(places) / window.area)
        if self.past is not None and self.past.whole_years:
            phi, psi = own_dispersions(phi, psi, self.past.whole_counts(places), self.past.whole_totals)
        return self._limits(means, phi, psi)

    def _limits(self, means: Floats, phi: Floats, psi: Floats) -> tuple[Integers, Integers]:
        """A rare event can carry a mean, so an interval is widened to hold it."""
        given = np.maximum(means, 1e-12)[:, None] * self.factors
        # The more of the events a place has, the less it can stray from their total.
        freedom = np.maximum(1 - means / self.total, _NEARLY_POISSON)[:, None]
        sizes = given / (freedom * (phi[:, None] + psi[:, None] * given))
        lower, upper = (_quantile(given, sizes, (1 + side * LEVEL) / 2) for side in (-1, 1))
        return np.minimum(lower, means.astype(int)), np.maximum(upper, np.ceil(means).astype(int))

    def total_limits(self) -> tuple[int, int]:
        """The same for the whole window."""
        lower, upper = self._limits(np.array([self.total]), np.ones(1), np.zeros(1))
        return int(lower[0]), int(upper[0])

    def basis(self) -> Message:
        """What the intervals allow for, and what they assume."""
        low, high = np.quantile(self.factors, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
        code = "counts.learned" if self.seasons >= FEWEST_SEASONS else "counts.assumed"
        return Message(code, count=self.seasons, low=low, high=high)


@once_each
def count_law_of(result: Result) -> CountLaw:
    """The law for a fit's forecast."""
    return count_law(expected_count(result.study), past_seasons(result.study), trials_of(result))


def count_law(total: float, past: Past | None, trials: Sequence[Trial]) -> CountLaw:
    """The law about a total, from some seasons and their trials."""
    shares = {} if past is None else past.seasons.shares
    counts = [] if past is None else [(count, shares[year]) for year, count in past.totals.items()]
    totals = np.array(
        [(count + 0.5) / share for count, share in counts if share >= _LEAST_OBSERVED] or [total]
    )
    degrees = _PRIOR_SEASONS + len(totals) - 1
    # Poisson noise comes back in the counts' own law.
    squares = max(np.log(totals).var() * len(totals) - np.mean(1 / totals) * (len(totals) - 1), 0)
    variance = (_PRIOR_SEASONS * USUAL_SD**2 + squares) / degrees
    # A forecast whose total is one period's count has only that one behind it.
    behind = totals if past is not None and past.fitted else np.array([total])
    scale = math.sqrt(variance * (1 + 1 / len(behind)) + 1 / behind.sum())
    centre = np.log(behind / behind.mean()).mean()  # the median lies below the mean
    factors = np.exp(centre + scale * special.stdtrit(degrees, _QUANTILES))
    return CountLaw(total, factors, len(totals), [each.dispersions for each in trials], past)


def _quantile(means: Floats, sizes: Floats, level: float) -> Integers:
    """Of each row's even mixture of negative binomials, by bisection."""
    below = np.full(len(means), -1)
    above = np.ceil(means.mean(axis=1) / (1 - level)).astype(int)  # Markov's bound
    while (above - below > 1).any():
        middle = (below + above + 1) // 2
        reached = special.betainc(sizes, middle[:, None] + 1, sizes / (sizes + means)).mean(axis=1) >= level
        below = np.where(reached, below, middle)
        above = np.where(reached, middle, above)
    return above
