"""Seasons: the same days of every year, and how much of each one was observed."""

from dataclasses import dataclass, replace
from datetime import date
from typing import TypeAlias

import numpy as np

from nspp_geo.model.arrays import Booleans, Floats, Integers, Times

Span: TypeAlias = tuple[date, date]

WHOLE = 0.9  # a season counts as whole if the days observed usually hold this share of its events
# What a run of days with no row must usually hold to be taken for a gap: a share of a season, and events.
_GAP_AT_AN_END = (0.1, 10)
_GAP_WITHIN = (0.2, 20)
_FEW_IN_A_SEASON = 20
_LEAST_GAP_DAYS = 28  # within the record; the weather alone makes shorter ones


@dataclass(frozen=True)
class Season:
    """The days from `start` to `end`, each a (month, day). A season is known by the year in which it begins.

    >>> Season((11, 1), (2, 29)).span(2022)
    (datetime.date(2022, 11, 1), datetime.date(2023, 2, 28))
    """

    start: tuple[int, int]
    end: tuple[int, int]

    def __str__(self) -> str:
        return "{:02}-{:02}:{:02}-{:02}".format(*self.start, *self.end)

    @property
    def crosses_new_year(self) -> bool:
        """Whether it ends in the year after it begins."""
        return self.end < self.start

    @property
    def length(self) -> int:
        """Its days, without a 29 February."""
        return len(self.days(2001, 2001))

    def holds(self, times: Times) -> Booleans:
        """Which times lie in the season, in any year."""
        day = _month_and_day(times)
        start = _code(self.start)
        end = _code(self.end)
        within = (day >= start) | (day <= end) if self.crosses_new_year else (day >= start) & (day <= end)
        return within & ~np.isnat(times)

    def years(self, times: Times) -> Integers:
        """The year in which the season last began, at or before each time."""
        return times.astype("datetime64[Y]").astype(int) + 1970 - (_month_and_day(times) < _code(self.start))

    def days(self, first: int, last: int) -> Times:
        """Every day of the seasons from one year to another."""
        days = np.arange(f"{first:04}-01-01", f"{last + 2:04}-01-01", dtype="datetime64[D]")
        years = self.years(days)
        return days[self.holds(days) & (years >= first) & (years <= last)]

    def span(self, year: int) -> Span:
        """The first and the last day of one year's season."""
        days = self.days(year, year)
        return days[0].item(), days[-1].item()

    def label(self, year: int) -> str:
        """One season's name: 2023, or 2023–24."""
        return f"{year}–{(year + 1) % 100:02}" if self.crosses_new_year else str(year)


@dataclass(frozen=True)
class Seasons:
    """The seasons that were observed.

    Attributes:
        shares: By rising year, the share of a usual season's events that falls on the days observed.
        gaps: The runs of days that were not, each within one season. A season that is missing has no share.
    """

    season: Season
    shares: dict[int, float]
    gaps: tuple[Span, ...] = ()

    @property
    def count(self) -> float:
        """The number of whole seasons that they amount to."""
        return sum(self.shares.values())

    @property
    def whole(self) -> list[int]:
        """The years whose seasons lack little or nothing."""
        return [year for year, share in self.shares.items() if share >= WHOLE]

    def observed(self, times: Times) -> Booleans:
        """Which times lie on a day that was observed."""
        days = times.astype("datetime64[D]")
        seen = self.season.holds(days) & np.isin(self.season.years(days), list(self.shares))
        for first, last in self.gaps:
            seen &= (days < np.datetime64(first)) | (days > np.datetime64(last))
        return seen

    def totals(self, years: Integers) -> dict[int, int]:
        """The events in each, from the year of every event's season."""
        return {year: int(np.count_nonzero(years == year)) for year in self.shares}

    def days(self) -> Times:
        """Every day that was observed."""
        days = self.season.days(min(self.shares), max(self.shares))
        return days[self.observed(days)]

    def before(self, year: int) -> "Seasons":
        """Those that began before a year."""
        return replace(self, shares={begun: share for begun, share in self.shares.items() if begun < year})


