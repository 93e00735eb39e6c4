"""Translations of what version 1 of posterior.nc holds as plain English: its notes and its inputs' names.

Such a text is matched against the catalogue's templates. One that has since been reworded stays in English.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from nspp_geo.text.catalogue import TEMPLATES
from nspp_geo.text.languages import current_language, in_language
from nspp_geo.text.messages import Message, Option, Wording, localised

_FEWEST_LETTERS = 6  # of a template's own, or it would match nearly any text
_NUMERAL = re.compile(r"[−-]?[\d,]*\.?\d+(%| k?m)?")
_NAMES = ("file", "name", "member", "archive")  # values that are the user's own text


def localised_remark(text: str) -> str:
    """A note, a warning or a reason for dropping rows, in the current language."""
    if isinstance(text, Message) or current_language().tag == "en":
        return localised(text)
    for code, count, pattern in _patterns():
        if match := pattern.fullmatch(text):
            values = {name: _value(name, matched) for name, matched in match.groupdict().items()}
            return _AsGiven("command").vformat(current_language().template(code, count), (), values)
    return text


def recognised_source(text: str) -> str:
    """An input's name as a message, if it is that of an object in memory."""
    if not (found := re.fullmatch(r"(?:(.+)=)?the (\w+)", text)):
        return text
    source = Message("table.object", kind=found[2])
    return Message("values.named", name=found[1], value=source) if found[1] else source


def _value(name: str, text: str) -> str:
    if name in _NAMES:
        return text
    return current_language().numeral(text) if _NUMERAL.fullmatch(text) else localised_remark(text)


class _AsGiven(Wording):
    """Fills a template with values that are text already. One that is not given leaves its name, marked."""

    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        return super().get_value(key, args, {str(key): f"\0{key}\0", **kwargs})

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        return value

    def format_field(self, value: Any, format_spec: str) -> str:
        return super().format_field(value, format_spec) if isinstance(value, Option) else value


@cache
def _patterns() -> list[tuple[str, int, re.Pattern[str]]]:
    """Each form of each template, the wordiest first."""
    found = []
    for code, forms in TEMPLATES.items():
        for count in (1,) if isinstance(forms, str) else (1, 2):
            with in_language("en"):
                parts = _AsGiven("command").vformat(current_language().template(code, count), (), {})
            pattern = ""
            letters = 0
            for index, part in enumerate(parts.split("\0")):
                if index % 2:
                    pattern += f"(?P={part})" if f"(?P<{part}>" in pattern else f"(?P<{part}>.+?)"
                else:  # version 1 put single quotes round an option's value
                    pattern += re.escape(part).replace('"', "[\"']")
                    letters += sum(map(str.isalpha, part))
            if letters >= _FEWEST_LETTERS:
                found.append((letters, code, count, re.compile(pattern)))
    return [(code, count, pattern) for _, code, count, pattern in sorted(found, key=lambda entry: -entry[0])]
