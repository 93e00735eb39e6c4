"""The record of coverage of some inputs, from all their dated rows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from nspp_geo.adapters.points import fires
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.seasonal import MOST_SEASONS, parse_season
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.coverage.record import Coverage, Declared
from nspp_geo.coverage.survey import Sightings, survey_coverage
from nspp_geo.model.arrays import Times
from nspp_geo.model.seasons import Season, Span

_SIDES = ["west", "east", "south", "north"]


def sightings_of(rows: pd.DataFrame, window: ProjectedWindow | None) -> pd.DataFrame:
    """What the record needs of some detections, in far less memory."""
    rows = rows.dropna(subset="time")
    x, y = (0, 0) if window is None else window.polygon.centroid.coords[0]
    sides = rows["x"] < x, rows["x"] > x, rows["y"] < y, rows["y"] > y
    return rows[["time", "satellite", "inside"]].assign(**dict(zip(_SIDES, sides, strict=True)))


def as_sightings(rows: pd.DataFrame) -> Sightings:
    """From the tables that `sightings_of` gives."""
    satellites, names = fires.satellite_codes(rows["satellite"])
    days = rows["time"].to_numpy().astype("datetime64[D]")
    return Sightings(days, names, satellites, rows["inside"].to_numpy(), rows[_SIDES].to_numpy())


def read_coverage(
    sighted: Sequence[pd.DataFrame], kept: Times, options: PointOptions, declared: Declared
) -> Coverage | None:
    """None without dates. Rows after the last day asked for change nothing.

    Args:
        sighted: The `sightings_of` each input.
        kept: The times of the rows in the window and the period.
    """
    kept = kept[~np.isnat(kept)].astype("datetime64[D]")
    if not len(kept):
        return None
    rows = pd.concat(sighted, ignore_index=True)
    days = rows["time"].to_numpy().astype("datetime64[D]")
    reach = np.timedelta64(365 * MOST_SEASONS, "D")  # beyond it lie only mistyped dates
    counted = (days >= kept.min() - reach) & (days <= np.datetime64(options.period[1] or kept.max() + reach))
    sightings = as_sightings(rows[counted])
    known = np.r_[sightings.days, np.array(declared.spans, "datetime64[D]").ravel()]
    return survey_coverage(sightings, _span(known, kept, options), declared)


def _span(known: Times, kept: Times, options: PointOptions) -> Span:
    """The days to judge: those of the rows, out to the limits asked for and to the ends of their seasons."""
    start, end = options.period
    first = min(known.min().item(), start or known.min().item())
    last = end or known.max().item()
    if options.season is not None:
        season = parse_season(options.season)
    elif start is not None and first < start:  # the forecast takes the earlier years as seasons
        season = Season.of_period(start, end or kept.max().item())
    else:
        return first, last
    first, last = season.widened((first, last))
    return first, end or last
