import numpy as np
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from nspp_geo.model.grid import Grid
from nspp_geo.model.random_points import spread_points
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.polygons import polygonal_part

GRID = Grid((-3.0, 10.0), 2.0, (6, 6))
# Quarters put many vertices and sides on the grid's own lines.
VERTICES = st.lists(st.tuples(st.integers(0, 24), st.integers(0, 24)), min_size=3, max_size=12)


def clipped_squares(polygon):
    x = GRID.edges(0)
    y = GRID.edges(1)
    return shapely.intersection(shapely.box(x[:-1, None], y[:-1], x[1:, None], y[1:]), polygon)


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(VERTICES)
def test_shares_are_those_of_an_overlay_and_points_lie_in_their_parts(vertices):
    polygon = polygonal_part(shapely.make_valid(shapely.Polygon(GRID.from_cells(np.array(vertices) / 4))))
    assume(polygon.area > 0)
    coverage = Overlap(polygon, GRID)
    parts = clipped_squares(polygon)
    np.testing.assert_allclose(coverage.shares(), shapely.area(parts) / 4, atol=1e-9)
    np.testing.assert_allclose(coverage.shares(slice(2, 5)), coverage.shares()[2:5], atol=1e-12)
    indices, _, points = coverage.squares(slice(1, None))
    assert np.all(shapely.distance(parts[tuple(indices.T)], shapely.points(points)) < 1e-9)


def test_the_points_of_a_convex_polygon_are_centroids():
    disc = shapely.Point(3.3, 15.8).buffer(5)
    indices, _, points = Overlap(disc, GRID).squares()
    centroids = shapely.centroid(clipped_squares(disc)[tuple(indices.T)])
    np.testing.assert_allclose(points, shapely.get_coordinates(centroids), atol=1e-8)


def test_spread_points_stand_for_equal_areas(result):
    window = result.study.window
    west = shapely.box(-50e3, -40e3, -10e3, 5e3)
    points = spread_points(window, 500)
    assert shapely.contains_xy(window, *points.T).sum() == 500
    assert abs(shapely.contains_xy(west, *points.T).mean() - (window & west).area / window.area) < 0.015


def test_specks_far_apart_still_get_all_their_points():
    specks = shapely.box(0, 0, 10, 10) | shapely.box(1e6, 1e6, 1e6 + 10, 1e6 + 10)
    points = spread_points(specks, 500)
    assert len(np.unique(points, axis=0)) == 500
    assert shapely.dwithin(specks, shapely.points(points), 1e-6).all()
