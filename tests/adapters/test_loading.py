import json
from datetime import date
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import rioxarray  # noqa: F401 (adds .rio)
import shapely
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from nspp_geo.adapters.inspection import describe, inspect
from nspp_geo.adapters.loading import load, load_events, read_study
from nspp_geo.adapters.projection import project_points
from nspp_geo.errors import InputError, NsppWarning
from nspp_geo.text.languages import in_language
from nspp_geo.text.messages import localised

WINDOW = shapely.box(-55.2, -12.2, -55.0, -12.0).difference(shapely.box(-55.16, -12.16, -55.14, -12.14))
LONLAT = np.array([[-55.18, -12.02], [-55.02, -12.18], [-55.15, -12.15], [-54.0, -12.1]])
seeded = settings(derandomize=True, deadline=None, max_examples=8)
seeds = st.integers(0, 2**32)


def fires(seed, count=150):
    """Rounded places and whole days, so that many rows tie."""
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "lon": rng.integers(-55_220, -54_980, count) // 5 * 0.005 + 0.001,
            "lat": rng.integers(-12_220, -11_980, count) // 5 * 0.005 + 0.001,
            "data_pas": np.datetime64("2025-05-01") + rng.integers(20, size=count),
            "satelite": rng.choice(["NOAA-20", "NOAA-21"], count),
        }
    )


def assert_same(study, other, metres=0.0):
    np.testing.assert_allclose(study.events, other.events, rtol=0, atol=metres)
    np.testing.assert_array_equal(study.times, other.times)
    assert study.account.dropped == other.account.dropped
    assert study.period == other.period


@seeded
@given(seeds, st.booleans())
def test_the_order_of_rows_and_files_does_not_change_the_study(seed, merge):
    table = fires(seed)
    shuffled = table.sample(frac=1, random_state=1)
    study, other = (
        read_study(points, WINDOW, merge=merge, start="2025-05-08")
        for points in (table, [shuffled[:60], shuffled[60:]])
    )
    assert_same(study, other)
    np.testing.assert_array_equal(study.earlier.events, other.earlier.events)
    assert study.account.warnings == other.account.warnings
    assert study.account.read == len(study.events) + sum(study.account.dropped.values()) == len(table)


@seeded
@given(
    seeds, st.sampled_from(["EPSG:31981", "EPSG:3857", "EPSG:4674", "+proj=utm +zone=21 +south +units=ft"])
)
def test_the_crs_of_the_points_does_not_change_the_study(seed, crs):
    table = fires(seed)
    x, y = project_points(table[["lon", "lat"]].to_numpy(), "EPSG:4326", crs).T
    others = table.drop(columns=["lon", "lat"])
    window = geopandas.GeoSeries([WINDOW], crs=4326)
    study = read_study(table, window)
    assert_same(study, read_study(others.assign(x=x, y=y), window, crs=crs), metres=1e-3)
    features = geopandas.GeoDataFrame(others, geometry=geopandas.points_from_xy(x, y), crs=crs)
    assert_same(study, read_study(features, window), metres=1e-3)


@seeded
@given(seeds)
def test_the_unit_of_a_plot_does_not_change_the_study(seed):
    km = np.random.default_rng(seed).uniform(-1, 31, (150, 2))
    study = read_study(km, shapely.box(0, 0, 30, 20), crs="local", unit="km", merge=True)
    in_metres = read_study(1000 * km, shapely.box(0, 0, 30_000, 20_000), crs="local", merge=True)
    assert_same(study, in_metres)
    assert study.window.equals(in_metres.window)
    assert (study.crs, describe(study)["centroid"], describe(study)["area_km2"]) == (None, None, 600)


def test_points_may_be_any_object_or_vector_file(tmp_path):
    features = geopandas.GeoDataFrame(geometry=shapely.points(LONLAT), crs=4326)
    features.to_crs(31981).to_file(tmp_path / "points.gpkg")
    expected = load(LONLAT, WINDOW)
    assert expected.account.dropped == {"outside the window": 2}
    assert (expected.times, expected.period, expected.earlier) == (None, None, None)
    np.testing.assert_allclose(project_points(expected.events, expected.crs, 4326), LONLAT[:2])
    for points in (
        LONLAT.tolist(),
        pd.DataFrame(LONLAT, columns=["Longitude", "Latitude"]).convert_dtypes(),
        pd.DataFrame({"geometry": shapely.points(LONLAT)}),
        features,
        features.geometry,
        list(features.geometry),
        shapely.MultiPoint(LONLAT),
        tmp_path / "points.gpkg",
    ):
        assert_same(expected, load(points, WINDOW), metres=1e-3)


def test_dates_may_be_objects_or_an_index():
    table = pd.DataFrame({"lon": [1.0], "lat": 2.0})
    evening = pd.to_datetime(["2025-05-01 22:00-04:00"])
    assert inspect(table.assign(date=date(2025, 5, 1)))["first"] == "2025-05-01"
    assert inspect(table.set_index(evening.rename("date")))["first"] == "2025-05-02"


