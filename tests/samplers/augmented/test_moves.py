"""The small parts of the Gibbs sampler. Geweke's test covers them as a whole."""

import numpy as np
import pytest
import shapely
from scipy import stats

from nspp_geo.samplers.augmented.adaptation import Tuning, adapt, first_steps
from nspp_geo.samplers.augmented.partition import propose_generators
from nspp_geo.samplers.augmented.polya_gamma import polya_gamma
from nspp_geo.samplers.augmented.thinning import gamma_above, poisson_points
from tests.geweke.common import HOLE, ISLAND, WINDOW


@pytest.mark.parametrize("tilt", [0.0, -1.0, 3.0, 3.3, 12.0, 300.0])
def test_polya_gamma_draws_have_the_right_laplace_transform(tilt):
    draws = polya_gamma(np.random.default_rng(0), np.full(100_000, tilt))
    for rate in (0.5, 5.0, 40.0):
        values = np.exp(-rate * draws)
        expected = np.cosh(tilt / 2) / np.cosh(np.sqrt(tilt**2 / 4 + rate / 2))
        assert abs(values.mean() - expected) < 4 * stats.sem(values)


@pytest.mark.parametrize(("shape", "lowest"), [(0.001, 0.05), (3.0, 2.0), (5000.0, 1.0)])
def test_a_cut_off_gamma_has_the_right_law(shape, lowest):
    rng = np.random.default_rng(1)
    law = stats.gamma(shape)
    draws = [gamma_above(rng, shape, lowest) for _ in range(2000)]
    assert stats.kstest(law.sf(draws) / law.sf(lowest), "uniform").pvalue > 0.001


def test_a_gamma_cut_off_far_in_its_tail_stays_just_above_the_cut():
    assert 5000 < gamma_above(np.random.default_rng(2), 2.0, 5000.0) < 5030


def test_poisson_points_fill_islands_and_skip_holes_and_lines():
    shape = shapely.GeometryCollection([*WINDOW.geoms, shapely.LineString([(0, 0), (1, 1)])])
    points = poisson_points(np.random.default_rng(3), shape, 5000.0)
    assert shapely.contains_xy(WINDOW, points).all()
    for part in (WINDOW, ISLAND, HOLE.buffer(0.2) & WINDOW):
        expected = 5000 * part.area
        assert abs(shapely.contains_xy(part, points).sum() - expected) < 4 * np.sqrt(expected)


def test_an_empty_shape_has_no_points():
    assert poisson_points(np.random.default_rng(4), shapely.Polygon(), 10.0).shape == (0, 2)


@pytest.mark.parametrize(("regions", "moved"), [(2, 2), (5, 3), (20, 4)])
def test_a_proposal_shifts_a_generator_and_about_log_l_neighbours_within_two_radii(regions, moved):
    rng = np.random.default_rng(5)
    generators = rng.uniform(0, 1000, (regions, 2))
    proposals = [propose_generators(rng, generators, 0.1) for _ in range(1000)]
    shifts = np.linalg.norm(
        [proposal - generators for proposal in proposals if proposal is not None], axis=-1
    )
    assert ((shifts > 0).sum(1) == moved).all()
    assert shifts.max() <= 0.2
    assert np.mean(shifts[shifts > 0] > 0.1) == pytest.approx(0.05 * 3 / 4, abs=0.015)


def test_a_proposal_is_refused_when_its_reverse_would_move_other_generators():
    rng = np.random.default_rng(6)
    generators = np.array([[0.0, 0.0], [1.0, 0.0], [0.5, 0.87]])
    proposals = [propose_generators(rng, generators, 0.2) for _ in range(200)]
    assert 50 < sum(proposal is None for proposal in proposals) < 150


def test_steps_follow_acceptance_and_rest_where_nothing_was_proposed():
    steps = first_steps(3)
    adapted = adapt(steps, Tuning.filled(3, np.nan)._replace(field=np.array([0.0, 1.0, np.nan])), 0)
    assert np.sign(adapted.field - steps.field).tolist() == [-1, 1, 0]
    assert adapted.radius == steps.radius