def survey_seasons(
    season: Season, events: Times, rows: Times, limits: tuple[date | None, date | None] = (None, None)
) -> Seasons:
    """Which days of which seasons an input covers.

    A run of days is a gap if it has no row, though other years have many events on those days. That finds a
    year's file that was left out, and a download that ends in mid-season.

    Args:
        events: The times of the events, which are in the season and within the limits.
        rows: The times of all rows. One outside the window still shows that its day was observed.
        limits: The first and the last day asked for.
    """
    first, last = _outer_times(season, events, rows)
    ends = np.array([limits[0] or first, limits[1] or last], "datetime64[s]")
    days = season.days(*season.years(ends))
    asked = (days >= np.datetime64(limits[0] or date.min)) & (days <= np.datetime64(limits[1] or date.max))
    counts = np.bincount(np.searchsorted(days, events.astype("datetime64[D]")), minlength=len(days))
    silent = ~np.isin(days[asked], rows.astype("datetime64[D]"))
    observed = asked.copy()
    for _ in range(2):  # the gaps that the first pass finds had thinned its calendar
        usual, total = _usual_events(days, counts, observed)
        observed[asked] = ~_in_gaps(silent, usual[asked], total, season.length)
    usual, total = _usual_events(days, counts, observed)
    years = season.years(days)
    shares = {}
    gaps = []
    for year in np.unique(years[asked]).tolist():
        own = years == year
        if (share := 1 - usual[own & ~observed].sum() / total) > 0 and (own & observed).any():
            shares[year] = float(share)
        gaps += [(days[start].item(), days[stop - 1].item()) for start, stop in _runs(own & ~observed)]
    return Seasons(season, shares, tuple(gaps))


def _outer_times(season: Season, events: Times, rows: Times) -> tuple[np.datetime64, np.datetime64]:
    """A time in the first season, and one in the last.

    Where events are few, a season may have none. It then counts if the input has about its usual rows in it.
    """
    first, last = season.years(np.array([events.min(), events.max()]))
    if len(events) >= _FEW_IN_A_SEASON * (last - first + 1):
        return events.min(), events.max()
    rows = rows[season.holds(rows)]
    years = season.years(rows)
    usual = np.count_nonzero((years >= first) & (years <= last)) / (last - first + 1)
    while np.count_nonzero(years == first - 1) > usual / 2:
        first -= 1
    while np.count_nonzero(years == last + 1) > usual / 2:
        last += 1
    times = np.r_[events, rows[(years >= first) & (years <= last)]]
    return times.min(), times.max()


def _usual_events(days: Times, counts: Integers, observed: Booleans) -> tuple[Floats, float]:
    """For each day, the mean count on that date over the years that observe it; and a season's total."""
    dates = _month_and_day(days)
    calendar = np.bincount(dates, counts) / np.maximum(np.bincount(dates, observed), 1)
    return calendar[dates], float(calendar.sum())


def _in_gaps(silent: Booleans, usual: Floats, total: float, season_days: int) -> Booleans:
    gaps = np.zeros(len(silent), bool)
    for start, stop in _runs(silent):
        at_an_end = start == 0 or stop == len(silent)
        share, events = _GAP_AT_AN_END if at_an_end else _GAP_WITHIN
        is_long = at_an_end or stop - start >= min(_LEAST_GAP_DAYS, season_days)
        gaps[start:stop] = is_long and usual[start:stop].sum() >= max(share * total, events)
    return gaps


def _runs(marked: Booleans) -> list[list[int]]:
    """The start and the stop of each run of true values."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2).tolist()


def _month_and_day(times: Times) -> Integers:
    """As numbers in the calendar's order: 1231 is 31 December."""
    months = times.astype("datetime64[M]")
    return 100 * (months.astype(int) % 12 + 1) + (times.astype("datetime64[D]") - months).astype(int) + 1


def _code(day: tuple[int, int]) -> int:
    return 100 * day[0] + day[1]
