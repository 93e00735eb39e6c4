"""NASA FIRMS's detections: a country's years and the last week with no key, and any days with one."""

import csv
import re
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import numpy as np
import pandas as pd
import shapely

from nspp_geo.adapters.remote import offers, outlines
from nspp_geo.adapters.remote.client import Client
from nspp_geo.adapters.remote.fire_tables import Layout, read_fire_table
from nspp_geo.adapters.remote.offers import Delivery, Offer, Product, between, periods_of
from nspp_geo.coverage.record import days_of
from nspp_geo.coverage.satellites import ENDED
from nspp_geo.model.arrays import Times
from nspp_geo.model.seasons import Span

_DAYS_A_CALL = 5
_CALL_COST = 15  # transactions. A large call counts as several, such as 10 for five days of Indonesia
_FEW_ROWS = 8000  # bytes, which hold about a hundred
_WEEK = timedelta(days=7)
_DAY = timedelta(days=1)


class Sensor(NamedTuple):
    """One record, by its names in the area API, in the countries' years and in the last week's files."""

    in_api: str
    in_years: str | None
    in_week: str
    first: date
    last: date = date.max


SENSORS = {
    "noaa-20": Sensor("VIIRS_NOAA20", "viirs-jpss1", "noaa-20-viirs-c2/csv/J1_VIIRS_C2", date(2018, 4, 1)),
    "modis": Sensor("MODIS", "modis", "modis-c6.1/csv/MODIS_C6_1", date(2000, 11, 1)),
    "noaa-21": Sensor("VIIRS_NOAA21", None, "noaa-21-viirs-c2/csv/J2_VIIRS_C2", date(2023, 3, 1)),
    "suomi-npp": Sensor(
        "VIIRS_SNPP",
        "viirs-snpp",
        "suomi-npp-viirs-c2/csv/SUOMI_VIIRS_C2",
        date(2012, 1, 20),
        ENDED["Suomi NPP"],
    ),
}
_DEFAULTS = ("noaa-20", "modis")  # they still fly and have years without a key, and NOAA-20 will fly longer


def layout_of(source: str) -> Layout:
    """That of a country's year. The recent rows leave some of its columns blank."""
    bright, other_band = ("brightness", "bright_t31") if source == "modis" else ("bright_ti4", "bright_ti5")
    columns = (
        f"latitude longitude {bright} scan track acq_date acq_time satellite instrument confidence version "
        f"{other_band} frp daynight type"
    )
    return Layout(tuple(columns.split()), timing=("acq_date", "acq_time"))


