"""Which of a table's columns give each row's time."""

from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from nspp_geo.adapters.points.dates import (
    AmbiguousDatesError,
    Times,
    count_partial,
    is_full_date,
    parse_times,
    with_clock,
)
from nspp_geo.adapters.points.headers import CLOCK, DATE, DATE_PARTS, Names
from nspp_geo.adapters.points.numerals import numbers
from nspp_geo.adapters.points.options import PointOptions, UnsuitedOptionError
from nspp_geo.adapters.points.table import Cells, Column, Table, filled_cells
from nspp_geo.adapters.spelling import words
from nspp_geo.text.messages import Message, Option

# Words in the name of a date that is not the event's own.
_LATER = {"cont", "contained", "containment", "control", "controlled", "out", "end", "fim", "fin", "closed"}
_LATER |= {"extincao", "extincion", "modified", "updated", "update", "edited", "created", "export", "load"}


class Dating(NamedTuple):
    """Each row's time, the columns that it came from, and how many rows gave no single day."""

    times: Times
    columns: tuple[Column, ...]
    partial: int


@dataclass(frozen=True)
class TimeColumns:
    """The positions of the columns that may hold a date, a time of day, or a year, a month and a day.

    Attributes:
        rivals: The names of other columns with dates in them, where no column has a date's usual name.
    """

    dates: list[int]
    clocks: list[int]
    parts: list[int]
    rivals: tuple[str, ...] = ()

    @classmethod
    def find(cls, table: Table, options: PointOptions) -> "TimeColumns":
        """Go by `options.time`, or else by the columns' names."""
        clocks = CLOCK.find(table.header)
        if options.time is not None:
            chosen = table.named(options.time, Option("time"))
            return cls([chosen], [at for at in clocks if at != chosen], [])
        found = [names.find(table.header)[:1] for names in DATE_PARTS]
        parts = [at for positions in takewhile(bool, found) for at in positions]
        # A year alone, or with a month, is a date only if a period calls for one.
        parts = parts if len(parts) == 3 or options.selects_dates else []
        dates = DATE.find(table.header)
        if not dates and len(parts) < 3:
            dates = clocks + DATE_PARTS[2].find(table.header)
            clocks = []  # "time" and "day" can be dates
        is_plain = len(parts) == 3 or Names(DATE.whole).find(table.header)
        return cls(dates, clocks, parts, () if is_plain else _rivals(table, dates))

    @property
    def positions(self) -> list[int]:
        """All the columns to read."""
        return self.dates + self.clocks + self.parts

    def times(self, source: str, cells: Cells, options: PointOptions) -> Dating | None:
        """Each row's time. None where no column holds dates."""
        readings = {at: parse_times(source, cells.columns[at], options.date_order) for at in self.dates}
        readings = {at: times for at, times in readings.items() if _holds_dates(cells.columns[at], times)}
        if not readings and options.time is not None:
            column = cells.columns[self.dates[0]]
            raise UnsuitedOptionError(
                Message("dates.not_dates", column=column.name, file=source, example=column.cell(0)), "time"
            )
        dating = _agreed(source, cells, readings) if readings else self._from_parts(cells)
        if dating and self.rivals and _LATER & set(words(dating.columns[0].name)):
            names = [dating.columns[0].name, *self.rivals]
            raise AmbiguousDatesError(Message("dates.disagree", file=source, columns=names))
        if dating and self.clocks:
            clock = cells.columns[self.clocks[0]]
            return Dating(with_clock(dating.times, clock), (*dating.columns, clock), dating.partial)
        return dating

    def _from_parts(self, cells: Cells) -> Dating | None:
        columns = tuple(cells.columns[at] for at in self.parts)
        if not columns:
            return None
        parts = np.full((3, len(cells.lines)), np.nan)
        parts[: len(columns)] = [numbers(column) for column in columns]
        partial = np.count_nonzero(np.isfinite(parts[0]) & np.isnan(parts[1:]).any(axis=0))
        parts[1:] = np.nan_to_num(parts[1:], nan=1)
        parts[:, ~(np.abs(parts) < 10_000).all(axis=0)] = np.nan
        frame = pd.DataFrame(parts.T, columns=["year", "month", "day"])
        times = pd.to_datetime(frame, errors="coerce").to_numpy().astype("datetime64[s]")
        return None if np.isnat(times).all() else Dating(times, columns, int(partial))


def _rivals(table: Table, dates: list[int]) -> tuple[str, ...]:
    """The other columns whose first cells are dates, and not the same ones."""
    cells = [filled_cells(table.sample, at)[:10] for at in range(len(table.header))]
    taken = [[cell[:10] for cell in cells[at]] for at in dates]
    return tuple(
        name
        for name, first in zip(table.header, cells, strict=True)
        if sum(map(is_full_date, first)) > len(first) / 2 and [cell[:10] for cell in first] not in taken
    )


def _holds_dates(column: Column, times: Times) -> bool:
    """Whether most cells with digits are dates. In a column of other numbers, a few can pass for them."""
    unread = pd.Series(column.values[column.codes[np.isnat(times)]], dtype=object).dropna()
    others = sum(any(map(str.isdigit, str(value))) for value in unread)
    return bool(np.count_nonzero(~np.isnat(times)) > others)


def _agreed(source: str, cells: Cells, readings: dict[int, Times]) -> Dating:
    """Of columns that give the same days, the one that gives most times of day."""
    days = [times.astype("datetime64[D]") for times in readings.values()]
    if not all(np.array_equal(days[0], other, equal_nan=True) for other in days[1:]):
        names = [cells.columns[at].name for at in readings]
        raise AmbiguousDatesError(Message("dates.disagree", file=source, columns=names))
    fullest = max(readings, key=lambda at: np.count_nonzero(readings[at] > days[0]))
    return Dating(readings[fullest], (cells.columns[fullest],), count_partial(cells.columns[fullest]))
