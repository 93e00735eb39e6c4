"""Scores, against values worked out by hand, and the kernel estimate that they are compared with."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from nspp_geo.forecast.history import has_dates
from nspp_geo.forecast.next_season import make_forecast
from nspp_geo.forecast.scoring import kernel_estimate, score_fit, score_map
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.posterior.geometry.smoothing import Bins, Smoother

SQUARE = Bins(shapely.box(0, 0, 10e3, 10e3), Grid((0.0, 0.0), 1000.0, (10, 10)))
TRIANGLE = Bins(shapely.Polygon([(0, 0), (10e3, 0), (0, 10e3)]), Grid((0.0, 0.0), 125.0, (80, 80)))
STRIP = shapely.box(0, 0, 100e3, 20e3)


def validate(fitted, events):
    return score_fit(fitted, make_forecast(fitted) if has_dates(fitted.study) else None, events)[0]


def test_scores_of_a_map_with_one_high_column():
    values = np.ones((10, 10))
    values[0] = 11  # a tenth of the area, so the average is 2
    scores = score_map(SQUARE, values, np.array([[500, 500], [500, 5500], [500, 9500], [7500, 500]]))
    assert scores["log_score"] == pytest.approx(0.75 * np.log(5.455) + 0.25 * np.log(0.505), abs=1e-6)
    assert [scores[f"top_{top}"] for top in (5, 10, 20)] == pytest.approx(
        [0.375, 0.75, 0.75 + 0.25 / 9], abs=1e-6
    )


def test_cut_pixels_count_by_their_area():
    window = Bins(shapely.box(900, 0, 10e3, 10e3), SQUARE.grid)
    values = np.ones((10, 10))
    values[0] = 92  # on 1/91 of the area, so the average is 2
    assert score_map(window, values, np.array([[950, 500]]))["log_score"] == pytest.approx(np.log(45.55))


def test_an_event_on_a_zero_costs_a_finite_score():
    scores = score_map(SQUARE, 1 - np.eye(10), np.array([[500, 500]]))
    assert scores["log_score"] == pytest.approx(np.log(0.01))
    assert scores["standard_error"] is None


def test_copies_of_events_do_not_shrink_the_standard_error():
    rng = np.random.default_rng(0)
    values = rng.random((10, 10))
    events = rng.uniform(0, 10e3, (40, 2))
    once, repeated = (score_map(SQUARE, values, np.tile(events, (times, 1))) for times in (1, 25))
    assert repeated["standard_error"] == pytest.approx(once["standard_error"])


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.floats(1, 1e5) | st.just(np.inf), st.integers(0, 100))
def test_smoothing_loses_nothing_at_edges_or_to_the_base(bandwidth, seed):
    rng = np.random.default_rng(seed)
    base = rng.integers(0, 3, (80, 80))
    counts = TRIANGLE.count(rng.uniform(0, 4900, (30, 2)))
    density = Smoother(TRIANGLE, bandwidth, base)(counts * (base > 0))
    assert np.sum(density * TRIANGLE.area) == pytest.approx(1, rel=1e-4)
    assert np.all(density[base == 0] == 0)


def test_leaving_one_out_matches_a_new_estimate():
    events = np.random.default_rng(0).uniform(0, 4900, (30, 2))
    smoother = Smoother(TRIANGLE, 800, np.ones((80, 80)))
    cell = TRIANGLE.cells(events[:1])
    expected = smoother(TRIANGLE.count(events[1:]))[cell]
    assert smoother.leave_one_out(TRIANGLE.count(events))[cell] == pytest.approx(expected, rel=1e-4)


def test_the_kernel_bandwidth_follows_the_size_of_the_clusters():
    rng = np.random.default_rng(0)
    tight, loose = (kernel_estimate(TRIANGLE, rng.normal(3000, size, (300, 2)))[1] for size in (200, 800))
    assert 40 < tight < 150
    assert 200 < loose < 600


def test_the_true_surface_beats_the_kernel_estimate_and_the_flat_map(make_result):
    fitted = make_result(window=STRIP, draws=4, noise=0.02)
    found = validate(fitted, make_result(window=STRIP, draws=1, events=3000, seed=1).study.events)
    maps = found["maps"]
    assert (found["events"], list(maps)) == (3000, ["flat", "kernel", "fit", "forecast"])
    assert maps["flat"] == {"log_score": 0, "standard_error": 0, "top_5": 0.05, "top_10": 0.1, "top_20": 0.2}
    assert maps["fit"]["log_score"] > maps["kernel"]["log_score"] > 0.15
    assert 0.1 < maps["fit"]["top_5"] < maps["fit"]["top_10"] < maps["fit"]["top_20"]


def test_exposure_is_a_baseline_and_no_dates_mean_no_forecast(make_result):
    west = Raster(Grid((0.0, 0.0), 50e3, (2, 1)), np.array([[1.0], [0.0]]))
    fitted = make_result(window=STRIP, draws=2, exposure=west, dated=False)
    maps = validate(fitted, fitted.study.events)["maps"]
    assert list(maps) == ["flat", "exposure", "kernel", "fit"]
    assert maps["exposure"]["log_score"] == pytest.approx(np.log(1.99), abs=1e-5)
