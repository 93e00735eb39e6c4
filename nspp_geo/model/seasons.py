"""Seasons: the same days of every year, and how much of each one was observed."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import TypeAlias

import numpy as np

from nspp_geo.model.arrays import Booleans, Integers, Times

Span: TypeAlias = tuple[date, date]

WHOLE = 0.9  # a season counts as whole if the days observed usually hold this share of its events


@dataclass(frozen=True)
class Season:
    """The days from `start` to `end`, each a (month, day). A season is known by the year in which it begins.

    >>> Season((11, 1), (2, 29)).span(2022)
    (datetime.date(2022, 11, 1), datetime.date(2023, 2, 28))
    """

    start: tuple[int, int]
    end: tuple[int, int]

    @classmethod
    def of_period(cls, first: date, last: date) -> "Season":
        """A period's own days, or for one of over a year the whole year that ends as it does."""
        season = cls((first.month, first.day), (last.month, last.day))
        if season.span(first.year) == (first, last):
            return season
        following = last + timedelta(days=1)
        return cls((following.month, following.day), season.end)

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

    def positions(self, times: Times) -> Integers:
        """How far into the season each time's date lies, in days. Every year counts a 29 February."""
        dates = _month_and_day(np.arange("2000-01-01", "2001-01-01", dtype="datetime64[D]"))
        return (
            np.searchsorted(dates, _month_and_day(times)) - np.searchsorted(dates, _code(self.start))
        ) % 366

    def days(self, first: int, last: int) -> Times:
        """Every day of the seasons from one year to another."""
        days = np.arange(f"{first:04}-01-01", f"{last + 2:04}-01-01", dtype="datetime64[D]")
        years = self.years(days)
        return days[self.holds(days) & (years >= first) & (years <= last)]

    def span(self, year: int) -> Span:
        """The first and the last day of one year's season."""
        days = self.days(year, year)
        return days[0].item(), days[-1].item()

    def widened(self, span: Span) -> Span:
        """Some days, out to the ends of any season that they begin or end in."""
        ends = np.array(span, "datetime64[D]")
        first_year, last_year = self.years(ends).tolist()
        begins_in, ends_in = self.holds(ends)
        first = self.span(first_year)[0] if begins_in else span[0]
        return first, self.span(last_year)[1] if ends_in else span[1]

    def label(self, year: int) -> str:
        """One season's name: 2023, or 2023–24."""
        return f"{year}–{(year + 1) % 100:02}" if self.crosses_new_year else str(year)


@dataclass(frozen=True)
class Seasons:
    """The seasons that were observed, as `survey_seasons` finds them in the record of coverage.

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


def _month_and_day(times: Times) -> Integers:
    """As numbers in the calendar's order: 1231 is 31 December."""
    months = times.astype("datetime64[M]")
    return 100 * (months.astype(int) % 12 + 1) + (times.astype("datetime64[D]") - months).astype(int) + 1


def _code(day: tuple[int, int]) -> int:
    return 100 * day[0] + day[1]
