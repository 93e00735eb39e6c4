"""The choices of a download. Nothing heavy is imported here."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Annotated, Literal, TypeAlias

from nspp_geo.errors import InputError
from nspp_geo.options import Flag, check_options
from nspp_geo.options.checks import as_day
from nspp_geo.text.messages import Message

FireSource: TypeAlias = Literal["inpe", "noaa-20", "modis", "noaa-21", "suomi-npp"]

_day = partial(Flag, metavar="DATE", group="Download", typed=str, check=as_day)


@dataclass(frozen=True, kw_only=True)
class DownloadOptions:
    """The arguments of `download_fires` that say what to get. `download_weather` has the days alone."""

    start: Annotated[
        date | str | None,
        _day("The first day, as 2020-01-01. By default, as in the last run, or else five whole years back."),
    ] = None
    end: Annotated[date | str | None, _day("The last day. By default, the latest that there is.")] = None
    source: Annotated[
        FireSource | None,
        Flag(
            "The satellite. By default, as in the last run; or else inpe in Brazil, and elsewhere noaa-20, "
            "or modis if that has more of the days.",
            group="Download",
        ),
    ] = None

    def __post_init__(self) -> None:
        check_options(self)
        first, last = self.period
        if first and last and first > last:
            raise InputError(Message("reading.period_reversed", first=first, last=last))

    @property
    def period(self) -> tuple[date | None, date | None]:
        """The first and last day asked for."""
        return as_day("start", self.start), as_day("end", self.end)
