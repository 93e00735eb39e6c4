"""Open-Meteo: ERA5 up to five days ago, and a forecast that is a degree warmer."""

import json
from datetime import timedelta
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd

from tests.services.server import Reply

_UNITS = {
    "temperature_2m_max": "°C",
    "relative_humidity_2m_min": "%",
    "wind_speed_10m_max": "km/h",
    "precipitation_sum": "mm",
}


def weather(days, lon):
    """The same for a day whenever it is asked for."""
    noise = np.sin(1e3 * np.sin(days.to_julian_date().to_numpy() + lon))
    heat = 22 - 9 * np.cos(2 * np.pi * days.day_of_year.to_numpy() / 365) + 4 * noise
    return dict(
        zip(_UNITS, (heat, 80 - 1.5 * heat, 18 + 9 * noise**3, np.maximum(-9 * noise - 5, 0)), strict=True)
    )


def publish(services, today):
    services.routes["/archive/v1/archive"] = lambda address: _past(dict(parse_qsl(address.query)), today)
    services.routes["/meteo/v1/forecast"] = lambda address: _ahead(dict(parse_qsl(address.query)), today)


def _refusal(reason):
    return Reply(json.dumps({"error": True, "reason": reason}).encode(), 400)


def _past(query, today):
    if query["end_date"] > str(today) or query.get("models") != "era5":
        return _refusal("Parameter 'end_date' is out of allowed range")
    days = pd.date_range(query["start_date"], query["end_date"])
    return _daily(query, days, np.where(days.date <= today - timedelta(days=5), 0, np.nan))


def _ahead(query, today):
    before, ahead = (int(query[name]) for name in ("past_days", "forecast_days"))
    if before > 92 or ahead > 16:
        return _refusal("Forecast days is invalid. Allowed range 0 to 16.")
    return _daily(query, pd.date_range(today - timedelta(days=before), periods=before + ahead), 1)


def _daily(query, days, shift):
    names = query["daily"].split(",")
    if not set(names) <= set(_UNITS):
        return _refusal("Cannot initialize ForecastVariableDaily from invalid String value")
    values = weather(days, float(query["longitude"]))
    daily = {
        name: json.loads(pd.Series(values[name] + shift).round(1).to_json(orient="values")) for name in names
    }
    reply = {"daily_units": {"time": "iso8601", **_UNITS}, "daily": {"time": list(days.astype(str)), **daily}}
    return Reply(json.dumps(reply).encode())
