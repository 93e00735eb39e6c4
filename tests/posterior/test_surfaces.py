import numpy as np
import pytest
import shapely
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.posterior import parallel
from nspp_geo.posterior.geometry.output_grid import from_raster, output_grid
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.surfaces import (
    background_surfaces,
    exceedance_threshold,
    mean_background,
    surfaces,
)
from nspp_geo.posterior.intervals import describe_draws


def pixel_parts(window, grid):
    x = grid.edges(0)
    y = grid.edges(1)
    return shapely.intersection(shapely.box(x[:-1, None], y[:-1], x[1:, None], y[1:]), window)


def brute_force(result, polygon, count=200):
    """Each draw's average over a polygon, per km²."""
    points = Grid.covering(polygon.bounds, np.sqrt(polygon.area) / count).centres().reshape(-1, 2)
    points = points[shapely.contains_xy(polygon, *points.T)]
    return result.draws.intensity(points).mean(axis=2, dtype=float).ravel() * 1e6


@pytest.mark.parametrize("place", [(22e3, -8e3), (0, 0), (35e3, 24e3), (-21e3, -9e3)])
def test_a_pixel_summarises_each_draws_average_over_its_part_of_the_window(result, place):
    maps = surfaces(FittedIntensity(result), 7000, exceed=0.1)
    grid = output_grid(result.study.window, 7000)
    at = tuple(grid.to_cells(place).astype(int))
    draws = brute_force(result, pixel_parts(result.study.window, grid)[at])
    figures = {name: from_raster(raster)[0][at] for name, raster in maps.items()}
    assert (figures.pop("background_mean"), figures.pop("background_sd")) == (figures["mean"], figures["sd"])
    assert figures.pop("exceedance") == pytest.approx((draws > 0.1).mean(), abs=0.03)
    assert figures.pop("sd") == pytest.approx(draws.std(ddof=1), rel=0.05)
    expected = draws.mean(), *np.quantile(draws, [0.025, 0.975])
    assert tuple(figures.values()) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("draws", "tolerance"), [(30, 1e-6), (250, 0.1)])
def test_the_mean_for_a_forecast_is_the_backgrounds_from_fewer_draws(make_result, draws, tolerance):
    result = make_result(chains=4, draws=draws, cells=12)
    whole = background_surfaces(result, 7000)["background_mean"]
    xr.testing.assert_allclose(mean_background(result, 7000), whole, rtol=tolerance)


@pytest.mark.parametrize("pixel", [900, 5000, 33_333, 1e6])
def test_just_the_pixels_that_overlap_the_window_have_values(result, pixel):
    maps = surfaces(FittedIntensity(result), pixel)
    overlap = shapely.area(pixel_parts(result.study.window, output_grid(result.study.window, pixel))) > 0
    for raster in maps.values():
        np.testing.assert_array_equal(np.isfinite(from_raster(raster)[0]), overlap)


@pytest.mark.parametrize("pixel", [600, 1500, 3000, 20_000])
def test_a_hotspot_one_node_wide_keeps_its_mass(make_result, pixel):
    def spike(u, v):
        return np.where(np.hypot(u - 0.5, v - 0.5) < 0.01, -1.0, -4.5)

    # The cells are 3000 m, with a node at the centre: pixels that divide a cell are the worst case.
    window = shapely.box(0, 0, 120e3, 90e3)
    result = make_result(
        window=window, field=spike, cells=50, noise=0, draws=1, generators=[(0.5, 0.5)], bounds=[1], events=5
    )
    mean, grid = from_raster(surfaces(FittedIntensity(result), pixel)["mean"])
    mass = (mean * shapely.area(pixel_parts(window, grid))).sum() / window.area
    assert mass == pytest.approx(brute_force(result, window, 1200).mean(), rel=0.02)


def test_the_number_of_threads_changes_nothing(result, monkeypatch):
    maps = []
    for threads in (1, 3):
        monkeypatch.setattr(parallel, "thread_count", lambda threads=threads: threads)
        maps.append(surfaces(FittedIntensity(result)))
    xr.testing.assert_identical(*maps)


def test_exposure_scales_the_intensity_and_zero_masks_the_rate(make_result):
    exposure = Raster(Grid((-50e3, -40e3), 50e3, (2, 1)), np.array([[0.0], [0.25]]))
    result = make_result(exposure=exposure)
    maps = surfaces(FittedIntensity(result), 2000)
    east = maps.sel(x=21e3, y=-9e3)
    west = maps.sel(x=-41e3, y=11e3)
    rate = result.draws.intensity(np.array([[21e3, -9e3]])).mean() * 1e6
    assert (east["mean"], east["rate_mean"]) == pytest.approx((rate / 4, rate), rel=0.01)
    assert west["upper"] == 0
    assert np.isnan(west["rate_mean"])


def test_every_raster_states_its_unit_and_the_period(result):
    maps = surfaces(FittedIntensity(result), 10_000, "2x")
    assert [raster.units for raster in maps.values()] == ["events per km²"] * 6 + ["probability"]
    assert maps.period == "2024-06-01 to 2024-09-30"
    assert maps.rio.crs == result.study.crs


def test_a_threshold_is_a_value_or_a_multiple_of_the_average(result):
    assert exceedance_threshold(result.study, "0.5") == exceedance_threshold(result.study, 0.5) == 0.5
    assert exceedance_threshold(result.study, " 2.5X") == pytest.approx(2.5 * 600 / 7389)


@pytest.mark.parametrize("exceed", ["", "x", "twice", "-1", "nan", "infx", 0, True])
def test_a_bad_threshold_is_refused(result, exceed):
    with pytest.raises(InputError, match=r"^exceed"):
        surfaces(FittedIntensity(result), exceed=exceed)


@pytest.mark.parametrize("count", [2, 7, 1000])
def test_draws_are_described_as_numpy_would(count):
    values = np.random.default_rng(0).lognormal(size=(5, count))
    expected = [values.mean(1), values.std(1, ddof=1), *np.quantile(values, [0.025, 0.975], axis=1)]
    np.testing.assert_allclose(list(describe_draws(values).values()), expected)
