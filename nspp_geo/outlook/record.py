"""The days and the events that an outlook knows: the fit's, and then those of the new files."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from nspp_geo.adapters.points.recent import Recent
from nspp_geo.coverage.record import Coverage, Declared, dates_spanned, days_of, spans_of, within
from nspp_geo.coverage.silences import AT_AN_END, TIMES_A_LULL, find_silences
from nspp_geo.coverage.survey import survey_coverage
from nspp_geo.forecast.history import History
from nspp_geo.model.arrays import Booleans, Floats, Integers, Times
from nspp_geo.model.seasons import Season
from nspp_geo.text.messages import Message

DATES = 366  # of any season's year, as `Season.positions` counts them
STALE_DAYS = 3  # with no row; services deliver within a day or two
_SURPRISING_EVENTS = 5.0  # so many are all missing by chance on under 1% of days
_NEARBY_DATES = 10  # on each side, over which a day's usual events are averaged


def dates_apart(first: Integers, second: Integers) -> Integers:
    """The days from each of some dates to each of some others, the shorter way round the year."""
    apart = abs(first[:, None] - second)
    return np.minimum(apart, DATES - apart)


@dataclass(frozen=True, eq=False)
class Record:
    """Consecutive days, and the dated events on them.

    Attributes:
        effort: The share of each day's events that could be seen. It is 0 out of season.
    """

    season: Season
    days: Times
    effort: Floats
    events: Floats
    times: Times

    @cached_property
    def event_days(self) -> Times:
        """The day of each event."""
        return self.times.astype("datetime64[D]")

    @cached_property
    def event_years(self) -> Integers:
        """Its season."""
        return self.season.years(self.times)

    @cached_property
    def event_dates(self) -> Integers:
        """Its date, as a position in that season."""
        return self.season.positions(self.times)

    @cached_property
    def event_positions(self) -> Integers:
        """Its position among `days`."""
        return (self.event_days - self.days[0]).astype(int)

    def effort_on(self, days: Times) -> Floats:
        """That of any days, which is 0 beyond the record."""
        positions = (days - self.days[0]).astype(int)
        within = (positions >= 0) & (positions < len(self.days))
        return np.where(within, self.effort[positions.clip(0, len(self.days) - 1)], 0)

    def effort_by_date(self, year: int) -> Floats:
        """That of one season, by position."""
        days = self.season.days(year, year)
        return np.bincount(self.season.positions(days), self.effort_on(days), DATES).astype(float)

    def has_events(self, days: Times) -> Booleans:
        """Which days have any."""
        return np.isin(days, self.event_days)


def record_of_fit(history: History, coverage: Coverage) -> Record:
    """From the first day of a fit's history to its last."""
    days = days_of(dates_spanned(history.seasons.days()))
    seen = history.seasons.observed(history.times)
    effort = coverage.effort(days) * history.seasons.observed(days)
    return Record(history.seasons.season, days, effort, history.events[seen], history.times[seen])


def continued(fitted: Record, recent: Recent) -> Record:
    """The record up to the day before `recent.before`. A day that both have takes the new files' events."""
    days = np.arange(fitted.days[0], np.datetime64(recent.before))
    sightings = recent.sightings
    in_window = np.isin(days, [] if sightings is None else sightings.days[sightings.inside])
    of_fit = fitted.effort_on(days)
    of_files = _effort_of_files(fitted, recent, days, in_window)
    if recent.newest is not None and not within(np.array([recent.newest]), recent.declared.spans)[0]:
        of_files[days == recent.newest.astype("datetime64[D]")] *= _share_arrived(fitted, recent.newest)
    is_new = (of_fit == 0) | (in_window & (of_files >= of_fit))
    assert recent.table.times is not None
    old = np.isin(fitted.event_days, days[~is_new])
    new = np.isin(recent.table.times.astype("datetime64[D]"), days[is_new])
    return Record(
        fitted.season,
        days,
        np.where(is_new, of_files, of_fit),
        np.concatenate([fitted.events[old], recent.table.events[new]]),
        np.concatenate([fitted.times[old], recent.table.times[new]]),
    )


def _effort_of_files(fitted: Record, recent: Recent, days: Times, in_window: Booleans) -> Floats:
    """A silence is quiet if the fit's seasons have such lulls at that time of year, and otherwise unknown."""
    sightings = recent.sightings
    effort = fitted.season.holds(days).astype(float)
    anywhere = np.isin(days, [] if sightings is None else sightings.days)
    if sightings is not None and anywhere.any():
        span = days[anywhere][0].item(), days[-1].item()
        working = survey_coverage(sightings, span, Declared((span,))).effort(days)  # all but the outages
        effort *= np.where(days < np.datetime64(span[0]), 1, working)
    covered = within(days, recent.declared.spans)
    if recent.declared.is_complete:
        return effort * (covered | anywhere)
    is_after_fit = days > fitted.days[-1]
    known = np.where(is_after_fit | anywhere, effort, fitted.effort_on(days)) > 0
    has_rows = (in_window | fitted.has_events(days)) & known
    # Downloads begin and end on any day, so less is asked of a silence before or after the rows.
    between_rows = (np.cumsum(anywhere) > 0) & (np.cumsum(anywhere[::-1])[::-1] > 0)
    inner, outer = (
        find_silences(days, has_rows, known, anywhere, times_a_lull, at_an_end=1)
        for times_a_lull in (TIMES_A_LULL, TIMES_A_LULL * AT_AN_END)
    )
    return effort * (covered | (known & ~np.where(between_rows, inner, outer)))


def _share_arrived(fitted: Record, newest: np.datetime64) -> float:
    """Of the last day's events. It is 1 unless the rows stop before hours that would surely have had some."""
    day = np.array([newest], "datetime64[D]")
    clock = newest - day[0]
    if not clock or not len(fitted.times):
        return 1.0
    later = np.mean(fitted.times - fitted.event_days > clock + np.timedelta64(2, "h"))

    def is_near(days: Times) -> Booleans:
        return abs(fitted.season.positions(days) - fitted.season.positions(day)) <= _NEARBY_DATES

    usual = np.count_nonzero(is_near(fitted.times)) / max(float(fitted.effort @ is_near(fitted.days)), 1)
    return max(1 - float(later), 0.05) if usual * later > _SURPRISING_EVENTS else 1.0


def doubts_about(record: Record, recent: Recent, year: int, is_date_given: bool) -> Iterator[Message]:
    """Warnings of rows that are stale, and of the days of one season that were not observed."""
    eve = recent.before - timedelta(days=1)
    newest = recent.last_known
    if newest is not None and not is_date_given and (date.today() - newest).days > STALE_DAYS:
        yield Message("outlook.stale", newest=(newest, newest), count=(date.today() - newest).days)
    days = record.season.days(year, year)
    days = days[days <= np.datetime64(eve)]
    effort = record.effort_on(days)
    silent = days > np.datetime64(newest or date.min)
    if newest is None or (eve - newest).days >= STALE_DAYS:
        opening = (
            Message("outlook.no_rows_yet")
            if newest is None
            else Message("outlook.newest_row", newest=(newest, newest), count=(recent.before - newest).days)
        )
        code = "outlook.taken_as_quiet" if effort[silent].all() else "outlook.taken_as_unknown"
        yield Message(code, opening=opening) if silent.any() else opening
    if gaps := spans_of(days, (effort == 0) & ~silent):
        yield Message("outlook.gaps", gaps=[Message("period.days", days=gap) for gap in gaps])
    if (partial := days[(effort > 0) & (effort < 1) & ~silent]).size and partial[-1].item() == newest:
        yield Message("outlook.partial_day", day=(newest, newest))
