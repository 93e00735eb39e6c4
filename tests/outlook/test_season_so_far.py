"""What the new files are taken to show, and how the season stands by them."""

import warnings
from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import nspp_geo as nspp
from tests.outlook.summers import DATE, HALVES, WINDOW, as_rows
from tests.services import firms


def summary_of(plan, rows, **options):
    with warnings.catch_warnings(action="ignore", category=nspp.NsppWarning):
        return plan.outlook(rows, **{"date": DATE} | options).summary()


def by_year(rows, first="06-01", last="07-31"):
    return rows[rows["date"].dt.strftime("%m-%d").between(first, last)].groupby(rows["date"].dt.year).size()


@pytest.fixture(scope="module")
def satellite_plan(fit_of, detections):
    return fit_of(detections[detections["acq_date"].dt.year < 2025])


@pytest.fixture(scope="module")
def recent(detections):
    return detections[detections["acq_date"].dt.year == 2025]


def test_the_season_is_set_against_the_same_days_of_the_others(plan, summers):
    summary = summary_of(plan, summers.current)
    counts = by_year(summers.rows)
    assert summary["so_far"]["events"] == counts[2025]
    assert summary["so_far"]["usual"] == pytest.approx(counts[:4].mean())
    assert summary["so_far"]["rank"] == counts.rank(ascending=False, method="max")[2025]
    assert summary["warnings"] == []


def test_each_zone_has_its_own_standing_and_the_map_shows_where(plan, summers):
    rng = np.random.default_rng(0)
    extra = as_rows(
        rng.uniform((50e3, -25e3), (150e3, 25e3), (300, 2)), np.datetime64("2025-06-01") + np.arange(300) % 60
    )
    rows = pd.concat([summers.current, extra])
    outlook = plan.outlook(rows, date=DATE)
    east = outlook.totals(HALVES).set_index("name").loc["East"]
    counts = by_year(pd.concat([summers.past, rows], ignore_index=True).query("lon > -56"))
    assert (east["so_far"], east["so_far_rank"]) == (counts[2025], 1)
    assert east["so_far_usual"] == pytest.approx(counts[:4].mean())
    anomaly = outlook._issue.anomaly()
    assert anomaly.sel(x=slice(60e3, None)).median() > 2 * anomaly.sel(x=slice(None, 0)).median()


def test_days_that_the_files_lack_count_in_neither(plan, summers):
    summary = summary_of(plan, summers.current[summers.current["date"] >= "2025-07-10"])
    counts = by_year(summers.rows, first="07-10")
    assert summary["so_far"]["events"] == counts[2025]
    assert summary["so_far"]["usual"] == pytest.approx(counts[:4].mean())
    assert "1 Jun to 9 Jul 2025" in summary["warnings"][0]


def test_an_earlier_seasons_gap_does_not_lower_the_usual(fit_of, summers):
    cut = summers.past[~summers.past["date"].between("2023-07-01", "2023-07-31")]
    july = by_year(summers.past, first="07-01").drop(2023).mean()
    usual = summary_of(fit_of(cut), summers.current)["so_far"]["usual"]
    assert usual == pytest.approx(by_year(summers.past, last="06-30").mean() + july)


def test_stale_rows_are_unknown_days_and_not_quiet_ones(plan, summers):
    rows = summers.current[summers.current["date"] <= "2025-07-10"]
    with pytest.warns(nspp.NsppWarning, match="stale.*10 Jul 2025.*taken as unknown"):
        summary = plan.outlook(rows, date=DATE).summary()
    assert summary["so_far"]["usual"] == pytest.approx(by_year(summers.past, last="07-10").mean())
    assert summary["outlook"]["events"] == pytest.approx(summary["outlook"]["usual"], rel=0.35)


def test_a_lull_that_is_ordinary_for_the_date_is_quiet(fit_of, summers):
    summary = summary_of(fit_of(summers.past, season="01-01:12-31"), summers.current[:0], date="2025-03-01")
    assert "taken as quiet" in summary["warnings"][-1]
    assert summary["so_far"]["days_observed"] == 59
    assert summary["outlook"]["events"] < 1


def test_by_default_it_begins_after_the_last_row_and_says_if_that_is_old(plan, summers):
    rows = summers.current[summers.current["date"] <= "2025-07-10"]
    mistyped = rows.tail(1).assign(date=pd.Timestamp("2205-07-10"))
    summary = summary_of(plan, pd.concat([rows, mistyped]), date=None)
    assert summary["outlook"]["date"] == "2025-07-11"
    assert summary["so_far"]["events"] == len(rows)
    assert "The newest row is stale" in summary["warnings"][-1]


@pytest.mark.parametrize("rows", ["none", "last year's", "elsewhere"])
def test_it_works_before_the_seasons_first_row(plan, summers, rows, tmp_path):
    (tmp_path / "none.csv").write_text("lon,lat,date\n")
    elsewhere = summers.past.tail(5).assign(lon=10.0, date=pd.Timestamp("2025-05-30"))
    given = {"none": tmp_path / "none.csv", "last year's": summers.past, "elsewhere": elsewhere}[rows]
    summary = summary_of(plan, given, date="2025-06-01")
    assert (summary["so_far"]["events"], summary["so_far"]["rank"]) == (0, None)
    assert summary["outlook"]["events"] == pytest.approx(by_year(summers.past, last="06-07").mean(), rel=0.5)


