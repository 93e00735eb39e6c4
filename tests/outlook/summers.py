"""Simulated fires and weather, whose truth the outlook's tests know."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import signal

from tests.conftest import CRS

SEASON = "06-01:09-30"
DATE = "2025-08-01"
WINDOW = gpd.GeoDataFrame(geometry=[shapely.box(-150e3, -25e3, 150e3, 25e3)], crs=CRS)  # it has few pixels
HALVES = gpd.GeoDataFrame(
    {"name": ["West", "East"]},
    geometry=[shapely.box(x, -25e3, x + 150e3, 25e3) for x in (-150e3, 0)],
    crs=CRS,
)


def as_rows(places, days):
    points = gpd.GeoSeries(shapely.points(places), crs=CRS).to_crs(4326)
    return pd.DataFrame({"lon": points.x, "lat": points.y, "date": pd.to_datetime(days)})


class Summers:
    """The west burns most in July and the east in September. A day 3 °C hotter has twice the fires."""

    def __init__(self):
        rng = np.random.default_rng(0)
        days = pd.date_range("2021-01-01", "2025-12-31")
        spells = signal.lfilter([0.6], [1, -0.8], rng.standard_normal(len(days)))
        places = []
        dates = []
        for west, peak in ((-150e3, 190), (0, 255)):
            rates = (1 + 5 * np.exp(-(((days.dayofyear - peak) / 25) ** 2))) * 2 ** (spells - 0.35)
            dates.append(days.repeat(rng.poisson(rates * days.month.isin([6, 7, 8, 9]))))
            places.append(rng.uniform((west, -25e3), (west + 150e3, 25e3), (len(dates[-1]), 2)))
        self.rows = as_rows(np.vstack(places), np.concatenate(dates)).sort_values("date", ignore_index=True)
        self.past = self.rows[self.rows["date"].dt.year < 2025]
        self.current = self.rows[self.rows["date"].dt.year == 2025]
        stations = as_rows([(-100e3, 0), (0, 0), (100e3, 0)], [days[0]] * 3)[["lon", "lat"]]
        self.weather = stations.merge(pd.DataFrame({"date": days, "spell": spells}), how="cross")
        heat = 28 + 3 * self.weather.pop("spell") + rng.normal(0, 0.3, len(self.weather))
        self.weather["tmax_c"] = heat.round(1)
        self.weather["tmin_c"] = (heat - 10 + rng.normal(0, 1, len(heat))).round(1)
        self.weather["precip_mm"] = (rng.exponential(8, len(heat)) * (rng.random(len(heat)) < 0.2)).round(1)
