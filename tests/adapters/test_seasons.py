"""Reading by season: which rows stay, and what is said of the years."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import shapely

from nspp_geo.adapters.inspection import inspect
from nspp_geo.adapters.loading import read_study
from nspp_geo.errors import InputError
from nspp_geo.model.date_density import density_at, estimate_date_density
from nspp_geo.model.seasons import Season
from nspp_geo.study import before_season, days_in_period, observed_days

WINDOW = shapely.box(-56, -13, -55, -12)


def fires(first="2018-01-01", last="2022-12-31", each_day=2):
    days = pd.date_range(first, last).repeat(each_day)
    lon, lat = np.random.default_rng(0).uniform((-56, -13), (-55, -12), (len(days), 2)).T
    return pd.DataFrame({"lon": lon, "lat": lat, "date": days})


def read(table, season="05-01:08-31", **options):
    return read_study(table, WINDOW, season=season, **options)


def codes(study):
    return [each.code for each in study.account.warnings]


def test_a_season_keeps_the_same_days_of_every_year():
    study = read(fires())
    assert len(study.events) == 5 * 123 * 2
    assert study.account.dropped == {"out of season": 2 * 1826 - 1230}
    assert study.seasons.shares == dict.fromkeys(range(2018, 2023), 1.0)
    assert study.period == (date(2018, 5, 1), date(2022, 8, 31))
    assert codes(study) == []


def test_downloads_of_the_season_alone_read_the_same():
    table = fires()
    whole = read(table)
    cut = read(table[table.date.dt.month.between(5, 8)])
    assert (cut.seasons, cut.period, codes(cut)) == (whole.seasons, whole.period, [])


def test_across_the_new_year_the_first_and_last_seasons_are_parts():
    study = read(fires(), "11-01:02-29")
    assert list(study.seasons.shares) == list(range(2017, 2023))
    assert study.seasons.whole == [2018, 2019, 2020, 2021]
    assert study.seasons.count == pytest.approx(5, abs=0.02)
    first, last = study.account.warnings
    assert "2017–18 is incomplete: it lacks 1 Nov to 31 Dec 2017" in first
    assert "2022–23 is incomplete: it lacks 1 Jan to 28 Feb 2023" in last


def test_a_missing_year_is_not_a_quiet_one():
    table = fires()
    study = read(table[table.date.dt.year != 2020])
    assert list(study.seasons.shares) == [2018, 2019, 2021, 2022]
    assert "The season of 2020 is missing" in study.account.warnings[0]


def test_rows_around_a_small_window_show_that_its_years_were_quiet():
    table = fires()
    moved = (table.index % 40 > 0) | table.date.dt.year.isin([2018, 2020, 2022])
    table.loc[moved, "lon"] += np.resize([-2, 2], moved.sum())
    study = read(table)
    assert (study.seasons.shares, codes(study)) == (dict.fromkeys(range(2018, 2023), 1.0), [])
    assert any("2018, 2020, 2022 have no event" in note for note in study.account.notes)


def test_a_missing_file_halves_the_two_seasons_that_it_spans():
    table = fires()
    shares = read(table[table.date.dt.year != 2020], "11-01:02-28").seasons.shares
    assert [shares[2019], shares[2020]] == pytest.approx([61 / 120, 59 / 120], abs=0.01)


@pytest.mark.parametrize("options", [{"end": "2022-06-30"}, {}], ids=["by an option", "by the download"])
def test_a_season_cut_short_counts_by_the_events_that_it_usually_has(options):
    table = pd.concat([fires(), *(fires(f"{year}-08-01", f"{year}-08-31", 6) for year in range(2018, 2023))])
    study = read(table if options else table[table.date < "2022-07-01"], merge=False, **options)
    assert study.seasons.shares[2022] == pytest.approx(122 / (246 + 186), abs=0.01)
    assert study.period[1] == date(2022, 6, 30)
    assert "season.partial" in codes(study)


def test_months_that_never_burn_are_no_gap():
    table = fires()
    study = read(table[table.date.dt.month.between(6, 9)], "01-01:12-31")
    assert (study.seasons.count, codes(study)) == (5, [])


def test_days_that_no_year_covers_are_said():
    assert "season.never_observed" in codes(read(fires(), start="2022-07-01"))


@pytest.mark.parametrize("stays", [True, False])
def test_a_change_of_satellite_is_said(stays):
    table = fires().rename(columns={"lon": "longitude", "lat": "latitude", "date": "acq_date"})
    is_new = (table.acq_date.dt.year >= 2021) & ((table.index % 2 == 0) | (not stays))
    table = table.assign(satellite=np.where(is_new, "N21", "N20"), acq_time=1200, frp=1.0, confidence="n")
    (warning,) = (each for each in read(table).account.warnings if each.code == "season.satellites")
    assert "joins in 2021" in warning
    assert ("is gone in 2021" not in warning) == ("Keep one that is in every season" in warning) == stays


@pytest.mark.parametrize("text", ["05-01", "13-01:02-01", "02-30:03-01", "May:August", "02-29:02-29", "", 5])
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="MM-DD:MM-DD"):
        read(fires(), text)


def test_input_that_has_no_seasons_is_refused():
    with pytest.raises(InputError, match="no readable dates, which season needs"):
        read(fires().drop(columns="date"))
    with pytest.raises(InputError, match="lies in the season"):
        read(fires(last="2018-03-01"))
    with pytest.raises(InputError, match="limit of 200 seasons"):
        read(fires(), start="1018-01-01")


def test_inspect_counts_each_season_with_or_without_a_window():
    alone, within = (inspect(fires(), window, season="05-01:08-31") for window in (None, WINDOW))
    assert alone["seasons"] == within["seasons"]
    assert alone["seasons"][0] == {"year": 2018, "events": 246, "observed": 1.0}


def test_a_study_before_a_season_holds_nothing_later():
    earlier = before_season(read(fires()), 2020)
    alone = read(fires(), end="2019-12-31")
    assert np.array_equal(earlier.events, alone.events)
    assert (earlier.period, earlier.seasons.shares) == (alone.period, alone.seasons.shares)


def test_the_density_of_dates_is_level_within_the_seasons_and_nothing_between():
    study = read(fires(each_day=10))
    days, period = days_in_period(study)
    density = estimate_date_density(study.events, days, period, study.window, observed_days(study))
    second = 365 + np.array([0.5, 60, 122.5, 200])
    found = [density_at(density, study.events, np.full(len(days), day)).mean() for day in second]
    assert found == pytest.approx([1 / 615] * 3 + [0], abs=0.3 / 615)


def test_every_day_is_in_one_season_or_none():
    rng = np.random.default_rng(0)
    days = np.arange("2019-01-01", "2023-01-01", dtype="datetime64[D]")
    for first, last in rng.choice(days[365:731], (50, 2)).tolist():
        season = Season((first.month, first.day), (last.month, last.day))
        own = days[season.holds(days) & (season.years(days) == 2020)]
        assert (np.diff(own).astype(int) == 1).all()
        assert season.span(2020) == (own[0].item(), own[-1].item())
        assert own[0].item() == first
