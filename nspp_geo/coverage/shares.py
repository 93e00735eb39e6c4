"""How much of each season was observed: the share of a usual season's events that its days bring."""

from collections.abc import Collection
from datetime import date
from typing import TypeAlias

import numpy as np
from scipy import ndimage

from nspp_geo.coverage.record import Coverage, Gap, dates_spanned, days_of, runs, spans_of, within
from nspp_geo.model.arrays import Floats, Integers, Times
from nspp_geo.model.seasons import Season, Seasons, Span

Limits: TypeAlias = tuple[date | None, date | None]

_SLIVER_SHARE = 0.25  # of the days of the best observed season
_SLIVER_DAYS = 2  # with events
_LONGEST_FILLED = 31  # dates that no year observes, whose events can be told from those on each side
_PRIOR_EVENTS = 10.0  # that hold a year's level to the usual
_ROUNDS = 5


def survey_seasons(
    season: Season, coverage: Coverage, events: Times, limits: Limits, left_out: Collection[int] = ()
) -> Seasons:
    """The seasons that were observed within some limits, quiet ones included.

    Args:
        events: The times of the events, which are in the season and within the limits.
        left_out: The years of seasons that do not count.
    """
    days, effort = _effort(season, coverage, limits, left_out)
    usual, total = _usual_events(season, days, effort, events)
    years = season.years(days)
    shares = {}
    for year in np.unique(years[effort > 0]).tolist():
        own = years == year
        if usual[own] @ effort[own] > 0 or effort[own].all():
            shares[year] = float(1 - usual[own] @ (1 - effort[own]) / total)
    gaps = (
        gap
        for year in range(min(shares), max(shares) + 1)
        for gap in spans_of(days, (years == year) & (effort == 0))
    )
    return Seasons(season, shares, tuple(gaps))


def share_observed(seasons: Seasons, coverage: Coverage, events: Times, period: Span) -> float:
    """The same share for a period of any length. The seasons that are missing are no part of it."""
    season = seasons.season
    days, effort = _effort(season, coverage, (None, period[1]))
    effort *= seasons.observed(days)
    usual, _ = _usual_events(season, days, effort, events)
    usual *= within(days, [period]) & np.isin(season.years(days), list(seasons.shares))
    return float(1 - usual @ (1 - effort) / usual.sum())


def dates_covered(seasons: Seasons) -> int:
    """The season's dates that some year observes, or that lie in a short run between such dates."""
    steps = np.diff(np.unique(seasons.season.positions(seasons.days())))
    return 1 + int(np.where(steps <= _LONGEST_FILLED + 1, steps, 1).sum())


def slivers(season: Season, coverage: Coverage, events: Times, limits: Limits) -> list[int]:
    """The seasons that a stray row or a time zone makes: little observed, with a day or two of events."""
    days, effort = _effort(season, coverage, limits)
    years, lengths = np.unique(season.years(days[effort > 0]), return_counts=True)
    event_years = season.years(np.unique(events.astype("datetime64[D]")))
    found = [
        year
        for year in years[lengths < _SLIVER_SHARE * lengths.max()].tolist()
        if np.count_nonzero(event_years == year) <= _SLIVER_DAYS
    ]
    return [] if np.isin(event_years, found).all() else found


def coverage_of_seasons(seasons: Seasons) -> Coverage:
    """What some seasons alone tell, where the rows are not at hand."""
    span = dates_spanned(seasons.days())
    days = days_of(span)
    return Coverage(*span, tuple(Gap(*run, "no record") for run in spans_of(days, ~seasons.observed(days))))


def _effort(
    season: Season, coverage: Coverage, limits: Limits, left_out: Collection[int] = ()
) -> tuple[Times, Floats]:
    """Every day of the seasons that the limits touch, and how fully each was observed."""
    span = limits[0] or coverage.first, limits[1] or coverage.last
    days = season.days(*season.years(np.array(span, "datetime64[D]")))
    return days, coverage.effort(days) * (within(days, [span]) & ~np.isin(season.years(days), list(left_out)))


def _usual_events(season: Season, days: Times, effort: Floats, events: Times) -> tuple[Floats, float]:
    """The events on each day's date in an average year, and in a whole season.

    A count is a year's level times its date's, and the two are fitted in turn. Otherwise a date that only a
    bad year observes would pass for a busy one.
    """
    counts = np.bincount(np.searchsorted(days, events.astype("datetime64[D]")), minlength=len(days))
    years = season.years(days) - season.years(days[:1])
    dates = season.positions(days)
    levels = np.ones(years[-1] + 1)
    for _ in range(_ROUNDS):
        watched = np.bincount(dates, effort * levels[years]).astype(float)
        calendar = np.bincount(dates, counts) / np.where(watched > 0, watched, 1)
        expected = np.bincount(years, effort * calendar[dates])
        levels[:] = (np.bincount(years, counts) + _PRIOR_EVENTS) / (expected + _PRIOR_EVENTS)
    filled = _filled(calendar, watched, np.bincount(dates))
    return filled[dates], float(filled.sum())


def _filled(calendar: Floats, watched: Floats, occurring: Integers) -> Floats:
    """With a value for the short runs of dates that no year observes, where there are dates on both sides."""
    nearby = np.ones(_LONGEST_FILLED + 2)
    known = ndimage.convolve1d(1.0 * (watched > 0), nearby, mode="constant")
    smooth = ndimage.convolve1d(calendar, nearby, mode="constant") / np.maximum(known, 1)
    filled = calendar.copy()
    for start, stop in runs(watched == 0):
        if start > 0 and stop < len(calendar) and stop - start <= _LONGEST_FILLED:
            filled[start:stop] = smooth[start:stop] * (occurring[start:stop] > 0)
    return filled
