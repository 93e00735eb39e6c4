"""Numbers as tables spell them: padded, with a decimal comma, grouped, or in degrees and minutes."""

import math
import re
import unicodedata
from contextlib import suppress

import numpy as np

from nspp_geo.adapters.points.table import Column
from nspp_geo.model.arrays import Floats

_SAMPLE = 1000
_MINUS_SIGNS = str.maketrans(dict.fromkeys("−‒–—‐", "-"))
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(  # Unicode normalisation turns º into o, ´ into a space and an accent, and ″ into ′′
    rf"(-?)\s*{_PART}\s*(?:[°o:d ]\s*(?:{_PART}\s*(?:[:'′’\u0301 ]\s*(?:{_PART}[\s\"”'′’\u0301]*)?)?)?)?"
)
_HEMISPHERE = re.compile(r"([NSEWOL]?)\s*(.*?)\s*([NSEWOLnsew]?)")  # O is oeste, and L leste


def numbers(column: Column, mark: str | None = None) -> Floats:
    """Each row's number, or NaN. `mark` is the decimal mark, where other columns have shown it."""
    return distinct_numbers(column, mark)[column.codes]


def distinct_numbers(column: Column, mark: str | None = None) -> Floats:
    """The number in each of `column.values`, or NaN."""
    if column.values.dtype.kind in "Mm":
        return np.full(len(column.values), np.nan)
    mark = mark or decimal_mark(column)
    values = None
    if mark != "," or column.values.dtype.kind != "O":
        with suppress(TypeError, ValueError):
            values = column.values.astype(float)
    if values is None:
        values = np.array([number(text, mark) for text in column.texts()], float)
    return np.where(np.isfinite(values), values, np.nan)


def number(text: str, mark: str | None = None) -> float:
    """One number, or NaN. Without the decimal `mark`, a lone comma or point is taken for it.

    >>> number("−12,5"), number("8.612.345,5", ","), number("12°30'S")
    (-12.5, 8612345.5, -12.5)
    """
    plain = text.replace(",", ".")
    if mark and is_grouped(text, mark):
        plain = re.sub(rf"[^-\d{mark}]", "", text).replace(",", ".")
    try:
        return float(plain)
    except ValueError:
        return _unusual_number(text) if text else math.nan


def decimal_mark(column: Column) -> str | None:
    """The decimal mark of a column that groups its thousands. None where no value proves that it does."""
    texts = [str(value).strip() for value in column.values[:_SAMPLE]]
    for mark, other in (",.", ".,"):
        marked = [text for text in texts if other in text]
        proven = any(mark in text or text.count(other) > 1 for text in marked)
        if proven and all(is_grouped(text, mark) for text in marked):
            return mark
    return None


def is_grouped(text: str, mark: str) -> bool:
    """Whether a number is written in groups of thousands, if this is the decimal mark."""
    group = "," if mark == "." else r"\."
    return bool(re.fullmatch(rf"-?[1-9]\d{{0,2}}({group}\d{{3}})+([{mark}]\d*)?", text))


def _unusual_number(text: str) -> float:
    text = unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS).strip().lstrip("'+")
    if accounting := re.fullmatch(r"\((.+)\)|(.+)-", text):
        text = "-" + (accounting[1] or accounting[2])
    if re.fullmatch(r"-?\d{1,3}([ ']\d{3})+([.,]\d+)?", text):
        text = re.sub("[ ']", "", text)
    sides = _HEMISPHERE.fullmatch(text)
    angle = sides and _ANGLE.fullmatch(sides[2])
    if not (sides and angle):
        return math.nan
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in angle.groups()[1:])
    if max(minutes, seconds) > 60:
        return math.nan
    negative = angle[1] or (sides[1] + sides[3]).upper() in ("S", "W", "O")
    return (-1 if negative else 1) * (degrees + minutes / 60 + seconds / 3600)
