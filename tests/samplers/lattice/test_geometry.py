"""The lattice's own geometry, against shapely's."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.random_points import uniform_points
from nspp_geo.model.voronoi import region_labels, voronoi_cells
from nspp_geo.samplers.lattice.cells import gauss_point
from nspp_geo.samplers.lattice.events import sort_events
from nspp_geo.samplers.lattice.patch import region_patch
from nspp_geo.samplers.lattice.window import contains, cut_window
from tests.geweke.common import WINDOW

ON_THE_LINES = shapely.box(1, 2, 5, 5).difference(shapely.box(2, 3, 3, 4))
GAUSS = np.array([gauss_point(point) for point in range(4)])
seeded = settings(derandomize=True, max_examples=25, deadline=None)


@pytest.mark.parametrize("window", [WINDOW, shapely.reverse(WINDOW), ON_THE_LINES])
@pytest.mark.parametrize("spacing", [1.0, 0.25, 0.173])
def test_the_window_is_the_true_polygon(window, spacing):
    grid = Grid.covering(window.bounds, spacing)
    cut = cut_window(window, grid, None)
    points = np.random.default_rng(0).uniform((0.5, 1.5), (5.5, 5.5), (3000, 2))
    found = [contains(cut, *point) for point in grid.to_cells(points)]
    assert found == shapely.contains_xy(window, *points.T).tolist()
    assert cut.weights.sum() * spacing**2 == pytest.approx(window.area, rel=1e-9)


@seeded
@given(st.integers(0, 10**6), st.integers(1, 7), st.floats(0.1, 1.3), st.integers(1, 4))
def test_a_patch_integrates_bilinear_functions_exactly_and_holds_its_events(seed, regions, spacing, splits):
    rng = np.random.default_rng(seed)
    grid = Grid.covering(WINDOW.bounds, spacing)
    generators = uniform_points(WINDOW, regions, rng)
    events = uniform_points(WINDOW, 200, rng)
    cut = cut_window(WINDOW, grid, None)
    indexed = sort_events(events, grid)
    indexed = indexed._replace(splits=rng.integers(splits, size=grid.shape) + 1)
    for region, cell in enumerate(voronoi_cells(generators, WINDOW.bounds)):
        patch = region_patch(cut, indexed, grid.to_cells(generators), region)
        points = (patch.cells + patch.frames[:, :2])[:, None] + patch.frames[:, None, 2:] * GAUSS
        x, y = np.moveaxis(grid.from_cells(points), -1, 0)
        found = [(patch.weights * values).sum() * spacing**2 for values in (1, x, y, x * y)]
        assert found == pytest.approx(_moments(cell.intersection(WINDOW)), abs=1e-8)
        own = events[region_labels(generators, events) == region]
        assert np.sort(grid.from_cells(patch.events), 0) == pytest.approx(np.sort(own, 0))


def _moments(polygon):
    """∫ 1, x, y and xy, by the rule of edge midpoints, which is exact for quadratics on a triangle."""
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(polygon))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    x, y = np.moveaxis((corners[:, 1:] + corners[:, :-1]) / 2, -1, 0)
    return [shapely.area(triangles) @ values.mean(1) for values in (np.ones_like(x), x, y, x * y)]


def test_weights_carry_the_exposure_and_the_share_of_events():
    grid = Grid.covering(ON_THE_LINES.bounds, 1.0)
    exposure = Raster(grid, np.arange(12.0).reshape(4, 3))
    events = sort_events(np.empty((0, 2)), grid, share=0.25)
    patch = region_patch(cut_window(ON_THE_LINES, grid, exposure), events, np.array([[0.5, 0.5]]), 0)
    assert patch.weights.sum() == pytest.approx(0.25 * (66 - 4))


def test_only_the_cells_around_a_crowd_are_split():
    grid = Grid((0, 0), 1.0, (12, 12))
    rng = np.random.default_rng(0)
    dense_half = rng.uniform(0, (6, 12), (7200, 2))
    assert (sort_events(dense_half, grid).splits == 1).all()
    expected = np.ones(grid.shape)
    expected[8:11, 3:6] = 6
    assert (sort_events(np.r_[dense_half, np.full((100, 2), (9.5, 4.5))], grid).splits == expected).all()
