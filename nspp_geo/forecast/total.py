"""Next season's total: the mean of past seasons, or their trend if they have one, in a good or a bad year.

The logs of the totals are normal about a level or about a line. Their variance has a conjugate prior, so the
next log has Student's t law. The line is followed where the evidence favours it.

A quiet season has no log. It counts in the mean, and in the chance that the next is quiet too.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from nspp_geo.forecast.constants import Constants
from nspp_geo.forecast.history import History
from nspp_geo.model.arrays import Floats

_DAMPING = 0.8  # of a trend beyond the last season; the low end of Hyndman and Athanasopoulos's (2021) range
_EVIDENCE = 3  # the Bayes factor from which Kass and Raftery (1995) call evidence positive
_LEAST_OBSERVED = 0.5  # of a season, for its total to be scaled up
_FEWEST_FOR_A_TREND = 5  # events in every season: the logs of fewer are mostly noise
_QUIET = 1e-6  # the factor of a quiet season
_QUANTILES = (np.arange(100) + 0.5) / 100


class Total(NamedTuple):
    """The law of a season's total.

    Attributes:
        mean: The count to expect.
        quiet: The chance of a season with no event.
        centre, scale, degrees: In any other, Student's t law of the log of the total over the mean.
        seasons: The number of past totals behind it.
        growth: The trend's change from one season to the next, as a share. It is 0 where none is followed.
    """

    mean: float
    quiet: float
    centre: float
    scale: float
    degrees: float
    seasons: int
    growth: float

    @property
    def factors(self) -> Floats:
        """Equally likely factors on the mean, for good and bad years."""
        levels = (_QUANTILES[self.quiet < _QUANTILES] - self.quiet) / (1 - self.quiet)
        factors = np.exp(self.centre + self.scale * special.stdtrit(self.degrees, levels))
        return np.r_[np.full(len(_QUANTILES) - len(levels), _QUIET), factors]


def next_total(history: History, constants: Constants) -> Total:
    """The seasons that the fit has seen set its level, and all of them its spread."""
    shares = history.seasons.shares
    fitted = {year: share for year, share in shares.items() if year >= history.first_fitted}
    counted = [year for year, share in shares.items() if share >= _LEAST_OBSERVED] or list(shares)
    years = np.array([year for year in counted if history.totals[year]] or counted)
    totals = np.array([(history.totals[year] + 0.5) / shares[year] for year in years])
    ages = years - years.mean()
    logs = np.log(totals)
    # The slope's prior sd is the totals' own, which adds 1 to its precision.
    precision = float(ages @ ages + 1)
    may_trend = len(fitted) > 1 and min(history.totals[year] for year in counted) >= _FEWEST_FOR_A_TREND
    slope = _followed_slope(ages, logs, precision, constants) if may_trend else 0.0
    ahead = max(shares) + _DAMPING
    exposure = sum(share * math.exp(slope * (year - ahead)) for year, share in fitted.items())
    mean = sum(history.totals[year] for year in fitted) / exposure

    detrended = logs - slope * ages
    # Poisson noise comes back in the counts' own law.
    noise = np.mean(1 / totals) * (len(totals) - 1)
    squares = max(detrended.var() * len(totals) + slope**2 - noise, 0)
    degrees = constants.prior_seasons + len(totals) - 1
    variance = (constants.prior_seasons * constants.season_sd**2 + squares) / degrees
    behind = np.exp(detrended[-len(fitted) :])
    leverage = 1 / len(behind) + bool(slope) * (ahead - years.mean()) ** 2 / precision
    scale = math.sqrt(variance * (1 + leverage) + 1 / behind.sum())
    centre = np.log(behind / behind.mean()).mean()  # the median lies below the mean
    centre += math.log(len(counted) / len(years))
    quiet = (len(counted) - len(years)) / (len(counted) + 1)
    return Total(mean, quiet, centre, scale, degrees, len(counted), math.expm1(slope))


def _followed_slope(ages: Floats, logs: Floats, precision: float, constants: Constants) -> float:
    """The slope's posterior mean if the totals favour a line over a level, and otherwise 0."""
    slope = float(ages @ logs / precision)
    about_level = constants.prior_seasons * constants.season_sd**2 + logs.var() * len(logs)
    about_line = about_level - precision * slope**2
    degrees = constants.prior_seasons + len(logs) - 1
    bayes_factor = (about_level / about_line) ** (degrees / 2) / math.sqrt(precision)
    return slope if bayes_factor > _EVIDENCE else 0.0
