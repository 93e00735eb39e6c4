"""Reading by season: the option's text, and what to say of the seasons that an input turns out to hold."""

import re
from contextlib import suppress
from datetime import date

import numpy as np

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Times
from nspp_geo.model.seasons import Season, Seasons
from nspp_geo.text.messages import Message

MOST_SEASONS = 200
_LEAP_YEAR = 2000


def parse_season(text: object) -> Season:
    """A season from "MM-DD:MM-DD".

    >>> parse_season("11-01:3-31")
    Season(start=(11, 1), end=(3, 31))
    """
    if match := re.fullmatch(r"(\d\d?)-(\d\d?)\s*:\s*(\d\d?)-(\d\d?)", str(text).strip()):
        with suppress(ValueError):
            first, last = (date(_LEAP_YEAR, int(match[at]), int(match[at + 1])) for at in (1, 3))
            if not first == last == date(_LEAP_YEAR, 2, 29):  # most years would have no season
                return Season((first.month, first.day), (last.month, last.day))
    raise InputError(Message("season.unreadable", given=text))


def check_years(name: str, times: Times, limits: tuple[date | None, date | None]) -> None:
    """Refuse dates that span more seasons than any record has, which a stray date does."""
    first = limits[0] or times.min().item().date()
    last = limits[1] or times.max().item().date()
    if last.year - first.year >= MOST_SEASONS:
        raise InputError(Message("season.too_many", file=name, first=first, last=last, most=MOST_SEASONS))


def season_notes(seasons: Seasons, events: Times) -> list[Message]:
    """How many seasons there are, and which had no event though they were observed."""
    season = seasons.season
    years = list(seasons.shares)
    labels = {"first": season.label(years[0]), "last": season.label(years[-1])}
    notes = [Message("season.found", count=len(years), days=season.span(_LEAP_YEAR), **labels)]
    if empty := [season.label(year) for year in np.setdiff1d(seasons.whole, season.years(events)).tolist()]:
        notes.append(Message("season.quiet", count=len(empty), seasons=empty))
    return notes
