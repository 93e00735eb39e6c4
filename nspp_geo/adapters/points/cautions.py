"""Warnings about rows that were read correctly, and would still give a misleading map."""

from datetime import date

import numpy as np
import pandas as pd

from nspp_geo.adapters.points.table import SHEET_ROWS
from nspp_geo.text.formatting import counted, listed

LONG_GAP_DAYS = 7
HEAVY_DUPLICATION = 0.1  # the share of events that repeat another's place


def cut_by_spreadsheet(source: str, last_line: int) -> list[str]:
    """A spreadsheet that opens a longer file keeps only the rows that fit."""
    if last_line != SHEET_ROWS:
        return []
    return [
        f"{source} ends on row {SHEET_ROWS:,}, the last that a spreadsheet holds, so rows were probably "
        "lost. Use the file as it was downloaded."
    ]


def mixed_satellites(satellites: dict[str, int]) -> list[str]:
    """Satellites differ in what they see, and join or leave the record."""
    if len(satellites) < 2:
        return []
    return [
        f"The detections come from {len(satellites)} satellites ({listed(satellites, 5)}), which see "
        "different fires, so counts are not comparable between places or years that they cover differently. "
        f"To keep one, use --where satellite={listed(list(satellites)[:1])}."
    ]


def long_gaps(times: pd.Series, start: date | None, end: date | None) -> list[str]:
    """Runs of days with no row, within the period asked for, that are long for this input's pace."""
    days = np.unique(times.dropna().to_numpy().astype("datetime64[D]"))
    if not len(days):
        return []
    pace = np.median(np.diff(days).astype(int)) if len(days) > 1 else 1
    before, after = np.datetime64(start or days[0]) - 1, np.datetime64(end or days[-1]) + 1
    marks = np.concatenate([[before], days[(days > before) & (days < after)], [after]])
    empty = np.diff(marks).astype(int) - 1
    long = empty >= LONG_GAP_DAYS * pace
    if not long.any():
        return []
    longest = empty.argmax()
    return [
        f"The dates have {counted(long.sum(), 'long gap')}, {empty[long].sum():,} days in all. The longest "
        f"has no row from {marks[longest] + 1} to {marks[longest + 1] - 1}. If data are missing, the map is "
        "too low: download those days, or choose a period with --from and --to."
    ]


def heavy_duplication(events: pd.DataFrame) -> list[str]:
    """Events that were not merged and share a place, which no intensity explains."""
    unmerged = events.loc[~events["merges"], ["x", "y"]]
    repeats = int(unmerged.duplicated().sum())
    if repeats <= max(1, HEAVY_DUPLICATION * len(unmerged)):
        return []
    return [
        f"{repeats:,} of {len(unmerged):,} events are duplicates of another's place, which makes the map "
        "spiky and its intervals too narrow. If they are repeated records of one event, merge them with "
        "--merge-km and --merge-days."
    ]
