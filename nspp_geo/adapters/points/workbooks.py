"""Excel workbooks. Cells become text, so that a sheet reads exactly as its CSV export would."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any

from nspp_geo.adapters.limits import check_unpacked_size
from nspp_geo.adapters.points.angles import whole_header
from nspp_geo.adapters.points.archives import Opener, reading
from nspp_geo.adapters.points.headers import (
    HEADER_ROWS,
    find_header,
    find_header_of_pairs,
    likeliest_header,
    no_coordinates,
)
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.table import SHEET_ROWS, Cells, Table, collect
from nspp_geo.adapters.spelling import fold
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message


def workbook_table(
    name: str, address: str, open_bytes: Opener, sheet: str | None, options: PointOptions
) -> Table:
    """The named sheet, or else the only one that has coordinates. `address` is what a user types."""
    with open_bytes() as stream:
        content = stream.read()
    with reading(name), zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size(sum(member.file_size for member in archive.infolist()), name)
    with _workbook(name, content) as book:
        samples = {sheet.title: list(islice(_rows(sheet), HEADER_ROWS)) for sheet in book.worksheets}
    found = _header_rows(name, samples, sheet, options)
    title, index = next(iter(found.items()))
    if len(found) > 1:
        example = f"{address}:{title}"
        raise InputError(Message("workbook.several_sheets", file=name, sheets=list(found), example=example))
    header, skipped = whole_header(samples[title], index)

    def read(positions: Sequence[int]) -> Cells:
        with _workbook(name, content) as book:
            rows = islice(enumerate(_rows(book[title]), 1), skipped, SHEET_ROWS)
            # A note beside the table shifts nothing, unlike a spare separator in a text file.
            return collect(name, header, ((line, row[: len(header)]) for line, row in rows), positions)

    return Table(
        name,
        header,
        read,
        samples[title][skipped:],
        (Message("workbook.read_sheet", sheet=title, file=name),) * (len(samples) > 1),
    )


def _header_rows(
    name: str, samples: dict[str, list[list[str]]], sheet: str | None, options: PointOptions
) -> dict[str, int]:
    """The index of the header row of each sheet that has coordinates, by its title."""
    titles = [title for title in samples if sheet is None or fold(title) == fold(sheet)]
    if not titles:
        raise InputError(Message("workbook.no_sheet", file=name, sheet=sheet, sheets=list(samples)))
    for find in (find_header, find_header_of_pairs):
        if found := {title: at for title in titles if (at := find(samples[title], options)) is not None}:
            return found
    raise no_coordinates(name, likeliest_header(row for title in titles for row in samples[title]), options)


@contextmanager
def _workbook(name: str, content: bytes) -> Iterator[Any]:
    import openpyxl

    with reading(name), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions that it skips
        try:
            with closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book:
                yield book
        except InputError:
            raise
        except (KeyError, SyntaxError, TypeError, ValueError):  # SyntaxError is broken XML
            raise InputError(Message("workbook.damaged", file=name)) from None


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state a wrong size, at which openpyxl would stop
    for row in sheet.iter_rows(values_only=True):
        yield ["" if cell is None else str(cell) for cell in row]
