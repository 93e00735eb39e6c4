"""Open-Meteo's daily weather at one place: ERA5's reanalysis of the past, and the forecast."""

import json
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import pandas as pd

from nspp_geo.adapters.remote.client import Client
from nspp_geo.model.seasons import Span

# Our column for each variable, and the unit in which it must come.
VARIABLES = {
    "temperature_2m_max": ("tmax_c", "°C"),
    "relative_humidity_2m_min": ("rh_min", "%"),
    "wind_speed_10m_max": ("wind_max_kmh", "km/h"),
    "precipitation_sum": ("precip_mm", "mm"),
}
ARCHIVE_DELAY = timedelta(days=6)  # ERA5 is five days late, and its last day is not whole everywhere
PAST_DAYS = 12  # that come with the forecast, to bridge that delay with room to spare
FORECAST_DAYS = 16
_DAYS_A_CALL = 14  # a longer span counts as several calls, by the service's pricing page


def fetch_past(client: Client, place: tuple[float, float], days: Span, label: str) -> pd.DataFrame:
    """By date, at a longitude and a latitude. The default model would change in 2017, so ERA5 is named."""
    query = {"start_date": days[0], "end_date": days[1], "models": "era5"}
    return _fetch(client, "archive", place, query, (days[1] - days[0]).days + 1, label)


def fetch_forecast(client: Client, place: tuple[float, float], label: str) -> pd.DataFrame:
    """The same for the last days and the next."""
    query = {"past_days": PAST_DAYS, "forecast_days": FORECAST_DAYS}
    return _fetch(client, "forecast", place, query, PAST_DAYS + FORECAST_DAYS, label)


def _fetch(
    client: Client, endpoint: str, place: tuple[float, float], query: dict[str, Any], days: int, label: str
) -> pd.DataFrame:
    service = client.service
    lon, lat = place
    query = {"latitude": lat, "longitude": lon, **query, "daily": ",".join(VARIABLES), "timezone": "auto"}
    query |= {"apikey": service.key} if service.key else {}
    url = f"{service.url}/v1/{endpoint}?{urlencode(query, safe=',')}"
    daily = client.fetch(url, _read_daily, label, cost=max(days / _DAYS_A_CALL, 1))
    return daily.assign(lon=lon, lat=lat)


def _read_daily(file: Path) -> pd.DataFrame:
    """Less the days that have no value yet."""
    try:
        reply = json.loads(file.read_bytes())
        units = reply.get("daily_units", {})
        if any(units.get(name, unit) not in (unit, "undefined") for name, (_, unit) in VARIABLES.items()):
            raise ValueError("another unit")
        daily = reply["daily"]
        values = pd.DataFrame({column: daily[name] for name, (column, _) in VARIABLES.items()}, dtype=float)
        dates = pd.to_datetime(daily["time"], format="%Y-%m-%d").strftime("%Y-%m-%d")
    except (AttributeError, KeyError, TypeError) as error:
        raise ValueError("no daily weather") from error
    if values.empty:
        raise ValueError("no days")
    return values.assign(date=dates).dropna(how="all", subset=list(values.columns))
