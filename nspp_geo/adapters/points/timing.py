"""Which of a table's columns give each row's time."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from nspp_geo.adapters.points.date_names import Meaning, meaning_of, promises_dates
from nspp_geo.adapters.points.dates import (
    AmbiguousDatesError,
    Times,
    count_partial,
    is_full_date,
    parse_times,
    with_clock,
)
from nspp_geo.adapters.points.headers import CLOCK, DATE_PARTS, DAY_OF_YEAR
from nspp_geo.adapters.points.numerals import numbers
from nspp_geo.adapters.points.options import PointOptions, UnsuitedOptionError
from nspp_geo.adapters.points.table import SAMPLE_ROWS, Cells, Column, Table, filled_cells
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message, Option

_SURE = (Meaning.PLAIN, Meaning.START, Meaning.REPORT, Meaning.PARTS)
_OF_PARTS = (Meaning.PARTS, Meaning.COARSE)
_MEANT_AS_A_DATE = re.compile(r"\d[^\d.,]+\d|\d\.\d+\.\d|(?<![\d.,])(19|20)\d\d")


class Dating(NamedTuple):
    """Each row's time, the columns that it came from, and how many rows gave no single day."""

    times: Times
    columns: tuple[Column, ...]
    partial: int
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True)
class TimeColumns:
    """The columns, by position, that may give the time.

    Attributes:
        dates: Those that may hold whole dates, with what their names mean, the likeliest first.
        named: Those of `dates` whose names promise dates. The others are known by their first cells.
        parts: A year, and then a month and a day, or the day of the year, as far as there are any.
    """

    dates: dict[int, Meaning]
    named: list[int]
    clocks: list[int]
    parts: list[int]

    @classmethod
    def find(cls, table: Table, options: PointOptions, is_fire_file: bool) -> "TimeColumns":
        """Go by `options.time`, or else by the columns' names and their first cells."""
        header = table.header
        clocks = CLOCK.find(header)
        if options.time is not None:
            chosen = table.named(options.time, Option("time"))
            parts = _find_parts(header, [chosen]) if DAY_OF_YEAR.find([header[chosen]]) else []
            return cls({chosen: Meaning.PLAIN}, [chosen], clocks, parts)
        ordinals = [at for at in DAY_OF_YEAR.find(header) if meaning_of(header[at]) != Meaning.LATER]
        parts = _find_parts(header, ordinals if len(DATE_PARTS[2].find(header)) == 0 else [])
        named = [at for at, name in enumerate(header) if promises_dates(name)]
        dates = {
            at: meaning_of(name)
            for at, name in enumerate(header)
            if at in named or _starts_with_dates(table, at)
        }
        if is_fire_file:  # its ACQ_DATE is the satellite's
            dates |= {at: Meaning.PLAIN for at in named if dates[at] == Meaning.STAMP}
        if not named and len(parts) < 3:  # "time" and "day" can be dates
            dates |= dict.fromkeys(clocks + DATE_PARTS[2].find(header), Meaning.STAMP)
        return cls(dict(sorted(dates.items(), key=lambda entry: entry[1])), named, clocks, parts)

    @property
    def positions(self) -> list[int]:
        """All the columns to read."""
        return [*self.dates, *self.clocks, *self.parts]

    def times(self, source: str, cells: Cells, options: PointOptions, needed: bool) -> Dating | None:
        """Each row's time, from the likeliest column that holds dates. None where there is none.

        Args:
            needed: Whether dates decide what is kept or merged. Only then do the doubtful kinds serve.
        """
        for meaning in Meaning:
            if meaning in _OF_PARTS:
                dating = self._from_parts(cells, meaning) if needed or meaning == Meaning.PARTS else None
            elif needed or meaning < Meaning.UNKNOWN or self._is_named_alone(meaning):
                dating = self._from_dates(source, cells, meaning, options.date_order, needed)
            else:
                continue
            if dating:
                doubts = self._doubts(source, cells, dating, meaning, options.date_order)
                return self._with_clock(cells, dating._replace(warnings=doubts))
        for column in (cells.columns[at] for at in self.named if needed or options.time is not None):
            # A column called data may hold words or measurements, and was never meant as dates.
            meant = [text for text in column.texts() if options.time or _MEANT_AS_A_DATE.search(text)]
            if meant:
                raise UnsuitedOptionError(
                    Message("dates.not_dates", column=column.name, file=source, example=max(meant, key=bool)),
                    "season" if options.time is None else "time",
                )
        return None

    def remarks(self, source: str, header: Sequence[str]) -> list[Message]:
        """What to say where no dates were taken."""
        notes = [Message("dates.none_found", file=source, column=header[at]) for at in self.named[:1]]
        unused = [header[at] for at, meaning in self.dates.items() if meaning >= Meaning.UNKNOWN]
        return [Message("dates.unused", file=source, columns=unused)] if unused else notes

    def _is_named_alone(self, meaning: Meaning) -> bool:
        """Whether some name promises dates, and no column of unknown meaning may hold better ones."""
        is_named = any(self.dates[at] == meaning for at in self.named)
        return is_named and Meaning.UNKNOWN not in self.dates.values()

    def _from_dates(
        self, source: str, cells: Cells, meaning: Meaning, order: str | None, needed: bool
    ) -> Dating | None:
        """Of the columns with this meaning, which must agree on the days, that with most times of day."""
        readings = {}
        for at in [at for at in self.dates if self.dates[at] == meaning]:
            try:
                times = parse_times(source, cells.columns[at], order)
            except InputError as refusal:
                if needed or at in self.named or meaning == Meaning.STAMP:
                    raise
                raise AmbiguousDatesError(Message("dates.in_doubt", cause=refusal)) from None
            if _holds_dates(cells.columns[at], times):
                readings[cells.columns[at]] = times
        if not readings:
            return None
        days, *others = (times.astype("datetime64[D]") for times in readings.values())
        if not all(np.array_equal(days, other, equal_nan=True) for other in others):
            names = [cells.columns[at].name for at in self.dates if self.dates[at] >= meaning]
            raise AmbiguousDatesError(Message("dates.disagree", file=source, columns=names))
        fullest = max(readings, key=lambda column: np.count_nonzero(readings[column] > days))
        return Dating(readings[fullest], (fullest,), count_partial(fullest))

    def _from_parts(self, cells: Cells, meaning: Meaning) -> Dating | None:
        columns = tuple(cells.columns[at] for at in self.parts)
        is_ordinal = len(columns) == 2 and bool(DAY_OF_YEAR.find([columns[1].name]))
        if not columns or (is_ordinal or len(columns) == 3) != (meaning == Meaning.PARTS):
            return None
        parts = np.full((2 if is_ordinal else 3, len(cells.lines)), np.nan)
        parts[: len(columns)] = [numbers(column) for column in columns]
        partial = np.count_nonzero(np.isfinite(parts[0]) & np.isnan(parts[1:]).any(axis=0))
        parts[1:] = np.nan_to_num(parts[1:], nan=1)
        parts[:, ~(np.abs(parts) < 10_000).all(axis=0)] = np.nan
        if is_ordinal:
            first = pd.to_datetime(pd.DataFrame({"year": parts[0], "month": 1, "day": 1}), errors="coerce")
            days = first + pd.to_timedelta(parts[1] - 1, "D")
            days = days.where(days.dt.year == parts[0])
        else:
            days = pd.to_datetime(pd.DataFrame(parts.T, columns=["year", "month", "day"]), errors="coerce")
        times = days.to_numpy().astype("datetime64[s]")
        return None if np.isnat(times).all() else Dating(times, columns, int(partial))

    def _with_clock(self, cells: Cells, dating: Dating) -> Dating:
        clocks = [cells.columns[at] for at in self.clocks if cells.columns[at] not in dating.columns]
        if not clocks:
            return dating
        return dating._replace(
            times=with_clock(dating.times, clocks[0]), columns=(*dating.columns, clocks[0])
        )

    def _doubts(
        self, source: str, cells: Cells, dating: Dating, meaning: Meaning, order: str | None
    ) -> tuple[Message, ...]:
        """An event comes before all that is recorded of it, so an earlier date is a rival under any name."""
        taken = dating.columns[0].name
        rows = slice(None, None, len(cells.lines) // SAMPLE_ROWS + 1)
        days = dating.times[rows].astype("datetime64[D]")
        rivals = []
        for at, other in self.dates.items():
            if cells.columns[at] in dating.columns:
                continue
            other_days = _some_days(source, cells.columns[at], rows, order)
            is_earlier = np.count_nonzero(other_days < days) > np.count_nonzero(other_days >= days)
            is_open = meaning not in _SURE and other != Meaning.LATER
            if is_earlier or (is_open and (other_days > days).any()):
                rivals.append(cells.columns[at].name)
        if rivals:
            return (Message("dates.rivals", file=source, rivals=rivals, column=taken),)
        return (Message("dates.later_step", file=source, column=taken),) * (meaning == Meaning.LATER)


def _find_parts(header: Sequence[str], ordinals: list[int]) -> list[int]:
    found = [names.find(header)[:1] for names in DATE_PARTS]
    if ordinals:
        years = found[0] or replace(DATE_PARTS[0], marks=DATE_PARTS[0].whole).find(header)
        found = [years[:1], ordinals[:1]]
    return [at for (at,) in takewhile(bool, found)]


def _starts_with_dates(table: Table, at: int) -> bool:
    first = filled_cells(table.sample, at)[:10]
    return sum(map(is_full_date, first)) > len(first) / 2


def _holds_dates(column: Column, times: Times) -> bool:
    """Whether most cells with digits are dates. In a column of other numbers, a few can pass for them."""
    unread = pd.Series(column.values[column.codes[np.isnat(times)]], dtype=object).dropna()
    others = sum(any(map(str.isdigit, str(value))) for value in unread)
    return bool(np.count_nonzero(~np.isnat(times)) > others)


def _some_days(source: str, column: Column, rows: slice, order: str | None) -> Times:
    """The days of some rows, to compare with another column's. NaT where the column is not of dates."""
    values = column.values[column.codes[rows]]
    sample = Column(column.name, values, np.arange(len(values)))
    for attempt in (order, "dmy", "mdy"):
        with suppress(InputError):
            times = parse_times(source, sample, attempt)
            if _holds_dates(sample, times):
                return times.astype("datetime64[D]")
    return np.full(len(values), "NaT", "datetime64[D]")
