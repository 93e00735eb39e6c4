"""Dates and times as tables spell them.

A time with an offset becomes UTC. Any other stays as written, even beside a zone's name: CST is Chicago's,
Havana's and Beijing's.
"""

import math
import re
from datetime import date
from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd

from nspp_geo.adapters.points.headers import CLOCK
from nspp_geo.adapters.points.options import UnsuitedOptionError
from nspp_geo.adapters.points.table import Column
from nspp_geo.adapters.spelling import fold, key, words
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Times
from nspp_geo.text.messages import Message

NO_TIME = np.datetime64("NaT", "s")
DAY = 86_400

# How each month's name starts in English, Portuguese, Spanish, French, Italian, German and Indonesian.
_MONTHS = (
    *("jan ene gen", "feb fev", "mar", "apr abr avr", "may mai mag mei", "jun juin giu", "jul juil lug"),
    *("aug ago aou agu", "sep set", "oct out ott okt", "nov", "dec dez dic des"),
)
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_MONTH_NAME = re.compile(rf"(?<![a-z])({'|'.join(_MONTH_NUMBERS)})")
_YEAR_FIRST = re.compile(r"[12]\d{3}([-/.])\d\d?\1\d\d?(?!\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")
_CLOCK = re.compile(
    r"(?<!\d)(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?\s*"
    r"(?:(?P<half>[ap])\.? ?m\b\.?)?\s*(?:z|utc|gmt)?\s*"
    r"(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?(?![\d:])"
)
_REMARK = re.compile(r"(?<=\w) ?[(\[][^][()]*[])]$")  # (Brasilia Standard Time), [America/Sao_Paulo]
_DIGITS_THEN_WORDS = re.compile(r"(\d+([-/.])\d\d?\2\d+)[ ,tz]+[a-z_/. ]*")  # 2024-05-01 est
_ORDINAL = re.compile(r"a?((?:19|20)\d\d)[-_/]?([0-3]\d\d)")  # 2023126, and MODIS's A2023126
_EXPONENT = re.compile(r"-?(\d[.,]?\d{0,19})[eE]\+?(?:0?[7-9]|1\d)")
_SPREADSHEET_DIGITS = 6  # those that it keeps of a long number: 1.58831E+12
_SHORT_YEAR = re.compile(r"\d\d([-/. ])(?:\d\d?|[a-z]+)\1\d\d")
_RANGE = re.compile(r"(\d{4}-\d\d(?:-\d\d(?:[T ][^/]+)?)?)\s*(?:/| - | to )\s*\d.*|(\d{4})[/-]\d{4}")
_YEAR = re.compile(r"(1[5-9]\d\d|20\d\d)(?:\.0)?")
_MONTH = re.compile(
    r"(?P<year>[12]\d{3})(?:[-/ ]|m|(?=[01]\d$))(?P<month>\d\d?|[a-z]+)"
    r"|(?P<month_first>\d\d?|[a-z]+)(?:[-/]|[.,]? (?:de )?)(?P<year_last>[12]\d{3})"
)
_NUMBER = re.compile(r"-?\d{1,20}([.,]\d+)?")
_COMPACT = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)t?([0-2]\d)([0-5]\d)([0-5]\d)?z?")
_UNIX_SECONDS = (2.2e8, 4.1e9)  # from 1977 to 2099, where no other number is a date
_SERIAL_OF_1970 = 25_569  # spreadsheets count days from 1899-12-30
_JULIAN_OF_1970 = 2_440_587.5
_MODIFIED_JULIAN_OF_1970 = 40_587


class AmbiguousDatesError(InputError):
    """The dates can be read in two ways. Where nothing depends on them, the caller can do without."""


def parse_times(source: str, column: Column, date_order: str | None) -> Times:
    """Each row's time, or NaT."""
    if column.values.dtype.kind == "M":
        return column.values.astype("datetime64[s]")[column.codes]
    place = Message("dates.column", column=column.name, file=source)
    texts = np.array([_start_of_range(text) for text in _in_full(place, column.texts())], object)
    times = np.full(len(texts), NO_TIME)
    iso = np.array([bool(_YEAR_FIRST.match(text)) for text in texts], bool)
    parsed = pd.to_datetime(texts[iso], format="ISO8601", utc=True, errors="coerce")
    times[iso] = parsed.tz_convert(None).to_numpy().astype("datetime64[s]")
    rest = np.isnat(times)
    parts = [_split(text) for text in texts[rest]]
    days = {day for day, _ in parts}
    _check_half_converted(place, times[~rest], days)
    order = _day_order(place, days, date_order)
    if date_order is None:
        _check_year_last(place, days, order)
    ticks = _ticks_per_second(days)
    years = not CLOCK.find([column.name])  # as a time, 1705 is no year
    start_of = cache(lambda day: _parse_day(day, order, ticks, years))
    times[rest] = [start_of(day) + seconds for day, seconds in parts]
    if "mjd" in words(column.name):  # they look like a spreadsheet's serial numbers
        times[rest] -= DAY * (_MODIFIED_JULIAN_OF_1970 - _SERIAL_OF_1970)
    return times[column.codes]


