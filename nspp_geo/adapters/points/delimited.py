"""CSV and its kin, with any common encoding and separator, and perhaps a title above the header."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from nspp_geo.adapters.points.angles import whole_header
from nspp_geo.adapters.points.archives import Opener
from nspp_geo.adapters.points.decoding import STRAY_BYTES, detect_encoding
from nspp_geo.adapters.points.headers import (
    HEADER_ROWS,
    count_names,
    find_header,
    find_header_of_pairs,
    likeliest_header,
    no_coordinates,
)
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.table import Cells, Table, collect
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_SEPARATORS = ",;\t| "
_SAMPLE_BYTES = 2**18

_Rows: TypeAlias = Iterator[tuple[int, list[str]]]
_Splitter: TypeAlias = Callable[[str, Iterable[str], "_Layout"], _Rows]


class _Layout(NamedTuple):
    separator: str
    skipped: int  # the rows above the data
    header: list[str]
    sample: list[list[str]]
    has_row_names: bool = False


class _OpenQuoteError(InputError):
    pass


class _UnevenRowsError(Exception):
    pass


def delimited_table(name: str, open_bytes: Opener, options: PointOptions) -> Table:
    """A text file as a table."""
    with open_bytes() as stream:
        start = stream.read(_SAMPLE_BYTES)
    encoding = detect_encoding(start)
    layout = _layout(name, start.decode(encoding, STRAY_BYTES), options)

    def read_with(split: _Splitter, positions: Sequence[int]) -> Cells:
        with open_bytes() as stream, io.TextIOWrapper(stream, encoding, STRAY_BYTES) as text:
            return collect(name, layout.header, split(name, text, layout), positions)

    def read(positions: Sequence[int]) -> Cells:
        if _is_darwin_core(layout):
            with suppress(_UnevenRowsError):
                return read_with(_unquoted_rows, positions)
        try:
            return read_with(_quoted_rows, positions)
        except _OpenQuoteError:
            with suppress(_UnevenRowsError):
                return replace(
                    read_with(_unquoted_rows, positions), notes=(Message("table.unquoted", file=name),)
                )
            raise

    notes = [] if encoding.startswith("utf") else [Message("table.encoding", file=name, encoding=encoding)]
    notes += [Message("table.row_names", file=name)] * layout.has_row_names
    return Table(name, layout.header, read, layout.sample, tuple(notes))


def _layout(name: str, start: str, options: PointOptions) -> _Layout:
    lines = list(islice(io.StringIO(start, newline=None), HEADER_ROWS))
    samples = {separator: _sample(lines, separator) for separator in _SEPARATORS}
    found = [
        _layout_from(separator, rows, index)
        for separator, rows in samples.items()
        if (index := _header_index(rows, options)) is not None
        # Split at its spaces, a title can pass for a header, but no numbers then follow it.
        and (separator != " " or _starts_with_numbers(rows[index + 1 :]))
    ]
    if found:
        return _with_row_names(max(found, key=_fitness), lines)
    if start.count("\0") > len(start) / 1000 or start.startswith("%PDF"):
        raise InputError(Message("table.other_format", file=name))
    if start.lstrip().lower().startswith(("<!doctype html", "<html")):
        raise InputError(Message("table.web_page", file=name))
    rows = [row for separator in _SEPARATORS.strip(" ") for row in samples[separator]]
    raise no_coordinates(name, likeliest_header(rows), options)


def _layout_from(separator: str, rows: list[list[str]], index: int) -> _Layout:
    header, skipped = whole_header(rows, index)
    return _Layout(separator, skipped, header, rows[skipped:])


def _header_index(rows: list[list[str]], options: PointOptions) -> int | None:
    named = find_header(rows, options)
    return find_header_of_pairs(rows, options) if named is None else named


def _fitness(layout: _Layout) -> tuple[bool, int, bool]:
    is_split = not re.search(r"[;\t|]", "".join(layout.header))
    return layout.separator != " ", count_names(layout.header), is_split


def _with_row_names(layout: _Layout, lines: list[str]) -> _Layout:
    """R's write.table starts each row with a name, in quotes by default, and gives that column no header."""
    rows = [row for row in layout.sample[: HEADER_ROWS // 2] if row]
    names = {row[0] for row in rows}
    is_longer = all(len(row) == len(layout.header) + 1 for row in rows) and any(
        row[-1].strip() for row in rows
    )
    if (
        not is_longer
        or len(names) < len(rows)
        or any(re.fullmatch(r"-\d+|-?\d*[.,]\d+", name) for name in names)
    ):
        return layout
    if layout.separator in " \t" or lines[layout.skipped].startswith('"'):
        return layout._replace(header=["", *layout.header], has_row_names=True)
    return layout


def _is_darwin_core(layout: _Layout) -> bool:
    """GBIF never quotes a cell, so a quotation mark in its tables is only text."""
    return layout.separator == "\t" and "decimalLatitude" in layout.header


def _starts_with_numbers(rows: list[list[str]]) -> bool:
    return bool(rows) and sum(map(bool, rows[0])) - count_names(rows[0]) >= 2


def _cleaned(lines: Iterable[str]) -> Iterator[str]:
    # Fixed-width exports pad with NULs, and text copied from a web page brings its code fence.
    return ("\n" if line.startswith("```") else line.replace("\0", "") for line in lines)


def _reader(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(_cleaned(lines), delimiter=separator, skipinitialspace=True)


def _sample(lines: list[str], separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(_reader(lines, separator))
    return rows


def _quoted_rows(name: str, lines: Iterable[str], layout: _Layout) -> _Rows:
    reader = _reader(lines, layout.separator)
    line = 1
    try:
        for index, row in enumerate(reader):
            if reader.line_num > line and _holds_rows(row, layout.separator, len(layout.header)):
                raise csv.Error
            if index >= layout.skipped:
                yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise _OpenQuoteError(
            Message("table.open_quote", file=name, line=line, most=csv.field_size_limit())
        ) from None


def _unquoted_rows(name: str, lines: Iterable[str], layout: _Layout) -> _Rows:
    """Rows in which quotation marks shield no separator. That reading is sure only if every row then fits."""
    for line, text in islice(enumerate(_cleaned(lines), 1), layout.skipped, None):
        row = text.rstrip("\n").split(layout.separator)
        if len(row) != len(layout.header) and text.strip():
            raise _UnevenRowsError
        yield line, [cell.strip('"') for cell in row] if '"' in text else row


def _is_bracketed(line: str) -> bool:
    """As the coordinates are that some portals write below an address."""
    return line.startswith("(") and line.endswith(")")


def _holds_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a cell with line breaks is really the rows that follow a stray quotation mark."""
    later_lines = [line for cell in row for line in cell.splitlines()[1:] if not _is_bracketed(line)]
    if len(row) != width:
        return any(line.count(separator) >= width - 1 for line in later_lines)
    return any(line.count(separator) == width - 1 and any(map(str.isdigit, line)) for line in later_lines)
