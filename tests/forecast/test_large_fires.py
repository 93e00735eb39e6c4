"""The forecast of large fires, on fires that start mostly in the west and grow large mostly in the east."""

import json
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rioxarray
import shapely
import xarray as xr

import nspp_geo as nspp
from nspp_geo.forecast.counts import Counts
from nspp_geo.forecast.large.next_season import forecast_large
from nspp_geo.forecast.large.total_size import SizeClass, total_sizes
from nspp_geo.forecast.large.wording import describe_large
from nspp_geo.forecast.next_season import make_forecast
from nspp_geo.model.grid import Grid, Raster
from tests.conftest import CRS
from tests.outlook.summers import HALVES, SEASON, WINDOW, as_rows

pytestmark = pytest.mark.filterwarnings("ignore::nspp_geo.NsppWarning")
LARGE = 100


def fires(years=range(2021, 2025), shares=(0.01, 0.3), seed=0):
    """Each summer has about 400 in the west and 100 in the east, of which these shares are large."""
    rng = np.random.default_rng(seed)
    parts = []
    for year in years:
        for west, usual, share in zip((-150e3, 0), (400, 100), shares, strict=True):
            count = rng.poisson(usual)
            places = rng.uniform((west, -25e3), (west + 150e3, 25e3), (count, 2))
            days = np.datetime64(f"{year}-06-01") + rng.integers(0, 122, count)
            large = LARGE * np.exp(rng.exponential(1, count))
            sizes = np.where(rng.random(count) < share, large, rng.exponential(2, count).round(1))
            parts.append(as_rows(places, days).assign(hectares=sizes))
    return pd.concat(parts, ignore_index=True)


@pytest.fixture(scope="module")
def fit_of(make_result):
    """A fit of some rows, with their true map in place of a run of MCMC."""
    halves = make_result(
        window=WINDOW.geometry[0], draws=8, bounds=(4, 1), field=lambda u, v: 0 * u, noise=0.01
    )

    def make(rows, **options):
        study = nspp.load(rows, WINDOW, **({"season": SEASON, "size": "hectares", "large": LARGE} | options))
        return nspp.Posterior(replace(halves, study=study))

    return make


@pytest.fixture(scope="module")
def plan(fit_of):
    return fit_of(fires())


