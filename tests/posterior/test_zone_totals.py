from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

from nspp_geo.errors import InputError
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.voronoi import voronoi_cells
from nspp_geo.posterior.geometry.output_grid import as_raster, output_grid
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.zones import zone_totals


def totals(result, polygons, **options):
    zones = gpd.GeoDataFrame(
        {"name": map(str, range(len(polygons)))}, geometry=polygons, crs=result.study.crs
    )
    return zone_totals(FittedIntensity(result), zones, **options)


@pytest.fixture(scope="module")
def districts(result):
    seeds = np.random.default_rng(0).uniform([-50e3, -40e3], [50e3, 40e3], (141, 2))
    return voronoi_cells(seeds, result.study.window.bounds)


def test_zones_that_tile_the_window_add_up_to_it(result, districts):
    parts = totals(result, districts)
    whole = totals(result, [result.study.window]).iloc[0]
    assert parts.observed.sum() == whole.observed == 600
    assert parts.expected_mean.sum() == pytest.approx(whole.expected_mean, rel=0.002)
    assert parts.area_km2.sum() == pytest.approx(7389)
    # Limits do not add: they need whole draws.
    assert parts.expected_upper.sum() > 1.05 * whole.expected_upper


def test_an_interval_comes_from_each_draws_integral(result):
    points = Grid((-10e3, -20e3), 100.0, (400, 300)).centres().reshape(-1, 2)
    draws = result.draws.intensity(points).sum(axis=2, dtype=float) * 1e4
    zone = totals(result, [shapely.box(-10e3, -20e3, 30e3, 10e3)]).iloc[0]
    expected = draws.mean(), *np.quantile(draws, [0.025, 0.975]), draws.mean() / 1200
    assert (zone.expected_mean, zone.expected_lower, zone.expected_upper, zone.density) == pytest.approx(
        expected, rel=0.003
    )


def test_zones_are_ranked_and_a_tenth_of_them_is_on_top_in_each_draw(result, districts):
    table = totals(result, districts)
    ranked = table.dropna(subset="rank")
    assert ranked["rank"].tolist() == list(range(1, len(ranked) + 1))
    assert ranked.density.is_monotonic_decreasing
    assert table.top_tenth.sum() == pytest.approx(np.ceil(len(ranked) / 10))
    assert table.geometry.iloc[0].distance(shapely.Point(22e3, -8e3)) < 5e3
    assert (table.name == table.index.astype(str)).all()


def test_a_zone_is_clipped_and_says_what_share_lies_inside(result):
    inside = shapely.box(0, -40e3, 10e3, -30e3)
    astride = shapely.box(0, -70e3, 10e3, -30e3)
    sliver = shapely.box(20e3, -90e3, 30e3, -39.99e3)
    outside = shapely.box(1e6, 0, 2e6, 1e6)
    table = totals(result, [outside, sliver, inside, astride, None]).sort_index()
    np.testing.assert_allclose(table.share_inside, [0, 0.0002, 1, 0.25, 0], atol=1e-6)
    assert table.expected_mean[2] == pytest.approx(table.expected_mean[3])
    assert table["rank"].isna().tolist() == [True, True, False, False, True]
    assert table.expected_upper[0] == table.top_tenth[1] == 0


def test_a_zone_of_one_square_metre_has_the_intensity_there(result):
    zone = totals(result, [shapely.box(20e3, 0, 20e3 + 1, 1)]).iloc[0]
    assert zone.expected_mean == pytest.approx(result.draws.intensity(np.array([[20e3, 0]])).mean(), rel=1e-3)


def test_an_event_on_a_border_counts_once_but_overlapping_zones_share_theirs(result):
    study = replace(result.study, events=np.array([[0.0, 5], [-5, 5], [100, 100]]))
    zones = [shapely.box(-10, 0, 0, 10), shapely.box(0, 0, 10, 10), shapely.box(-6, 4, -4, 6)]
    assert totals(replace(result, study=study), zones).sort_index().observed.tolist() == [2, 0, 1]


def test_exposure_is_part_of_the_total(make_result):
    result = make_result(exposure=Raster(Grid((-50e3, -40e3), 50e3, (2, 1)), np.array([[0.0], [0.25]])))
    table = totals(
        result, [shapely.box(-50e3, -40e3, 0, 40e3), shapely.box(0, -40e3, 50e3, 40e3)]
    ).sort_index()
    assert table.expected_mean.tolist() == pytest.approx([0, 600], rel=0.03)


def test_a_forecast_raster_is_summed_over_each_zone(result, districts):
    window = result.study.window
    grid = output_grid(window, 7000)
    values = np.random.default_rng(0).random(grid.shape)
    x = grid.edges(0)
    y = grid.edges(1)
    table = totals(result, districts[:9], forecast=as_raster(values, grid, result.study.crs)).sort_index()
    pixels = shapely.intersection(shapely.box(x[:-1, None], y[:-1], x[1:, None], y[1:]), window)
    expected = [(shapely.area(shapely.intersection(pixels, zone)) * values).sum() for zone in districts[:9]]
    np.testing.assert_allclose(table.forecast * 1e6, expected, rtol=1e-6)


def test_zones_of_another_place_are_refused(result):
    with pytest.raises(InputError, match="None of the zones overlaps the window"):
        totals(result, [shapely.box(1e6, 0, 2e6, 1e6)])
