"""The languages of the map, the report and the QGIS project.

English is the catalogue itself. The others are gettext catalogues in `locale/`, whose contexts are the
messages' codes, with numbers and dates from Babel's copy of the CLDR.
"""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import cache
from gettext import GNUTranslations
from typing import Literal, TypeAlias

LanguageName: TypeAlias = Literal["en", "pt", "es"]

LOCALES = {"pt": "pt_BR", "es": "es_CL"}
_MONTHS = "January February March April May June July August September October November December"


class English:
    """The language of errors, of the commands and of all that programs read."""

    tag = "en"  # as HTML and JavaScript name it

    def template(self, code: str, count: float = 1) -> str:
        """A message's template, in the form for this count."""
        from nspp_geo.text.catalogue import TEMPLATES  # `--help` needs none of it

        forms = TEMPLATES[code]
        return forms if isinstance(forms, str) else forms[count != 1]

    def numeral(self, text: str) -> str:
        """A number that Python has formatted, with this language's separators."""
        return text

    def month(self, number: int) -> str:
        """A short name, from 1 to 12."""
        return self.month_in_full(number)[:3]

    def month_in_full(self, number: int) -> str:
        """The name for a sentence."""
        return _MONTHS.split()[number - 1]

    def day(self, day: date, with_year: bool) -> str:
        """With the month's name, so that no reader takes it the wrong way round."""
        return f"{day.day} {self.month(day.month)}" + f" {day.year}" * with_year

    def all_of(self, words: Sequence[str]) -> str:
        """A list with "and"."""
        return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


class Translated(English):
    """Another language. Messages that no page shows have no translation, and stay in English."""

    def __init__(self, name: str) -> None:
        from importlib.resources import files

        from babel import Locale, numbers
        from babel.messages import mofile, pofile

        self._locale = Locale.parse(LOCALES[name])
        self.tag = LOCALES[name].replace("_", "-")
        marks = numbers.get_decimal_symbol(self._locale) + numbers.get_group_symbol(self._locale)
        self._marks = str.maketrans(".,", marks)
        # Compiled here, so that no binary file can fall behind its source.
        compiled = io.BytesIO()
        source = files(__package__).joinpath("locale", f"{name}.po").read_bytes()
        mofile.write_mo(compiled, pofile.read_po(io.BytesIO(source)))
        self._translations = GNUTranslations(io.BytesIO(compiled.getvalue()))

    def template(self, code: str, count: float = 1) -> str:
        singular = super().template(code, 1)
        plural = super().template(code, 2)
        if singular == plural:
            return self._translations.pgettext(code, singular)
        return self._translations.npgettext(code, singular, plural, int(count))

    def numeral(self, text: str) -> str:
        return text.translate(self._marks)

    def month(self, number: int) -> str:
        return self._locale.months["format"]["abbreviated"][number].rstrip(".")

    def month_in_full(self, number: int) -> str:
        return self._locale.months["format"]["wide"][number]

    def day(self, day: date, with_year: bool) -> str:
        from babel.dates import format_skeleton

        return format_skeleton("yMMMd" if with_year else "MMMd", day, locale=self._locale).replace(".", "")

    def all_of(self, words: Sequence[str]) -> str:
        from babel.lists import format_list

        return format_list(words, locale=self._locale)


_CURRENT: ContextVar[str] = ContextVar("language", default="en")


def current_language() -> English:
    """The language in which words and numbers are being written."""
    return _language(_CURRENT.get())


@contextmanager
def in_language(name: str) -> Iterator[None]:
    """Write in a language, on this thread and within this context alone."""
    token = _CURRENT.set(name)
    try:
        yield
    finally:
        _CURRENT.reset(token)


@cache
def _language(name: str) -> English:
    return English() if name == "en" else Translated(name)
