"""Messages as records: a code with values, worded from the catalogue for whoever is shown them.

A template is a `str.format` string with two additions.

- `{name:quoted}`, `{name:listed}` and the other keys of `formatting.FORMATS` format a value.
- `{@start}` names an option by its Python keyword, and reads `--from` on the command line. It may carry a
  value: `{@regions:{most}}` reads `--regions 5` or `regions=5`, and `{@merge:False}` reads `--no-merge`.

A pair of templates is the singular and the plural, chosen by the value `count`.
"""

import re
import string
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple, Self, TypeAlias

from nspp_geo.text.formatting import FORMATS
from nspp_geo.text.languages import current_language, in_language

Interface: TypeAlias = Literal["python", "command"]

# Keywords whose flag is not the same word with hyphens.
_FLAGS = {"start": "from", "end": "to", "covariates": "covariate", "factors": "factor", "folder": "out"}
_FLAGS |= {"distances": "distance", "slopes": "slope", "curves": "curve"}


class Message(str):
    """A code from the catalogue, with its values. As a string it is the wording for Python's callers.

    Values are what JSON holds, dates, or other messages, so that a message can be stored. Anything else,
    such as a path or an error, is kept as its text.

    >>> message = Message("option.not_a_choice", option=Option("link"), choices=["probit"], given="log")
    >>> message
    "link must be probit, not 'log'."
    >>> word(message, "command")
    "--link must be probit, not 'log'."
    """

    code: str
    values: dict[str, Any]

    def __new__(cls, code: str, /, **values: Any) -> Self:
        values = {name: _storable(value) for name, value in values.items()}
        with in_language("en"):
            message = super().__new__(cls, Wording("python").sentence(code, values))
        message.code = code
        message.values = values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.code,), self.values


class Option(NamedTuple):
    """An option as a message's value, by its Python keyword: for a template that serves several."""

    keyword: str


def flag_name(keyword: str) -> str:
    """The flag of a Python keyword, without its leading dashes."""
    return _FLAGS.get(keyword, keyword).replace("_", "-")


def word(message: str, interface: Interface) -> str:
    """A message in English, for one interface. A plain string stays as it is."""
    if not isinstance(message, Message):
        return message
    with in_language("en"):
        return Wording(interface).sentence(message.code, message.values)


def written(value: Any) -> Any:
    """A message, or those among some values, as files that programs read have it: in English, with flags."""
    return word_all(value, "command")


def localised(value: Any) -> Any:
    """The same as the pages and the QGIS project have it: in the current language."""
    return Wording("command").worded(value)


def word_all(value: Any, interface: Interface) -> Any:
    """Nested dicts and lists, with every message in them worded as a plain string."""
    with in_language("en"):
        return Wording(interface).worded(value)


def to_record(value: Any) -> Any:
    """A message as JSON values, with its wording for a later version that no longer knows its code."""
    if isinstance(value, Message):
        values = {name: to_record(item) for name, item in value.values.items()}
        return {"code": value.code, "values": values, "text": word(value, "command")}
    if isinstance(value, Option):
        return {"option": value.keyword}
    if isinstance(value, date):
        return {"date": value.isoformat()[:10]}
    return [to_record(item) for item in value] if isinstance(value, list) else value


def from_record(record: Any) -> Any:
    """The inverse of `to_record`."""
    if isinstance(record, list):
        return [from_record(item) for item in record]
    if not isinstance(record, dict):
        return record
    if "option" in record:
        return Option(record["option"])
    if "date" in record:
        return date.fromisoformat(record["date"])
    try:
        return Message(record["code"], **{name: from_record(item) for name, item in record["values"].items()})
    except KeyError:
        return record["text"]


def _storable(value: Any) -> Any:
    if value is None or isinstance(value, Message | Option | date) or type(value) in (bool, int, float, str):
        return value
    if hasattr(value, "tolist"):  # of NumPy or pandas
        return _storable(value.tolist())
    if isinstance(value, list | tuple):
        return [_storable(item) for item in value]
    if isinstance(value, Exception) and value.args and isinstance(value.args[0], Message):
        return value.args[0]
    return str(value)


class Wording(string.Formatter):
    """Fills templates in the current language. Only templates are parsed, so users' braces stay text."""

    def __init__(self, interface: Interface) -> None:
        self._interface = interface

    def sentence(self, code: str, values: Mapping[str, Any]) -> str:
        return self.vformat(current_language().template(code, values.get("count", 1)), (), values)

    def worded(self, value: Any) -> Any:
        """Nested dicts and lists, with every message in them as a plain string."""
        if isinstance(value, Option):
            return self._option(value.keyword, "")
        if isinstance(value, Mapping):
            return {self.worded(key): self.worded(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.worded(item) for item in value]
        return (
            Wording(self._interface).sentence(value.code, value.values)
            if isinstance(value, Message)
            else value
        )

    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        name = str(key)
        return Option(name[1:]) if name.startswith("@") else kwargs[name]

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Option):
            return self._option(value.keyword, format_spec)
        value = self.worded(value)
        if format_spec in FORMATS:
            return FORMATS[format_spec](value)
        text = format(value, format_spec)
        return current_language().numeral(text) if isinstance(value, int | float) else text

    def _option(self, keyword: str, value: str) -> str:
        if self._interface == "python":
            is_literal = re.fullmatch(r"True|False|-?[\d.]+(e[+-]\d+)?", value)
            return f"{keyword}={value}" if is_literal else f'{keyword}="{value}"' if value else keyword
        flag = flag_name(keyword)
        if value in ("", "True", "False"):
            return f"--no-{flag}" if value == "False" else f"--{flag}"
        # Double quotes, since cmd.exe takes no others.
        return f"--{flag} {value}" if re.fullmatch(r"[\w.:=/+-]+", value) else f'--{flag} "{value}"'