def count_partial(column: Column) -> int:
    """How many rows give only a year, a month or a range."""
    if column.values.dtype.kind == "M":
        return 0
    texts = [text.lower() for text in column.texts()]
    partial = [len(text) < 20 and bool(_YEAR.fullmatch(text) or _MONTH.fullmatch(text)) for text in texts]
    ranges = [_start_of_range(text) != text for text in column.texts()]
    return int(np.count_nonzero(np.logical_or(partial, ranges)[column.codes]))


def is_full_date(text: str) -> bool:
    """Whether a cell plainly is a date, whatever its column is called. A number is only in milliseconds."""
    day = _split(_without_exponent(text[:80]))[0]
    if _NUMBER.fullmatch(day):
        return bool(re.fullmatch(r"(-\d{9,10}|\d{9}|1\d{9})000(\.0)?", day))
    return any(not np.isnat(_parse_day(day, order)) for order in ("dmy", "mdy")) and not _MONTH.fullmatch(day)


def with_clock(days: Times, column: Column) -> Times:
    """Add a column of times of day to the dates that have none. An unreadable time leaves midnight."""
    texts = [fold(text) for text in column.texts()]
    if key(column.name) != "acqtime" and all(re.fullmatch(r"[01]?\d?|2[0-3]", text) for text in texts):
        texts = [f"{text}:00" for text in texts]  # whole hours
    seconds = np.array([_time_of_day(text) for text in texts], "timedelta64[s]")
    return np.where(days == days.astype("datetime64[D]"), days + seconds[column.codes], days)


def _in_full(place: Message, texts: list[str]) -> list[str]:
    """Numbers without their exponents, as Earth Engine and R write them, unless all have lost digits."""
    short = list(filter(None, map(_EXPONENT.fullmatch, texts)))
    if not short:
        return texts
    digits = max(sum(map(str.isdigit, match[1])) for match in short)
    if digits <= _SPREADSHEET_DIGITS and not any(map(_NUMBER.fullmatch, texts)):
        raise AmbiguousDatesError(Message("dates.rounded", column=place, example=short[0][0]))
    return [_without_exponent(text) for text in texts]


def _without_exponent(text: str) -> str:
    return f"{Decimal(text.replace(',', '.')).normalize():f}" if _EXPONENT.fullmatch(text) else text


def _start_of_range(text: str) -> str:
    is_range = len(text) < 80 and _RANGE.fullmatch(text)
    return is_range[1] or is_range[2] if is_range else text


def _split(text: str) -> tuple[str, int]:
    """The part that gives the day, and the seconds since its start."""
    text = text.lower() if text.isascii() else fold(text)
    if (compact := _COMPACT.fullmatch(text)) and not np.isnat(_parse_day(compact[1], "ymd")):
        return compact[1], 3600 * int(compact[2]) + 60 * int(compact[3]) + int(compact[4] or 0)
    text = _REMARK.sub("", text)
    if clock := _CLOCK.search(text):
        before = text[: clock.start()].removesuffix("t")
        text = f"{before} {text[clock.end() :]}".strip(" ,")
    digits = _DIGITS_THEN_WORDS.fullmatch(text)
    return digits[1] if digits else text, _clock_seconds(clock) if clock else 0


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
    matches = list(filter(None, map(_YEAR_LAST.fullmatch, sorted(days))))
    if given == "ymd":
        if long := next((match[0] for match in matches if len(match[4]) == 4), None):
            raise UnsuitedOptionError(Message("dates.year_is_last", column=place, example=long), "date_order")
        return given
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
        raise UnsuitedOptionError(
            Message(
                "dates.wrong_order", column=place, example=proofs[possible[0]], given=given, order=possible[0]
            ),
            "date_order",
        )
    unclear = next((text for text, (first, second) in pairs.items() if first != second and first <= 31), None)
    if not given and len(possible) > 1 and unclear:
        if _SHORT_YEAR.fullmatch(unclear):
            raise AmbiguousDatesError(Message("dates.ambiguous_short", column=place, example=unclear))
        raise AmbiguousDatesError(Message("dates.ambiguous", column=place, example=unclear))
    return given or possible[0]


