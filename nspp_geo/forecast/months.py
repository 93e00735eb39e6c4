"""When in the year events happen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nspp_geo.forecast.past import past_seasons
from nspp_geo.model.arrays import Floats, Integers, Times
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.polygons import count_events
from nspp_geo.study import Study


class Calendar(NamedTuple):
    """The months that were observed, from 1 to 12 in the season's order, and how many times each was."""

    months: Integers
    times_observed: Floats
    events: Floats
    of_events: Integers  # each one's month

    def mean_counts(self) -> Floats:
        """The events in each month of a usual year."""
        return np.bincount(self.of_events, minlength=13)[self.months] / self.times_observed


def read_calendar(study: Study) -> Calendar:
    """The calendar of a study that has dates."""
    if (past := past_seasons(study)) is not None:
        events = past.events
        times = past.times
        days = past.seasons.days()
        first = past.seasons.season.start[0]
    else:
        assert study.times is not None
        dated = ~np.isnat(study.times)
        events = study.events[dated]
        times = study.times[dated]
        ends = np.array(study.period or (times.min(), times.max()), "datetime64[D]")
        days = np.arange(ends[0], ends[1] + 1)
        first = _months(days[:1])[0]
    # A month that the season cuts is still observed once a year.
    day_of_month = (days - days.astype("datetime64[M]")).astype(int)
    seen = np.zeros((13, 31))
    np.add.at(seen, (_months(days), day_of_month), 1)
    months = np.roll(np.arange(1, 13), 1 - first)
    months = months[seen[months].any(axis=1)]
    return Calendar(months, seen[months].sum(axis=1) / (seen[months] > 0).sum(axis=1), events, _months(times))


def peak_months(study: Study, zones: Sequence[Window]) -> Floats:
    """Each zone's busiest month, or NaN if it has no events. The whole window's calendar breaks ties."""
    calendar = read_calendar(study)
    counts = np.array(
        [count_events(calendar.events[calendar.of_events == each], zones) for each in calendar.months]
    )
    overall = calendar.mean_counts()
    rates = counts.T / calendar.times_observed + 1e-6 * overall / overall.sum()
    return np.where(counts.any(axis=0), calendar.months[rates.argmax(axis=1)], np.nan)


def _months(times: Times) -> Integers:
    return times.astype("datetime64[M]").astype(int) % 12 + 1
