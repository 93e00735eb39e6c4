"""Numbers, dates and lists as a reader sees them."""

from collections.abc import Callable, Iterable
from typing import Any


def shown(value: object) -> str:
    """A value in quotes, cut short, and with any control characters escaped."""
    text = str(value).strip()
    return repr(text if len(text) <= 80 else text[:79] + "…")


def listed(values: Iterable[object], most: int = 12) -> str:
    """The first few distinct values, for a message."""
    distinct = list(dict.fromkeys(shown(value) for value in values if str(value).strip()))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more or "nothing"


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def format_length(metres: float) -> str:
    """A length to two significant digits.

    >>> format_length(12_345), format_length(0.456), format_length(999)
    ('12 km', '0.46 m', '1 km')
    """
    rounded = float(f"{metres:.2g}")
    return f"{rounded / 1000:,g} km" if rounded >= 1000 else f"{rounded:g} m"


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
}
