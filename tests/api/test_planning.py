"""From several years of events to a plan, with the real sampler."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from scipy import special, stats

import nspp_geo as nspp

pytestmark = pytest.mark.filterwarnings("ignore::nspp_geo.NsppWarning")

SIDE = 10_000.0
WINDOW = shapely.box(0, 0, SIDE, SIDE / 4)
ROAD = shapely.LineString([(0, 1200), (SIDE, 1200)])
ZONES = gpd.GeoDataFrame(
    {"name": ["west", "east"]}, geometry=[shapely.box(x, 0, x + 5e3, 2500) for x in (0, 5e3)]
)
QUICK = {"regions": 1, "chains": 1, "draws": 30, "jobs": 1, "progress": False}


def thinned(chance, count, rng):
    points = rng.uniform(0, WINDOW.bounds[2:], (count, 2))
    return points[rng.random(count) < chance(*points.T)]


@pytest.fixture(scope="module")
def study():
    """Four summers, in which the east gains on the west."""
    rng = np.random.default_rng(0)
    tables = []
    for year in range(4):
        places = thinned(
            lambda x, y, year=year: np.where(x < 5e3, 0.8 - 0.2 * year, 0.4 + 0.2 * year), 250, rng
        )
        days = rng.choice(pd.date_range(f"{2020 + year}-06-01", f"{2020 + year}-08-31"), len(places))
        tables.append(pd.DataFrame({"x": places[:, 0], "y": places[:, 1], "date": days}))
    return nspp.load(pd.concat(tables), WINDOW, crs="local", unit="m", season="06-01:08-31")


@pytest.fixture(scope="module")
def posterior(study):
    return nspp.fit(study, **QUICK)


def test_the_plan_is_for_one_season_and_leads_with_the_forecast(posterior, tmp_path):
    summary = posterior.export(tmp_path, zones=ZONES, pixel=100)
    zones = pd.read_csv(tmp_path / "zones.csv").set_index("name")
    usual = len(posterior.study.events) / 4
    assert [zones["forecast"].sum(), summary["forecast"]["events"]] == pytest.approx([usual] * 2, rel=0.01)
    # Each limit lies beyond a Poisson count's, but not far: these totals were steady.
    fewest, most = stats.poisson(zones["forecast"]).interval(0.9)
    assert zones["forecast_lower"].between(0.3 * fewest, fewest).all()
    assert zones["forecast_upper"].between(most, 2 * most).all()
    assert zones.loc["east", "trend"] > 0.95 > 0.05 > zones.loc["west", "trend"]
    assert zones.loc["east", "forecast_rank"] == 1
    assert zones["peak_month"].between(6, 8).all()
    assert {"forecast.tif", "trend.tif"} <= set(summary["files"])
    assert "3 past seasons were each forecast" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_stored_fit_gives_the_same_forecast(posterior, tmp_path):
    posterior.save(tmp_path / "posterior.nc")
    stored = nspp.open(tmp_path / "posterior.nc")
    assert stored.study.seasons == posterior.study.seasons
    xr.testing.assert_identical(stored.forecast(pixel=100), posterior.forecast(pixel=100))


def test_a_backtest_gives_the_record_that_the_fit_reports(study, posterior):
    found = json.loads(json.dumps(nspp.backtest(study, **QUICK)))
    assert found["seasons"] == posterior.summary()["forecast"]["track_record"]["seasons"]
    assert [season["year"] for season in found["seasons"]] == [2021, 2022, 2023]
    assert found["overall"]["maps"]["flat"] == {"log_score": 0, "top_10": pytest.approx(0.1)}


def test_few_events_quiet_seasons_and_a_prior_by_region_still_give_a_plan(tmp_path):
    rng = np.random.default_rng(0)
    inside = {2020: 12, 2021: 14, 2022: 0, 2023: 9, 2024: 0}
    rows = [
        (rng.uniform(0, SIDE), rng.uniform(0, 2500) + 5000 * (row >= count), f"{year}-07-{row + 1:02}")
        for year, count in inside.items()
        for row in range(30)
    ]
    study = nspp.load(
        pd.DataFrame(rows, columns=["x", "y", "date"]), WINDOW, crs="local", unit="m", season="07-01:07-30"
    )
    posterior = nspp.fit(study, **QUICK | {"regions": None, "prior": nspp.Prior.adaptive(sd=[2, 1])})
    next_season = posterior.export(tmp_path, zones=ZONES, pixel=200)["forecast"]
    assert next_season["events"] == pytest.approx(7)
    assert [season["year"] for season in next_season["track_record"]["seasons"]] == [2022, 2023, 2024]


@pytest.mark.parametrize("kind", ["seasons", "trend", "zones"])
def test_the_plan_has_plots(posterior, kind):
    assert posterior.plot(kind, pixel=100, zones=ZONES).axes[0].has_data()


def test_a_planted_hump_and_a_narrow_road_are_recovered(tmp_path):
    def height(x):
        return 500 + 500 * np.sin(x / 500)

    def chance(x, y):
        hump = 1.2 * np.exp(-(((height(x) - 600) / 200) ** 2))
        return special.ndtr(-1.2 + hump - 0.2 * np.log2((abs(y - 1200) + 5) / 100))

    x = np.arange(10, SIDE, 20)
    y = np.arange(50, 2500, 100.0)
    heights = xr.DataArray(np.tile(height(x), (len(y), 1)), {"y": y, "x": x}, ("y", "x"))
    drivers = {"covariates": {"height": heights}, "distances": {"road": ROAD}, "curves": ["height"]}
    study = nspp.load(
        thinned(chance, 12_000, np.random.default_rng(0)), WINDOW, crs="local", unit="m", **drivers
    )
    nspp.fit(study, **QUICK).save(tmp_path / "posterior.nc")
    posterior = nspp.open(tmp_path / "posterior.nc")
    effects = posterior.effects()
    curve = effects["height"]["curve"]
    assert curve["values"][np.argmax(curve["mean"])] == pytest.approx(600, abs=60)
    assert [ratio["upper"] < 0.5 for ratio in effects["height"]["comparisons"]] == [True, True]
    (road,) = effects["road"]["comparisons"]
    truth = chance(x, 1200 + road["at"]).mean() / chance(x, 1200 + road["against"]).mean()
    assert road["mean"] == pytest.approx(truth, rel=0.15)
    # The road is narrower than the lattice's cells.
    strips = gpd.GeoSeries([shapely.box(0, y, SIDE, y + 20) for y in (1190, 1230)])
    on, beside = posterior.totals(strips).sort_index()["background_mean"]
    truth = (
        chance(x[:, None], np.arange(1190.5, 1210)).mean()
        / chance(x[:, None], np.arange(1230.5, 1250)).mean()
    )
    assert on / beside == pytest.approx(truth, rel=0.15)
    assert posterior.integral(WINDOW).mean() == pytest.approx(len(study.events), rel=0.015)
    assert road["sentence"].startswith("road: ")
    assert len(posterior.plot("effects", pixel=100).axes) == 2
