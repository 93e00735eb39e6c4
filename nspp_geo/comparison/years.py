"""Good and bad years: how much a count varies from season to season, when nothing has changed for good."""

import numpy as np
from scipy import special

from nspp_geo.comparison.places import Places
from nspp_geo.comparison.sides import Side
from nspp_geo.forecast.constants import CONSTANTS
from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.intervals import INTERVAL

_LEAST_OBSERVED = 0.5  # of a season, for its total to be scaled up
_PRIOR_SEASONS = 4  # what the window's scatter counts for, against a place's own


def has_years(first: Side, second: Side) -> bool:
    """Whether either has the two seasons that it takes to see how they differ."""
    return max(len(_log_totals(side)) for side in (first, second)) > 1


def level_variance(first: Side, second: Side) -> float:
    """What the years add to the variance of the log of the window's ratio.

    The logs of a fit's totals are normal about its level, with the forecast's prior on their variance. Two
    fits of the same years have their weather in common, so there it is the yearly ratio that varies.
    """
    if not has_years(first, second):
        return 0.0
    logs = _log_totals(first), _log_totals(second)
    noises = [max(side.sizes.mean(), 1) / _yearly(side).mean() for side in (first, second)]
    concentrations = [_concentration(side) for side in (first, second)]
    series = [np.array(list(totals.values())) for totals in logs]
    if logs[0].keys() == logs[1].keys():
        series = [series[1] - series[0]]
        noises = [sum(noises)]
        concentrations = [max(concentrations)]
    squares = 0.0
    degrees = CONSTANTS.prior_seasons
    for values, noise in zip(series, noises, strict=True):
        if len(values) > 1:
            squares += (len(values) - 1) * (values.var(ddof=1) - noise)
            degrees += len(values) - 1
    variance = (CONSTANTS.prior_seasons * CONSTANTS.season_sd**2 + max(squares, 0)) / degrees
    # The variance is itself uncertain, so the interval is as wide as Student's.
    widening = special.stdtrit(degrees, INTERVAL[1]) / special.ndtri(INTERVAL[1])
    return float(variance * widening**2 * sum(concentrations))


def seasonal_dispersion(first: Side, second: Side, places: Places, clumping: Floats) -> Floats:
    """The places' dispersions, raised from `clumping` by how their shares move from season to season.

    A place's count in a season has the variance φ m + τ² m², given the season's total. One τ serves all
    places, by the method of moments. A place whose own seasons scatter more than that gets more.
    """
    pearson = np.zeros(len(clumping))
    per_tau = np.zeros(len(clumping))
    pooled = np.zeros(len(clumping))
    degrees = 0
    for side in (first, second):
        years, totals = np.unique(side.years, return_counts=True)
        counts = np.array([places.sums(side.events, 1.0 * (side.years == year)) for year in years])
        shares = totals / totals.sum()
        means = shares[:, None] * counts.sum(axis=0)
        pearson += ((counts - means) ** 2 / np.maximum(means, 1e-9)).sum(axis=0)
        per_tau += (1 - shares) @ means
        pooled += counts.sum(axis=0)
        degrees += len(years) - 1
    if not per_tau.any():
        return clumping
    tau_squared = max(float(pooled @ (pearson - degrees * clumping) / (pooled @ per_tau)), 0)
    own = pearson / (clumping + tau_squared * per_tau / degrees)
    share = len(second.events) / (len(first.events) + len(second.events))
    of_years = tau_squared * (_concentration(first) + _concentration(second)) * pooled * share * (1 - share)
    return (clumping + of_years) * np.maximum((_PRIOR_SEASONS + own) / (_PRIOR_SEASONS + degrees), 1)


def _yearly(side: Side) -> Floats:
    return np.unique(side.years, return_counts=True)[1].astype(float)


def _concentration(side: Side) -> float:
    """One over the effective number of seasons, to which one with few events adds little."""
    return float(np.sum((_yearly(side) / len(side.events)) ** 2))


def _log_totals(side: Side) -> dict[int, float]:
    """By the year of each season's middle, on which two fits agree even if their ends differ by some days."""
    if side.seasons is None:
        return {}
    logs = {}
    for year, total in side.seasons.totals(side.years).items():
        share = side.seasons.shares[year]
        if share >= _LEAST_OBSERVED:
            first, last = side.seasons.season.span(year)
            logs[(first + (last - first) / 2).year] = float(np.log((total + 0.5) / share))
    return logs
