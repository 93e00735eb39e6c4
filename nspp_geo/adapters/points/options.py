"""The options that say how to read points and which of them to keep, checked before any file is opened.

Nothing heavy is imported until they are checked.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from numbers import Real
from typing import Annotated, Any

from nspp_geo.errors import InputError
from nspp_geo.options import Flag, check_options
from nspp_geo.options.checks import as_day, one_of, positive_number
from nspp_geo.options.parsing import parse_comparisons
from nspp_geo.text.messages import Message

MERGE_KM = 2.0
MERGE_DAYS = 3.0
DATE_ORDERS = ("dmy", "mdy", "ymd")

_points = partial(Flag, group="Points")
_events = partial(Flag, group="Events")


class UnsuitedOptionError(InputError):
    """An input cannot be read with some options, though it may be without them.

    Attributes:
        keywords: Those options.
        column: The column at fault, as they name it, if there is one.
    """

    def __init__(self, message: str, *keywords: str, column: str | None = None) -> None:
        super().__init__(message)
        self.keywords = keywords
        self.column = column


@dataclass(frozen=True, kw_only=True)
class PointOptions:
    """The arguments of `load` that concern the points."""

    x: Annotated[str | None, _points("The longitude or easting, if not found by name.", "COLUMN")] = None
    y: Annotated[str | None, _points("The latitude or northing.", "COLUMN")] = None
    time: Annotated[str | None, _points("The date, if not found by name.", "COLUMN")] = None
    date_order: Annotated[
        str | None, _points("How to read 01/02/25.", "dmy|mdy|ymd", check=one_of(*DATE_ORDERS))
    ] = None
    crs: Annotated[Any, _points("Of files that state none: EPSG:31981, say, or local.", "CRS", typed=str)] = (
        None
    )
    unit: Annotated[str | None, _points("Of the coordinates, with --crs local.", "m|km")] = None
    start: Annotated[
        date | str | None, _points("The first day to keep, as 2025-05-01.", "DATE", typed=str)
    ] = None
    end: Annotated[date | str | None, _points("The last day to keep.", "DATE", typed=str)] = None
    season: Annotated[
        str | None,
        _points(
            "Keep these days of every year, as 05-01:08-31.",
            "MM-DD:MM-DD",
            toolbox="Season of every year, such as 05-01:08-31",
        ),
    ] = None
    where: Annotated[
        Mapping[str, Any] | None,
        _points(
            "Keep these rows. Repeat for more values or columns.",
            "COLUMN=VALUE",
            typed=list[str],
            parse=parse_comparisons,
        ),
    ] = None
    centroids: Annotated[
        bool | None, _events("Make one event of each polygon or line, at a point on it.")
    ] = None
    merge: Annotated[bool | None, _events("Join one fire's detections. On for INPE and FIRMS files.")] = None
    merge_km: Annotated[float | None, _events("Join detections this close. By default 2.", "KM")] = None
    merge_days: Annotated[float | None, _events("And this close in time. By default 3.", "DAYS")] = None
    size: Annotated[
        str | None,
        _events(
            "A fire's size, in any unit, to forecast the large ones. Merged detections need none.",
            "COLUMN",
            toolbox="Column of the fires' sizes",
        ),
    ] = None
    large: Annotated[
        float | None,
        _events(
            "The least size that is large. By default, about the top twentieth are.",
            "VALUE",
            check=positive_number,
            toolbox="Least size that is large",
        ),
    ] = None

    def __post_init__(self) -> None:
        from nspp_geo.adapters.points.seasonal import parse_season
        from nspp_geo.adapters.projection import is_local, metres_per_unit

        check_options(self)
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
        return as_day("start", self.start), as_day("end", self.end)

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