@pytest.fixture(scope="module")
def folder(plan, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    plan.export(folder, zones=HALVES, pixel=2000)
    return folder


def large_of(posterior):
    return forecast_large(make_forecast(posterior.result), posterior.forecast(pixel=2000))


def test_large_fires_are_forecast_where_they_fall(folder):
    zones = pd.read_csv(folder / "zones.csv", index_col="name")
    assert zones["forecast_rank"].to_dict() == {"West": 1, "East": 2}
    assert zones["large_rank"].to_dict() == {"West": 2, "East": 1}
    assert zones.loc["East", "large_forecast"] == pytest.approx(30, rel=0.25)
    assert 2 < zones.loc["West", "large_forecast"] < 9
    assert 0.85 < zones.loc["West", "large_chance"] < zones.loc["East", "large_chance"] <= 1
    rng = np.random.default_rng(1)
    totals = [LARGE * np.exp(rng.exponential(1, count)).sum() for count in rng.poisson(30, 4000)]
    limits = zones.loc["East", ["size_lower", "size_median", "size_upper"]].to_numpy(float)
    lower, median, upper = limits / np.quantile(totals, [0.05, 0.5, 0.95])
    assert median == pytest.approx(1, abs=0.35)
    assert 1 / 3 < lower < 1 < upper < 3  # wider than this truth, which has no good and bad years


def test_the_large_forecast_is_the_forecast_times_the_share(folder):
    forecast, large, share = (
        rioxarray.open_rasterio(folder / f"{name}.tif").to_numpy()
        for name in ("forecast", "large_forecast", "large_share")
    )
    np.testing.assert_allclose(large, forecast * share, rtol=1e-6)
    assert 0 < np.nanmin(share) < np.nanmax(share) <= 1
    figures = json.loads((folder / "summary.json").read_text())["forecast"]["large"]
    assert pd.read_csv(folder / "zones.csv")["large_forecast"].sum() == pytest.approx(figures["events"], 1e-3)


def test_the_first_page_says_that_large_fires_keep_other_places_only_if_they_do(folder, fit_of):
    first_page = (folder / "report.html").read_text(encoding="utf-8").partition('id="maps"')[0]
    assert "Large fires come in other places than small ones" in first_page
    assert "is large if its size (hectares) is 100 or more." in first_page
    assert describe_large(large_of(fit_of(fires(shares=(0.07, 0.07)))))["elsewhere"] is None


def test_sizes_leave_the_forecast_of_all_fires_as_it_was(plan, fit_of):
    without = fit_of(fires(), size=None, large=None)
    xr.testing.assert_identical(plan.forecast(pixel=2000), without.forecast(pixel=2000))
    with pytest.raises(nspp.InputError, match="no sizes"):
        without.large_forecast(pixel=2000)


def test_a_stored_fit_keeps_its_sizes(plan, folder):
    stored = nspp.open(folder / "posterior.nc")
    xr.testing.assert_equal(stored.large_forecast(pixel=2000), plan.large_forecast(pixel=2000))


def test_a_past_season_is_forecast_without_its_own_sizes(plan, fit_of):
    rows = fires()
    is_last = rows["date"].dt.year == 2024
    rows.loc[is_last, "hectares"] = rows.loc[is_last, "hectares"].to_numpy()[::-1]
    one, other = (large_of(posterior).verifications[-1] for posterior in (plan, fit_of(rows)))
    assert one.year == 2024
    assert not np.array_equal(one.events, other.events)
    np.testing.assert_array_equal(one.pattern, other.pattern)


def test_the_unit_changes_nothing_and_blanks_hardly_anything(plan, fit_of):
    rows = fires()
    in_square_metres = fit_of(rows.assign(hectares=1e4 * rows["hectares"]), large=1e4 * LARGE)
    np.testing.assert_allclose(large_of(in_square_metres).share, large_of(plan).share, rtol=1e-5)
    blanks = fit_of(rows.assign(hectares=rows["hectares"].mask(rows.index % 3 == 0)))
    assert large_of(blanks).law.total.mean == pytest.approx(large_of(plan).law.total.mean, rel=0.15)


@pytest.mark.parametrize(("least", "says"), [(1e7, "Only 0 fires"), (5e3, "too few"), (1e-9, "Nearly every")])
def test_with_too_few_to_learn_from_it_leans_on_all_fires_and_says_so(fit_of, least, says):
    rows = fires(range(2023, 2025))
    posterior = fit_of(rows.assign(hectares=rows["hectares"] + 0.1), large=least)
    with pytest.warns(nspp.NsppWarning, match=says):
        share = posterior.large_forecast(pixel=5000)["large_share"]
    assert 0 < float(share.min()) == pytest.approx(float(share.max()), rel=1e-4)


def test_the_chance_of_being_large_follows_a_driver_that_is_finer_than_the_fires(fit_of):
    rows = fires(shares=(0, 0))
    stripes = Raster(Grid((-150e3, -25e3), 2000, (150, 25)), np.indices((150, 25))[0] % 2.0)
    places = shapely.get_coordinates(gpd.GeoSeries.from_xy(rows.lon, rows.lat, crs=4326).to_crs(CRS))
    rows.loc[(stripes.at(places) == 1) & (rows.index % 5 == 0), "hectares"] = 500
    large = large_of(fit_of(rows))
    past = replace(large.past, study=replace(large.past.study, covariates={"forest": stripes}))
    chance = past.chance.on(stripes.grid)
    assert chance[1::2].mean() > 5 * chance[::2].mean()
    blind = large.past.chance.on(stripes.grid)
    assert blind[1::2].mean() < 1.2 * blind[::2].mean()


def test_merged_detections_are_sized_by_their_number_which_is_said_to_be_no_area(fit_of):
    rows = fires(range(2023, 2025))
    again = rows[rows["hectares"] >= LARGE]
    detections = pd.concat(
        [rows, *(again.assign(date=again["date"] + pd.Timedelta(days=day)) for day in (1, 2))]
    )
    posterior = fit_of(detections, size=None, large=None, merge_km=0.01)
    assert (posterior.study.sizing.column, posterior.study.sizing.least) == (None, 2)
    large = large_of(posterior)
    figures = describe_large(large)
    assert "That is no area" in figures["definition"]
    assert figures["size_lower"] == round(figures["size_lower"]) >= large.forecast.law.total_limits()[0]


def test_other_events_score_the_map_of_large_fires(plan):
    scores = plan.validate(fires([2025], seed=1), pixel=5000)["large"]["maps"]
    assert scores["large_forecast"]["log_score"] > 0.1 > -0.3 > scores["forecast"]["log_score"]


def test_the_outlook_gives_each_zones_chance_of_a_large_fire(plan):
    outlook = plan.outlook(fires([2025], seed=1), date="2025-08-01", pixel=5000)
    zones = outlook.totals(HALVES).set_index("name")
    assert zones.loc["East", "large_outlook"] == pytest.approx(30 * 7 / 122, rel=0.45)
    assert zones.loc["West", "large_chance"] < 0.45 < 0.6 < zones.loc["East", "large_chance"]


@pytest.mark.parametrize("expected", [0.3, 5, 300])
def test_total_sizes_have_the_quantiles_of_a_compound_poisson_law(expected):
    rng = np.random.default_rng(1)
    counts = Counts(np.array([expected]), np.array([[expected]]), np.array([[1e9]]))
    sizes = rng.lognormal(0, 1, 20_000)
    found = total_sizes([SizeClass(counts, sizes, [sizes[:0]])], size_sd=0)[:, 0]
    totals = [rng.lognormal(0, 1, count).sum() for count in rng.poisson(expected, 4000)]
    np.testing.assert_allclose(found, np.quantile(totals, [0.5, 0.05, 0.95]), rtol=0.25)