def _check_year_last(place: Message, days: set[str], order: str) -> None:
    """Stop at dates such as 24/05/01 where they make more sense with the year first than last."""
    short = sorted(filter(_SHORT_YEAR.fullmatch, days))
    if not short:
        return
    last, first = (np.array([_parse_day(day, reading) for day in short]) for reading in (order, "ymd"))

    def oddness(times: Times) -> tuple[int, int]:
        possible = times[times <= np.datetime64("now") + DAY]
        return len(times) - len(possible), np.ptp(possible.astype(int)) if len(possible) else 0

    if oddness(first) < oddness(last):
        raise InputError(Message("dates.year_may_be_first", column=place, example=short[0], order=order))


def _ticks_per_second(days: set[str]) -> int | None:
    """The unit of a column of Unix times. One value alone does not show it: those near 1970 are small."""
    sizes = [abs(float(day.replace(",", "."))) for day in days if _NUMBER.fullmatch(day)]
    typical = np.quantile(sizes, 0.75, method="higher") if sizes else 0
    if typical < _UNIX_SECONDS[0]:
        return None
    return next((ticks for ticks in (1, 10**3, 10**6, 10**9) if typical / ticks < _UNIX_SECONDS[1]), None)


def _parse_day(text: str, order: str, ticks: int | None = None, years: bool = False) -> np.datetime64:
    try:
        if order == "ymd" and re.fullmatch(r"\d{6}", text):
            text = f"{text[:2]}-{text[2:4]}-{text[4:]}"
        if years and not ticks and (alone := _YEAR.fullmatch(text)):
            return np.datetime64(alone[1], "s")
        if not ticks and (ordinal := _ORDINAL.fullmatch(text)):
            day_of_year = np.datetime64(ordinal[1], "s") + DAY * (int(ordinal[2]) - 1)
            return day_of_year if str(day_of_year).startswith(ordinal[1]) else NO_TIME
        if _NUMBER.fullmatch(text) and (ticks or not _MONTH.fullmatch(text)):
            return _from_number(float(text.replace(",", ".")), ticks)
        year, month, day = _fields(text, order)
        century = 0 if year >= 100 else 1900 if year >= 69 else 2000  # as POSIX reads two digits
        return np.datetime64(date(century + year, month, day), "s")
    except (ValueError, OverflowError):
        return NO_TIME


def _fields(text: str, order: str) -> tuple[int, int, int]:
    """The year, month and day. Raises ValueError for text that is no date."""
    digits = re.findall(r"\d+", text)
    months = [_MONTH_NUMBERS[name] for name in _MONTH_NAME.findall(text)]
    if whole := _MONTH.fullmatch(text):
        return (
            int(whole["year"] or whole["year_last"]),
            months[0] if months else int(whole["month"] or whole["month_first"]),
            1,
        )
    if months and len(digits) == 2:
        is_year_first = len(digits[0]) == 4 or (order == "ymd" and _SHORT_YEAR.fullmatch(text))
        year, day = digits if is_year_first else digits[::-1]
        return int(year), months[-1], int(day)  # the last, since martes is a Tuesday
    first, second, third = map(int, digits)
    if _YEAR_FIRST.fullmatch(text) or (order == "ymd" and re.fullmatch(r"\d\d([-/. ])\d\d?\1\d\d?", text)):
        return first, second, third
    if not _YEAR_LAST.fullmatch(text):
        raise ValueError(text)
    return (third, second, first) if order == "dmy" else (third, first, second)


def _from_number(value: float, ticks: int | None) -> np.datetime64:
    """A Unix time, a spreadsheet's serial number, a Julian day, or 20250831. Near 0, it is a filler."""
    if ticks and abs(value) > DAY and -1e10 < value / ticks < _UNIX_SECONDS[1]:
        return np.datetime64(math.floor(value / ticks), "s")
    if _SERIAL_OF_1970 <= value < 73_051:  # from 1970 to 2099
        return np.datetime64(round((value - _SERIAL_OF_1970) * DAY), "s")
    if 2_415_020 < value < 2_488_070:  # from 1900 to 2099
        return np.datetime64(round((value - _JULIAN_OF_1970) * DAY), "s")
    if 18e6 < value < 21e6:
        return np.datetime64(date.fromisoformat(str(int(value))), "s")
    return NO_TIME
