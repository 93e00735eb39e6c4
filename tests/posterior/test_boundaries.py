from dataclasses import replace

import numpy as np
import pytest
import shapely

from nspp_geo.errors import InputError
from nspp_geo.posterior.geometry.output_grid import from_raster
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.surfaces import surfaces
from nspp_geo.posterior.regions.boundaries import boundary_concentration, boundary_probability
from nspp_geo.posterior.regions.edges import count_near
from nspp_geo.posterior.regions.matching import match_regions
from nspp_geo.posterior.regions.partition import region_polygons


@pytest.mark.parametrize("reach", [0.4, 2.3, 11.1])
def test_count_near_is_the_distance_to_segments(reach):
    segments = np.random.default_rng(0).uniform(-5, 35, (30, 2, 2))
    segments[0, 1, 0] = segments[0, 0, 0]  # vertical
    segments[4, 1, 1] = segments[4, 0, 1]  # horizontal
    segments[8, 1] = segments[8, 0]  # of no length
    places = shapely.points(np.moveaxis(np.indices((20, 30)), 0, -1) + np.array([7, 0]))
    lines = shapely.multilinestrings(segments.reshape(15, 2, 2, 2))
    expected = (shapely.distance(places[..., None], lines) <= reach).sum(axis=-1)
    np.testing.assert_array_equal(count_near(segments, np.arange(30) // 2, reach, 7, (20, 30)), expected)


def test_the_probability_is_the_share_of_draws_with_an_edge_nearby(make_result):
    generators = [(0.1, 0.6), (0.3, 0.1), (0.5, 0.7), (0.9, 0.4), (0.95, 0.95)]
    result = make_result(generators=generators, bounds=np.ones(5), jitter=0.02, draws=5)
    chances, grid = from_raster(boundary_probability(result, 2000, 4000))

    def share_near(window, distance):
        cells = [region_polygons(draw, window) for draw in result.draws.generators.reshape(-1, 5, 2)]
        edges = [shapely.union_all(shapely.boundary(draw)) - window.boundary.buffer(0.01) for draw in cells]
        return shapely.dwithin(edges, shapely.points(grid.centres())[..., None], distance).mean(axis=-1)

    window = result.study.window
    inside = np.isfinite(chances)
    # Edges are cut to the window in steps of 200 m, on pixels of 200 m.
    least = share_near(window, 3900)[inside]
    most = share_near(window.buffer(400), 4000)[inside]
    assert np.all((least - 1e-6 <= chances[inside]) & (chances[inside] <= most + 1e-6))
    assert most.sum() < 1.06 * least.sum()


def test_it_shares_the_intensitys_pixels_and_states_its_distance(result):
    np.testing.assert_array_equal(
        boundary_probability(result, 1700).isnull(), surfaces(FittedIntensity(result), 1700)["mean"].isnull()
    )
    assert boundary_probability(result).distance_m == pytest.approx(np.hypot(1000, 800))


def test_an_edge_does_not_slip_between_coarse_pixels(result):
    assert (boundary_probability(result, 10_000).max("x") == 1).all()


@pytest.mark.parametrize(
    "options",
    [
        {"generators": [(0.5, 0.5)], "bounds": [1]},
        {"window": shapely.box(0, 0, 49e3, 50e3) | shapely.box(51e3, 0, 100e3, 50e3), "jitter": 0},
    ],
)
def test_one_region_or_an_edge_in_the_sea_is_no_boundary(make_result, options):
    result = make_result(draws=2, **options)
    assert boundary_probability(result, 1000, 5000).max() == 0
    assert boundary_concentration(result, match_regions(result)).empty


def test_a_steady_boundary_is_concentrated_and_a_wandering_one_is_not(make_result):
    result = make_result(
        chains=1, draws=41, generators=[(0.1, 0.5), (0.3, 0.5), (0.8, 0.5)], bounds=[1, 1, 1], jitter=0
    )
    generators = result.draws.generators.copy()
    generators[0, :, 2, 0] += np.linspace(-20e3, 20e3, 41)  # so the second edge moves in steps of 500 m
    moved = replace(result, draws=replace(result.draws, generators=generators))
    lines = boundary_concentration(moved, match_regions(moved))
    assert lines[["region_a", "region_b"]].to_numpy().tolist() == [[1, 2], [2, 3]]
    np.testing.assert_allclose(lines.length_km, [65, 80], atol=0.3)
    np.testing.assert_allclose(lines.concentration, [1, 5 / 41])
    np.testing.assert_allclose(lines.shift_m, [0, 5000], atol=1)


@pytest.mark.parametrize("distance", [0, np.nan, "near"])
def test_a_bad_distance_is_refused(result, distance):
    with pytest.raises(InputError, match="metres above 0"):
        boundary_probability(result, distance=distance)
