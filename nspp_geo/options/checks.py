"""Checks for `Flag.check`. Each takes an option's keyword and its value, and returns the value to keep."""

import math
from collections.abc import Callable
from datetime import date, datetime
from numbers import Integral, Real
from typing import Any

from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message, Option


def one_of(*choices: Any) -> Callable[[str, Any], Any]:
    """A check that the value is among some choices."""

    def check(keyword: str, value: Any) -> Any:
        if value not in choices:
            option = Option(keyword)
            raise InputError(Message("option.not_a_choice", option=option, choices=choices, given=value))
        return value

    return check


def whole_number(least: int, most: int) -> Callable[[str, Any], int]:
    """A check that the value is a whole number within limits, which are allowed."""

    def check(keyword: str, value: Any) -> int:
        if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
            option = Option(keyword)
            raise InputError(Message("option.not_whole", option=option, least=least, most=most, given=value))
        return int(value)

    return check


def as_day(keyword: str, value: Any) -> date | None:
    """Check that the value is a date, or one written with its year first."""
    if value is None:
        return None
    try:
        return datetime.fromisoformat(str(value).strip().replace("/", "-")).date()
    except ValueError:
        raise InputError(Message("reading.not_a_day", option=Option(keyword), given=value)) from None


def positive_number(keyword: str, value: Any) -> Any:
    """Check that the value is a finite number above 0."""
    if not is_positive(value):
        raise InputError(Message("option.not_positive", option=Option(keyword), given=value))
    return value


def is_positive(value: Any) -> bool:
    """Whether a value is a finite number above 0."""
    return isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < math.inf
