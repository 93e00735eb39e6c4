"""The forecast keeps what comes back, and drops what does not."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import shapely

from nspp_geo.errors import InputError
from nspp_geo.events import EventTable
from nspp_geo.forecast import forecast
from nspp_geo.forecast.history import burst_weights, read_history
from nspp_geo.forecast.scoring import score_map
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.posterior.geometry.output_grid import from_raster
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.surfaces import surfaces

DAY = np.timedelta64(1, "D")
START = np.datetime64("2024-06-01", "s")
STRIP = shapely.box(0, 0, 100e3, 20e3)  # narrow, so that its grid is small
SPOT = np.array([20e3, 10e3])


@pytest.fixture(scope="module")
def strip(make_result):
    return make_result(window=STRIP, draws=4, noise=0.02)


def changed(result, **study):
    return replace(result, study=replace(result.study, **study))


def forecast_of(result, pixel=None):
    return forecast(result, surfaces(FittedIntensity(result), pixel)["mean"])


def total(raster, window):
    values, grid = from_raster(raster)
    return np.nansum(values * Bins(window, grid).area)


def at_spot(raster):
    return float(raster.sel(x=SPOT[0], y=SPOT[1], method="nearest"))


def log_score(raster, events):
    values, grid = from_raster(raster)
    return score_map(Bins(STRIP, grid), values, events)["log_score"]


def cluster(count=60):
    return np.random.default_rng(0).normal(SPOT, 300, (count, 2))


def with_cluster(result, days):
    events = np.vstack([result.study.events, cluster(len(days))])
    times = START + days * DAY
    return changed(result, events=events, times=np.append(result.study.times, times))


@pytest.mark.parametrize("pixel", [None, 130, 7000])
def test_it_has_the_grid_and_the_total_of_the_fit(result, pixel):
    mean = surfaces(FittedIntensity(result), pixel)["mean"]
    found = forecast(result, mean)
    assert (found.rio.crs, found.rio.transform()) == (mean.rio.crs, mean.rio.transform())
    assert np.array_equal(np.isnan(found), np.isnan(mean))
    assert found.min() > 0
    assert total(found, result.study.window) == pytest.approx(total(mean, result.study.window), rel=0.003)
    assert "% the fitted map" in found.attrs["smoothing"]


def test_a_pattern_that_lasts_is_forecast_as_well_as_it_is_fitted(strip, make_result):
    later = make_result(window=STRIP, draws=1, events=3000, seed=1).study.events
    assert (
        log_score(forecast_of(strip), later)
        > log_score(surfaces(FittedIntensity(strip))["mean"], later) - 0.03
    )


def test_a_place_that_burns_all_season_outranks_one_burst(strip):
    burst, lasting = (
        at_spot(forecast_of(with_cluster(strip, np.arange(60) * 2 % days))) for days in (5, 120)
    )
    assert lasting > 4 * burst


def test_fitted_clusters_that_pass_are_flattened(make_result):
    """Each of six hotspots burns for ten days, and next year's are elsewhere."""

    def hotspots(u, v):
        return -2 + 4 * np.exp(-(np.sin(6 * np.pi * (u - 1 / 12)) ** 2) / 0.1 - (v - 0.5) ** 2 / 0.02)

    fitted = make_result(window=STRIP, draws=4, cells=150, bounds=(1, 1), field=hotspots)
    events = fitted.study.events
    days = 20 * (6 * events[:, 0] // 100e3).astype(int) + np.arange(len(events)) % 10
    later = np.random.default_rng(0).uniform((0, 0), (100e3, 20e3), (1000, 2))
    passing = forecast_of(changed(fitted, times=START + days * DAY))
    assert log_score(passing, later) > -0.15 > log_score(forecast_of(fitted), later)


def test_earlier_years_count_in_the_same_months_only(strip):
    alone = forecast_of(strip)
    summers, winter = (
        forecast_of(changed(strip, earlier=EventTable(cluster(), START + days * DAY)))
        for days in (np.arange(60) * 2 - 365 * (1 + np.arange(60) % 2), np.arange(60) - 200)
    )
    assert at_spot(summers) > 2 * at_spot(alone)
    assert "60 events from the same months of 2 earlier years" in summers.attrs["smoothing"]
    assert total(summers, STRIP) == pytest.approx(total(alone, STRIP), rel=1e-3)
    assert np.array_equal(winter, alone)


@pytest.mark.parametrize(("days", "years"), [([-1] * 29, 0), ([-1] * 29 + [-300] * 5, 1)])
def test_the_eve_of_the_period_is_not_called_an_earlier_year(strip, days, years):
    earlier = EventTable(cluster(len(days)), START + np.array(days) * DAY)
    said = forecast_of(changed(strip, earlier=earlier)).attrs["smoothing"]
    assert "29 events from just before the period" in said
    assert said.count("earlier year") == said.count("5 events from the same months of 1 earlier") == years


def test_a_season_may_cross_the_new_year(strip):
    days = np.array(["2022-12-01", "2023-02-28", "2023-03-15", "2023-11-01"], "datetime64[s]")
    study = replace(
        strip.study,
        times=np.full(600, np.datetime64("2024-01-10", "s")),
        period=(date(2023, 12, 1), date(2024, 2, 29)),
        earlier=EventTable(cluster(4), days),
    )
    history = read_history(study)
    assert history.days[~history.own].tolist() == [-365, -276]
    assert history.earlier_years == 1


def test_old_years_inside_the_period_count_for_less(strip):
    times = np.array(["2018-07-01", "2021-07-01", "2024-07-01"], "datetime64[s]")
    study = replace(
        strip.study, events=cluster(3), times=times, period=(date(2018, 1, 1), date(2024, 12, 31))
    )
    assert read_history(study).weights == pytest.approx([0.25, 0.5, 1])


def test_no_stretch_is_predicted_from_within_the_gap(strip):
    history = read_history(strip.study)
    folds = list(history.folds(history.days))
    assert np.all(sum(held.astype(int) for held, _ in folds) == 1)
    for held, training in folds:
        assert np.abs(history.days[held, None] - history.days[training]).min() > 20


def test_a_burst_counts_about_once_and_a_busy_place_in_full():
    rng = np.random.default_rng(0)
    places = np.vstack([rng.uniform(0, 3, (9000, 2)), np.full((50, 2), 40.1)])
    weights = burst_weights(places, np.append(rng.uniform(0, 120, 9000), np.full(50, 45.0)))
    assert weights[:9000].mean() > 0.9
    assert weights[9000:].sum() == pytest.approx(1)


@pytest.mark.parametrize("pixel", [None, 100])
def test_nothing_is_forecast_where_nothing_is_exposed(make_result, pixel):
    grid = Grid((0.0, 0.0), 500.0, (200, 40))
    exposure = Raster(grid, np.tile([[0.0], [1e-4], [0.0], [3e-4]], (50, 40)))
    exposed = make_result(window=STRIP, draws=2, exposure=exposure)
    # Dates that drift eastward make the forecast lean on its smoothing, not on the fit.
    exposed = changed(exposed, times=START + (exposed.study.events[:, 0] // 840).astype(int) * DAY)
    found = forecast_of(exposed, pixel)
    values, pixels = from_raster(found)
    levels = exposure.averaged_onto(pixels)
    assert np.nansum(values[levels == 0]) == 0
    assert values[levels > 2.9e-4].mean() / values[np.isclose(levels, 1e-4)].mean() == pytest.approx(
        3, rel=0.15
    )
    assert total(found, STRIP) == pytest.approx(
        total(surfaces(FittedIntensity(exposed), pixel)["mean"], STRIP), rel=1e-3
    )


def test_the_smoothing_follows_the_covariates(make_result):
    grid = Grid((0.0, 0.0), 1000.0, (100, 20))
    stripes = Raster(grid, np.tile([[0.0], [4.0]], (50, 20)))
    fitted = make_result(window=STRIP, draws=2, covariates={"grass": stripes})
    values, pixels = from_raster(forecast_of(changed(fitted, times=np.full(600, START))))
    grass = stripes.averaged_onto(pixels) > 2
    assert values[grass].mean() > 1.5 * values[~grass].mean()


@pytest.mark.parametrize("times", [None, np.full(600, np.datetime64("NaT", "s"))])
def test_no_dates_is_refused_with_a_remedy(strip, times):
    with pytest.raises(InputError, match=r"fires\.csv has no dates.*column with time"):
        forecast_of(changed(strip, times=times, period=None))


@pytest.mark.parametrize("count", [1, 5, 600])
def test_dates_too_close_to_test_give_the_usual_blend_and_say_so(strip, count):
    times = START + np.arange(count) % 3 * DAY
    found = forecast_of(changed(strip, events=strip.study.events[:count], times=times, period=None))
    assert "default weights" in found.attrs["smoothing"]
    assert np.all(found > 0)


def test_events_without_a_date_still_count(strip):
    times = np.append(strip.study.times, np.full(60, np.datetime64("NaT", "s")))
    found = forecast_of(changed(strip, events=np.vstack([strip.study.events, cluster()]), times=times))
    assert at_spot(found) > 2 * at_spot(forecast_of(strip))
