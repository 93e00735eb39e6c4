"""Weather reads the same as each service publishes it, and a doubt is a stop."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import nspp_geo as nspp
from nspp_geo.adapters.weather.stations import read_stations
from tests.outlook.summers import DATE

SPAN = date(2024, 6, 1), date(2024, 6, 30)


@pytest.fixture(scope="module")
def table(summers):
    return summers.weather[summers.weather["date"].between(*map(str, SPAN))].round({"lon": 4, "lat": 4})


@pytest.fixture(scope="module")
def read(plan):
    return lambda weather: read_stations(weather, plan.study, SPAN).values


def assert_same(found, expected, tolerance=1e-6):
    assert found.keys() == expected.keys()
    for key, values in expected.items():
        np.testing.assert_allclose(found[key], values, atol=tolerance)


def fahrenheit(celsius):
    return 1.8 * celsius + 32


RESPELLINGS = {
    "NOAA, in tenths": lambda t: {
        "TMAX": 10 * t.tmax_c,
        "TMIN": 10 * t.tmin_c,
        "PRCP (0.1 mm)": 10 * t.precip_mm,
        "TMAX_ATTRIBUTES": ",,W",
    },
    "in °F and inches": lambda t: {
        "tmax_f": fahrenheit(t.tmax_c),
        "tmin_f": fahrenheit(t.tmin_c),
        "precip_in": t.precip_mm / 25.4,
    },
    "in unstated °F": lambda t: {
        "Max Temp": fahrenheit(t.tmax_c),
        "Min Temp": fahrenheit(t.tmin_c),
        "Rain": t.precip_mm,
    },
    "with units in its cells": lambda t: {
        "tmax": t.tmax_c.astype(str) + " °C",
        "tmin": t.tmin_c,
        "rain": t.precip_mm.astype(str) + "mm",
    },
    "CF": lambda t: {
        "tasmax [K]": t.tmax_c + 273.15,
        "tasmin [K]": t.tmin_c + 273.15,
        "pr [kg m-2 s-1]": t.precip_mm / 86400,
    },
    "AEMET": lambda t: {
        "tmed": t.tmax_c - 5,
        "tmax": t.tmax_c.astype(str).str.replace(".", ","),
        "tmin": t.tmin_c,
        "prec": t.precip_mm.astype(str).replace("0.0", "Ip"),
        "horatmax": "15:10",
    },
}


@pytest.mark.parametrize("service", RESPELLINGS)
def test_names_and_units_are_recognised(read, table, service):
    assert_same(read(table[["lon", "lat", "date"]].assign(**RESPELLINGS[service](table))), read(table))


def test_open_meteo_has_its_places_above_its_header(read, table, tmp_path):
    places = table[["lat", "lon"]].drop_duplicates().reset_index(drop=True).rename_axis("location_id")
    opening = (
        places.set_axis(["latitude", "longitude"], axis=1).assign(elevation=300, timezone="GMT").to_csv()
    )
    rows = table.merge(places.reset_index())[["location_id", "date", "tmax_c", "tmin_c", "precip_mm"]]
    names = [
        "location_id",
        "time",
        "temperature_2m_max (°C)",
        "temperature_2m_min (°C)",
        "precipitation_sum (mm)",
    ]
    (tmp_path / "open-meteo.csv").write_text(
        f"{opening}\n{rows.to_csv(index=False, header=names)}", encoding="utf-8"
    )
    assert_same(read(tmp_path / "open-meteo.csv"), read(table))


@pytest.mark.parametrize("service", ["INMET", "POWER"])
def test_a_file_for_each_station(read, table, tmp_path, service):
    for number, ((lon, lat), rows) in enumerate(table.groupby(["lon", "lat"])):
        values = rows[["tmax_c", "tmin_c", "precip_mm"]]
        if service == "INMET":
            names = [
                "TEMPERATURA MAXIMA, DIARIA (AUT)(°C)",
                "TEMPERATURA MINIMA, DIARIA (AUT)(°C)",
                "PRECIPITACAO TOTAL, DIARIO (AUT)(mm)",
            ]
            body = values.set_axis(rows["date"].rename("Data Medicao")).to_csv(
                sep=";", decimal=",", header=names
            )
            text = f"Nome: X\nLatitude: {lat}\nLongitude: {lon}\nAltitude: 300\n\n{body}"
        else:
            days = {"YEAR": rows["date"].dt.year, "MO": rows["date"].dt.month, "DY": rows["date"].dt.day}
            body = (
                pd.DataFrame(days)
                .join(values.set_axis(["T2M_MAX", "T2M_MIN", "PRECTOTCORR"], axis=1))
                .to_csv(index=False)
            )
            text = f"-BEGIN HEADER-\nLocation: latitude  {lat}   longitude {lon}\n-END HEADER-\n{body}"
        (tmp_path / f"{number}.csv").write_text(text, encoding="cp1252")
    assert_same(read(sorted(tmp_path.iterdir())), read(table))


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
def test_an_hourly_grid_gives_its_days(read, tmp_path, engine):
    hours = pd.date_range("2024-06-01", periods=30 * 4, freq="6h")
    cycle = np.tile([290.0, 288, 303, 298], 30)[:, None, None] + np.zeros((1, 3, 12))
    axes = ("valid_time", "latitude", "longitude")
    grid = xr.Dataset(
        {
            "t2m": (axes, cycle, {"units": "K"}),
            "tp": (axes, 0 * cycle + 5e-4, {"units": "m"}),
            "u10": (axes, 0 * cycle + 3),
            "v10": (axes, 0 * cycle + 4),
        },
        {"valid_time": hours, "latitude": [-12.9, -13.0, -13.1], "longitude": 302.5 + 0.25 * np.arange(12)},
    )
    grid.to_netcdf(tmp_path / "era5.nc", engine=engine)
    found = read(tmp_path / "era5.nc")
    assert {key: float(values.mean()) for key, values in found.items()} == pytest.approx(
        {"tmax": 29.85, "wind": 5, "rain": 2}
    )


def test_fill_values_and_rows_given_twice_are_ordinary(read, table):
    filled = table.assign(tmax_c=table["tmax_c"].mask(table["date"] == "2024-06-10", -999))
    found = read(pd.concat([filled, filled]))
    assert np.isnan(found["tmax"]).any(axis=1).tolist() == [day == 9 for day in range(30)]
    np.testing.assert_allclose(found["rain"], read(table)["rain"])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: t[["lon", "lat", "date"]].assign(pressure=1013), "no weather that is known"),
        (lambda t: t.assign(TMAX=t.tmax_c), "seem to hold the same weather"),
        (lambda t: t.assign(tmax_c=t.tmax_c + 273), "does not fit its unit"),
        (lambda t: t.rename(columns={"precip_mm": "precip (buckets)"}), "'buckets', is not known"),
        (lambda t: t.assign(tmax_c=t.tmin_c, tmin_c=t.tmax_c), "often above the highest"),
        (
            lambda t: t.assign(tmax=t.tmax_c.mask(t.lon > -56, fahrenheit(t.tmax_c))).drop(
                columns=["tmax_c", "tmin_c"]
            ),
            "change their unit",
        ),
        (lambda t: t.assign(tmax_c="20 to 30"), "does not hold numbers"),
        (lambda t: t.assign(lon=t.lon + 20), "within 200 km"),
        (lambda t: t.drop(columns="date"), "no column of days"),
    ],
)
def test_a_doubt_is_a_clear_stop(read, table, change, cause):
    with pytest.raises(nspp.InputError, match=cause):
        read(change(table))


def test_weather_of_this_season_alone_is_refused(plan, summers):
    with pytest.raises(nspp.InputError, match="must reach back"):
        plan.outlook(summers.current, date=DATE, weather=summers.weather.query("date > '2025-01-01'"))


def test_gaps_and_a_station_that_starts_late_change_little(plan, summers):
    weather = summers.weather
    patchy = weather[(weather["lon"] < -55.5) | (weather["date"] > "2025-05-01")].sample(
        frac=0.8, random_state=0
    )
    days = pd.date_range("2025-06-08", "2025-09-21", freq="14D")
    whole, found = (
        np.log(
            [
                plan.outlook(summers.current, date=day, weather=given).summary()["outlook"]["events"]
                for day in days
            ]
        )
        for given in (weather, patchy)
    )
    assert np.mean(abs(found - whole)) < 0.15


def test_stale_weather_is_warned_of(plan, summers):
    with pytest.warns(nspp.NsppWarning, match="weather.*is stale"):
        plan.outlook(summers.current, date=DATE, weather=summers.weather.query("date < '2025-07-01'"))
