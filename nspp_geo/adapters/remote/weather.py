"""Bring a table of daily weather up to date. ERA5's days are final, and replace those that were forecast."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from nspp_geo.adapters.files import replace_file
from nspp_geo.adapters.projection import WGS84, project_points
from nspp_geo.adapters.remote import offers, open_meteo, services
from nspp_geo.adapters.remote.client import Client, DownloadError
from nspp_geo.adapters.remote.offers import between, days_to_download, periods_of
from nspp_geo.adapters.remote.weather_places import SPACING, weather_places
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.adapters.weather.downloaded import COLUMNS
from nspp_geo.coverage.record import days_of, spans_of
from nspp_geo.errors import OutputError
from nspp_geo.model.arrays import Times
from nspp_geo.model.seasons import Span
from nspp_geo.text.messages import Message

_MODEL = COLUMNS[-1]
_ERA5 = "era5"
_FORECAST = "forecast"
_FIRST_DAY = date(1940, 1, 1)  # of ERA5


@dataclass(frozen=True)
class WeatherDownload:
    """What a table holds of the days that were asked for.

    Attributes:
        places: Their longitudes and latitudes.
        forecast: Those of the `covered` days that come from the forecast's model.
    """

    places: list[tuple[float, float]]
    covered: tuple[Span, ...]
    forecast: tuple[Span, ...]
    missing: tuple[Span, ...]
    failures: list[DownloadError]


def update_weather(
    window: ProjectedWindow, file: Path, first: date | None, last: date | None
) -> WeatherDownload:
    """The table's own first day is the default, and the forecast's last."""
    table = _Table(file, window)
    horizon = offers.today() + timedelta(days=open_meteo.FORECAST_DAYS - 1)
    days = days_to_download(first or min(table.days().tolist(), default=None), last, horizon)
    failures = []
    for update in (_update_past, _update_forecast):
        try:
            update(table, days)
        except DownloadError as error:
            failures.append(error)
            if not len(table.days()):  # the forecast alone would become the table's first day
                break
    is_held = np.isin(days, table.days())
    return WeatherDownload(
        places=table.places,
        covered=spans_of(days, is_held),
        forecast=spans_of(days, is_held & ~np.isin(days, table.days(_ERA5))),
        # Where the day began later than in UTC, the forecast ends a day sooner.
        missing=spans_of(days, ~is_held & (days < np.datetime64(horizon - timedelta(days=1)))),
        failures=failures,
    )


def _update_past(table: "_Table", days: Times) -> None:
    past = between(days, _FIRST_DAY, offers.today() - open_meteo.ARCHIVE_DELAY)
    with Client(services.open_meteo(is_archive=True)) as client:
        for year, needed in periods_of(np.setdiff1d(past, table.days(_ERA5)), "Y"):
            label = Message("download.weather_of", year=str(year[0].year))
            rows = [open_meteo.fetch_past(client, place, needed, label) for place in table.places]
            table.replace(pd.concat(rows), _ERA5, np.setdiff1d(days_of(needed), _unfinished(rows, needed)))


def _unfinished(rows: list[pd.DataFrame], span: Span) -> Times:
    """The days for which some place lacks a value, and which the forecast still has."""
    whole = set.intersection(*(set(of_place.dropna()["date"]) for of_place in rows))
    days = _within_forecast(days_of(span))
    return days[~np.isin(days.astype(str), list(whole))]


def _within_forecast(days: Times) -> Times:
    return days[days >= np.datetime64(offers.today() - timedelta(days=open_meteo.PAST_DAYS))]


def _update_forecast(table: "_Table", days: Times) -> None:
    if len(needed := np.setdiff1d(_within_forecast(days), table.days(_ERA5))):
        with Client(services.open_meteo(is_archive=False)) as client:
            label = Message("download.forecast")
            rows = [open_meteo.fetch_forecast(client, place, label) for place in table.places]
        table.replace(pd.concat(rows), _FORECAST, needed)


class _Table:
    """It is written only with all its places, so a later run finds them there."""

    def __init__(self, file: Path, window: ProjectedWindow) -> None:
        self._file = file
        self._rows = _read(file) if file.exists() else None
        ideal = weather_places(window.polygon)
        lonlat = project_points(ideal, window.crs, WGS84).round(2)
        if self._rows is not None:
            lonlat = self._rows[["lon", "lat"]].to_numpy()
        lonlat = np.unique(lonlat, axis=0)
        distances = cdist(ideal, project_points(lonlat, WGS84, window.crs))
        # Another drawing of the same border moves the places by less than they are apart.
        reach = max(SPACING, np.sqrt(window.polygon.area / len(ideal)))
        if not max(distances.min(axis=0).max(), distances.min(axis=1).max()) < reach:
            raise OutputError(Message("download.other_window", path=file))
        self.places = [(lon, lat) for lon, lat in lonlat.tolist()]

    def days(self, model: str | None = None) -> Times:
        """Those that it has rows for, of one model or of any."""
        if self._rows is None:
            return np.array([], "datetime64[D]")
        rows = self._rows if model is None else self._rows[self._rows[_MODEL] == model]
        return np.array(rows["date"].unique().tolist(), "datetime64[D]")

    def replace(self, rows: pd.DataFrame, model: str, days: Times) -> None:
        """Take a model's rows of some days, in place of any that it has for the same places and days."""
        new = rows[rows["date"].isin(days.astype(str))].assign(**{_MODEL: model})
        if not new.empty:
            key = ["date", "lon", "lat"]
            joined = pd.concat([self._rows, new[list(COLUMNS)]])
            self._rows = joined.drop_duplicates(key, keep="last").sort_values(key)
            replace_file(self._file, self._rows.to_csv(index=False, lineterminator="\n").encode())


def _read(file: Path) -> pd.DataFrame:
    try:
        rows = pd.read_csv(file, dtype=dict.fromkeys(COLUMNS, float) | {"date": str, _MODEL: str})
        if tuple(rows.columns) != COLUMNS or rows.empty or rows[list(COLUMNS[:3])].isna().any(axis=None):
            raise ValueError("other columns")
        pd.to_datetime(rows["date"], format="%Y-%m-%d")
    except ValueError as error:
        raise OutputError(Message("download.foreign_file", file=file)) from error
    return rows