def test_features_that_are_not_points_are_counted():
    account = inspect(geopandas.GeoSeries([*shapely.points(LONLAT), None, WINDOW], crs=4326))
    assert account["dropped"] == {"no coordinates": 1, "not a point": 1}
    with pytest.raises(InputError, match=r"other than a point.*as window"):
        inspect(WINDOW)


def test_earlier_events_are_filtered_merged_and_in_the_window():
    table = fires(1)
    where = {"satellite": "NOAA-20"}
    study = read_study(table, WINDOW, start="2025-05-11", end=date(2025, 5, 25), where=where)
    before = read_study(table[table["data_pas"] < "2025-05-11"], WINDOW, where=where)
    assert before.account.dropped.keys() == {
        "filtered out",
        "outside the window",
        "merged into another event",
    }
    np.testing.assert_array_equal(study.earlier.events, before.events)
    np.testing.assert_array_equal(study.earlier.times, before.times)
    assert study.period == (date(2025, 5, 11), date(2025, 5, 25))
    assert study.account.last == date(2025, 5, 20)


def raster(values):
    """A function of longitude, on cells of 0.01°."""
    x = np.arange(-55.295, -54.9, 0.01)
    y = np.arange(-11.905, -12.3, -0.01)
    grid = np.broadcast_to(values(x), (len(y), len(x))).astype(float)
    return xr.DataArray(grid, {"y": y, "x": x}, ("y", "x")).rio.write_crs(4326)


def test_rasters_join_the_study_and_zero_exposure_drops_events():
    with pytest.warns(NsppWarning, match="1 point where the exposure is zero"):
        study = load(
            LONLAT, WINDOW, covariates={"east": raster(lambda x: x)}, exposure=raster(lambda x: x > -55.1)
        )
    assert study.account.dropped == {"outside the window": 2, "zero exposure": 1}
    assert study.covariates["east"].at(study.events) == pytest.approx([-55.02], abs=0.01)
    assert study.account.sources.keys() == {"points", "window", "covariates", "exposure"}
    assert study.account.sources["covariates"] == ["east=the DataArray"]
    with in_language("pt"):
        assert localised(study.account.sources["covariates"]) == ["east=DataArray"]
    assert load_events(LONLAT, study).account.dropped == study.account.dropped


def test_other_events_are_read_into_a_study_as_its_own_were():
    study = load(LONLAT, WINDOW)
    assert_same(load_events(fires(2), study), read_study(fires(2), WINDOW))
    assert len(load_events(np.tile(LONLAT, (3, 1)), study).events) == 6


def in_utm(table):
    """With columns that only options can find, and dates that can be read in two ways."""
    east, north = project_points(table[["lon", "lat"]].to_numpy(), 4326, 31981).T
    days = np.minimum(table["data_pas"].dt.day, 12)
    return pd.DataFrame({"a": east, "b": north, "c": [f"{day:02}/05/2025" for day in days]})


UTM = {"x": "a", "y": "b", "time": "c", "date_order": "dmy", "crs": "EPSG:31981"}
PLACED = geopandas.GeoSeries([WINDOW], crs=4326)
NOAA_20 = {"satelite": "NOAA-20"}


@pytest.mark.parametrize(
    ("layout", "options"),
    [
        (in_utm, UTM),
        (pd.DataFrame, {"where": NOAA_20}),
        (pd.DataFrame, {"season": "05-05:05-12"}),
        (pd.DataFrame, {"merge": False}),
        (pd.DataFrame, {"merge_km": 0.6, "merge_days": 1}),
    ],
)
def test_a_study_remembers_how_it_was_read(layout, options):
    study = read_study(layout(fires(1)), PLACED, **options)
    assert_same(load_events(layout(fires(2)), study), read_study(layout(fires(2)), PLACED, **options))


def test_a_study_remembers_the_columns_that_were_asked_for():
    study = read_study(fires(1).assign(ha=lambda rows: rows.index % 7), WINDOW, merge=False, size="ha")
    assert set(load_events(fires(2).assign(ha=3.0), study).table.columns["size"]) == {3.0}
    assert load_events(fires(2), study).table.columns == {}


def test_a_period_is_remembered_as_its_days_in_any_year():
    def dates_read(first, **given):
        study = read_study(fires(1), WINDOW, start=first, end="2025-05-12")
        later = fires(2).assign(data_pas=lambda table: table["data_pas"] + pd.DateOffset(years=1))
        account = load_events(later, study, **given).account
        return str(account.first), str(account.last)

    assert dates_read("2025-05-05") == ("2026-05-05", "2026-05-12")
    assert dates_read("2025-05-05", start="2026-05-10") == ("2026-05-10", "2026-05-20")
    assert dates_read("2024-05-05") == ("2026-05-01", "2026-05-20")


