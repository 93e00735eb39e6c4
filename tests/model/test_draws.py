import numpy as np
import pytest
import shapely
from scipy.interpolate import RegularGridInterpolator

from nspp_geo.model.draws import Draw, Draws, node_spans, pack_nodes, window_spans
from nspp_geo.model.grid import Grid
from nspp_geo.model.links import apply_link

GRID = Grid((0.1, -0.3), 0.7, (12, 9))
# Its sides and those of its notch run along the lattice's lines, where rounding could lose a point.
WINDOW = shapely.box(*GRID.from_cells(np.array([[0, 0], [12, 9]])).ravel()) - shapely.box(
    *GRID.from_cells(np.array([[3, 4], [8, 9]])).ravel()
)


def random_draws(link, regions, scale=1.5):
    """Two chains of three draws, and the same model in plain NumPy."""
    rng = np.random.default_rng(regions)
    generators = GRID.from_cells(rng.random((2, 3, regions, 2)) * GRID.shape)
    bounds = rng.lognormal(size=(2, 3, regions))
    fields = np.round(256 * rng.normal(0, scale, (2, 3, regions, 13, 10))) / 256

    def draw(at):
        spans = node_spans(GRID.to_cells(generators[at]), window_spans(WINDOW, GRID))
        empty = np.zeros((regions, 4)), np.zeros((regions, 0))
        return Draw(generators[at], bounds[at], *empty, spans, pack_nodes(fields[at], spans))

    def plain(points):
        values = np.empty((2, 3, len(points)))
        nodes = (GRID.edges(0), GRID.edges(1))
        for at in np.ndindex(2, 3):
            region = np.linalg.norm(points[:, None] - generators[at], axis=-1).argmin(axis=1)
            bilinear = RegularGridInterpolator(nodes, np.moveaxis(fields[at], 0, -1), "linear", False, None)
            field = bilinear(points)[np.arange(len(points)), region]
            values[at] = bounds[at][region] * apply_link(link, np.clip(field, -10, 10))
        return values

    return Draws.stack(GRID, link, [[draw((chain, row)) for row in range(3)] for chain in range(2)]), plain


def points_inside(count):
    points = GRID.from_cells(np.random.default_rng(1).random((count, 2)) * GRID.shape)
    return points[shapely.contains_xy(WINDOW, *points.T)]


@pytest.mark.parametrize(
    ("link", "regions", "scale"), [("probit", 1, 1), ("probit", 9, 1), ("logistic", 3, 9)]
)
@pytest.mark.parametrize("count", [20, 7000])
def test_intensity_is_the_formula(link, regions, scale, count):
    draws, plain = random_draws(link, regions, scale)
    points = points_inside(count)
    np.testing.assert_allclose(draws.intensity(points), plain(points), rtol=1e-4)
    np.testing.assert_array_equal(draws.intensity(points, every=2), draws.intensity(points)[:, ::2])


def test_points_on_the_windows_edge_have_values():
    draws, plain = random_draws("probit", 5)
    outline = shapely.get_coordinates(WINDOW.segmentize(0.2))
    points = np.concatenate([outline, outline + 1e-9, outline - 1e-9])
    np.testing.assert_allclose(draws.intensity(points), plain(points), rtol=1e-4)


def test_points_off_the_stored_cells_are_nan_and_spoil_no_others():
    draws, _ = random_draws("probit", 5)
    cells = [[1.5, 1.5], [5.5, 8.5], [-1, 2], [2, 1e30], [np.nan, 1], [np.inf, -np.inf]]
    values = draws.intensity(GRID.from_cells(np.array(cells)))
    assert np.isfinite(values[..., 0]).all()
    assert np.isnan(values[..., 1:]).all()
    assert draws.intensity(np.empty((0, 2))).shape == (2, 3, 0)


def test_weighted_sums_add_up_the_intensity():
    draws, plain = random_draws("probit", 5)
    points = points_inside(7000)
    rng = np.random.default_rng(2)
    weights = rng.random(len(points))
    groups = rng.integers(0, 7, len(points))
    expected = (plain(points).reshape(6, -1) * weights) @ np.eye(7)[groups]
    np.testing.assert_allclose(draws.weighted_sums(points, weights, groups), expected, rtol=1e-4)


def test_paired_intensity_gives_each_draw_its_own_points():
    draws, plain = random_draws("logistic", 5)
    points = points_inside(200)[:60].reshape(2, 3, 10, 2)
    values = draws.paired_intensity(points)
    for at in np.ndindex(2, 3):
        np.testing.assert_allclose(values[at], plain(points[at])[at], rtol=1e-4)
