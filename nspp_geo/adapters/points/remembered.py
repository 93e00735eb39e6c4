"""What a study remembers of how its points were read, and how much of that holds for other files."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, TypeVar

import numpy as np

from nspp_geo.adapters.points.filters import as_values, parse_conditions
from nspp_geo.adapters.points.options import PointOptions, UnsuitedOptionError
from nspp_geo.adapters.projection import parse_crs
from nspp_geo.errors import InputError
from nspp_geo.options import declared_options
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

MERGING = ("merge", "merge_km", "merge_days")
# The remembered options that yield to one that is given, beside its namesake.
_DISPLACED = {"x": "y", "y": "x", "merge_km": "merge", "merge_days": "merge"}
_LEFT_OUT = {"where": "remembered.no_filter", "season": "remembered.no_season"}

Read = TypeVar("Read")


def record_of(options: PointOptions) -> dict[str, Any]:
    """The options that were given, as values that can be stored and given again."""
    start, end = options.period
    crs = None if isinstance(options.crs, str) else parse_crs(options.crs)
    given = vars(options) | {
        "start": start and start.isoformat(),
        "end": end and end.isoformat(),
        "crs": options.crs if crs is None else crs.to_string(),
        "where": {str(column): as_values(values) for column, values in (options.where or {}).items()} or None,
    }
    return {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in given.items()
        if value is not None
    }


def recalled(study: Study, given: Mapping[str, Any]) -> dict[str, Any]:
    """The study's options that the given ones leave standing. Its period becomes those days of any year."""
    options = dict(study.reading)
    limits = [options.pop("start", None), options.pop("end", None)]
    is_period_given = "start" in given or "end" in given
    if any(limits) and not is_period_given and study.period and (season := _as_season(*study.period)):
        options.setdefault("season", season)
    displaced = {*given, *(_DISPLACED.get(keyword) for keyword in given)}
    return {keyword: value for keyword, value in options.items() if keyword not in displaced}


def _as_season(first: date, last: date) -> str | None:
    """None for a period of over a year, and for a lone 29 February, which most years lack.

    >>> _as_season(date(2023, 11, 1), date(2024, 3, 31)), _as_season(date(2023, 5, 1), date(2024, 8, 31))
    ('11-01:03-31', None)
    """
    is_within_a_year = (last.year - 1, last.month, last.day) < (first.year, first.month, first.day)
    season = f"{first:%m-%d}:{last:%m-%d}"
    return season if is_within_a_year and season != "02-29:02-29" else None


def read_alike(
    read: Callable[[PointOptions], Read],
    study: Study,
    given: Mapping[str, Any],
    remembered: Mapping[str, Any],
) -> tuple[Read, list[Message]]:
    """Call a reader with the given options, and as many of the remembered as suit.

    There is a warning for each option left out that chose rows. Another layout of the columns needs none.
    """
    local = {"crs": "local", "unit": study.unit} if study.crs is None else {}
    keywords = {**remembered, **local, **given}
    options = PointOptions(**{name: keywords.get(name) for name in declared_options(PointOptions)})
    try:
        return read(options), []
    except UnsuitedOptionError as error:
        fewer = _without_unsuited(remembered, error)
        if fewer == remembered:
            raise
        try:
            found, doubts = read_alike(read, study, given, fewer)
        except InputError:
            if "crs" in error.keywords:  # they are not in degrees either, so they do lie outside the window
                raise error from None
            raise
        codes = [code for keyword, code in _LEFT_OUT.items() if keyword in error.keywords]
        return found, [*doubts, *(Message(code, cause=error) for code in codes)]


def _without_unsuited(options: Mapping[str, Any], error: UnsuitedOptionError) -> dict[str, Any]:
    """The options less those at fault. Where one condition of `where` is, the others stay."""
    kept = {keyword: value for keyword, value in options.items() if keyword not in error.keywords}
    if "where" in error.keywords and (where := options.get("where")):
        conditions = zip(where, parse_conditions(where), strict=True)
        others = {name: where[name] for name, condition in conditions if condition.column != error.column}
        if 0 < len(others) < len(where):
            kept["where"] = others
    return kept
