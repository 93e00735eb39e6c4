"""What a comparison finds, and what it must not."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import nspp_geo as nspp
from nspp_geo.adapters.points.ledger import MERGED
from nspp_geo.adapters.projection import project_points
from nspp_geo.comparison.ratios import least_credible
from nspp_geo.coverage.record import Coverage, Gap, Satellite
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.study import Account
from tests.comparison.periods import DISC, QUARTERS, SQUARE, period, with_study
from tests.conftest import CRS

pytestmark = pytest.mark.filterwarnings("error::nspp_geo.NsppWarning")

OLD_FILES = sorted((Path(__file__).parents[1] / "posterior").glob("posterior_v*.nc"))
NOTHING = {"above": 0, "below": 0}
YEAR = date(2020, 1, 1), date(2020, 12, 31)


def compare(first, second):
    return first.compare(second, pixel=2000)


def keeping(posterior, kept, **changes):
    study = posterior.study
    return with_study(posterior, events=study.events[kept], times=study.times[kept], **changes)


def test_a_planted_change_is_found_where_it_is():
    comparison = compare(period(1, 3000), period(2, 3000, in_disc=4))
    maps = comparison.ratio()
    centre = maps.sel(x=20e3, y=10e3, method="nearest")
    assert centre["lower"] < 4 < centre["upper"]
    assert (centre["ratio_change"], centre["pattern_change"]) == (1, 1)
    x, y = np.meshgrid(maps.x, maps.y)
    assert shapely.contains_xy(DISC.buffer(10e3), x, y)[maps["ratio_change"] != 0].mean() > 0.95
    zones = comparison.totals(QUARTERS)
    assert (zones["name"].iloc[0], zones["ratio_change"].tolist()) == ("NE", [1, 0, 0, 0])


def test_a_change_of_level_is_no_change_of_pattern():
    summary = compare(period(1), period(2, 2000)).summary()
    assert summary["level"]["lower"] < 2 < summary["level"]["upper"]
    assert (summary["marked"]["ratio"]["above"] > 0.8, summary["marked"]["pattern"]) == (True, NOTHING)
    assert summary["headlines"][2].startswith("The level is higher")


def test_a_longer_period_is_no_rise():
    comparison = compare(period(1), period(2, years=range(2021, 2025)))
    summary = comparison.summary()
    assert (summary["first"]["days_observed"], summary["second"]["days_observed"]) == (365, 4 * 365)
    assert (summary["level"]["ratio"], summary["marked"]["ratio"]) == (pytest.approx(1, abs=0.1), NOTHING)
    zones = comparison.totals(QUARTERS)
    assert zones["ratio"].tolist() == pytest.approx(
        (zones["second_events"] / 4 / zones["first_events"]).tolist()
    )


def test_days_that_were_not_observed_are_no_fall():
    second = period(2, 3000, years=(2020, 2021), told=False)
    gap = Gap(date(2021, 3, 1), date(2021, 10, 31), "outage")
    coverage = Coverage(date(2020, 1, 1), date(2021, 12, 31), (gap,))
    table = second.study.table[coverage.observed(second.study.times)]
    summary = compare(period(1, 3000), with_study(second, table=table, coverage=coverage)).summary()
    assert summary["level"]["ratio"] == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"size": 8}, {"size": 8}),
        ({"size": 8, "told": False}, {"size": 8, "told": False}),
        ({"size": 12, "clusters": 30}, {"clusters": 3000}),
        ({"years": range(2010, 2014), "weather": 0.5}, {"years": range(2014, 2018), "weather": 0.5}),
    ],
    ids=["clusters", "clusters that the fits lack", "clusters in the smaller only", "good and bad years"],
)
def test_independent_periods_of_one_pattern_are_seldom_marked(first, second):
    marked = []
    for seed in range(12):
        pair = period(seed, **{"clusters": 250} | first), period(seed + 100, **{"clusters": 250} | second)
        marked.append(sum(compare(*pair).summary()["marked"]["pattern"].values()))
    assert np.mean(marked) < 0.05
    assert np.count_nonzero(marked) <= 2  # at the stated rate, more has a chance of 2%


def test_good_and_bad_years_widen_the_level_unless_the_fits_share_them():
    def width(first, second):
        level = compare(first, second).summary()["level"]
        return np.log(level["upper"] / level["lower"])

    early = period(1, years=range(2010, 2016), weather=0.8, told=False)
    late = period(2, years=range(2016, 2022), weather=0.8, told=False)
    halves = (keeping(early, slice(start, None, 2)) for start in (0, 1))
    assert width(early, late) > 3 * width(*halves)


def test_swapping_the_fits_inverts_the_ratios():
    first = period(1)
    second = period(2, years=(2021, 2022), in_disc=5)
    forward = compare(first, second).ratio()
    back = compare(second, first).ratio()
    np.testing.assert_allclose(forward["ratio"] * back["ratio"], 1, rtol=1e-4)
    np.testing.assert_allclose(forward["lower"] * back["upper"], 1, rtol=1e-4)
    np.testing.assert_array_equal(forward["pattern_change"], -back["pattern_change"])


def test_the_rule_for_marks_steps_up_and_weighs():
    scores = np.array([2.3, -2.2, 2.1, 0.0])
    assert least_credible(scores, np.ones(4)) == 2.1
    assert least_credible(scores, np.array([1, 1, 1, 9])) == np.inf


def test_zones_with_no_events_on_one_side_or_both():
    first = period(1, told=False)
    second = period(2, told=False)
    first = keeping(first, first.study.events[:, 0] < 0)
    second = keeping(second, (second.study.events < 0).any(axis=1))
    away = gpd.GeoDataFrame({"name": ["away"]}, geometry=[shapely.box(1e5, 0, 2e5, 1e5)], crs=CRS)
    zones = compare(first, second).totals(pd.concat([away, QUARTERS], ignore_index=True)).set_index("name")
    assert 100 < zones.loc["São Félix", "ratio"] < np.inf
    assert zones.loc["São Félix", ["rank", "ratio_change"]].tolist() == [1, 1]
    assert zones.loc[["away", "NE"], ["rank", "ratio", "pattern"]].isna().all(axis=None)


def test_the_same_window_in_another_crs_gives_the_same_comparison():
    first = period(1)
    second = period(2, in_disc=4)
    other = pyproj.CRS("+proj=aea +lat_0=-12 +lon_0=-54 +lat_1=-2 +lat_2=-22 +datum=WGS84 +x_0=5000000")
    window = shapely.transform(SQUARE, lambda places: project_points(places, CRS, other))
    events = project_points(second.study.events, CRS, other)
    moved = with_study(second, events=events, window=window, crs=other)
    np.testing.assert_allclose(*(compare(first, fit).ratio()["ratio"] for fit in (second, moved)), rtol=1e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {"window": shapely.box(-50e3, -50e3, 55e3, 50e3)},
        {"crs": pyproj.CRS("+proj=laea +lat_0=13 +lon_0=124 +datum=WGS84")},
        {"crs": None},
    ],
    ids=["wider", "the far side of the Earth", "local"],
)
def test_another_window_is_refused(changes):
    with pytest.raises(nspp.InputError, match="different windows"):
        compare(period(1), period(2, **changes))


def test_anything_but_a_fit_is_refused():
    with pytest.raises(nspp.InputError, match="not a str"):
        period(1).compare("posterior.nc")


MERGING = Account(read=1, satellites={"Aqua": 9, "Terra": 9}, dropped={MERGED: 5})
LATE_TERRA = Satellite("Terra", 1, absences=((date(2020, 1, 1), date(2020, 6, 30)),))


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (
            {"account": replace(MERGING, satellites={"NOAA-20": 9})},
            "Aqua and Terra in the first, and NOAA-20",
        ),
        (
            {"coverage": Coverage(*YEAR, (), (Satellite("Aqua", 1), LATE_TERRA))},
            r"\(Terra\) cover only a part",
        ),
        ({"account": replace(MERGING, dropped={})}, "the other did not"),
        ({"reading": {"merge_km": 5}}, "different distances"),
        ({"times": None, "period": None}, "no dates"),
        ({"window": shapely.box(-50e3, -50e3, 50.5e3, 50e3)}, "differ in 0.5%"),
        ({"exposure": Raster(Grid((-50e3, -50e3), 1e5, (1, 1)), np.ones((1, 1)))}, "whatever the exposure"),
    ],
)
def test_what_could_pass_for_a_change_is_warned_of(changes, warning):
    first = period(1, account=MERGING, reading={"merge_km": 2})
    with pytest.warns(nspp.NsppWarning, match=warning) as caught:
        compare(first, with_study(period(2, account=MERGING), **changes))
    assert len(caught) == 1


def test_other_months_are_warned_of_and_compared_by_the_day():
    second = period(2, 4000, told=False)
    summer = keeping(
        second, second.study.times >= np.datetime64("2020-10-01"), period=(date(2020, 10, 1), YEAR[1])
    )
    with pytest.warns(
        nspp.NsppWarning, match="the whole year in the first, and 1 Oct to 31 Dec in the second"
    ):
        summary = compare(period(1, 4000), summer).summary()
    assert summary["level"]["ratio"] == pytest.approx(1, abs=0.1)
    assert summary["headlines"][1].endswith("in 30 days.")


@pytest.mark.parametrize("file", OLD_FILES, ids=lambda file: file.stem)
def test_a_file_of_any_release_does_not_differ_from_itself(file):
    posterior = nspp.open(file)
    with pytest.warns(nspp.NsppWarning) as caught:
        comparison = posterior.compare(posterior, pixel=np.sqrt(posterior.study.window.area) / 20)
    assert any("events in common" in str(warning.message) for warning in caught)
    assert comparison.summary()["marked"] == {"ratio": NOTHING, "pattern": NOTHING}
    assert comparison.ratio()["ratio"].quantile([0, 1]).values == pytest.approx([1, 1])
