import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist

from nspp_geo.model.covariance import log_spectrum, spectrum_table
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.links import apply_link, link_table, look_up
from nspp_geo.model.random_points import uniform_points
from nspp_geo.model.voronoi import (
    column_span,
    log_repulsion,
    log_repulsion_ratio,
    region_labels,
    voronoi_cells,
)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 12))
def test_cells_labels_and_spans_agree(seed, regions):
    rng = np.random.default_rng(seed)
    generators = rng.uniform(0, 8, (regions, 2))
    points = rng.uniform(0, 8, (200, 2))
    cells = voronoi_cells(generators, (0, 0, 8, 8))
    labels = region_labels(generators, points)
    assert np.array_equal(labels, cdist(points, generators).argmin(1))
    assert sum(cell.area for cell in cells) == pytest.approx(64)
    assert shapely.contains_xy(np.array(cells)[labels], *points.T).all()
    for column in range(8):
        shares = shapely.area(
            shapely.intersection(
                cells[0], [shapely.box(column, row, column + 1, row + 1) for row in range(8)]
            )
        )
        assert set(np.flatnonzero(shares > 0)) <= set(range(*column_span(generators, 0, column, 8, 1.0)))
        assert set(np.flatnonzero(shares > 1 - 1e-12)) == set(
            range(*column_span(generators, 0, column, 8, -1.0))
        )


@pytest.mark.parametrize("shape", [4.0, 1.5])
def test_repulsion_is_a_product_over_pairs(shape):
    old = np.random.default_rng(0).uniform(0, 3, (6, 2))
    new = old + np.array([[0, 0], [0.3, 0], [0, 0], [0, -0.2], [0.1, 0.1], [0, 0]])
    before, after = (np.log(1 - np.exp(-1.5 * pdist(generators) ** shape)).sum() for generators in (old, new))
    assert log_repulsion(old, 1.5, shape) == pytest.approx(before)
    assert log_repulsion_ratio(old, new, 1.5, shape) == pytest.approx(after - before)


@pytest.mark.parametrize("gap", [2.5, 1e9])
def test_uniform_points_fill_a_window_evenly(gap):
    window = shapely.union(shapely.box(0, 0, 1, 1), shapely.box(1 + gap, 0, 1.5 + gap, 1))
    points = uniform_points(window, 6000, np.random.default_rng(0))
    assert points.shape == (6000, 2)
    assert shapely.intersects_xy(window, *points.T).all()
    assert [np.mean(points[:, 0] > 2), np.mean(points[:, 1] > 0.75)] == pytest.approx(
        [1 / 3, 1 / 4], abs=0.025
    )


def test_a_raster_is_averaged_by_area_and_extends_past_its_edge():
    raster = Raster(Grid((0, 0), 1.0, (2, 1)), np.array([[2.0], [10.0]]))
    assert raster.averaged_onto(Grid((0.25, 0), 1.0, (2, 1)))[:, 0] == pytest.approx([4, 10])
    assert raster.at(np.array([[-5, 0.5], [1.5, 9]])).tolist() == [2, 10]


@pytest.mark.parametrize("link", ["probit", "logistic"])
def test_the_link_table_follows_the_link_and_survives_any_number(link):
    fields = np.linspace(-6, 6, 101) + 0.001
    table = link_table(link)
    assert [look_up(table, field) for field in fields] == pytest.approx(apply_link(link, fields), rel=1e-4)
    assert [look_up(table, field) for field in (np.nan, -np.inf, np.inf)] == [table[0], table[0], table[-1]]


@pytest.mark.parametrize(
    ("exponent", "frequencies", "exact"),
    [
        (1.0, [0.001, 0.1, 1, 10, 1000], lambda w: 0.5 / (0.25 + w**2) ** 1.5),
        (2.0, [0.001, 0.1, 1, 2], lambda w: np.exp(-(w**2) / 2)),
    ],
)
def test_the_spectrum_matches_the_closed_forms(exponent, frequencies, exact):
    found = [
        np.exp(log_spectrum(spectrum_table(), exponent, np.log(frequency))[0]) for frequency in frequencies
    ]
    assert found == pytest.approx(exact(np.array(frequencies)), rel=0.005)


def test_the_spectrum_falls_for_every_exponent():
    assert np.diff(spectrum_table()).max() < 1e-6
