import numpy as np
import pytest
import shapely

from nspp_geo.errors import InputError
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.posterior.checks.pseudo_likelihood import pseudo_log_likelihood
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.pointwise import correlation_maps, intensity_at
from nspp_geo.posterior.intensity.quadrature import Quadrature
from nspp_geo.posterior.intensity.stratified import Strata, stratified_integral

CRESCENT = shapely.Point(10e3, -10e3).buffer(35e3) - shapely.Point(0, 0).buffer(20e3)


@pytest.fixture(scope="module")
def exposed(make_result):
    return make_result(exposure=Raster(Grid((-50e3, -40e3), 50e3, (2, 1)), np.array([[2.0], [0.25]])))


def test_strata_tile_a_polygon_and_their_points_are_uniform():
    strata = Strata(CRESCENT, 5)
    points = strata.sample(slice(None), (20_000,), np.random.default_rng(0))
    assert strata.areas.sum() == pytest.approx(CRESCENT.area)
    assert shapely.intersects_xy(CRESCENT, *points.reshape(-1, 2).T).all()
    corner = shapely.box(17e3, -31e3, 33e3, -2e3)
    estimates = shapely.contains_xy(corner, points[..., 0], points[..., 1]) @ strata.areas
    assert abs(estimates.mean() - (corner & CRESCENT).area) < 4 * estimates.std() / np.sqrt(20_000)


def test_the_stratified_integral_is_unbiased_and_tightens_with_more_strata(exposed):
    exact = Quadrature(exposed).integrate([CRESCENT & exposed.study.window])[0]
    rough = np.array(
        [stratified_integral(FittedIntensity(exposed), CRESCENT, 3, seed) / exact for seed in range(50)]
    )
    assert abs(rough.mean() - 1) < 4 * rough.std() / np.sqrt(rough.size)
    assert rough.std() > 0.1
    np.testing.assert_allclose(stratified_integral(FittedIntensity(exposed), CRESCENT), exact, rtol=0.02)


@pytest.mark.parametrize(
    ("polygon", "strata"), [(CRESCENT, 0), (CRESCENT, 10**9), (shapely.box(1e6, 0, 2e6, 1), 9)]
)
def test_a_bad_integral_is_refused(result, polygon, strata):
    with pytest.raises(InputError, match=r"strata must|does not overlap"):
        stratified_integral(FittedIntensity(result), polygon, strata)


def test_intervals_at_points_include_exposure_and_are_nan_in_a_hole(exposed):
    points = np.array([[-34e3, -24e3], [20e3, 0], [-50e3, 40e3]])
    table = intensity_at(FittedIntensity(exposed), points)
    draws = exposed.draws.intensity(points[1:]).reshape(-1, 2) * [0.25e6, 2e6]
    assert table.drop(columns="geometry").iloc[0].isna().all()
    np.testing.assert_allclose(table["mean"][1:], draws.mean(axis=0), rtol=1e-5)
    np.testing.assert_allclose(table["upper"][1:], np.quantile(draws, 0.975, axis=0), rtol=1e-5)


def test_correlation_is_over_draws_and_stops_at_a_break(make_result):
    result = make_result(draws=100, cells=20, jitter=0)
    points = np.array([[-2.5e3, 0.5e3], [-7.5e3, 8.5e3], [2.5e3, 0.5e3]])
    correlation = correlation_maps(FittedIntensity(result), points[:1], 1000).sel(point=1)
    values = [correlation.sel(x=x, y=y).item() for x, y in points]
    np.testing.assert_allclose(
        values, np.corrcoef(result.draws.intensity(points).reshape(-1, 3).T)[0], atol=0.01
    )
    assert abs(values[2]) < 0.25 < values[1]


def test_correlation_refuses_a_point_outside_and_too_many_maps(result):
    with pytest.raises(InputError, match="Point 2 lies outside"):
        correlation_maps(FittedIntensity(result), np.array([[0, 0], [-30e3, -20e3]]))
    with pytest.raises(InputError, match="fewer points"):
        correlation_maps(FittedIntensity(result), np.zeros((1000, 2)))


def test_the_pseudo_log_likelihood_is_the_poisson_one(exposed):
    study = exposed.study
    likelihood = pseudo_log_likelihood(FittedIntensity(exposed))
    points = Grid.covering(study.window.bounds, 125).centres().reshape(-1, 2)
    points = points[shapely.contains_xy(study.window, *points.T)]
    at_events = exposed.draws.intensity(study.events) * study.exposure.at(study.events)
    on_grid = exposed.draws.intensity(points) * study.exposure.at(points)
    np.testing.assert_allclose(
        likelihood["trace"], np.log(at_events * 1e6).sum(2) - on_grid.sum(2) * 125**2, atol=1.5
    )
    centred = likelihood["trace"][0].to_numpy() - likelihood["trace"][0].mean().item()
    assert likelihood.autocorrelation[0, 1] == pytest.approx(centred[1:] @ centred[:-1] / (centred @ centred))
    assert 0.9 < likelihood.rhat < 1.2
    assert likelihood.ess > 15
