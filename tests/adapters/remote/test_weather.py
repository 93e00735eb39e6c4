"""`download weather`, against a server that behaves as Open-Meteo's source says."""

import json
from datetime import date
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import box

import nspp_geo as nspp
from nspp_geo.adapters.remote import client, pacing
from nspp_geo.adapters.remote.weather_places import MOST_PLACES, weather_places
from nspp_geo.adapters.weather.stations import read_stations
from tests.services import open_meteo
from tests.services.server import answering

TOLEDO = box(-5.0, 39.5, -4.0, 40.2)


@pytest.fixture(autouse=True)
def morning(services, on_day):
    def publish(today):
        open_meteo.publish(services, on_day(today))

    publish("2024-07-20")
    return publish


def download(out, window=TOLEDO, **options):
    return nspp.download_weather(window, out, progress=False, **options)


def queries(services):
    calls, services.calls = services.calls, []
    return [dict(parse_qsl(urlsplit(call.path).query)) for call in calls]


@pytest.mark.parametrize("name", ["weather", "weather.csv"])
def test_the_outlook_reads_the_past_and_the_forecast_in_its_own_units(tmp_path, name):
    found = download(tmp_path / name, start="2023-12-01")
    assert (found["covered"], found["missing"]) == ([(date(2023, 12, 1), date(2024, 8, 4))], [])
    study = nspp.load([(-4.5, 40)], TOLEDO)
    stations = read_stations(tmp_path / name, study, (date(2024, 7, 14), date(2024, 7, 15)))
    days = pd.date_range("2024-07-14", periods=2)
    by_place = [list(open_meteo.weather(days, lon).values()) for lon, _ in found["places"]]
    heat, humidity, wind, rain = np.mean(by_place, axis=0) + np.array([0, 1])  # the second day is a forecast
    for variable, sent in {"tmax": heat, "humidity": humidity, "wind": wind / 3.6, "rain": rain}.items():
        assert stations.values[variable].mean(axis=1) == pytest.approx(sent, abs=0.06)
    assert stations.source == "weather.csv (weather by Open-Meteo.com, CC BY 4.0)"


def test_a_second_run_asks_only_for_the_new_days_and_renews_the_forecast(services, morning, tmp_path):
    places = download(tmp_path / "daily.csv", start="2024-01-01")["places"]
    queries(services)
    morning("2024-07-23")
    download(tmp_path / "daily.csv")
    asked = [(query.get("start_date"), query.get("end_date")) for query in queries(services)]
    assert asked == [("2024-07-15", "2024-07-17")] * len(places) + [(None, None)] * len(places)
    download(tmp_path / "afresh.csv", start="2024-01-01")
    assert (tmp_path / "daily.csv").read_bytes() == (tmp_path / "afresh.csv").read_bytes()


@pytest.mark.parametrize(
    "fault",
    [
        answering(b'{"error": true, "reason": "Daily API request limit exceeded."}', 429),
        answering(b'{"error": true, "reason": "Something"}'),
        answering(b"<html>\n</html>"),
        lambda reply: reply._replace(body=reply.body.replace(b"\\u00b0C", b"\\u00b0F")),
        lambda reply: reply._replace(body=reply.body[:-30], has_length=False),
    ],
)
def test_a_failure_keeps_what_came_and_the_next_run_ends_the_same(services, tmp_path, fault):
    services.faults["start_date=2023"] = [lambda reply: reply, *[fault] * 4]
    with pytest.raises(nspp.InputError, match=r"weather of 2023 could not.*be had: 1 Jan 2023 to 7 Jul 2024"):
        download(tmp_path / "broken.csv", start="2022-11-01")
    services.faults.clear()
    download(tmp_path / "broken.csv")
    download(tmp_path / "whole.csv", start="2022-11-01")
    assert (tmp_path / "broken.csv").read_bytes() == (tmp_path / "whole.csv").read_bytes()


def test_a_first_run_without_the_past_writes_no_table_that_would_begin_later(services, tmp_path):
    services.faults["/archive"] = [answering(status=503)] * 4
    with pytest.raises(nspp.InputError, match="503"):
        download(tmp_path / "weather", start="2024-01-01")
    assert not (tmp_path / "weather").exists()


def test_a_day_that_era5_has_only_in_part_keeps_the_forecast(services, tmp_path):
    def without_last_rain(reply):
        sent = json.loads(reply.body)
        sent["daily"]["precipitation_sum"][-1] = None
        return reply._replace(body=json.dumps(sent).encode())

    services.faults["/archive"] = [without_last_rain]
    download(tmp_path, start="2024-07-01")
    table = pd.read_csv(tmp_path / "weather.csv")
    assert (table.notna().all(axis=None), table.query("open_meteo_model == 'era5'")["date"].max()) == (
        True,
        "2024-07-13",
    )


def test_the_calls_keep_within_the_limits_and_stop_at_the_hours(services, monkeypatch, tmp_path):
    clock = [0.0]
    times = []
    fake = type(
        "Clock",
        (),
        {"monotonic": lambda: clock[0], "sleep": lambda seconds: clock.append(clock.pop() + seconds)},
    )
    monkeypatch.setattr(pacing, "time", fake)
    monkeypatch.setattr(client, "time", fake)
    services.faults["archive"] = [lambda reply: times.append(clock[0]) or reply] * 999
    with pytest.raises(nspp.InputError, match="allows no more calls for now"):
        download(tmp_path, box(-9, 37, 3, 43), start="2010-01-01", end="2023-12-31")
    cost = 365 / 14
    assert 4900 < len(times) * cost <= 5000
    assert max(sum(start <= when < start + 60 for when in times) for start in times) * cost <= 600
    assert pd.read_csv(tmp_path / "weather.csv")["date"].max() == "2020-12-31"


def test_the_command_states_the_terms_and_shows_no_key(services, command, monkeypatch):
    gpd.GeoSeries([TOLEDO], crs=4326).to_file("window.gpkg")
    monkeypatch.setenv("OPEN_METEO_API_KEY", "s3cr3t")
    done = command("download weather --window window.gpkg --from 2024-07-01 --out weather")
    assert "free only for non-commercial use" in done.stderr
    assert "covers 1 Jul to 4 Aug 2024" in done.stdout
    assert {query["apikey"] for query in queries(services)} == {"s3cr3t"}
    assert "s3cr3t" not in done.output + Path("weather/weather.csv").read_text()


def test_another_file_or_another_windows_is_not_replaced(tmp_path):
    (tmp_path / "mine.csv").write_text("lon,lat,date,tmax\n-4.5,40,2024-01-01,9\n")
    with pytest.raises(nspp.OutputError, match="will not be replaced"):
        download(tmp_path / "mine.csv")
    download(tmp_path, start="2024-07-01")
    download(tmp_path, TOLEDO.buffer(0.03))
    with pytest.raises(nspp.OutputError, match="another window"):
        download(tmp_path, box(-2, 39.5, -1, 40.2))


@pytest.mark.parametrize(
    ("window", "count", "farthest_km"),
    [
        (box(0, 0, 2e3, 1e3), 1, 2),
        (box(0, 0, 150e3, 100e3), 9, 50),
        (box(0, 0, 900e3, 600e3) | box(-1500e3, -900e3, -1440e3, -860e3), MOST_PLACES, 190),
    ],
)
def test_the_places_lie_in_the_window_and_near_all_of_it(window, count, farthest_km):
    places = shapely.multipoints(weather_places(window))
    assert (len(places.geoms), window.contains(places)) == (count, True)
    assert places.buffer(1000 * farthest_km).contains(window)
