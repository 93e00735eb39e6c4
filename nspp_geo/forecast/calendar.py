"""When in the year events happen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nspp_geo.forecast.history import History
from nspp_geo.model.arrays import Floats, Integers, Times
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.polygons import count_events


class Calendar(NamedTuple):
    """The months that were observed, from 1 to 12 in the season's order, and how many times each was."""

    months: Integers
    times_observed: Floats
    events: Floats
    of_events: Integers  # each one's month

    def mean_counts(self) -> Floats:
        """The events in each month of a usual year."""
        return np.bincount(self.of_events, minlength=13)[self.months] / self.times_observed

    def busiest(self) -> tuple[Integers, float]:
        """The months that luck alone could have put first, and their share of a usual year's events."""
        counts = self.mean_counts()
        variances = counts / self.times_observed
        first = counts.argmax()
        is_tied = counts[first] - counts <= np.sqrt(variances[first] + variances)
        return self.months[is_tied], float(counts[is_tied].sum() / (counts.sum() or 1))


def read_calendar(history: History) -> Calendar:
    """The calendar of the events that have dates."""
    dated = ~np.isnat(history.times)
    days = history.seasons.days()
    # A month that the season cuts is still observed once a year.
    day_of_month = (days - days.astype("datetime64[M]")).astype(int)
    seen = np.zeros((13, 31))
    np.add.at(seen, (_months(days), day_of_month), 1)
    months = np.roll(np.arange(1, 13), 1 - history.seasons.season.start[0])
    months = months[seen[months].any(axis=1)]
    times_observed = seen[months].sum(axis=1) / (seen[months] > 0).sum(axis=1)
    return Calendar(months, times_observed, history.events[dated], _months(history.times[dated]))


def peak_months(history: History, zones: Sequence[Window]) -> Floats:
    """Each zone's busiest month, or NaN if it has no events. The whole window's calendar breaks ties."""
    calendar = read_calendar(history)
    counts = np.array(
        [count_events(calendar.events[calendar.of_events == month], zones) for month in calendar.months]
    )
    overall = calendar.mean_counts()
    rates = counts.T / calendar.times_observed + 1e-6 * overall / overall.sum()
    return np.where(counts.any(axis=0), calendar.months[rates.argmax(axis=1)], np.nan)


def _months(times: Times) -> Integers:
    return times.astype("datetime64[M]").astype(int) % 12 + 1
