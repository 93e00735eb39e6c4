"""The options that say how to read points and which of them to keep, checked before any file is opened."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from numbers import Real
from typing import Any

from nspp_geo.adapters.points.seasonal import parse_season
from nspp_geo.adapters.projection import is_local, metres_per_unit
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message, Option

MERGE_KM = 2.0
MERGE_DAYS = 3.0
DATE_ORDERS = ("dmy", "mdy", "ymd")


@dataclass(frozen=True, kw_only=True)
class PointOptions:
    """The arguments of `load` that concern the points."""

    x: str | None = None
    y: str | None = None
    time: str | None = None
    date_order: str | None = None
    crs: Any = None
    unit: str | None = None
    start: date | str | None = None
    end: date | str | None = None
    season: str | None = None
    where: Mapping[str, Any] | None = None
    merge: bool | None = None
    merge_km: float | None = None
    merge_days: float | None = None

    def __post_init__(self) -> None:
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(
                Message(
                    "option.not_a_choice",
                    option=Option("date_order"),
                    choices=DATE_ORDERS,
                    given=self.date_order,
                )
            )
        if self.x is not None and self.x == self.y:
            raise InputError(Message("reading.same_column", column=self.x))
        if metres_per_unit(self.unit) != 1 and not is_local(self.crs):
            raise InputError(Message("reading.unit_without_plot", unit=self.unit))
        if not (self.where is None or isinstance(self.where, Mapping)):
            raise InputError(Message("reading.where_not_a_mapping"))
        km, days = self.merge_reach
        if not (isinstance(km, Real) and 0 < km < math.inf):
            raise InputError(Message("reading.merge_km", given=km))
        if not (isinstance(days, Real) and days >= 0):
            raise InputError(Message("reading.merge_days", given=days))
        first, last = self.period
        if first and last and first > last:
            raise InputError(Message("reading.period_reversed", first=first, last=last))
        if self.season is not None:
            parse_season(self.season)

    @property
    def period(self) -> tuple[date | None, date | None]:
        """The first and last day asked for."""
        return _day(self.start, Option("start")), _day(self.end, Option("end"))

    @property
    def selects_dates(self) -> bool:
        """Whether dates decide which rows are kept."""
        return any(self.period) or self.season is not None

    @property
    def merge_reach(self) -> tuple[float, float]:
        """The kilometres and the days within which detections are one event."""
        km = self.merge_km
        days = self.merge_days
        return MERGE_KM if km is None else km, MERGE_DAYS if days is None else days

    def merges(self, fire_file: bool) -> bool:
        """Whether an input's rows are merged. To choose a distance or a time is to ask for merging."""
        if self.merge is not None:
            return self.merge
        return fire_file or (self.merge_km, self.merge_days) != (None, None)


def _day(value: date | str | None, option: Option) -> date | None:
    if value is None:
        return None
    try:
        return datetime.fromisoformat(str(value).strip().replace("/", "-")).date()
    except ValueError:
        raise InputError(Message("reading.not_a_day", option=option, given=value)) from None