def test_no_row_and_no_date_is_refused(plan, summers):
    with pytest.raises(nspp.InputError, match="Give date"):
        plan.outlook(summers.current[:0])


@pytest.mark.parametrize(("date", "in_season"), [("2025-05-29", 4), ("2025-09-28", 3), ("2025-10-20", 0)])
def test_days_out_of_season_are_left_out_with_a_warning(plan, summers, date, in_season):
    summary = summary_of(plan, summers.current, date=date)
    assert summary["outlook"]["days_in_season"] == in_season
    assert (summary["outlook"]["events"] > 0) == (in_season > 0)
    assert summary["so_far"]["season"] == "2025"
    assert "knows only 1 Jun to 30 Sep" in summary["warnings"][-1]


def test_rows_that_the_fit_has_seen_count_once(plan, summers):
    alone, with_past = (summary_of(plan, rows) for rows in (summers.current, summers.rows))
    assert with_past["so_far"] == alone["so_far"]
    assert with_past["outlook"] == pytest.approx(alone["outlook"])


def test_a_fit_that_has_seen_the_days_says_so(plan, summers):
    summary = summary_of(plan, summers.past, date="2024-08-01")
    assert summary["so_far"]["seasons"] == 4
    assert "no true forecast" in summary["warnings"][-1]


def test_fires_that_still_burn_are_no_new_events(satellite_plan, recent, tmp_path):
    lone = recent.iloc[[0] * 6].assign(
        longitude=-56.0, latitude=-13.2, acq_date=pd.date_range("2025-07-26", periods=6)
    )
    outlook = satellite_plan.outlook(pd.concat([recent, lone]), date=DATE, pixel=10_000)
    assert outlook.summary()["so_far"]["events"] == summary_of(satellite_plan, recent)["so_far"]["events"] + 1
    outlook.export(tmp_path, zones=HALVES)
    active = gpd.read_file(tmp_path / "active.gpkg")
    assert active.iloc[0][["start", "last_detection", "detections"]].tolist() == [
        "2025-07-26T16:50:00",
        "2025-07-31T16:50:00",
        6,
    ]
    assert active["last_detection"].min() >= "2025-07-29"
    assert pd.read_csv(tmp_path / "zones.csv")["active"].sum() == len(active)


def test_other_satellites_are_left_out_or_else_warned_of(satellite_plan, recent):
    others = recent.assign(satellite="N21", latitude=recent["latitude"][::-1].to_numpy())
    alone, joined, instead = (
        summary_of(satellite_plan, rows) for rows in (recent, pd.concat([recent, others]), others)
    )
    assert (joined["so_far"], joined["outlook"]) == (alone["so_far"], alone["outlook"])
    assert "from NOAA-21 were left out" in " ".join(joined["notes"])
    assert "from NOAA-21, and the fit's from NOAA-20" in instead["warnings"][0]


def test_the_fits_filter_holds_even_if_nothing_passes(fit_of, summers):
    causes = np.where(np.arange(len(summers.rows)) % 3, "people", "lightning")
    rows = summers.rows.assign(cause=causes)
    plan = fit_of(rows[rows["date"].dt.year < 2025], where={"cause": "lightning"})
    current = rows[rows["date"].dt.year == 2025]
    assert (
        summary_of(plan, current)["so_far"]["events"]
        == by_year(current[current["cause"] == "lightning"])[2025]
    )
    assert summary_of(plan, current[current["cause"] == "people"])["so_far"]["events"] == 0


def test_a_last_day_that_is_partly_in_counts_in_part(fit_of, summers):
    rows = pd.concat([summers.rows] * 3, ignore_index=True)
    rows["date"] += pd.to_timedelta(np.where(np.arange(len(rows)) % 4, 16, 3), "h")
    current = rows[rows["date"].between("2025-01-01", "2025-07-10T12:00")]
    summary = summary_of(fit_of(rows[rows["date"].dt.year < 2025]), current, date="2025-07-11")
    assert "10 Jul 2025 seem to be only partly in" in summary["warnings"][-1]
    usual = [by_year(rows, last=last)[:4].mean() for last in ("07-09", "07-10")]
    assert summary["so_far"]["usual"] == pytest.approx(0.75 * usual[0] + 0.25 * usual[1], abs=0.5)


@pytest.mark.parametrize("is_covered", [True, False])
def test_a_download_tells_a_quiet_spell_from_one_that_it_lacks(
    services, satellite_plan, recent, tmp_path, is_covered
):
    rows = recent.assign(acq_date=recent["acq_date"].dt.strftime("%Y-%m-%d"), type=0).query(
        "acq_date <= '2025-07-10'"
    )
    firms.publish_file(services, "viirs-jpss1_2025_Brazil.csv", rows.to_csv(index=False).encode())
    last = "2025-07-31" if is_covered else "2025-07-10"
    nspp.download_fires(
        WINDOW, tmp_path / "fires", start="2025-06-01", end=last, source="noaa-20", progress=False
    )
    summary = summary_of(satellite_plan, tmp_path / "fires")
    assert summary["so_far"]["days_observed"] == (61 if is_covered else 40)
    assert (summary["warnings"] == []) == is_covered
    undated = summary_of(satellite_plan, tmp_path / "fires", date=None)
    assert undated["outlook"]["date"] == str(date(2025, 8, 1) if is_covered else date(2025, 7, 11))