class Firms:
    """The detections of an area in degrees, which lies in some countries."""

    def __init__(self, client: Client, area: shapely.Geometry, countries: list[str]) -> None:
        self._client = client
        self._url = client.service.url
        self._key = quote(client.service.key, safe="")
        self._area = area
        names = {country.code: country.firms for country in outlines.countries()}
        self._countries = [names[code] for code in countries]

    def best_source(self, days: Times) -> str:
        """The one whose countries' files have the most of some days."""

        def merit(source: str) -> tuple[int, bool]:
            sensor = SENSORS[source]
            years = [
                year for year in range(sensor.first.year, offers.today().year) if self._files(sensor, year)
            ]
            flown = between(days, sensor.first, offers.today())
            return int(np.isin(flown.astype("datetime64[Y]").astype(int) + 1970, years).sum()), bool(years)

        return max(_DEFAULTS, key=merit)

    def products(self, source: str) -> list[Product]:
        """The best first."""
        with_key = [
            Product(True, partial(self._months, source, "SP")),
            Product(False, partial(self._months, source, "NRT")),
        ]
        return [
            Product(True, partial(self._years, source)),
            *(with_key if self._key else ()),
            Product(False, partial(self._last_week, source)),
        ]

    @cached_property
    def _index(self) -> dict[str, int]:
        """The bytes of each country's year, by the file's name."""
        name = "yearly_summary_files.txt"
        return self._client.fetch(f"{self._url}/data/country/{name}", _read_index, name)

    def _files(self, sensor: Sensor, year: int) -> list[str]:
        """None unless every country has its file. A small neighbour may lack one, for having had no fire."""
        found = []
        for country in self._countries:
            if (name := f"{sensor.in_years}_{year}_{country}.csv") in self._index:
                found.append(name)
            elif not found or self._burns_every_year(sensor, country):
                return []
        return found

    def _burns_every_year(self, sensor: Sensor, country: str) -> bool:
        years = range(sensor.first.year, offers.today().year)
        return any(
            self._index.get(f"{sensor.in_years}_{year}_{country}.csv", 0) > _FEW_ROWS for year in years
        )

    def _years(self, source: str, needed: Times) -> Iterator[Offer]:
        sensor = SENSORS[source]
        last = min(sensor.last, date(offers.today().year - 1, 12, 31))
        for year, days in periods_of(between(needed, sensor.first, last), "Y"):
            if sensor.in_years and self._files(sensor, year[0].year):
                yield Offer(days, partial(self._fetch_year, source, year))

    def _fetch_year(self, source: str, year: Span) -> Delivery:
        sensor = SENSORS[source]
        read = partial(read_fire_table, layout=layout_of(source), area=self._area, asked=year)
        folder = f"{self._url}/data/country/{sensor.in_years}/{year[0].year}"
        tables = [
            self._client.fetch(f"{folder}/{name}", read, name, least_bytes=self._index[name])
            for name in self._files(sensor, year[0].year)
        ]
        return Delivery(pd.concat(table.rows for table in tables), days_of(year))

    @cached_property
    def _available(self) -> dict[str, Span]:
        """The days that each of the area API's sources has."""
        url = f"{self._url}/api/data_availability/csv/{self._key}/ALL"
        return self._client.fetch(url, _read_availability, "data_availability")

    def _months(self, source: str, processing: str, needed: Times) -> Iterator[Offer]:
        name = f"{SENSORS[source].in_api}_{processing}"
        if name not in self._available:
            return
        first, last = self._available[name]
        # The newest day of the recent rows is still arriving.
        last_whole = last if processing == "SP" else last - _DAY
        for _, days in periods_of(between(needed, first, last), "M"):
            yield Offer(days, partial(self._fetch_days, source, name, days, last_whole))

    def _fetch_days(self, source: str, name: str, days: Span, last_whole: date) -> Delivery:
        tables = []
        for offset in range(0, (days[1] - days[0]).days + 1, _DAYS_A_CALL):
            first = days[0] + offset * _DAY
            last = min(first + (_DAYS_A_CALL - 1) * _DAY, days[1])
            read = partial(
                read_fire_table,
                layout=layout_of(source),
                area=self._area,
                asked=(first, last),
                may_be_empty=True,
            )
            for box in _boxes(self._area):
                url = f"{self._url}/api/area/csv/{self._key}/{name}/{box}/{(last - first).days + 1}/{first}"
                tables.append(self._client.fetch(url, read, f"{name} {first:%Y-%m}", cost=_CALL_COST))
        return Delivery(pd.concat(table.rows for table in tables), days_of((days[0], last_whole)))

    def _last_week(self, source: str, needed: Times) -> Iterator[Offer]:
        last = min(offers.today(), SENSORS[source].last)
        for _, days in periods_of(between(needed, offers.today() - _WEEK, last), "Y"):
            yield Offer(days, partial(self._fetch_week, source))

    def _fetch_week(self, source: str) -> Delivery:
        """The world's, since we do not know the regions' limits. Its first and last day may be cut."""
        path = f"{SENSORS[source].in_week}_Global_7d.csv"
        read = partial(read_fire_table, layout=layout_of(source), area=self._area, asked=None)
        table = self._client.fetch(f"{self._url}/data/active_fire/{path}", read, path.rpartition("/")[2])
        return Delivery(table.rows, table.days[1:-1])


def _read_index(file: Path) -> dict[str, int]:
    entries = re.findall(r"([\w.-]+\.csv)\W+(\d+)", file.read_text("utf-8"))
    if not entries:
        raise ValueError("no list of files")
    return {name: int(size) for name, size in entries}


def _read_availability(file: Path) -> dict[str, Span]:
    header, *rows = csv.reader(file.read_text("utf-8-sig").split())
    if header[:3] != ["data_id", "min_date", "max_date"] or not rows:
        raise ValueError("no list of sources")
    return {name: (date.fromisoformat(first), date.fromisoformat(last)) for name, first, last, *_ in rows}


def _boxes(area: shapely.Geometry) -> list[str]:
    """West, south, east and north of an area, or of each side of one that crosses the antimeridian.

    >>> _boxes(shapely.union(shapely.box(177, -19, 180, -16), shapely.box(-180, -18, -178, -16)))
    ['-180.00,-18.00,-178.00,-16.00', '177.00,-19.00,180.00,-16.00']
    """
    west, _, east, _ = area.bounds
    halves = [shapely.box(-180, -90, 0, 90), shapely.box(0, -90, 180, 90)]
    sides = shapely.intersection(halves, area) if east - west > 180 else [area]
    return [",".join(f"{edge:.2f}" for edge in side.bounds) for side in sides]