@pytest.mark.parametrize(
    ("first", "given"),
    [
        ({"where": NOAA_20}, {"where": {"satelite": "NOAA-21"}}),
        ({"where": NOAA_20}, {"where": {}}),
        ({"season": "05-05:05-12"}, {"season": "01-01:12-31"}),
        ({"merge_km": 1}, {"merge": False}),
        ({"merge": False}, {"merge_km": 1}),
    ],
)
def test_an_option_that_is_given_replaces_the_remembered_one(first, given):
    study = read_study(fires(1), WINDOW, **first)
    assert_same(load_events(fires(2), study, **given), read_study(fires(2), WINDOW, **given))


@pytest.mark.parametrize("points", [fires(2), LONLAT], ids=["table", "array"])
def test_files_of_another_layout_are_read_by_the_usual_rules(points, tmp_path):
    study = read_study(in_utm(fires(1)), PLACED, **UTM)
    pd.DataFrame(points).rename(columns={0: "x", 1: "y"}).to_csv(tmp_path / "new.csv", index=False)
    for source in (points, tmp_path / "new.csv"):
        other = load_events(source, study)
        usual = read_study(source, WINDOW)
        assert_same(other, usual)
        assert other.account.warnings == usual.account.warnings


def test_projected_points_outside_the_window_are_said_to_be_so():
    study = read_study(in_utm(fires(1)), PLACED, **UTM)
    with pytest.raises(InputError) as raised:
        load_events(in_utm(fires(2)).eval("b = b + 90000"), study)
    assert raised.value.args[0].code == "events.none_in_window"


@pytest.mark.parametrize("columns", [{}, {"year": 2026}], ids=["no such column", "no such value"])
def test_a_condition_that_new_files_cannot_meet_is_left_out_with_a_warning(columns):
    study = read_study(fires(1).assign(year=2025), WINDOW, where={"year": 2025, **NOAA_20})
    other = load_events(fires(2).assign(**columns), study)
    assert_same(other, read_study(fires(2), WINDOW, where=NOAA_20))
    assert [warning.code for warning in other.account.warnings] == ["remembered.no_filter"]
    with pytest.raises(InputError, match="year"):
        load_events(fires(2).assign(**columns), study, where={"year": 2025})


def test_undated_points_are_neither_cut_to_a_season_nor_merged():
    study = read_study(fires(1), WINDOW, season="05-01:05-20", merge_km=5)
    other = load_events(np.array([[-55.18, -12.02], [-55.181, -12.02]]), study)
    assert len(other.events) == 2
    assert [warning.code for warning in other.account.warnings] == ["remembered.no_season"]


def test_other_events_in_a_plot_are_in_its_unit():
    study = load([(1, 1)], shapely.box(0, 0, 5, 5), crs="local", unit="km")
    assert load_events([(2, 3), (7, 7), (8, 8)], study).events.tolist() == [[2000, 3000]]
    assert load_events([(2000, 3000)], study, unit="m").events.tolist() == [[2000, 3000]]
    no_unit = load([(1000, 1000)], shapely.box(0, 0, 5000, 5000), crs="local")
    with pytest.raises(InputError, match='unit="km"'):
        load_events([(2, 3)], no_unit)


def test_points_on_both_sides_of_the_antimeridian():
    points = [(179.5, -17.0), (-179.0, -16.0), (181.0, -16.5), (170.0, -16.5)]
    account = inspect(points, shapely.box(179, -18, 182, -15))
    assert account["events"] == 3
    assert account["centroid"] == inspect(points[:3])["centroid"] == pytest.approx([-179.5, -16.5])


def test_the_account_is_plain_json():
    account = inspect(fires(3), WINDOW)
    assert json.loads(json.dumps(account, allow_nan=False)) == account
    assert account["area_km2"] == pytest.approx(477, abs=1)
    assert account.keys() - inspect(fires(3), covariates={}, exposure=None).keys() == {
        "area_km2",
        "covariates",
    }


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([], {}, "No points"),
        (np.empty((0, 2)), {}, "no rows"),
        (geopandas.GeoSeries([], crs=4326), {}, "no rows"),
        (LONLAT.T, {}, r"shape \(2, 4\)"),
        (LONLAT, {"window": None}, "No window"),
        (LONLAT, {"unit": "km"}, 'crs="local"'),
        (LONLAT, {"date_order": "ydm"}, "dmy or mdy or ymd"),
        (LONLAT, {"merge_km": 0}, "merge_km"),
        (LONLAT, {"merge_days": float("nan")}, "merge_days"),
        (LONLAT, {"where": "a=b"}, "must map columns"),
    ],
)
def test_bad_arguments_are_refused(points, options, message):
    with pytest.raises(InputError, match=message):
        load(points, **{"window": WINDOW} | options)


def test_a_spatstat_pattern_brings_its_own_window_and_dates():
    pattern = Path(__file__).parent / "spatstat" / "fires.rds"
    study = load(pattern, crs="local", unit="km", where={"cause": "Arson"})
    assert (study.events.tolist(), study.window.area) == ([[3000, 3000]], 33e6)
    assert study.period == (date(2020, 3, 1), date(2020, 3, 1))
    assert inspect(pattern, crs="local", unit="km")["area_km2"] == 33
