"""FIRMS: the countries' years and their list, the last week, and the area API."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from tests.services.server import Reply

KEY = "0123456789abcdef0123456789abcdef"
_NAMES = {
    "MODIS": ("modis", "modis-c6.1/csv/MODIS_C6_1"),
    "VIIRS_NOAA20": ("viirs-jpss1", "noaa-20-viirs-c2/csv/J1_VIIRS_C2"),
}


def detections(bounds, first, last, a_day=2.0, sensor="MODIS", seed=0):
    """Standard rows within some bounds, thicker in the east and in summer."""
    rng = np.random.default_rng(seed)
    calendar = pd.date_range(first, last)
    days = calendar.repeat(rng.poisson(a_day * (1 - 0.6 * np.cos(2 * np.pi * calendar.day_of_year / 365))))
    west, south, east, north = bounds
    is_modis = sensor == "MODIS"
    return pd.DataFrame(
        {
            "latitude": rng.uniform(south, north, len(days)).round(4),
            "longitude": (west + (east - west) * rng.random(len(days)) ** 0.6).round(4),
            "brightness" if is_modis else "bright_ti4": 320.5,
            "scan": 1.1,
            "track": 1.0,
            "acq_date": days.strftime("%Y-%m-%d"),
            "acq_time": rng.choice([205, 1310], len(days)),
            "satellite": rng.choice(["Terra", "Aqua"], len(days)) if is_modis else "N20",
            "instrument": sensor[:5],
            "confidence": 80 if is_modis else "n",
            "version": 61.03,
            "bright_t31" if is_modis else "bright_ti5": 295.1,
            "frp": 12.5,
            "daynight": "D",
            "type": 0,
        }
    )


def as_recent(rows):
    """As they came before they were processed again: a little to the north, and with no type."""
    return rows.assign(latitude=(rows["latitude"] + 0.002).round(4), version="6.1NRT").drop(columns="type")


def _csv(rows):
    return rows.to_csv(index=False, lineterminator="\n").encode()


def publish_file(services, name, content):
    """A country's year, such as modis_2020_Spain.csv, and its line in the list."""
    sensor, year, _ = name.split("_", 2)
    services.files[f"/firms/data/country/{sensor}/{year}/{name}"] = content
    lines = [
        f"{path.rpartition('/')[2]},{len(held)},2026-10-10 08:00:00"
        for path, held in services.files.items()
        if path.startswith("/firms/data/country/") and path.endswith(".csv")
    ]
    index = "\n".join(["filename,size,updated", *lines])
    services.files["/firms/data/country/yearly_summary_files.txt"] = index.encode()


def publish(services, rows, today, *, last_year, last_standard, country="Spain", sensor="MODIS"):
    """What FIRMS has of some rows on a day."""
    in_years, in_week = _NAMES[sensor]
    rows = rows[rows["acq_date"] <= str(today)]
    for year, of_year in rows.groupby(rows["acq_date"].str[:4]):
        if int(year) <= last_year:
            publish_file(services, f"{in_years}_{year}_{country}.csv", _csv(of_year))
    week = as_recent(detections((20, -10, 21, -9), today - timedelta(days=7), today, 9, sensor))  # elsewhere
    week = pd.concat([week, as_recent(rows[rows["acq_date"] >= str(today - timedelta(days=7))])])
    week = week.assign(acq_time=week["acq_time"].map("{:04}".format)).drop(columns="instrument")
    week["satellite"] = week["satellite"].replace({"Terra": "T", "Aqua": "A"})
    services.files[f"/firms/data/active_fire/{in_week}_Global_7d.csv"] = _csv(week)
    sources = {
        f"{sensor}_SP": (date(2000, 11, 1), last_standard, rows),
        f"{sensor}_NRT": (last_standard - timedelta(days=40), today, as_recent(rows)),
    }
    services.routes["/firms/api/"] = lambda address: _api(address.path.split("/")[3:], sources)


def _api(words, sources):
    kind, _, key, *asked = words
    if key != KEY:
        return Reply(f"Invalid MAP_KEY {key}.".encode(), 400)
    if kind == "data_availability":
        lines = [f"{name},{first},{last}" for name, (first, last, _) in sources.items()]
        return Reply("\n".join(["data_id,min_date,max_date", *lines]).encode())
    name, box, days, start = asked
    if not 1 <= int(days) <= 5:
        return Reply(b"Invalid day range. Expects [1..5].")
    west, south, east, north = map(float, box.split(","))
    first, last, rows = sources[name]
    end = min(date.fromisoformat(start) + timedelta(days=int(days) - 1), last)
    inside = rows["longitude"].between(west, east) & rows["latitude"].between(south, north)
    return Reply(_csv(rows[inside & rows["acq_date"].between(max(start, str(first)), str(end))]).rstrip())
