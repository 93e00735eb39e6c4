"""Warnings about rows that were read correctly, and would still give a misleading map."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from nspp_geo.adapters.points.dates import DAY, Times
from nspp_geo.adapters.points.headers import Names
from nspp_geo.adapters.points.table import SHEET_ROWS
from nspp_geo.model.arrays import Booleans
from nspp_geo.text.messages import Message

HEAVY_DUPLICATION = 0.1  # the share of events that repeat another's place
# Of .NET, Windows, SQL Server, spreadsheets and Unix.
_FEWEST_COPIES = 10
_ORIGINS = np.array(
    ["0001-01-01", "1601-01-01", "1753-01-01", "1899-12-30", "1900-01-01", "1904-01-01", "1970-01-01"],
    "M8[D]",
)
_LONG_BEFORE_DAYS = 1000
_OF_DETECTIONS = Names("", "satellite satelite satelit satellit sat frp brightness hotspot")
_FIRE_DEGREES = 0.02  # about the distance within which detections merge
_PLOT_CELLS = 4  # a survey's plot lies in no more, and all its rows are close
_SEEN_AGAIN = 0.25  # the share of rows that follow another in their cell on their day


def cut_by_spreadsheet(source: str, last_line: int) -> list[Message]:
    """A spreadsheet that opens a longer file keeps only the rows that fit."""
    if last_line != SHEET_ROWS:
        return []
    return [Message("caution.cut_by_spreadsheet", file=source, last=SHEET_ROWS)]


def in_the_future(times: Times) -> Booleans:
    """Which times are yet to come, in any time zone."""
    return times > np.datetime64("now") + DAY


def placeholder_dates(times: Times) -> Booleans:
    """Which times are the day that some program counts from, in any time zone, long before the others."""
    days = times.astype("datetime64[D]")
    is_origin = np.isin(days, [_ORIGINS - 1, _ORIGINS, _ORIGINS + 1])
    others = days[~is_origin & ~np.isnat(days)]
    return is_origin & (days < others.min() - _LONG_BEFORE_DAYS if len(others) else False)


def heavy_duplication(events: pd.DataFrame) -> list[Message]:
    """Events that were not merged and share a place, which no intensity explains."""
    unmerged = events.loc[~events["merges"], ["x", "y", "time"]]
    repeats = int(unmerged.duplicated(["x", "y"]).sum())
    # One year that was pasted twice is a small share of many.
    by_year = unmerged.duplicated().groupby(unmerged["time"].dt.year).agg(["sum", "mean"])
    has_year_twice = ((by_year["sum"] >= _FEWEST_COPIES) & (by_year["mean"] > HEAVY_DUPLICATION)).any()
    if repeats <= max(1, HEAVY_DUPLICATION * len(unmerged)) and not has_year_twice:
        return []
    return [Message("caution.duplicates", repeats=repeats, events=len(unmerged))]


def unmerged_detections(source: str, header: Sequence[str], rows: pd.DataFrame) -> list[Message]:
    """A table that is not INPE's or FIRMS's, and whose columns or repeated passes suggest detections."""
    timed = rows[rows["time"].notna()]
    cells = np.floor(timed[["lon", "lat"]] / _FIRE_DEGREES).assign(day=timed["time"].dt.floor("D"))
    seen_again = cells.duplicated() & ~cells.assign(time=timed["time"]).duplicated()
    is_spread = len(cells[["lon", "lat"]].drop_duplicates()) > _PLOT_CELLS
    if _OF_DETECTIONS.find(header) or (is_spread and seen_again.mean() > _SEEN_AGAIN):
        return [Message("caution.unmerged", file=source)]
    return []
