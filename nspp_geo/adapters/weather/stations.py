"""Any number of weather files as one record, by day and station."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from nspp_geo.adapters.paths import as_tiles
from nspp_geo.adapters.points.joining import name_of_all
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.adapters.weather.downloaded import in_folder, is_downloaded
from nspp_geo.adapters.weather.grids import is_grid, read_grid
from nspp_geo.adapters.weather.tables import read_tables
from nspp_geo.adapters.weather.variables import VARIABLES
from nspp_geo.coverage.record import days_of
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats, Times
from nspp_geo.model.seasons import Span
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

FARTHEST_KM = 200
MOST_STATION_DAYS = 20_000_000
_SAME_STATION = 100.0  # metres
_GREATEST_CHANGE = (
    18.0  # °C, between one month's means in two years; °F for °C adds 32 or more above freezing
)
_MOST_REVERSED = 0.05  # of the days, on which the lowest temperature is above the highest


@dataclass(frozen=True, eq=False)
class Stations:
    """Daily weather about a window.

    Attributes:
        places: In the study's CRS, with shape (station, 2).
        values: Those of `VARIABLES` that there are, with shape (day, station), and NaN where none is known.
    """

    source: str
    places: Floats
    days: Times
    values: dict[str, Floats]


def read_stations(weather: Any, study: Study, span: Span) -> Stations:
    """The weather on some days, from one file or object or a list of them."""
    inputs = list(map(in_folder, as_tiles(weather)))
    name = name_of_all(inputs)
    if any(map(is_downloaded, inputs)):
        name = Message("weather.credit", file=name)
    window = ProjectedWindow(study.window, study.crs, ())
    options = PointOptions(crs="local", unit=study.unit) if study.crs is None else PointOptions()
    tables = list[pd.DataFrame]()
    for given in inputs:
        tables += [read_grid(given, window)] if is_grid(given) else read_tables(given, window, options)
    rows = pd.concat(tables, ignore_index=True)
    rows = rows[np.isfinite(rows["x"] + rows["y"]) & rows["time"].notna()]
    corners = np.round(rows[["x", "y"]].to_numpy() / _SAME_STATION) @ np.array([1, 1j])
    distinct, stations = np.unique(corners, return_inverse=True)
    places = _SAME_STATION * np.column_stack([distinct.real, distinct.imag])
    near = shapely.dwithin(study.window.convex_hull, shapely.points(places), 1000 * FARTHEST_KM)
    if not near.any():
        raise InputError(Message("weather.too_far", file=name, km=FARTHEST_KM))
    days = days_of(span)
    if len(days) * near.sum() > MOST_STATION_DAYS:
        raise InputError(Message("weather.too_many", file=name, most=MOST_STATION_DAYS))
    rows = rows.assign(station=(np.cumsum(near) - 1)[stations])[near[stations]]
    values = {key: _by_day(rows, key, days, near.sum()) for key in VARIABLES if key in rows}
    _check_temperatures(name, days, values)
    return Stations(name, places[near], days, values)


def _by_day(rows: pd.DataFrame, key: str, days: Times, stations: int) -> Floats:
    """A reading that two files share counts once, and the hours of a day make its figure."""
    readings = rows.dropna(subset=key).drop_duplicates(["station", "time"], keep="last")
    positions = (readings["time"].to_numpy().astype("datetime64[D]") - days[0]).astype(int)
    asked = (positions >= 0) & (positions < len(days))
    slots = positions * stations + readings["station"].to_numpy()
    daily = readings[key][asked].groupby(slots[asked]).agg(VARIABLES[key].daily)
    values = np.full(len(days) * stations, np.nan)
    values[daily.index] = daily
    return values.reshape(len(days), stations)


def _check_temperatures(name: str, days: Times, values: dict[str, Floats]) -> None:
    """Refuse a column that changes its unit between years or stations, and two that are swapped."""
    if "tmax" not in values:
        return
    monthly = pd.DataFrame(values["tmax"]).groupby(days.astype("datetime64[M]").astype(int)).median()
    by_month = monthly.groupby(monthly.index % 12)
    between_years = (by_month.max() - by_month.min()).median().max()
    between_stations = (monthly.max(axis=1) - monthly.min(axis=1)).median()
    if between_years > _GREATEST_CHANGE or between_stations > 1.5 * _GREATEST_CHANGE:
        raise InputError(Message("weather.mixed_units", file=name))
    ranges = values["tmax"] - values.get("tmin", np.nan)
    if np.count_nonzero(ranges < 0) > _MOST_REVERSED * np.isfinite(ranges).sum():
        raise InputError(Message("weather.reversed", file=name))
