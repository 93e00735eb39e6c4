"""Numbers, dates and lists as a reader of the current language sees them."""

import math
from collections.abc import Callable, Iterable
from datetime import date
from typing import Any

from nspp_geo.text.languages import current_language


def shown(value: object) -> str:
    """A value in quotes, cut short, and with any control characters escaped."""
    text = str(value).strip()
    return repr(text if len(text) <= 80 else text[:79] + "…")


def listed(values: Iterable[object], most: int = 12) -> str:
    """The first few distinct values, for a message."""
    distinct = list(dict.fromkeys(shown(value) for value in values if str(value).strip()))
    if len(distinct) > most:
        return _phrase("format.some", first=joined(distinct[:most]), more=format_whole(len(distinct) - most))
    return joined(distinct) or _phrase("values.none")


def _phrase(code: str, **parts: str) -> str:
    return current_language().template(code).format(**parts)


def format_whole(count: int) -> str:
    """A whole number, in groups of thousands."""
    return current_language().numeral(f"{count:,}")


def format_number(value: float | None, digits: int = 3) -> str:
    """A number as people read it: a few significant digits, and no exponent unless it is extreme.

    >>> [format_number(value) for value in (0.00123456, 12.0, 45678.9, -2.5, 3e-9)]
    ['0.00123', '12', '45,679', '−2.5', '3e−09']
    """
    if value is None or not math.isfinite(value):
        return "–"
    if value and not 1e-6 <= abs(value) < 1e12:
        text = f"{value:.{digits}g}"
    else:
        decimals = max(0, digits - 1 - math.floor(math.log10(abs(value) or 1)))
        text = f"{value + 0.0:,.{decimals}f}"
        text = text.rstrip("0").rstrip(".") if decimals else text
    return current_language().numeral(text.replace("-", "−"))


def as_said(events: float) -> float:
    """A count to expect as people say it: whole from 3 up, and to a tenth below.

    >>> as_said(41.6), as_said(0.43)
    (42, 0.4)
    """
    return round(events) if events >= 3 else round(float(events), 1)


def format_chance(probability: float) -> str:
    """A probability in per cent. A finite number of draws shows nothing to be impossible or certain.

    >>> [format_chance(chance) for chance in (0, 0.371, 1)]
    ['< 1%', '37%', '> 99%']
    """
    if not math.isfinite(probability):
        return "–"
    return "< 1%" if probability < 0.005 else "> 99%" if probability >= 0.995 else f"{probability:.0%}"


def date_range(first: date, last: date) -> str:
    """Two dates, with the year once if they share it.

    >>> date_range(date(2025, 5, 1), date(2025, 8, 31)), date_range(date(2024, 9, 1), date(2025, 2, 3))
    ('1 May to 31 Aug 2025', '1 Sep 2024 to 3 Feb 2025')
    """
    day = current_language().day
    if first == last:
        return day(last, True)
    return _phrase("format.days", first=day(first, first.year != last.year), last=day(last, True))


def season_range(first: date, last: date) -> str:
    """The same without the years."""
    day = current_language().day
    return _phrase("format.days", first=day(first, False), last=day(last, False))


def format_month(month: int | None) -> str:
    """The short name of a month, from 1 to 12."""
    return "–" if month is None else current_language().month(int(month))


def format_length(metres: float, digits: int = 2) -> str:
    """A length to a few significant digits.

    >>> format_length(12_345), format_length(0.456), format_length(999)
    ('12 km', '0.46 m', '1 km')
    """
    rounded = float(f"{metres:.{digits}g}")
    return current_language().numeral(f"{rounded / 1000:,g} km" if rounded >= 1000 else f"{rounded:g} m")


def format_place(x: float, y: float, on_earth: bool) -> str:
    """A latitude and a longitude, or else local coordinates in metres.

    >>> format_place(-55.934, -12.7, True)
    '12.700° S, 55.934° W'
    """
    numeral = current_language().numeral
    if not on_earth:
        return f"x {numeral(f'{x:.1f}')} m, y {numeral(f'{y:.1f}')} m"
    sides = (
        _phrase("script.south" if y < 0 else "script.north"),
        _phrase("script.west" if x < 0 else "script.east"),
    )
    return ", ".join(
        f"{numeral(f'{abs(angle):.3f}')}° {side}" for angle, side in zip((y, x), sides, strict=True)
    )


def alternatives(values: Iterable[object]) -> str:
    """Choices, unquoted.

    >>> alternatives(["lattice", "dense"])
    'lattice or dense'
    """
    return " or ".join(map(str, values))


def joined(values: Iterable[object]) -> str:
    """All the values, unquoted."""
    return ", ".join(map(str, values))


# By the name that a message's template gives them.
FORMATS: dict[str, Callable[[Any], str]] = {
    "quoted": shown,
    "listed": listed,
    "alternatives": alternatives,
    "joined": joined,
    "length": format_length,
    "precise_length": lambda metres: format_length(metres, 3),
    "all": lambda values: current_language().all_of(list(map(str, values))),
    "sentences": lambda values: " ".join(values),
    "number": format_number,
    "precise_number": lambda value: format_number(value, 6),
    "rough_number": lambda value: format_number(value, 2),
    "numeral": lambda text: current_language().numeral(text),
    "chance": format_chance,
    "period": lambda days: date_range(*days),
    "season": lambda days: season_range(*days),
}
