"""The residual map and the K-function: loud on a misfit, and quiet on a true model."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from nspp_geo.model.grid import Grid, Raster
from nspp_geo.posterior.checks.goodness_of_fit import run_checks
from nspp_geo.posterior.checks.k_function import _pair_shares, k_function
from nspp_geo.posterior.checks.residuals import residual_map
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.surfaces import surfaces


@pytest.fixture(scope="module")
def mean(result):
    return surfaces(FittedIntensity(result), 500)["mean"]


def with_events(result, events):
    return replace(result, study=replace(result.study, events=events))


def with_twins(result, share, spread):
    """The same number of events, of which a share are moved next to others."""
    events = result.study.events.copy()
    moved = int(share * len(events))
    events[:moved] = events[-moved:] + np.random.default_rng(0).normal(0, spread, (moved, 2))
    return with_events(result, events[shapely.contains_xy(result.study.window, *events.T)])


def test_a_true_model_seldom_warns(make_result):
    curves = [k_function(make_result(events=400, draws=5, noise=0.02, seed=seed)) for seed in range(30)]
    # At the nominal rate of 1 in 40, four or more of 30 have a chance of 0.6%.
    assert sum(curve.clustered.any() for curve in curves) <= 3
    assert np.mean([curve.observed[-1] / curve.expected[-1] for curve in curves]) == pytest.approx(
        1, abs=0.05
    )


@pytest.mark.parametrize(("share", "spread"), [(0.1, 0), (0.1, 100), (0.5, 600)])
def test_missed_clusters_give_one_warning_with_a_remedy(result, mean, share, spread):
    (warning,) = run_checks(with_twins(result, share, spread), mean).warnings
    assert "cluster more than the model explains" in warning
    assert "with merge_km and" in warning


def test_sampled_tiles_keep_the_test_calibrated_and_sharp(make_result):
    large = make_result(events=40_000, draws=5, noise=0.02)
    assert not k_function(large).clustered.any()
    assert k_function(with_twins(large, 0.05, 20)).clustered.any()


def test_exposure_is_not_taken_for_clustering(make_result):
    grid = Grid((-50e3, -40e3), 2000.0, (50, 40))
    patches = Raster(grid, (np.random.default_rng(0).random(grid.shape) < 0.2) * 3.0)
    patchy = make_result(exposure=patches, noise=0.02)
    assert not k_function(patchy).clustered.any()
    assert k_function(replace(patchy, study=replace(patchy.study, exposure=None))).clustered.any()


def test_regular_events_are_not_called_clustered(result, mean):
    lattice = Grid.covering(result.study.window.bounds, 3500).centres().reshape(-1, 2)
    checks = run_checks(
        with_events(result, lattice[shapely.contains_xy(result.study.window, *lattice.T)]), mean
    )
    assert (checks.k_function.observed < checks.k_function.lower).any()
    assert not checks.k_function.clustered[: len(checks.k_function.radii) // 2].any()


def test_pair_shares_match_the_plain_sum():
    rng = np.random.default_rng(0)
    points = rng.random((60, 2))
    weights = rng.random(60)
    radii = np.array([0.05, 0.1, 0.3])
    products = np.outer(weights, weights) * (1 - np.eye(60))
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    expected = [products[distances <= radius].sum() / products.sum() for radius in radii]
    assert _pair_shares(points, weights, radii) == pytest.approx(expected)


def test_checks_are_repeatable(result):
    assert np.array_equal(k_function(result).upper, k_function(result).upper)


def test_a_handful_of_events_have_residuals_and_no_k_function(result, mean):
    checks = run_checks(with_events(result, result.study.events[:3]), mean)
    assert (checks.k_function, checks.warnings) == (None, ())
    assert np.array_equal(np.isnan(checks.residuals), np.isnan(mean))


@pytest.mark.parametrize("pixel", [150, 500, 5000])
def test_residuals_of_a_true_model_are_about_standard_normal(make_result, pixel):
    true = make_result(events=4000, draws=2, noise=0.01)
    mean = surfaces(FittedIntensity(true), pixel)["mean"]
    residuals = residual_map(true, mean)
    patches = true.study.window.area / (4 * np.pi * residuals.bandwidth_m**2)  # about independent
    assert abs(residuals.mean()) < 2 / np.sqrt(patches)
    assert 0.7 < residuals.std() < 1.2
    assert (residuals.rio.crs, residuals.rio.transform()) == (mean.rio.crs, mean.rio.transform())


def test_residuals_point_at_events_that_the_fit_lacks(result, mean):
    extra = np.random.default_rng(0).normal((-30e3, 25e3), 1500, (25, 2))
    residuals = residual_map(with_events(result, np.vstack([result.study.events, extra])), mean)
    peak = residuals.isel(residuals.argmax(...))
    assert peak > 5
    assert np.hypot(peak.x + 30e3, peak.y - 25e3) < 2000
