"""Which of a table's columns give each row's time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nspp_geo.adapters.points.dates import AmbiguousDatesError, Times, parse_times, with_clock
from nspp_geo.adapters.points.headers import CLOCK, DATE, DATE_PARTS
from nspp_geo.adapters.points.numerals import numbers
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.table import Cells, Column, Table
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message, Option


@dataclass(frozen=True)
class TimeColumns:
    """The positions of the columns that may hold a date, a time of day, or a year, a month and a day."""

    dates: list[int]
    clocks: list[int]
    parts: list[int]

    @classmethod
    def find(cls, table: Table, options: PointOptions) -> "TimeColumns":
        """Go by `options.time`, or else by the columns' names."""
        clocks = CLOCK.find(table.header)
        if options.time is not None:
            chosen = table.named(options.time, Option("time"))
            return cls([chosen], [at for at in clocks if at != chosen], [])
        parts = [at for names in DATE_PARTS for at in names.find(table.header)[:1]]
        dates = DATE.find(table.header)
        if not dates and len(parts) < 3:
            return cls(clocks + DATE_PARTS[2].find(table.header), [], [])  # "time" and "day" can be dates
        return cls(dates, clocks, parts if len(parts) == 3 else [])

    @property
    def positions(self) -> list[int]:
        """All the columns to read."""
        return self.dates + self.clocks + self.parts

    def times(self, source: str, cells: Cells, options: PointOptions) -> Times | None:
        """Each row's time. None where no column holds dates."""
        readings = {at: parse_times(source, cells.columns[at], options.date_order) for at in self.dates}
        readings = {at: times for at, times in readings.items() if _holds_dates(cells.columns[at], times)}
        if not readings and options.time is not None:
            column = cells.columns[self.dates[0]]
            raise InputError(
                Message("dates.not_dates", column=column.name, file=source, example=column.cell(0))
            )
        times = _agreed(source, cells, readings) if readings else self._from_parts(cells)
        if times is not None and self.clocks:
            return with_clock(times, cells.columns[self.clocks[0]])
        return times

    def _from_parts(self, cells: Cells) -> Times | None:
        if not self.parts:
            return None
        year, month, day = (numbers(cells.columns[at]) for at in self.parts)
        parts = pd.DataFrame({"year": year, "month": month, "day": day})
        times = pd.to_datetime(parts, errors="coerce").to_numpy().astype("datetime64[s]")
        return None if np.isnat(times).all() else times


def _holds_dates(column: Column, times: Times) -> bool:
    """Whether most cells with digits are dates. In a column of other numbers, a few can pass for them."""
    unread = pd.Series(column.values[column.codes[np.isnat(times)]], dtype=object).dropna()
    others = sum(any(map(str.isdigit, str(value))) for value in unread)
    return bool(np.count_nonzero(~np.isnat(times)) > others)


def _agreed(source: str, cells: Cells, readings: dict[int, Times]) -> Times:
    """Of columns that give the same days, the one that gives most times of day."""
    days = [times.astype("datetime64[D]") for times in readings.values()]
    if not all(np.array_equal(days[0], other, equal_nan=True) for other in days[1:]):
        names = [cells.columns[at].name for at in readings]
        raise AmbiguousDatesError(Message("dates.disagree", file=source, columns=names))
    return max(readings.values(), key=lambda times: np.count_nonzero(times > days[0]))
