"""A longitude or a latitude that is spread over columns: degrees, minutes, seconds and the hemisphere."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile, zip_longest

import numpy as np

from nspp_geo.adapters.points.numerals import number
from nspp_geo.adapters.points.table import Cells, Column, Table, filled_cells
from nspp_geo.adapters.spelling import fold, key, words
from nspp_geo.model.arrays import Floats

_AXIS = re.compile(r"longitude?|long?|lng"), re.compile(r"latitude?|lat")
_PARTS = {
    "minutes": {"m", "mm", "min", "mins", "minute", "minutes", "minuto", "minutos", "minuti"},
    "seconds": {"s", "ss", "sec", "secs", "seg", "second", "seconds", "segundo", "segundos", "secondes"},
    "side": {"dir", "direction", "ref", "hem", "hemi", "hemisphere", "hemisferio", "ns", "ew"},
}
_VAGUE = {"dir", "direction", "ref"}  # without the axis's name, it may be the wind's
_NEGATIVE = ("w", "o", "west", "oeste", "ouest"), ("s", "south", "sur", "sul", "sud")
# Longitude W, Lat (°S), longitud_oeste. After an underscore a lone letter could mean anything.
_SIDE_IN_NAME = re.compile(r"l[a-z]+(?:[ (\[°]+(?:deg[a-z]* )?([a-z]+)[])]?|_([a-z]{3,}))")
_MARKS = "'\"′″’”´"


@dataclass(frozen=True)
class Angle:
    """What completes a column of degrees.

    Attributes:
        axis: 0 for a longitude, 1 for a latitude.
        parts: The positions of the columns of "minutes", "seconds" and "side", where there are any.
        is_negative: Whether the column's own name says west or south.
    """

    axis: int
    parts: dict[str, int]
    is_negative: bool

    def values(self, degrees: Floats, cells: Cells) -> Floats:
        """Each row's signed decimal degrees. A minus sign may stand on any part, as in 0, −30."""
        size = np.abs(degrees)
        negative = np.signbit(degrees) | self.is_negative
        for part, at in self.parts.items():
            column = cells.columns[at]
            if part == "side":
                sides = [fold(text) in _NEGATIVE[self.axis] for text in column.texts()]
                negative |= np.array(sides)[column.codes]
            else:
                sixtieths = _sixtieths(column, blank=0 if part == "seconds" else np.nan)
                size += np.abs(sixtieths) / (60 if part == "minutes" else 3600)
                negative |= sixtieths < 0
        return np.where(negative, -size, size)


def find_angles(table: Table, x: list[int], y: list[int]) -> dict[int, Angle]:
    """Those of some columns of x and of y that are not whole in themselves, by position."""
    found = {at: (axis, _parts(table, at, axis)) for axis in (0, 1) for at in (x, y)[axis]}
    # A lone column of minutes, after whole degrees, is a time or a duration.
    has_minutes = {axis for axis, parts in found.values() if "minutes" in parts} == {0, 1}
    angles = {}
    for at, (axis, parts) in found.items():
        is_split = has_minutes and "minutes" in parts
        kept = {part: position for part, position in parts.items() if is_split or part == "side"}
        side = _SIDE_IN_NAME.fullmatch(fold(table.header[at]))
        is_negative = side is not None and (side[1] or side[2]) in _NEGATIVE[axis]
        if kept or is_negative:
            angles[at] = Angle(axis, kept, is_negative)
    return angles


def whole_header(rows: Sequence[list[str]], index: int) -> tuple[list[str], int]:
    """The header in a row, and where the data start. A row below may divide a name: Grados, Minutos, ..."""
    dividing = [at for at in range(index + 1, min(index + 3, len(rows))) if _divides(rows[at], rows[index])]
    if not dividing:
        return rows[index], index + 1
    header = []
    spanning = ""  # a merged cell has its text in its first column
    for upper, lower in zip_longest(rows[index], rows[dividing[0]], fillvalue=""):
        spanning = upper.strip() or (spanning if lower.strip() else "")
        header.append(f"{spanning} {lower.strip()}".strip())
    return header, dividing[0] + 1


def _divides(row: list[str], header: list[str]) -> bool:
    """Whether a row has no numbers, and names minutes or seconds under a blank of the header."""
    unnamed = {key(lower) for upper, lower in zip_longest(header, row, fillvalue="") if not upper.strip()}
    names_a_part = bool(unnamed & (_PARTS["minutes"] | _PARTS["seconds"]))
    return names_a_part and all(np.isnan(number(cell)) for cell in row)


def _parts(table: Table, at: int, axis: int) -> dict[str, int]:
    """Of the columns that follow one of degrees, or else those that name its axis."""
    header = table.header
    if _part(header[at], axis) or any(
        "max" in name and _AXIS[axis].search(name) for name in map(key, header)
    ):
        return {}  # lat_min may be the corner of a box
    following = takewhile(lambda position: _part(header[position], axis), range(at + 1, len(header)))
    namesakes = [position for position, name in enumerate(header) if _AXIS[axis].search(key(name))]
    parts: dict[str, int] = {}
    for position in [*following, *namesakes]:
        if part := _part(header[position], axis):
            parts.setdefault(part, position)
    degrees = np.array([number(cell) for cell in filled_cells(table.sample, at)])
    if not len(degrees) or (degrees % 1 > 0).any():
        parts.pop("minutes", None)
    return parts


def _part(name: str, axis: int) -> str | None:
    """Which part of an angle on this axis a column's name says that it is."""
    rest, is_named = _AXIS[axis].subn(" ", " ".join(words(name)))
    letters = re.findall("[a-z]+", rest)
    # Beside the axis's name any word may tell, as in start_lat_min. Without it the whole name must.
    tokens = {*letters, "".join(letters)} if is_named else {"".join(letters)} - _VAGUE
    return next((part for part, names in _PARTS.items() if tokens & names), None)


def _sixtieths(column: Column, blank: float) -> Floats:
    values = np.array([number(text.rstrip(_MARKS)) if text else blank for text in column.texts()])
    return np.where(np.abs(values) <= 60, values, np.nan)[column.codes]
