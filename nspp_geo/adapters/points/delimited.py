"""CSV and its kin, with any common encoding and separator, and perhaps a title above the header."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from nspp_geo.adapters.points.archives import Opener
from nspp_geo.adapters.points.decoding import STRAY_BYTES, detect_encoding
from nspp_geo.adapters.points.headers import HEADER_ROWS, count_names, find_header, no_coordinates
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.table import Cells, Table, collect
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_SEPARATORS = ",;\t| "
_SAMPLE_BYTES = 2**18


def delimited_table(name: str, open_bytes: Opener, options: PointOptions) -> Table:
    """A text file as a table."""
    with open_bytes() as stream:
        start = stream.read(_SAMPLE_BYTES)
    encoding = detect_encoding(start)
    separator, skipped, header = _layout(name, start.decode(encoding, STRAY_BYTES), options)

    def read(positions: Sequence[int]) -> Cells:
        with open_bytes() as stream, io.TextIOWrapper(stream, encoding, STRAY_BYTES) as text:
            rows = _numbered_rows(name, text, separator, len(header))
            return collect(name, header, islice(rows, skipped, None), positions)

    notes = () if encoding.startswith("utf") else (Message("table.encoding", file=name, encoding=encoding),)
    return Table(name, header, read, notes)


def _layout(name: str, start: str, options: PointOptions) -> tuple[str, int, list[str]]:
    """The separator, the number of rows up to the data, and the header."""
    lines = list(islice(io.StringIO(start, newline=None), HEADER_ROWS))
    samples = {separator: _sample(lines, separator) for separator in _SEPARATORS}
    found = [
        (separator, index + 1, rows[index])
        for separator, rows in samples.items()
        if (index := find_header(rows, options)) is not None
        # Split at its spaces, a title can pass for a header, but no numbers then follow it.
        and (separator != " " or _starts_with_numbers(rows[index + 1 :]))
    ]
    if found:
        return max(found, key=lambda layout: (layout[0] != " ", count_names(layout[2])))
    if start.count("\0") > len(start) / 1000 or start.startswith("%PDF"):
        raise InputError(Message("table.other_format", file=name))
    if start.lstrip().lower().startswith(("<!doctype html", "<html")):
        raise InputError(Message("table.web_page", file=name))
    rows = [row for separator in _SEPARATORS.strip(" ") for row in samples[separator]]
    raise no_coordinates(name, max(rows, key=len, default=[]), options)


def _starts_with_numbers(rows: list[list[str]]) -> bool:
    return bool(rows) and sum(map(bool, rows[0])) - count_names(rows[0]) >= 2


def _reader(lines: Iterable[str], separator: str) -> Any:
    # Fixed-width exports pad with NULs, and text copied from a web page brings its code fence.
    clean = ("\n" if line.startswith("```") else line.replace("\0", "") for line in lines)
    return csv.reader(clean, delimiter=separator, skipinitialspace=True)


def _sample(lines: list[str], separator: str) -> list[list[str]]:
    try:
        return list(_reader(lines, separator))
    except csv.Error:
        return []


def _numbered_rows(
    name: str, lines: Iterable[str], separator: str, width: int
) -> Iterator[tuple[int, list[str]]]:
    reader, line = _reader(lines, separator), 1
    try:
        for row in reader:
            if reader.line_num > line and _holds_rows(row, separator, width):
                raise csv.Error
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            Message("table.open_quote", file=name, line=line, most=csv.field_size_limit())
        ) from None


def _holds_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a cell with line breaks is really the rows that follow a stray quotation mark."""
    later_lines = [line for cell in row for line in cell.splitlines()[1:]]
    if len(row) != width:
        return any(line.count(separator) >= width - 1 for line in later_lines)
    return any(line.count(separator) == width - 1 and any(map(str.isdigit, line)) for line in later_lines)
