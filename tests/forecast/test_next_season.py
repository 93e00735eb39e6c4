"""The forecast's weights, its intervals and its trends."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import shapely

from nspp_geo.forecast.calendar import Calendar, peak_months, read_calendar
from nspp_geo.forecast.constants import CONSTANTS
from nspp_geo.forecast.counts import CountLaw
from nspp_geo.forecast.dispersion import own_dispersions
from nspp_geo.forecast.history import read_history
from nspp_geo.forecast.total import next_total
from nspp_geo.forecast.track_record import squares_over, track_record
from nspp_geo.forecast.trends import trend_map, zone_trends
from nspp_geo.forecast.verification import hindcast_years, verify
from nspp_geo.forecast.wording import describe_basis
from nspp_geo.model.seasons import Season, Seasons
from nspp_geo.posterior.geometry.output_grid import from_raster, output_grid
from nspp_geo.posterior.result import Hindcast
from nspp_geo.study import Account, Study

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


def verified(study, pattern=1.0):
    flat = Hindcast(GRID, {"background": np.ones(GRID.shape) * pattern}, np.ones(GRID.shape))
    hindcasts = dict.fromkeys(list(study.seasons.shares)[1:], flat)
    return verify(read_history(study), SQUARE, hindcasts, "clusters", CONSTANTS)


def law_of(history):
    return CountLaw(next_total(history, CONSTANTS), history, [], CONSTANTS)


def history_of(totals):
    days = [SUMMER.days(2010 + year, 2010 + year)[:1].repeat(total) for year, total in enumerate(totals)]
    study = seasons(np.random.default_rng(0), len(totals), total=10)
    times = np.concatenate(days).astype("datetime64[s]")
    return read_history(replace(study, events=np.zeros((len(times), 2)), times=times))


def test_no_hindcast_sees_its_own_season_or_a_later_one():
    study = seasons(np.random.default_rng(0))
    later = SUMMER.years(study.times) >= 2014
    moved = replace(study, events=np.where(later[:, None], study.events / 4, study.events))
    for one, other in zip(verified(study), verified(moved), strict=True):
        assert np.array_equal(one.pattern, other.pattern) == (one.year <= 2014)


def test_a_model_that_forecast_badly_loses_its_weight():
    study = seasons(np.random.default_rng(0))
    wrong = np.where(np.arange(50) < 5, 1, 1e-6)
    scores = [
        season["maps"]["forecast"]["log_score"] for season in track_record(verified(study, wrong))["seasons"]
    ]
    assert scores[0] < -2
    assert scores[-1] > -0.15


def test_intervals_hold_nine_counts_in_ten():
    rng = np.random.default_rng(0)
    records = [track_record(verified(seasons(rng, years=7)), SQUARES)["seasons"][2:] for _ in range(6)]
    assert np.mean([season["coverage"] for record in records for season in record]) == pytest.approx(
        0.91, abs=0.04
    )


@pytest.mark.parametrize("year_sd", [0.2, 0.7])
def test_the_total_allows_for_the_years_that_were_seen(year_sd):
    rng = np.random.default_rng(0)
    held = []
    for _ in range(150):
        history = read_history(seasons(rng, years=11, total=200, year_sd=year_sd))
        lower, upper = law_of(history.before(2020)).total_limits()
        held.append(lower <= history.totals[2020] <= upper)
    assert 0.82 < np.mean(held) < 0.98


def test_a_large_zones_own_scatter_is_not_discounted_twice():
    totals = np.full(4000, 400.0)
    half = np.random.default_rng(0).beta(49.5, 49.5, len(totals)) * totals  # with a variance of 400
    phi = own_dispersions(np.ones(2), np.column_stack([half, totals - half]), totals, 4)
    assert 0.5 * 200 * (1 + phi) == pytest.approx(400, rel=0.05)


@pytest.mark.parametrize(
    ("years", "growth", "said"), [(10, 1.2, "rising"), (6, 1.25, "rising"), (8, 0.8, "falling")]
)
def test_a_steady_trend_in_the_totals_is_followed_damped_and_said(years, growth, said):
    *totals, following = np.round(100 * growth ** np.arange(years + 1)).astype(int)
    law = law_of(history_of(totals))
    lower, upper = law.total_limits()
    assert 0.2 < (law.total.mean - totals[-1]) / (following - totals[-1]) < 1
    assert lower < following < upper
    assert said in describe_basis(law.total)


@pytest.mark.parametrize(
    "totals", [[200, 150, 260, 190, 240, 210], [200, 210, 190, 205, 195, 600], [100, 300]]
)
def test_scatter_or_one_bad_year_is_no_trend(totals):
    total = law_of(history_of(totals)).total
    assert (total.mean, total.growth) == (pytest.approx(np.mean(totals)), 0)


@pytest.mark.parametrize(
    "totals", [[0, 0, 0, 24, 36, 30], [40, 50, 0, 0, 0, 0], [30, 30, 0, 30, 30], [0, 0, 0, 0, 0, 42]]
)
def test_quiet_seasons_count_in_the_mean_and_the_interval_and_make_no_trend(totals):
    law = law_of(history_of(totals))
    lower, upper = law.total_limits()
    assert (law.total.mean, law.total.growth, lower) == (pytest.approx(np.mean(totals)), 0, 0)
    assert max(totals) < upper < 2 * max(totals)


@pytest.mark.parametrize("quiet", [[2011], [2011, 2012]])
def test_a_quiet_season_is_in_the_track_record_with_its_zero(quiet):
    study = seasons(np.random.default_rng(0), years=3, total=100)
    study = replace(study, table=study.table[~np.isin(SUMMER.years(study.times), quiet)])
    assert hindcast_years(read_history(study)) == [2011, 2012]
    record = track_record(verified(study))
    first, second = record["seasons"]
    assert (first["events"], first["maps"]["forecast"]["log_score"]) == (0, None)
    assert record["overall"]["maps"]["forecast"]["top_10"] == second["maps"]["forecast"]["top_10"]
    assert "no event" in record["sentence"]


def test_with_one_season_it_says_what_it_assumes():
    assert "assume what is usual for fires" in describe_basis(law_of(history_of([100])).total)


@pytest.mark.parametrize("years", [3, 5, 10])
def test_a_steady_pattern_gives_false_alarms_at_the_stated_rate(years):
    rng = np.random.default_rng(years)
    chances = np.concatenate([zone_trends(read_history(seasons(rng, years)), SQUARES) for _ in range(15)])
    assert [np.mean(chances > 0.95), np.mean(chances < 0.05)] == pytest.approx([0.05, 0.05], abs=0.018)


def test_a_planted_trend_is_found():
    study = seasons(np.random.default_rng(0), years=8, rise=0.25)
    in_west = np.array([square.bounds[0] < 2e4 for square in SQUARES])
    assert np.mean(zone_trends(read_history(study), SQUARES)[in_west] > 0.95) > 0.7
    chances = from_raster(trend_map(study, GRID.spacing))[0]
    assert np.median(chances[:8]) > 0.95 > 0.5 > np.median(chances[15:])


def test_two_seasons_show_no_trend():
    assert np.isnan(zone_trends(read_history(seasons(np.random.default_rng(0), years=2)), SQUARES)).all()


def test_a_month_that_one_year_lacks_can_still_be_the_busiest():
    days = np.array(["2010-07-05"] * 3 + ["2010-09-05"] * 4 + ["2011-07-05"] * 3, "datetime64[s]")
    cut = Seasons(SUMMER, {2010: 1.0, 2011: 0.5}, ((date(2011, 8, 1), date(2011, 9, 30)),))
    study = replace(
        seasons(np.random.default_rng(0), 2), events=np.full((10, 2), 5.0), times=days, seasons=cut
    )
    assert read_calendar(read_history(study)).mean_counts().tolist() == [0, 3, 0, 4]
    assert np.array_equal(peak_months(read_history(study), SQUARES[:2]), [9, np.nan], equal_nan=True)


@pytest.mark.parametrize(
    ("counts", "busiest", "share"),
    [([60, 90, 150, 100], [8], 0.375), ([60, 90, 126, 124], [8, 9], 0.625), ([2, 3, 3, 2], [6, 7, 8, 9], 1)],
)
def test_months_that_only_luck_sets_apart_are_all_the_busiest(counts, busiest, share):
    months = np.arange(6, 10)
    found = Calendar(months, np.ones(4), np.zeros((sum(counts), 2)), months.repeat(counts)).busiest()
    assert (found[0].tolist(), found[1]) == (busiest, share)


def test_about_sixty_squares_stand_in_for_zones():
    assert len(squares_over(SQUARE)) == 64
