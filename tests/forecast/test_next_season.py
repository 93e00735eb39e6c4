"""The forecast from the model, its intervals and its trends."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import shapely

from nspp_geo.forecast import forecast
from nspp_geo.forecast.counts import count_law
from nspp_geo.forecast.dispersion import own_dispersions
from nspp_geo.forecast.months import peak_months, read_calendar
from nspp_geo.forecast.past import past_seasons
from nspp_geo.forecast.track_record import squares_over, track_record
from nspp_geo.forecast.trends import trend_map, zone_trends
from nspp_geo.forecast.trials import run_trials
from nspp_geo.model.seasons import Season, Seasons
from nspp_geo.posterior.geometry.output_grid import from_raster, output_grid
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.surfaces import surfaces
from nspp_geo.posterior.result import Hindcast
from nspp_geo.study import Account, Study
from tests.planted_clusters import PLANTED

SIDE = 100e3
SQUARE = shapely.box(0, 0, SIDE, SIDE)
GRID = output_grid(SQUARE, 2000)
SQUARES = list(
    shapely.box(
        *np.meshgrid(*[np.arange(0, SIDE, 1e4)] * 2), *np.meshgrid(*[np.arange(1e4, SIDE + 1, 1e4)] * 2)
    ).flat
)
SUMMER = Season((6, 1), (9, 30))


def seasons(rng, years=6, total=2000, year_sd=0.3, rise=0.0):
    """Clustered events, with good and bad years for the whole and for each square. The west may rise."""
    places = []
    times = []
    for year in range(years):
        rates = total / 200 * rng.lognormal(0, year_sd) * rng.gamma(8, 1 / 8, (10, 10))
        rates[:2] *= np.exp(rise * year)
        cells = np.argwhere(rates > 0).repeat(rng.poisson(rates).ravel(), axis=0)
        parents = 1e4 * (cells + rng.random(cells.shape))
        places.append(parents.repeat(rng.geometric(0.5, len(parents)), axis=0))
        times.append(rng.choice(SUMMER.days(2010 + year, 2010 + year), len(places[-1])))
    return Study(
        events=np.concatenate(places),
        times=np.concatenate(times).astype("datetime64[s]"),
        window=SQUARE,
        crs=None,
        account=Account(read=0),
        period=(date(2010, 6, 1), date(2009 + years, 9, 30)),
        seasons=Seasons(SUMMER, dict.fromkeys(range(2010, 2010 + years), 1.0)),
    )


def trials_for(study, pattern=1.0):
    flat = Hindcast(GRID, {"background": np.ones(GRID.shape) * pattern}, np.ones(GRID.shape))
    return run_trials(study, dict.fromkeys(list(study.seasons.shares)[1:], flat), has_clusters=True)


@pytest.mark.parametrize("pixel", [None, 4000])
def test_lasting_clusters_come_back_more_than_passing_ones(clustered, pixel):
    maps = surfaces(FittedIntensity(clustered), pixel)
    found = forecast(clustered, maps["background_mean"])
    bins = Bins(clustered.study.window, from_raster(found)[1])

    def excess(raster, name):
        near = np.hypot(*np.moveaxis(bins.grid.centres() - PLANTED[name][1], -1, 0)) < 4000
        return np.nansum((from_raster(raster - maps["background_mean"])[0] * bins.area)[near])

    source, spell = (excess(found, name) / excess(maps["mean"], name) for name in ("source", "spell"))
    assert [source, spell] == pytest.approx([1 / 3, 1 / 6], abs=0.06)
    assert np.nansum(from_raster(found)[0] * bins.area) == pytest.approx(600, rel=0.02)


def test_no_trial_sees_its_own_season_or_a_later_one():
    study = seasons(np.random.default_rng(0))
    later = SUMMER.years(study.times) >= 2014
    moved = replace(study, events=np.where(later[:, None], study.events / 4, study.events))
    for one, other in zip(trials_for(study), trials_for(moved), strict=True):
        assert np.array_equal(one.pattern, other.pattern) == (one.year <= 2014)


def test_a_model_that_forecast_badly_loses_its_weight():
    study = seasons(np.random.default_rng(0))
    wrong = np.where(np.arange(50) < 5, 1, 1e-6)
    scores = [
        each["maps"]["forecast"]["log_score"] for each in track_record(trials_for(study, wrong))["seasons"]
    ]
    assert scores[0] < -2
    assert scores[-1] > -0.15


def test_intervals_hold_nine_counts_in_ten():
    rng = np.random.default_rng(0)
    records = [track_record(trials_for(seasons(rng, years=7)), SQUARES)["seasons"][2:] for _ in range(6)]
    assert np.mean([each["coverage"] for record in records for each in record]) == pytest.approx(
        0.91, abs=0.04
    )


@pytest.mark.parametrize("year_sd", [0.2, 0.7])
def test_the_total_allows_for_the_years_that_were_seen(year_sd):
    rng = np.random.default_rng(0)
    held = []
    for _ in range(150):
        past = past_seasons(seasons(rng, years=11, total=200, year_sd=year_sd))
        lower, upper = count_law(past.before(2020).usual_total, past.before(2020), []).total_limits()
        held.append(lower <= past.totals[2020] <= upper)
    assert 0.82 < np.mean(held) < 0.98


def test_a_large_zones_own_scatter_is_not_discounted_twice():
    totals = np.full(4000, 400.0)
    half = np.random.default_rng(0).beta(49.5, 49.5, len(totals)) * totals  # with a variance of 400
    phi, psi = own_dispersions(np.ones(2), np.zeros(2), np.column_stack([half, totals - half]), totals)
    assert 0.5 * 200 * (1 + phi + 200 * psi) == pytest.approx(400, rel=0.05)


def test_with_one_season_it_says_what_it_assumes():
    assert "assume what is usual for fires" in count_law(100, None, []).basis()


@pytest.mark.parametrize("years", [3, 5, 10])
def test_a_steady_pattern_gives_false_alarms_at_the_stated_rate(years):
    rng = np.random.default_rng(years)
    chances = np.concatenate([zone_trends(seasons(rng, years), SQUARES) for _ in range(15)])
    assert [np.mean(chances > 0.95), np.mean(chances < 0.05)] == pytest.approx([0.05, 0.05], abs=0.018)


def test_a_planted_trend_is_found():
    study = seasons(np.random.default_rng(0), years=8, rise=0.25)
    in_west = np.array([each.bounds[0] < 2e4 for each in SQUARES])
    assert np.mean(zone_trends(study, SQUARES)[in_west] > 0.95) > 0.7
    chances = from_raster(trend_map(study, GRID.spacing))[0]
    assert np.median(chances[:8]) > 0.95 > 0.5 > np.median(chances[15:])


def test_two_seasons_show_no_trend():
    assert np.isnan(zone_trends(seasons(np.random.default_rng(0), years=2), SQUARES)).all()


def test_a_month_that_one_year_lacks_can_still_be_the_busiest():
    days = np.array(["2010-07-05"] * 3 + ["2010-09-05"] * 4 + ["2011-07-05"] * 3, "datetime64[s]")
    cut = Seasons(SUMMER, {2010: 1.0, 2011: 0.5}, ((date(2011, 8, 1), date(2011, 9, 30)),))
    study = replace(
        seasons(np.random.default_rng(0), 2), events=np.full((10, 2), 5.0), times=days, seasons=cut
    )
    assert read_calendar(study).mean_counts().tolist() == [0, 3, 0, 4]
    assert np.array_equal(peak_months(study, SQUARES[:2]), [9, np.nan], equal_nan=True)


def test_about_sixty_squares_stand_in_for_zones():
    assert len(squares_over(SQUARE)) == 64
