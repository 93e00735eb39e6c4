"""The choices of an outlook. Nothing heavy is imported here."""

import datetime
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from nspp_geo.options import Flag, check_options
from nspp_geo.options.checks import as_day, whole_number

MOST_DAYS = 30
# The `PointOptions` that an outlook's files may need. The rest must be the fit's, for counts to compare.
READING = ("x", "y", "time", "date_order", "crs", "where")

_outlook = partial(Flag, group="Outlook")


@dataclass(frozen=True, kw_only=True, eq=False)
class OutlookOptions:
    """The arguments of `Posterior.outlook` that concern the forecast."""

    date: Annotated[
        datetime.date | str | None,
        _outlook(
            "The first day to forecast. By default, the day after the last row.",
            "DATE",
            typed=str,
            check=as_day,
            toolbox="First day, such as 2025-07-21",
        ),
    ] = None
    days: Annotated[
        int,
        _outlook(
            f"How many days to forecast, from 1 to {MOST_DAYS}.",
            "N",
            check=whole_number(1, MOST_DAYS),
            toolbox="Days to forecast (7 if left empty)",
        ),
    ] = 7
    weather: Annotated[
        Any,
        _outlook(
            "Daily weather, as a table of stations or a NetCDF grid. Repeat for more.",
            "FILE",
            typed=list[str],
        ),
    ] = None

    def __post_init__(self) -> None:
        check_options(self)
