"""The record of coverage, which every count over time rests on."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, NamedTuple

import numpy as np

from nspp_geo.model.arrays import Booleans, Floats, Integers, Times
from nspp_geo.model.seasons import Span


class Gap(NamedTuple):
    """A run of days that were not observed.

    Attributes:
        cause: A known "outage" of all the satellites; a "silence" too long for that place and month; the
            same in the window, while the input has rows "elsewhere"; or days of which "no record" was kept.
    """

    first: date
    last: date
    cause: Literal["outage", "silence", "elsewhere", "no record"]


class Declared(NamedTuple):
    """The days that some inputs are known to cover, with rows or without.

    Attributes:
        is_complete: Whether every input has declared its days, so that any other day without a row is a gap.
    """

    spans: tuple[Span, ...] = ()
    is_complete: bool = False

    def last_before(self, day: date) -> date | None:
        """The last of them before a day."""
        eve = day - timedelta(days=1)
        return max((min(last, eve) for first, last in self.spans if first <= eve), default=None)


@dataclass(frozen=True)
class Satellite:
    """One source of the rows. Its name is empty where they name none.

    Attributes:
        pace: Its rows on an average day with any, by which it is weighed against the others.
        absences: When the input has the others' rows and none of its own, as before its launch.
        outages: When it is known to have been out of order.
    """

    name: str
    pace: float
    absences: tuple[Span, ...] = ()
    outages: tuple[Span, ...] = ()

    def present(self, times: Times) -> Booleans:
        """At which times it is part of the input, in order or not."""
        return ~within(times, self.absences)

    def watching(self, times: Times) -> Booleans:
        """At which times it is part of the input, and in order."""
        return ~within(times, self.absences + self.outages)


@dataclass(frozen=True)
class Coverage:
    """The days from `first` to `last` were observed, but for the `gaps`. No other day was.

    >>> outage = Gap(date(2022, 7, 27), date(2022, 7, 31), "outage")
    >>> july = Coverage(date(2022, 7, 1), date(2022, 7, 31), (outage,))
    >>> july.observed(np.array(["2022-06-30", "2022-07-26T17:00", "2022-07-27"], "datetime64[s]"))
    array([False,  True, False])
    """

    first: date
    last: date
    gaps: tuple[Gap, ...] = ()
    satellites: tuple[Satellite, ...] = ()

    def observed(self, times: Times) -> Booleans:
        """Which times lie on a day that was observed."""
        return within(times, [(self.first, self.last)]) & ~within(times, (gap[:2] for gap in self.gaps))

    def observed_by(self, times: Times) -> dict[str, Booleans]:
        """The same for each satellite."""
        observed = self.observed(times)
        return {satellite.name: observed & satellite.watching(times) for satellite in self.satellites}

    def effort(self, times: Times) -> Floats:
        """The share of each day's usual detections that could be made: under 1 where a satellite was out."""
        usual = sum(satellite.pace * satellite.present(times) for satellite in self.satellites)
        actual = sum(satellite.pace * satellite.watching(times) for satellite in self.satellites)
        working = np.divide(actual, usual, out=np.ones(len(times)), where=usual > 0)
        return np.where(self.observed(times), working, 0)


def days_of(span: Span) -> Times:
    """Every day from one to another."""
    return np.arange(np.datetime64(span[0], "D"), np.datetime64(span[1], "D") + 1)


def dates_spanned(times: Times) -> Span:
    """The first and the last day of some times, not all of which are NaT."""
    days = times[~np.isnat(times)].astype("datetime64[D]")
    return days.min().item(), days.max().item()


def within(times: Times, spans: Iterable[Span]) -> Booleans:
    """Which times lie on a day of any of the spans."""
    days = times.astype("datetime64[D]")
    found = np.zeros(len(days), bool)
    for first, last in spans:
        found |= (days >= np.datetime64(first)) & (days <= np.datetime64(last))
    return found


def runs(marked: Booleans) -> Integers:
    """The start and the stop of each run of true values, with shape (run, 2)."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)


def spans_of(days: Times, marked: Booleans) -> tuple[Span, ...]:
    """The first and the last day of each run of marked days."""
    return tuple((days[start].item(), days[stop - 1].item()) for start, stop in runs(marked))
