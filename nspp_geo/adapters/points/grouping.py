"""From rows of detections to a table of events."""

import numpy as np
import pandas as pd

from nspp_geo.adapters.points.dates import DAY
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.placing import in_space_and_time
from nspp_geo.events import EventTable
from nspp_geo.model.arrays import Integers, Times


def times_of(rows: pd.DataFrame) -> Times:
    """Each row's, to the second."""
    return rows["time"].to_numpy().astype("datetime64[s]")


def in_order(rows: pd.DataFrame, on_earth: bool) -> pd.DataFrame:
    """By time, then from west to east. Rounding keeps a change of CRS or unit from breaking ties."""
    lon = rows["lon"].to_numpy()
    lat = rows["lat"].to_numpy()
    digits = 8 if on_earth else 6
    east = np.round(lon % 360 if on_earth else lon, digits)
    return rows.iloc[np.lexsort([lat, lon, np.round(lat, digits), east, rows["time"].to_numpy()])]


def leaders_of(rows: pd.DataFrame, on_earth: bool, options: PointOptions) -> Integers:
    """For each detection, the position of its event's first."""
    merges = rows["merges"].to_numpy()
    leaders = np.arange(len(rows))
    if merges.any():
        from nspp_geo.adapters.points.merging import group_leaders

        places, seconds = in_space_and_time(rows.loc[merges, ["lon", "lat", "time"]], on_earth)
        km, days = options.merge_reach
        leaders[merges] = leaders[merges][group_leaders(places, seconds, 1000 * km, DAY * days)]
    return leaders


def event_table(rows: pd.DataFrame, leaders: Integers) -> EventTable:
    """One row for each group of detections, in the order of their first ones."""
    firsts = rows[leaders == np.arange(len(rows))]
    groups = rows.groupby(leaders)
    is_dated = rows["time"].notna().any()
    return EventTable(
        events=np.column_stack([firsts["x"], firsts["y"]]),
        times=times_of(firsts) if is_dated else None,
        last_times=groups["time"].max().to_numpy().astype("datetime64[s]") if is_dated else None,
        detections=groups.size().to_numpy(np.int32),
        columns={"size": groups["size"].sum(min_count=1).to_numpy(copy=True)} if "size" in rows else {},
    )
