"""The forecast's map keeps what comes back and drops what does not, with clusters and without."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import shapely

from nspp_geo.errors import InputError
from nspp_geo.events import EventTable
from nspp_geo.forecast.components import COMPONENTS, KINDS_OF_FIT, Smoothed, components_of, kind_of_fit
from nspp_geo.forecast.constants import CONSTANTS
from nspp_geo.forecast.history import read_history
from nspp_geo.forecast.next_season import make_forecast
from nspp_geo.forecast.scoring import score_map
from nspp_geo.forecast.stacking import learn_weights
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.posterior.geometry.output_grid import from_raster
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.intensity.surfaces import background_surfaces
from tests.planted_clusters import PLANTED, plant_clusters

DAY = np.timedelta64(1, "D")
START = np.datetime64("2024-06-01", "s")
STRIP = shapely.box(-35e3, -25e3, 35e3, 30e3).union(shapely.box(-35e3, -25e3, 215e3, -15e3))  # few pixels
SPOT = np.array([100e3, -20e3])


@pytest.fixture(scope="module", params=KINDS_OF_FIT)
def fit(request, make_result):
    """Makes a result of each kind."""

    def make(**options):
        plain = make_result(window=STRIP, draws=2, noise=0.02, **options)
        return plant_clusters(plain) if request.param == "clusters" else plain

    return make


@pytest.fixture(scope="module")
def strip(fit):
    return fit()


def changed(result, **study):
    return replace(result, study=replace(result.study, **study))


def forecast_of(result, pixel=None):
    return make_forecast(result).raster(background_surfaces(result, pixel)["background_mean"])


def events_near(raster, place, distance=np.inf):
    values, grid = from_raster(raster)
    near = np.linalg.norm(grid.centres() - place, axis=-1) < distance
    return np.nansum(values * Bins(STRIP, grid).area * near)


def at_spot(raster):
    return events_near(raster, SPOT, 2000)


def log_score(raster, events):
    values, grid = from_raster(raster)
    return score_map(Bins(STRIP, grid), values, events)["log_score"]


def cluster(count=60):
    return np.random.default_rng(0).normal(SPOT, 300, (count, 2))


def with_earlier(result, events, days):
    return changed(result, earlier=EventTable(events, START + np.array(days) * DAY))


@pytest.mark.parametrize("pixel", [None, 200, 7000])
def test_it_has_the_grid_of_the_fit_and_the_total_of_its_events(strip, pixel):
    mean = background_surfaces(strip, pixel)["background_mean"]
    found = make_forecast(strip).raster(mean)
    assert (found.rio.crs, found.rio.transform()) == (mean.rio.crs, mean.rio.transform())
    assert np.array_equal(np.isnan(found), np.isnan(mean))
    assert found.min() > 0
    assert events_near(found, SPOT) == pytest.approx(600, rel=1e-4)
    assert "usual weights for fires" in found.attrs["smoothing"]


def test_a_pattern_that_lasts_is_forecast_nearly_as_well_as_it_is_fitted(strip, make_result):
    later = make_result(window=STRIP, draws=1, events=3000, seed=1).study.events
    fitted = log_score(background_surfaces(strip)["background_mean"], later)
    assert fitted > 0.1
    assert log_score(forecast_of(strip), later) > fitted - 0.03


def test_lasting_clusters_come_back_more_than_passing_ones(make_result):
    found = forecast_of(plant_clusters(make_result(window=STRIP, draws=2)))
    source, spell = (
        events_near(found, PLANTED[name][1], 2000) / PLANTED[name][0] for name in ("source", "spell")
    )
    assert 1 > source > 2 * spell > 0.2


def test_earlier_years_count_in_the_same_months_only(strip, make_result):
    alone = forecast_of(strip)
    events = np.vstack([make_result(window=STRIP, draws=1, events=1080, seed=1).study.events, cluster(120)])
    days = np.arange(1200) % 120
    summers = forecast_of(with_earlier(strip, events, days - 365 * (1 + np.arange(1200) % 2)))
    assert at_spot(summers) > 1.5 * at_spot(alone)
    assert "1,200 events from the same months of earlier years" in summers.attrs["smoothing"]
    assert events_near(summers, SPOT) == pytest.approx(600, rel=1e-4)
    assert np.array_equal(forecast_of(with_earlier(strip, events, days - 200)), alone, equal_nan=True)


def test_one_stray_row_of_an_earlier_year_moves_nothing(strip):
    moved = abs(forecast_of(with_earlier(strip, cluster(1), [-300])) - forecast_of(strip))
    assert events_near(moved, SPOT) / 2 < 0.01 * 600


def test_a_period_may_cross_the_new_year(result):
    days = np.array(["2022-12-01", "2023-02-28", "2023-03-15", "2023-11-01"], "datetime64[s]")
    study = replace(
        result.study,
        times=np.full(600, np.datetime64("2024-01-10", "s")),
        period=(date(2023, 12, 1), date(2024, 2, 29)),
        earlier=EventTable(cluster(4), days),
    )
    assert read_history(study).totals == {2022: 2, 2023: 600}


def test_a_period_of_several_years_is_cut_into_years_back_from_its_end(result):
    times = np.datetime64("2021-01-01", "s") + np.linspace(0, 910, 600).astype(int) * DAY
    long = changed(result, times=times, period=(date(2021, 1, 1), date(2023, 6, 30)))
    history = read_history(long.study)
    assert str(history.seasons.season) == "07-01:06-30"
    assert history.whole_years == [2021, 2022]
    assert make_forecast(long).law.total.mean == 600


@pytest.mark.parametrize("pixel", [None, 250])
def test_nothing_is_forecast_where_nothing_is_exposed(fit, pixel):
    exposure = Raster(
        Grid((-36e3, -25e3), 2000.0, (128, 28)), np.tile([[3e-4], [0.0], [1e-4], [3e-4]], (32, 28))
    )
    values, pixels = from_raster(forecast_of(fit(exposure=exposure), pixel))
    levels = exposure.averaged_onto(pixels)
    assert np.nansum(values[levels == 0]) == 0
    assert np.nanmean(values[levels > 2.9e-4]) > 2 * np.nanmean(values[np.isclose(levels, 1e-4)])


def test_the_smoothing_follows_the_covariates(make_result):
    stripes = Raster(Grid((-35e3, -25e3), 1000.0, (250, 55)), np.tile([[0.0], [4.0]], (125, 55)))
    values, pixels = from_raster(
        forecast_of(make_result(window=STRIP, draws=2, covariates={"grass": stripes}))
    )
    grass = stripes.averaged_onto(pixels) > 2
    assert np.nanmean(values[grass]) > 1.5 * np.nanmean(values[~grass])


@pytest.mark.parametrize("times", [None, np.full(600, np.datetime64("NaT", "s"))])
def test_no_dates_is_refused_with_a_remedy(result, times):
    with pytest.raises(InputError, match=r"fires\.csv has no dates.*column with time"):
        make_forecast(changed(result, times=times, period=None))


@pytest.mark.parametrize("count", [1, 5])
def test_a_few_events_on_a_few_days_still_give_a_map(make_result, count):
    few = make_result(window=STRIP, draws=2)
    times = START + np.arange(count) % 3 * DAY
    found = forecast_of(changed(few, events=few.study.events[:count], times=times, period=None))
    assert found.min() > 0
    assert events_near(found, SPOT) == pytest.approx(count, rel=1e-4)


def test_events_without_a_date_still_count(make_result):
    plain = make_result(window=STRIP, draws=2)
    times = np.append(plain.study.times, np.full(60, np.datetime64("NaT", "s")))
    found = forecast_of(changed(plain, events=np.vstack([plain.study.events, cluster()]), times=times))
    assert events_near(found, SPOT, 10e3) > events_near(forecast_of(plain), SPOT, 10e3) + 15


def test_the_later_hindcasts_count_for_more_in_the_weights():
    wide = {"last": np.full(500, 0.1), "fallback": np.ones(500)}
    narrow = {"last": np.ones(500), "fallback": np.full(500, 0.1)}
    weights = learn_weights({"last": 0.5, "fallback": 0.5}, [wide, wide, narrow], CONSTANTS.memory)
    assert weights["last"] > 0.5


def test_a_component_is_one_entry(strip, monkeypatch):
    def at_the_spot(smoothing, bandwidth):
        return smoothing.smoother(bandwidth)(smoothing.bins.count(cluster()))

    all_at_once = changed(strip, times=np.full(600, START))  # so that nothing is learned of the weights
    before = at_spot(forecast_of(all_at_once))
    kind = kind_of_fit(strip.draws.clusters is not None)
    monkeypatch.setitem(COMPONENTS, "spot", Smoothed(kind, "forecast.typical", at_the_spot, 1e-3))
    assert at_spot(forecast_of(all_at_once)) == pytest.approx(before + 600 * 0.05 / 1.05, rel=0.05)


@pytest.mark.parametrize("kind", KINDS_OF_FIT)
def test_the_constants_were_fitted_to_these_components(kind):
    assert list(CONSTANTS.weights[kind]) == components_of(kind)
