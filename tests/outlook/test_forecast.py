"""The next days follow the calendar, the recent events and the weather, and nothing that came later."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import nspp_geo as nspp
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.outlook.defaults import packaged_defaults
from nspp_geo.outlook.model import TERMS
from nspp_geo.outlook.predictors import OF_EVENTS, OF_TIMING, OF_WEATHER
from tests.outlook.summers import DATE, HALVES, as_rows

pytestmark = pytest.mark.filterwarnings("error::nspp_geo.NsppWarning")
WEEKS = pd.date_range("2025-06-08", "2025-09-21", freq="7D")


def events_of(outlook):
    return outlook.summary()["outlook"]["events"]


def by_half(outlook):
    return outlook.totals(HALVES).set_index("name")


def came(rows, first, days=7):
    return rows["date"].between(first, first + pd.Timedelta(days=days - 1)).sum()


@pytest.mark.parametrize("merged", [False, True])
def test_rows_of_the_first_day_or_later_change_nothing_to_the_last_bit(
    plan, fit_of, summers, detections, merged
):
    rows = summers.current
    if merged:
        rows = detections.rename(columns={"acq_date": "date"})
        plan = fit_of(detections[rows["date"].dt.year < 2025])
        rows = rows[rows["date"].dt.year == 2025]
    earlier = rows[rows["date"] < DATE]
    # These would join two of the eve's events, and show that its satellite had company.
    eve = earlier.tail(2).assign(date=pd.Timestamp(DATE), satellite="Aqua")
    versions = [earlier, rows, pd.concat([earlier, eve])]
    if merged:
        versions = [version.rename(columns={"date": "acq_date"}) for version in versions]
    else:
        versions[2] = versions[2].drop(columns="satellite")
    first, *others = (plan.outlook(version, date=DATE) for version in versions)
    for other in others:
        assert other.intensity().values.tobytes() == first.intensity().values.tobytes()
        assert other.summary() == first.summary()
        assert other.totals(HALVES).equals(first.totals(HALVES))


def test_the_map_the_zones_and_the_summary_agree(plan, summers):
    outlook = plan.outlook(summers.current, date=DATE, pixel=5000)
    figures = outlook.summary()["outlook"]
    assert float(outlook.intensity().sum()) * 25 == pytest.approx(figures["events"], rel=1e-3)
    assert by_half(outlook)["outlook"].sum() == pytest.approx(figures["events"], rel=1e-3)
    assert by_half(outlook)["outlook_usual"].sum() == pytest.approx(figures["usual"], rel=1e-3)
    assert figures["lower"] < figures["events"] < figures["upper"]


def test_each_place_follows_its_own_calendar(plan, summers):
    july, september = (
        by_half(plan.outlook(summers.current, date=day)) for day in ("2025-07-05", "2025-09-10")
    )
    assert july["outlook_usual"]["West"] > 2.5 * july["outlook_usual"]["East"]
    assert september["outlook_usual"]["East"] > 2.5 * september["outlook_usual"]["West"]
    assert (july["priority"]["West"], september["priority"]["East"]) == (1, 1)


def test_a_burst_raises_its_surroundings_more_than_the_rest(plan, summers):
    burst = as_rows(np.random.default_rng(0).normal((100e3, 0), 4000, (40, 2)), ["2025-07-30"] * 40)
    before, after = (
        plan.outlook(rows, date=DATE) for rows in (summers.current, pd.concat([summers.current, burst]))
    )
    rises = after.intensity() / before.intensity()
    near, far = (float(rises.sel(x=x, y=0, method="nearest")) for x in (100e3, -100e3))
    assert near > 2 * far


def test_longer_outlooks_expect_more(plan, summers):
    one, week, month = (events_of(plan.outlook(summers.current, date=DATE, days=days)) for days in (1, 7, 30))
    assert 4 * one < week < month / 2.5


def test_the_weather_ahead_brings_the_counts_closer_and_the_intervals_hold(plan, summers):
    errors = []
    for weather in (None, summers.weather):
        figures = pd.DataFrame(
            plan.outlook(summers.current, date=day, weather=weather).summary()["outlook"] for day in WEEKS
        )
        counts = np.array([came(summers.current, day) for day in WEEKS])
        errors.append(np.mean(abs(np.log(figures["events"] / counts))))
        assert np.mean((figures["lower"] <= counts) & (counts <= figures["upper"])) >= 0.75
    assert errors[1] < 0.7 * errors[0]


def test_weather_after_the_days_changes_nothing_and_none_ahead_is_said(plan, summers):
    weather = summers.weather
    whole, to_end, to_eve = (
        plan.outlook(summers.current, date=DATE, weather=weather[weather["date"] < end]).summary()
        for end in ("2026-01-01", "2025-08-08", DATE)
    )
    assert whole == to_end
    assert (whole["weather"]["days_known"], to_eve["weather"]["days_known"]) == (7, 0)
    assert "have no weather" in " ".join(to_eve["drivers"])


def test_a_heat_wave_is_named_as_a_driver(plan, summers):
    weather = summers.weather.copy()
    weather.loc[weather["date"] >= DATE, ["tmax_c", "tmin_c"]] = 34.0, 24.0
    drivers = " ".join(plan.outlook(summers.current, date=DATE, weather=weather).summary()["drivers"])
    assert "more heat than usual" in drivers
    assert "the figure rises" in drivers


@pytest.mark.parametrize("options", [{}, {"season": None, "start": "2024-06-01", "end": "2024-09-30"}])
def test_one_season_leans_on_the_defaults(fit_of, summers, options):
    last_year = summers.past[summers.past["date"].dt.year == 2024]
    plan = fit_of(last_year, **options)
    summaries = [plan.outlook(summers.current, date=day).summary() for day in WEEKS[::2]]
    assert summaries[0]["track_record"] is None
    expected = sum(summary["outlook"]["events"] for summary in summaries)
    assert expected == pytest.approx(sum(came(summers.current, day) for day in WEEKS[::2]), rel=0.3)


def test_nothing_is_expected_where_nothing_is_exposed(plan, summers):
    exposure = Raster(Grid((-150e3, -25e3), 50e3, (6, 1)), np.array([[1.0], [1], [1], [1], [1], [0]]))
    study = replace(plan.study, exposure=exposure, table=plan.study.table[plan.study.events[:, 0] < 100e3])
    found = nspp.Posterior(replace(plan.result, study=study)).outlook(summers.current, date=DATE).intensity()
    assert float(found.sel(x=slice(102e3, None)).max()) == 0 < float(found.sel(x=slice(None, 98e3)).min())


def test_a_released_fit_whose_hindcasts_are_coarse_gives_a_sane_outlook():
    released = nspp.open(Path(__file__).parents[1] / "posterior" / "posterior_v2_seasons.nc")
    nothing = pd.DataFrame(columns=["lon", "lat", "date"])
    with pytest.warns(nspp.NsppWarning):
        figures = released.outlook(nothing, date="2025-08-31").summary()["outlook"]
    assert figures["events"] == pytest.approx(figures["usual"], rel=0.5)


def test_the_likelihoods_gradient_is_its_slope(plan):
    forecaster = plan._forecaster
    trial = forecaster._past.seasons(plan._forecast.verifications, 7)[0].trial
    coefficients = {
        name: value
        for name, value in packaged_defaults().coefficients_for(7).items()
        if name not in OF_WEATHER
    }
    values = np.array(list(coefficients.values()))
    slopes = optimize.approx_fprime(
        values, lambda tried: trial.score(dict(zip(coefficients, tried, strict=True))).value, 2e-3
    )
    assert trial.score(coefficients).gradient == pytest.approx(slopes, rel=0.05, abs=1.5)


def test_the_defaults_were_fitted_to_these_terms():
    slopes = [f"{part}_{name}" for part in ("endemic", "epidemic") for name in OF_EVENTS]
    terms = [name for names in TERMS.values() for name in names]
    assert list(packaged_defaults().coefficients) == [*terms, *slopes, *OF_TIMING, *OF_WEATHER]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"days": 0}, "days must be a whole number from 1 to 30"),
        ({"days": 31}, "days must be a whole number from 1 to 30"),
        ({"date": "1 August"}, "date"),
        ({"date": "2021-08-01"}, "needs a fit that has an earlier season"),
        ({"date": "2205-08-01"}, "No outlook can begin on 2205-08-01"),
        ({"pixel": 1}, "pixel"),
    ],
)
def test_what_cannot_be_forecast_is_refused(plan, summers, options, cause):
    with pytest.raises(nspp.InputError, match=cause):
        plan.outlook(summers.current, **{"date": DATE} | options)


def test_a_fit_without_dates_is_refused(make_result, summers):
    with pytest.raises(nspp.InputError, match="has no dates"):
        nspp.Posterior(make_result(dated=False, draws=2)).outlook(summers.current)
