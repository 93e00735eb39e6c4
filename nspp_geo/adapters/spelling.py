"""Text as people type it: compared without regard to case, accents or padding."""

import re
import unicodedata


def fold(text: object) -> str:
    """Lower case, without accents, invisible characters or spare spaces.

    >>> fold(" São  FÉLIX ")
    'sao felix'
    """
    spaced = " ".join(unicodedata.normalize("NFKD", str(text)).casefold().split())
    if spaced.isascii() and spaced.isprintable():
        return spaced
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
