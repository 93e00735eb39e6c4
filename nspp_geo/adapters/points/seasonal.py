"""Reading by season: the option's text, and what to say of the seasons that an input turns out to hold."""

import re
from contextlib import suppress
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Times
from nspp_geo.model.seasons import WHOLE, Season, Seasons
from nspp_geo.text.messages import Message

MOST_SEASONS = 200
_LEAP_YEAR = 2000
_NOTABLE_SHARE = 0.05  # of a season's detections, for a satellite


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


def coverage_cautions(seasons: Seasons) -> list[Message]:
    """Warnings of the seasons that are missing, and of those that lack a part."""
    season = seasons.season
    days = seasons.days()
    gap_years = season.years(np.array([first for first, _ in seasons.gaps], "datetime64[D]")).tolist()
    cautions = []
    if missing := [season.label(year) for year in dict.fromkeys(gap_years) if year not in seasons.shares]:
        cautions.append(Message("season.missing", count=len(missing), seasons=missing))
    for year, share in seasons.shares.items():
        if share < WHOLE:
            own = (gap for gap, of in zip(seasons.gaps, gap_years, strict=True) if of == year)
            gaps = [Message("period.days", days=gap) for gap in own]
            cautions.append(Message("season.partial", season=season.label(year), gaps=gaps, share=share))
    dates_seen = len({(day.month, day.day) for day in days.tolist()})
    length = season.length
    if dates_seen < WHOLE * length:
        cautions.append(Message("season.never_observed", seen=dates_seen, days=length))
    return cautions


def satellite_cautions(season: Season, rows: pd.DataFrame) -> list[Message]:
    """A warning if the satellites change from one season to the next, which would pass for a trend."""
    named = rows[rows["satellite"] != ""]
    shares = pd.crosstab(
        season.years(named["time"].to_numpy()), named["satellite"].to_numpy(), normalize="index"
    )
    changes = []
    for (_, before), (year, after) in pairwise(shares.iterrows()):
        for code, rare, common in (("season.joins", before, after), ("season.leaves", after, before)):
            names = shares.columns[(common >= _NOTABLE_SHARE) & (rare < common / 10)]
            changes += [Message(code, satellite=name, season=season.label(year)) for name in names]
    if not changes:
        return []
    steadiest = shares.min().idxmax() if shares.min().max() > 0 else None
    remedy = Message("season.one_satellite", name=steadiest) if steadiest else Message("season.one_stretch")
    return [Message("season.satellites", changes=changes[:6], remedy=remedy)]
