"""Dates and times as tables spell them. A time with an offset becomes UTC; any other stays as written."""

import re
from datetime import date
from functools import cache
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nspp_geo.adapters.points.table import Column
from nspp_geo.adapters.spelling import fold, key
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

Times: TypeAlias = NDArray[np.datetime64]

NO_TIME = np.datetime64("NaT", "s")
DAY = 86_400

_MONTHS = ("jan ene", "feb fev", "mar", "apr abr", "may mai", "jun", "jul", "aug ago", "sep set", "oct out")
_MONTH_NUMBERS = {
    name: number for number, names in enumerate((*_MONTHS, "nov", "dec dez dic"), 1) for name in names.split()
}
_YEAR_FIRST = re.compile(r"[12]\d{3}([-/.])\d\d?\1\d\d?(?!\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")
_CLOCK = re.compile(
    r"(?<!\d)(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?\s*"
    r"(?:(?P<half>[ap])\.? ?m\.?)?\s*(?:z|utc|gmt)?\s*"
    r"(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?$"
)
_SERIAL_OF_1970 = 25_569  # spreadsheets count days from 1899-12-30


class AmbiguousDatesError(InputError):
    """The dates can be read in two ways. Where nothing depends on them, the caller can do without."""


def parse_times(source: str, column: Column, date_order: str | None) -> Times:
    """Each row's time, or NaT."""
    if column.values.dtype.kind == "M":
        return column.values.astype("datetime64[s]")[column.codes]
    texts = np.array(column.texts(), object)
    times = np.full(len(texts), NO_TIME)
    iso = np.array([bool(_YEAR_FIRST.match(text)) for text in texts], bool)
    parsed = pd.to_datetime(texts[iso], format="ISO8601", utc=True, errors="coerce")
    times[iso] = parsed.tz_convert(None).to_numpy().astype("datetime64[s]")
    rest = np.isnat(times)
    parts = [_split(text) for text in texts[rest]]
    place, days = Message("dates.column", column=column.name, file=source), {day for day, _ in parts}
    _check_half_converted(place, times[~rest], days)
    order = _day_order(place, days, date_order)
    start_of = cache(lambda day: _parse_day(day, order))
    times[rest] = [start_of(day) + seconds for day, seconds in parts]
    return times[column.codes]


def with_clock(days: Times, column: Column) -> Times:
    """Add a column of times of day to the dates that have none. An unreadable time leaves midnight."""
    texts = [fold(text) for text in column.texts()]
    if key(column.name) != "acqtime" and all(re.fullmatch(r"[01]?\d?|2[0-3]", text) for text in texts):
        texts = [f"{text}:00" for text in texts]  # whole hours
    seconds = np.array([_time_of_day(text) for text in texts], "timedelta64[s]")
    return np.where(days == days.astype("datetime64[D]"), days + seconds[column.codes], days)


def _split(text: str) -> tuple[str, int]:
    """The part that gives the day, and the seconds since its start."""
    text = text.lower() if text.isascii() else fold(text)
    clock = _CLOCK.search(text)
    return (text[: clock.start()].rstrip(" ,t"), _clock_seconds(clock)) if clock else (text, 0)


def _clock_seconds(clock: re.Match[str]) -> int:
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    offset = 3600 * int(clock["hours"] or 0) + 60 * int(clock["minutes"] or 0)
    seconds = 3600 * hour + 60 * int(clock["minute"]) + int(clock["second"] or 0)
    return seconds + offset if clock["sign"] == "-" else seconds - offset


def _time_of_day(text: str) -> int:
    """From 05:44, from FIRMS's 0544 with or without its leading zeros, or from a fraction of a day."""
    if clock := _CLOCK.search(text):
        return _clock_seconds(clock)
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return 0
    if 0 < value < 1:
        return round(value * DAY)
    hours, minutes = divmod(value, 100)
    return int(3600 * hours + 60 * minutes) if 0 <= hours < 24 and minutes < 60 else 0


def _check_half_converted(place: Message, converted: Times, days: set[str]) -> None:
    """A spreadsheet in another locale converts the dates it can, wrongly, and leaves the rest as text."""
    left = [match for match in map(_YEAR_LAST.fullmatch, sorted(days)) if match]
    if left and len(converted) and all(max(int(match[1]), int(match[3])) > 12 for match in left):
        day_of_month = converted.astype("datetime64[D]") - converted.astype("datetime64[M]") + 1
        if day_of_month.astype(int).max() <= 12:
            raise AmbiguousDatesError(Message("dates.half_converted", column=place, example=left[0][0]))


def _day_order(place: Message, days: set[str], given: str | None) -> str:
    """Whether dates such as 01/02/2024 have the day or the month first."""
    matches = filter(None, map(_YEAR_LAST.fullmatch, sorted(days)))
    pairs = {match[0]: (int(match[1]), int(match[3])) for match in matches}
    proofs = {
        "dmy": next((text for text, (first, second) in pairs.items() if second <= 12 < first <= 31), None),
        "mdy": next((text for text, (first, second) in pairs.items() if first <= 12 < second <= 31), None),
    }
    possible = [order for order, other in (("dmy", "mdy"), ("mdy", "dmy")) if proofs[other] is None]
    if not possible:
        raise AmbiguousDatesError(
            Message("dates.mixed_orders", column=place, day_first=proofs["dmy"], month_first=proofs["mdy"])
        )
    if given and given not in possible:
        raise InputError(
            Message(
                "dates.wrong_order", column=place, example=proofs[possible[0]], given=given, order=possible[0]
            )
        )
    unclear = next((text for text, (first, second) in pairs.items() if first != second), None)
    if not given and len(possible) > 1 and unclear:
        raise AmbiguousDatesError(Message("dates.ambiguous", column=place, example=unclear))
    return given or possible[0]


def _parse_day(text: str, order: str) -> np.datetime64:
    try:
        if re.fullmatch(r"\d+([.,]\d+)?", text):
            return _from_number(float(text.replace(",", ".")))
        year, month, day = _fields(text, order)
        century = 0 if year >= 100 else 1900 if year >= 69 else 2000  # as POSIX reads two digits
        return np.datetime64(date(century + year, month, day), "s")
    except ValueError:
        return NO_TIME


def _fields(text: str, order: str) -> tuple[int, int, int]:
    """The year, month and day. Raises ValueError for text that is no date."""
    digits = re.findall(r"\d+", text)
    months = [_MONTH_NUMBERS[word[:3]] for word in re.findall("[a-z]+", text) if word[:3] in _MONTH_NUMBERS]
    if months and len(digits) == 2:
        year, day = digits if len(digits[0]) == 4 else digits[::-1]
        return int(year), months[-1], int(day)  # the last, since martes is a Tuesday
    first, second, third = map(int, digits)
    if _YEAR_FIRST.fullmatch(text):
        return first, second, third
    if not _YEAR_LAST.fullmatch(text):
        raise ValueError(text)
    return (third, second, first) if order == "dmy" else (third, first, second)


def _from_number(value: float) -> np.datetime64:
    """From 1970 to 2099, a spreadsheet's serial number, 20250831 and Unix times cannot be confused."""
    if _SERIAL_OF_1970 <= value < 73_051:
        return np.datetime64(round((value - _SERIAL_OF_1970) * DAY), "s")
    if 18e6 < value < 21e6:
        return np.datetime64(date.fromisoformat(str(int(value))), "s")
    for per_second in (1, 1000):
        if 2.2e8 < value / per_second < 4.1e9:
            return np.datetime64(int(value / per_second), "s")
    return NO_TIME
