"""Which days count as observed: cuts, outages, other places' rows, filters and stray rows."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
import shapely

from nspp_geo.adapters.loading import load_events, read_study
from nspp_geo.coverage.record import Gap, days_of
from nspp_geo.errors import InputError
from nspp_geo.forecast.constants import CONSTANTS
from nspp_geo.forecast.history import read_history
from nspp_geo.forecast.total import next_total
from nspp_geo.posterior.storage.groups import Group
from nspp_geo.posterior.storage.study_group import study_from, study_group
from nspp_geo.study import observed_days

WINDOW = shapely.box(20, -10, 22, -8)
SUMMER = "06-01:09-30"
YEAR = "01-01:12-31"


def fires(first=2017, last=2022, a_day=2.0, months=(6, 9), seed=0):
    """Independent events, in those months of each year."""
    rng = np.random.default_rng(seed)
    days = pd.date_range(f"{first}-01-01", f"{last}-12-31")
    days = days[(days.month >= months[0]) & (days.month <= months[1])]
    days = days.repeat(rng.poisson(a_day, len(days)))
    lon, lat = rng.uniform((20, -10), (22, -8), (len(days), 2)).T
    return pd.DataFrame({"lon": lon, "lat": lat, "date": days})


def seen_by(satellite, table):
    return table.rename(columns={"date": "acq_date"}).assign(acq_time=1300, satellite=satellite, type=0)


def less(table, first, last):
    return table[~table.iloc[:, 2].between(first, last)]


def read(tables, season=SUMMER, window=WINDOW, **options):
    return read_study(tables, window, season=season, merge=False, **options)


def codes(study):
    return [warning.code for warning in study.account.warnings]


def forecast(study):
    return next_total(read_history(study), CONSTANTS).mean


@pytest.mark.parametrize(("a_day", "last"), [(2, "2020-07-28"), (20, "2020-07-14")])
def test_days_cut_from_a_season_are_not_observed_and_barely_move_the_forecast(a_day, last):
    table = fires(a_day=a_day)
    study = read(less(table, "2020-07-08", last))
    (gap,) = study.coverage.gaps
    cut = days_of((date(2020, 7, 8), date.fromisoformat(last)))
    assert not study.coverage.observed(cut).any()
    assert len(days_of(gap[:2])) <= len(cut) + 2
    assert study.seasons.shares[2020] == pytest.approx(1 - len(days_of(gap[:2])) / 122, abs=0.025)
    assert "2020" in study.account.warnings[0]
    assert forecast(study) == pytest.approx(forecast(read(table)), rel=0.01)


def test_a_cut_from_a_single_season_is_filled_from_the_days_around_it():
    table = fires(2021, 2021, a_day=20)
    study = read(less(table, "2021-07-01", "2021-07-20"))
    assert codes(study) == ["season.partial"]
    assert forecast(study) == pytest.approx(len(table), rel=0.03)


def test_without_seasons_a_cut_is_said_and_allowed_for():
    table = fires(2021, 2021, a_day=20)
    study = read(less(table, "2021-07-01", "2021-07-20"), season=None)
    assert "from 2021-07-01 to 2021-07-20" in study.account.warnings[0]
    assert np.count_nonzero(~observed_days(study)) == 20
    assert len(study.events) / read_history(study).period_share == pytest.approx(len(table), rel=0.03)


def test_a_date_that_only_a_bad_year_observes_is_no_busy_one():
    table = pd.concat([fires(2020, 2020, a_day=5), fires(2021, 2021, a_day=25)])
    study = read(less(table, "2020-07-01", "2020-07-31"))
    assert study.seasons.shares[2020] == pytest.approx(91 / 122, abs=0.02)


def test_wet_spells_are_no_gaps():
    """Spells of two weeks on average, which take a third of the time. Independent days would have none."""
    incomplete = 0
    for seed in range(5):
        rng = np.random.default_rng(seed)
        table = fires(2011, 2022, a_day=3, months=(1, 12), seed=seed)
        ends = np.cumsum(rng.exponential([28, 14], (200, 2)))
        is_dry = np.searchsorted(ends, (table.date - table.date.min()).dt.days) % 2 == 0
        incomplete += 12 - len(read(table[is_dry], YEAR).seasons.whole)
    assert incomplete <= 60 / 10


def test_many_missing_years_are_not_taken_for_the_usual():
    table = fires(2012, 2022, a_day=0.5)
    assert list(read(table[table.date.dt.year % 2 == 0]).seasons.shares) == list(range(2012, 2023, 2))


def test_a_known_outage_is_not_observed_however_few_the_rows():
    table = less(seen_by("N", fires(a_day=0.2)), "2022-07-27", "2022-08-10")
    study = read(table)
    assert study.coverage.gaps == (Gap(date(2022, 7, 27), date(2022, 8, 10), "outage"),)
    assert study.seasons.shares[2022] < 0.95
    assert study.account.warnings[0].startswith("Suomi NPP was out of order from 27 Jul to 10 Aug 2022")
    assert read(seen_by("N", fires())).coverage.gaps == ()


def test_an_outage_in_months_that_never_burn_is_only_a_note():
    study = read(seen_by("Aqua", fires(2021)), YEAR)
    assert codes(study) == []
    assert "satellite.out" in [note.code for note in study.account.notes]


def test_an_outage_of_one_satellite_in_two_halves_its_days():
    out = less(seen_by("N", fires(a_day=5)), "2022-07-27", "2022-08-10")
    both = [out, seen_by("N21", fires(a_day=5, seed=1))]
    study = read(both)
    days = np.array(["2022-07-26", "2022-07-27"], "datetime64[D]")
    watching = {name: seen.tolist() for name, seen in study.coverage.observed_by(days).items()}
    assert watching == {"NOAA-21": [True, True], "Suomi NPP": [True, False]}
    assert study.seasons.shares[2022] == pytest.approx(1 - 7.5 / 122, abs=0.01)
    assert codes(study) == []
    assert codes(read(both, where={"satellite": "N"})) == ["satellite.out"]


def test_a_neighbours_rows_do_not_hide_a_cut():
    neighbour = fires(seed=1)
    study = read([less(fires(), "2022-07-01", "2022-12-31"), neighbour.assign(lon=neighbour.lon + 2)])
    assert study.seasons.shares[2022] == pytest.approx(30 / 122, abs=0.03)
    assert codes(study) == ["season.partial"]


@pytest.mark.parametrize("year", [2017, 2019, 2022])
def test_another_places_file_for_one_year_is_named(year):
    table = fires()
    table.loc[table.date.dt.year == year, "lon"] += 2
    study = read(table)
    assert study.seasons.shares == {other: 1 for other in range(2017, 2023) if other != year}
    (warning,) = study.account.warnings
    assert f"{year} has rows, but none in the window" in warning


def test_a_parks_quiet_years_stay_in_with_their_zeros():
    park = shapely.box(20.9, -9.1, 21.1, -8.9)
    around = fires()
    around = around[~shapely.intersects_xy(park, around.lon, around.lat)]
    own = fires(2019, 2020, a_day=0.5, seed=1)
    own = own.assign(lon=20.9 + (own.lon - 20) / 10, lat=-9.1 + (own.lat + 10) / 10)
    study = read([around, own], window=park)
    assert (study.seasons.shares, codes(study)) == (dict.fromkeys(range(2017, 2023), 1), [])
    assert forecast(study) == pytest.approx(len(own) / 6)


def test_a_filter_that_empties_a_year_leaves_it_observed():
    table = fires()
    study = read(table.assign(frp=np.where(table.date.dt.year == 2019, 1, 900)), where={"frp": ">500"})
    assert (study.seasons.whole, read_history(study).totals[2019]) == (list(range(2017, 2023)), 0)


def test_a_filter_of_years_makes_no_quiet_ones():
    table = fires()
    study = read(table.assign(FIRE_YEAR=table.date.dt.year), where={"FIRE_YEAR": ">=2020"})
    assert (list(study.seasons.shares), codes(study)) == ([2020, 2021, 2022], [])


@pytest.mark.parametrize("stray", ["2023-01-01", "2016-12-31", "2016-07-15", "1985-03-02"])
def test_a_stray_row_makes_no_season(stray):
    table = fires(a_day=0.4, months=(1, 12))
    study = read([table, table[:1].assign(date=pd.Timestamp(stray))], YEAR)
    assert (list(study.seasons.shares), codes(study)) == (list(range(2017, 2023)), [])
    assert study.account.dropped == {"in a season that was barely observed": 1}


def test_a_stray_row_before_a_period_is_no_history():
    table = fires(2022, 2022, a_day=0.8, months=(1, 12))
    stray = table[:1].assign(date=pd.Timestamp("2021-12-30"))
    history = read_history(read([stray, table], season=None, start="2022-01-01", end="2022-12-31"))
    assert (history.totals, history.seasons.shares) == ({2022: len(table)}, {2022: 1})


def test_among_dates_that_give_only_the_year_a_missing_one_is_found():
    table = fires()
    table = table[table.date.dt.year != 2019]
    study = read(table.assign(date=table.date.dt.strftime("%Y-01-01")), YEAR)
    assert study.seasons.shares == dict.fromkeys([2017, 2018, 2020, 2021, 2022], 1)


def test_rows_after_the_last_day_asked_for_change_nothing():
    table = less(fires(), "2020-07-01", "2020-07-31")
    cut = read(table[table.date <= "2021-07-15"], end="2021-07-15")
    whole = read(table, end="2021-07-15")
    assert (whole.coverage, whole.seasons) == (cut.coverage, cut.seasons)


def test_new_files_have_a_record_of_their_own():
    study = read(fires())
    new = load_events(less(fires(2023, 2023, a_day=10), "2023-07-21", "2023-12-31"), study, **study.reading)
    days = np.array(["2022-07-20", "2023-07-20", "2023-07-21"], "datetime64[D]")
    assert study.coverage.observed(days).tolist() == [True, False, False]
    assert new.coverage.observed(days).tolist() == [False, True, False]


def test_the_record_is_stored_and_else_derived_from_the_seasons():
    first = less(seen_by("N", fires()), "2022-07-27", "2022-08-10")
    study = read([less(first, "2018-07-01", "2018-07-31"), seen_by("N21", fires(2021, seed=1))])
    group = Group.from_dataset(study_group(study).to_dataset())
    assert study_from(group).coverage == study.coverage
    del group.record["coverage"]
    days = days_of(study.period)
    assert np.array_equal(study_from(group).coverage.observed(days), study.seasons.observed(days))


def test_a_study_with_other_dates_does_not_keep_the_record():
    study = read(less(fires(2021, 2021, a_day=20), "2021-07-01", "2021-07-20"), season=None)
    assert replace(study, table=study.table[::2]).coverage == study.coverage
    assert observed_days(replace(study, times=study.times.copy())) is None


def test_whatever_the_dates_every_row_is_counted_and_every_event_is_on_an_observed_day():
    rng = np.random.default_rng(0)
    for _ in range(25):
        table = fires(2019, 2022, a_day=rng.choice([0.005, 0.05, 1]), months=(1, 12), seed=rng.integers(99))
        first, last, start, end = (
            rng.choice(days_of((date(2018, 6, 1), date(2023, 6, 1)))) for _ in range(4)
        )
        table = seen_by(rng.choice(["N", "Aqua"], len(table)), table)
        table.loc[rng.random(len(table)) < rng.random(), "lon"] += 3
        limits = {"start": str(start), "end": str(end)} if start < end else {}
        season = rng.choice([None, YEAR, SUMMER, "11-01:02-29", "08-01:08-03"])
        try:
            study = read([less(table, first, last), table[:2]], season, **limits)
        except InputError:  # no row is left
            continue
        history = read_history(study)
        assert study.account.read == len(study.events) + sum(study.account.dropped.values())
        assert history.seasons.observed(history.times).all()
        assert all(0 < share <= 1 for share in [*history.seasons.shares.values(), history.period_share])
        assert 0 < forecast(study) < np.inf
