"""Reading a column of sizes, and refusing one that holds something else."""

import re

import numpy as np

from nspp_geo.adapters.points.ledger import Ledger
from nspp_geo.adapters.points.numerals import is_grouped, number
from nspp_geo.adapters.points.options import PointOptions, UnsuitedOptionError
from nspp_geo.adapters.points.table import Column
from nspp_geo.errors import InputError
from nspp_geo.events import EventTable
from nspp_geo.model.arrays import Floats
from nspp_geo.sizes import choose_sizing
from nspp_geo.text.messages import Message

LARGEST_SIZE = 1e15  # the Earth's surface is 5e14 m²
_BLANK = re.compile(r"[-–—.?]*|n/?[ad]|s/[di]|#n/[ad]|nan|null|none|unknown|-(1|9+)([.,]0+)?", re.IGNORECASE)
_MOST_UNREADABLE = 0.2  # of the filled cells
_LEAST_SPREAD = 1.1  # the largest over the smallest; a column of years has less
_FEWEST_TO_BE_ROW_NUMBERS = 50


def read_sizes(file: str, column: Column, ledger: Ledger) -> Floats:
    """Each row's size, or NaN. "<0.1", below a floor, counts as half of it."""
    texts = column.texts()
    if column.values.dtype.kind in "fiu":
        values = column.values.astype(float)
    else:
        mark = _decimal_mark(texts)
        values = np.array([_size(text, mark) for text in texts], float)
    is_filled = np.array([not _BLANK.fullmatch(text) for text in texts], bool)[column.codes]
    sizes = np.where((values >= 0) & (values <= LARGEST_SIZE), values, np.nan)[column.codes]
    unreadable = np.flatnonzero(is_filled & np.isnan(sizes))
    if len(unreadable):
        found = {"file": file, "column": column.name, "example": column.cell(unreadable[0])}
        if len(unreadable) > max(_MOST_UNREADABLE * is_filled.sum(), 1):
            raise UnsuitedOptionError(Message("sizes.not_numbers", **found), "size")
        ledger.warnings.append(Message("sizes.some_unreadable", count=len(unreadable), **found))
    return sizes


def _size(text: str, mark: str | None) -> float:
    return number(text[1:].strip(), mark) / 2 if text.startswith("<") else number(text, mark)


def _decimal_mark(texts: list[str]) -> str | None:
    """That of a column in which the other mark groups thousands. Sizes vary widely, so small ones show it.

    >>> _decimal_mark(["0.5", "1,250"]), _decimal_mark(["12", "1.250"]), _decimal_mark(["2.500", "1.250"])
    ('.', ',', None)
    """
    for mark, other in (".,", ",."):
        marked = [text for text in texts if other in text]
        if marked and all(is_grouped(text, mark) for text in marked):
            digits = [len(text) for text in texts if text.isdigit()]
            is_proven = any(
                mark in text or text.count(other) > 1 for text in texts if not _BLANK.fullmatch(text)
            )
            if is_proven or 0 < max(digits, default=0) <= 3:
                return mark
    return None


def account_for_sizes(file: str, table: EventTable, options: PointOptions) -> list[Message]:
    """Refuse sizes that cannot tell large fires from small, and give the notes on others."""
    if options.size is None:
        if options.large is not None and choose_sizing(table, None, None) is None:
            raise InputError(Message("sizes.large_alone", file=file))
        return []
    known = table.columns["size"][np.isfinite(table.columns["size"])]
    named = {"file": file, "column": options.size}
    if not len(known):
        raise InputError(Message("sizes.all_blank", **named))
    if known.max() <= (_LEAST_SPREAD * known.min() if len(known) > 1 else 0):
        raise InputError(Message("sizes.all_alike", least=known.min(), most=known.max(), **named))
    if _are_row_numbers(known):
        raise InputError(Message("sizes.row_numbers", **named))
    unknown = len(table) - len(known)
    is_summed = table.detections is not None and (table.detections > 1).any()
    return [
        *[Message("sizes.unknown", count=unknown)] * bool(unknown),
        *[Message("sizes.summed", column=options.size)] * bool(is_summed),
    ]


def _are_row_numbers(sizes: Floats) -> bool:
    """Whole numbers that never repeat, and mostly follow each other."""
    steps = np.diff(np.sort(sizes))
    return len(sizes) >= _FEWEST_TO_BE_ROW_NUMBERS and steps.min() == 1 and np.mean(steps == 1) > 0.5
