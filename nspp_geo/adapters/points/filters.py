"""`--where`: which rows meet a condition on a column."""

import math
import operator
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from nspp_geo.adapters.points import fires
from nspp_geo.adapters.points.date_names import promises_dates
from nspp_geo.adapters.points.headers import DATE_PARTS
from nspp_geo.adapters.points.numerals import distinct_numbers, number
from nspp_geo.adapters.points.options import UnsuitedOptionError
from nspp_geo.adapters.points.table import Column, Table
from nspp_geo.adapters.spelling import fold, key, words
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.text.messages import Message, Option

_COMPARISONS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_TERM = re.compile(r"\s*(>=|<=|!=|>|<|=?)\s*(.*?)\s*", re.DOTALL)


@dataclass(frozen=True)
class Condition:
    """A row passes if it equals any of the plain values, and meets all the comparisons.

    Attributes:
        terms: Pairs of a sign (=, !=, <, <=, > or >=) and a value.
    """

    column: str
    terms: tuple[tuple[str, str], ...]

    def __str__(self) -> str:
        return self.column + ", ".join(sign + value for sign, value in self.terms)

    @property
    def limits_coverage(self) -> bool:
        """Whether it chooses satellites or dates. The rows that it drops then show no day to be observed."""
        by_name = [self.column]
        by_word = words(self.column)
        return bool(
            fires.SATELLITE.find(by_name)
            or fires.INSTRUMENT.find(by_name)
            or promises_dates(self.column)
            or any(part.find(by_word) for part in DATE_PARTS)
        )

    def position(self, table: Table) -> int:
        """The column's position. Satellite and confidence are found under any layout's name for them."""
        if key(self.column) not in map(key, table.header):
            for names in (fires.SATELLITE, fires.CONFIDENCE):
                if names.find([self.column]) and names.find(table.header):
                    return names.find(table.header)[0]
        return table.named(self.column, Option("where"))

    def passes(self, source: str, column: Column) -> Booleans:
        """Which rows pass."""
        wanted = [_equals(column, value) for sign, value in self.terms if sign == "="]
        passing = np.any(wanted, axis=0) if wanted else np.ones(len(column.values), bool)
        for sign, value in self.terms:
            if sign == "!=":
                passing &= ~_equals(column, value)
            elif sign != "=":
                passing &= _compares(source, column, sign, value)
        return passing[column.codes]

    def unmatched(self, column: Column) -> set[str]:
        """The named values that no row has, which are probably misspelt."""
        named = (value for sign, value in self.terms if sign in ("=", "!="))
        return {value for value in named if not _equals(column, value).any()}


def parse_conditions(where: Mapping[str, Any] | None) -> list[Condition]:
    """The conditions in a mapping from a column to a value or a list of them.

    >>> [str(condition) for condition in parse_conditions({"frp": [">=10", "<50"], "confidence>": 80})]
    ['frp>=10, <50', 'confidence>=80']
    """
    conditions = []
    for name, given in (where or {}).items():
        values = as_values(given)
        if not values:
            raise InputError(Message("filter.no_value", column=name))
        # Split at its equals sign, confidence>=80 leaves the > with the column.
        column = str(name).strip().rstrip("<>!")
        sign = str(name).strip().removeprefix(column)
        matches = [_TERM.fullmatch(f"{sign}={value}" if sign else value) for value in values]
        terms = tuple((match[1] or "=", match[2]) for match in matches if match)
        conditions.append(Condition(column.strip(), terms))
    return conditions


def as_values(given: Any) -> list[str]:
    """A condition's value, or its several values, as text."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return [str(value) for value in (given if several else [given])]


def _equals(column: Column, value: str) -> Booleans:
    if fires.SATELLITE.find([column.name]):
        wanted = key(fires.satellite_name(value))
        return np.array([wanted in fires.satellite_keys(text) for text in column.texts()], bool)
    if _is_confidence_class(column, value):
        return _confidence_classes(column) == fires.CONFIDENCE_CLASSES[fold(value)]
    if re.fullmatch(r"[-+]?\d+([.,]\d+)?", value):
        return distinct_numbers(column) == number(value)
    wanted = fold(value).rstrip(".")
    return np.array([fold(text).rstrip(".") == wanted for text in column.texts()], bool)


def _compares(source: str, column: Column, sign: str, value: str) -> Booleans:
    compare = _COMPARISONS[sign]
    if _is_confidence_class(column, value):
        return compare(_confidence_classes(column), fires.CONFIDENCE_CLASSES[fold(value)])
    if math.isnan(target := number(value)):
        raise InputError(Message("filter.not_a_number", column=column.name, value=value))
    values = distinct_numbers(column)
    if fires.CONFIDENCE.find([column.name]):
        # VIIRS gives only a class, which settles a comparison that falls at the start of one.
        classes = np.nan_to_num(_confidence_classes(column), nan=-1).astype(int)
        if (np.isnan(values) & (classes >= 0)).any() and not _falls_between_classes(sign, target):
            raise UnsuitedOptionError(
                Message("filter.within_a_class", file=source, comparison=sign + value),
                "where",
                column=column.name,
            )
        values = np.where(np.isnan(values), np.array([*fires.CONFIDENCE_STARTS, np.nan])[classes], values)
    if np.isnan(values).all() and any(column.texts()):
        raise UnsuitedOptionError(
            Message(
                "filter.column_of_text",
                column=column.name,
                file=source,
                held=listing(column.texts(), 3),
                comparison=sign + value,
            ),
            "where",
            column=column.name,
        )
    return compare(values, target) & (values != fires.MISSING)


def _falls_between_classes(sign: str, target: float) -> bool:
    return sign in (">=", "<") and target in fires.CONFIDENCE_STARTS


def _is_confidence_class(column: Column, value: str) -> bool:
    return bool(fires.CONFIDENCE.find([column.name])) and fold(value) in fires.CONFIDENCE_CLASSES


def _confidence_classes(column: Column) -> Floats:
    """0, 1 or 2 for each value, be it a percentage, a letter or a word. NaN for any other."""
    percentages = distinct_numbers(column)
    named = np.array([fires.CONFIDENCE_CLASSES.get(fold(text), np.nan) for text in column.texts()], float)
    return np.where(percentages >= 0, np.digitize(percentages, fires.CONFIDENCE_STARTS) - 1, named)
