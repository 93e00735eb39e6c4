"""One form for every kind of input: named columns, of which only those needed are ever held in memory."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nspp_geo.adapters.limits import check_rows
from nspp_geo.adapters.points.options import UnsuitedOptionError
from nspp_geo.adapters.spelling import key
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Integers
from nspp_geo.text.messages import Message, Option

SHEET_ROWS = 2**20  # the most that a spreadsheet holds
SAMPLE_ROWS = 100
_BATCH = 20_000


@dataclass(frozen=True, eq=False)
class Column:
    """Row r holds `values[codes[r]]`, so that a date or a label is parsed once for many rows."""

    name: str
    values: NDArray[Any]
    codes: Integers

    def texts(self) -> list[str]:
        """`values` as trimmed text, empty where missing."""
        missing = pd.isna(self.values)
        return ["" if gap else str(value).strip() for value, gap in zip(self.values, missing, strict=True)]

    def cell(self, row: int) -> str:
        """One row's value, cut short for a message."""
        return str(self.values[self.codes[row]])[:100]


@dataclass(frozen=True, eq=False)
class Cells:
    """Some of a table's columns, by position.

    Attributes:
        lines: Each row's number in the file, for messages.
        overlong: The rows with more cells than the header, whose values may lie in the wrong columns.
    """

    columns: dict[int, Column]
    lines: Integers
    overlong: Booleans
    notes: tuple[Message, ...] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """An input's name and header, and a function that reads the columns at some positions.

    Attributes:
        sample: The first rows as text, by which a column can be known whatever its name.
    """

    name: str
    header: Sequence[str]
    read: Callable[[Sequence[int]], Cells]
    sample: Sequence[Sequence[str]]
    notes: tuple[Message, ...] = ()

    def named(self, name: str, option: Option) -> int:
        """The position of a column that the user named, in any case and with any accents or padding."""
        positions = [at for at, column in enumerate(self.header) if column.strip() == str(name).strip()]
        positions = positions or [at for at, column in enumerate(self.header) if key(column) == key(name)]
        positions = positions or [at for at, column in enumerate(self.header) if column.endswith(f".{name}")]
        if not positions:
            raise UnsuitedOptionError(
                Message(
                    "table.no_column",
                    file=self.name,
                    column=name,
                    option=option,
                    columns=listing(self.header, 30),
                ),
                option.keyword,
                column=name,
            )
        if len(positions) > 1:
            raise InputError(Message("table.repeated_column", file=self.name, column=name))
        return positions[0]


def frame_table(name: str, frame: pd.DataFrame) -> Table:
    """A DataFrame as a table."""
    check_rows(len(frame), name)
    header = [str(column) for column in frame.columns]

    def read(positions: Sequence[int]) -> Cells:
        columns = {at: _series_column(header[at], frame.iloc[:, at]) for at in positions}
        return Cells(columns, np.arange(1, len(frame) + 1), np.zeros(len(frame), bool))

    first = [_series_column("", frame.iloc[:SAMPLE_ROWS, at]) for at in range(len(header))]
    sample = list(zip(*(np.array(column.texts(), object)[column.codes] for column in first), strict=True))
    return Table(name, header, read, sample)


def filled_cells(rows: Iterable[Sequence[str]], at: int) -> list[str]:
    """The cells of one column that are not empty."""
    return [row[at].strip() for row in rows if at < len(row) and row[at].strip()]


def _series_column(name: str, series: pd.Series) -> Column:
    if isinstance(series.dtype, pd.DatetimeTZDtype):
        series = series.dt.tz_convert(None)
    if series.dtype == object and pd.api.types.infer_dtype(series) in ("mixed", "mixed-integer", "bytes"):
        series = series.map(_as_cell)
    codes, values = pd.factorize(series, use_na_sentinel=False)
    return Column(name, np.asarray(values), codes)


def _as_cell(value: Any) -> Any:
    """JSON and Parquet can hold a list, a mapping or WKB in a cell."""
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, np.ndarray):
        return str(value.tolist())
    return value if isinstance(value, Hashable) else str(value)


def collect(
    name: str, header: Sequence[str], rows: Iterable[tuple[int, list[str]]], positions: Sequence[int]
) -> Cells:
    """Gather some columns from numbered rows of text. Empty rows and repeats of the header are not rows."""
    records = _records(header, rows, positions)
    values: list[list[str]] = [[] for _ in positions]
    codes = [[np.empty(0, np.int32)] for _ in positions]
    lines = [np.empty(0, np.int32)]
    overlong = [np.empty(0, bool)]
    count = 0
    while batch := list(islice(records, _BATCH)):
        check_rows(count := count + len(batch), name)
        block = np.array(batch, object)
        lines.append(block[:, -1].astype(np.int32))
        overlong.append(block[:, -2].astype(bool))
        for index in range(len(positions)):
            batch_codes, batch_values = pd.factorize(block[:, index])
            codes[index].append((batch_codes + len(values[index])).astype(np.int32))
            values[index].extend(batch_values)
    columns = {
        at: Column(header[at].strip(), np.array(values[index], object), np.concatenate(codes[index]))
        for index, at in enumerate(positions)
    }
    return Cells(columns, np.concatenate(lines), np.concatenate(overlong))


def _records(
    header: Sequence[str], rows: Iterable[tuple[int, list[Any]]], positions: Sequence[int]
) -> Iterable[tuple[Any, ...]]:
    """The chosen cells of each row, then whether it is overlong, then its line."""
    width = len(header)
    pick = itemgetter(*positions, -2, -1)
    title = header[positions[0]]
    for line, row in rows:
        if len(row) < width:
            row += [""] * (width - len(row))
        if row[positions[0]] != title and (row[0].strip() or "".join(row).strip()):
            row += len(row) > width and bool("".join(row[width:]).strip()), line
            yield pick(row)
