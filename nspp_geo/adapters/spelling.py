"""Text as people type it: compared without regard to case, accents or padding, and quoted in messages."""

import re
import unicodedata
from collections.abc import Iterable


def fold(text: object) -> str:
    """Lower case, without accents, invisible characters or spare spaces.

    >>> fold(" São  FÉLIX ")
    'sao felix'
    """
    spaced = " ".join(unicodedata.normalize("NFKD", str(text)).casefold().split())
    return "".join(letter for letter in spaced if unicodedata.category(letter) not in ("Mn", "Cc", "Cf"))


def words(name: object) -> list[str]:
    """The words of a name, folded."""
    return re.findall(r"[^\W_]+", fold(name))


def key(name: object) -> str:
    """A name with only its letters and digits.

    >>> key("Data Hora (GMT)") == key("data_hora_gmt")
    True
    """
    return "".join(words(name))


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
