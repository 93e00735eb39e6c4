"""Both process priors against plain NumPy statements of the same Gaussian formulas."""

import numpy as np
import pytest

from nspp_geo.model.grid import Grid
from nspp_geo.samplers.augmented.dense import DenseProcess
from nspp_geo.samplers.augmented.kernel import NUGGET, Kernel
from nspp_geo.samplers.augmented.pcgp import PcgpProcess
from nspp_geo.samplers.augmented.process import Field

KERNEL = Kernel(sd=1.5, range=1.2, exponent=1.7)
PROCESSES = {
    "dense": DenseProcess(),
    "pcgp wide": PcgpProcess(Grid((-2.0, 0.0), 1.0, (7, 3))),
    "pcgp tall": PcgpProcess(Grid((0.0, -3.0), 1.0, (3, 8))),
}
POINTS = np.random.default_rng(0).uniform(0, 3, (24, 2))
each_process = pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)


class Basis:
    """Stands in for a random generator. Its normals are all 0, but for a 1 at one place in their stream."""

    def __init__(self, place=-1):
        self.place = place
        self.drawn = 0

    def standard_normal(self, shape):
        places = self.drawn + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self.drawn += places.size
        return (places == self.place).astype(float)


def moments(draw):
    """The exact mean and covariance of a draw that is linear in its standard normals."""
    mean = draw(counter := Basis())
    root = np.array([draw(Basis(place)) - mean for place in range(counter.drawn)])
    root = root.reshape(counter.drawn, len(mean))
    return mean, root.T @ root


def formula(kernel, points):
    gaps = np.linalg.norm(points[:, None] - points, axis=-1)
    return kernel.sd**2 * (
        np.exp(-((gaps / kernel.range) ** kernel.exponent) / 2) + NUGGET * np.eye(len(points))
    )


def prior_covariance(process, points, kernel=KERNEL):
    """Of the values at the points, followed by those on the reference set."""
    factored = process.factor(kernel, points)
    return moments(lambda rng: np.concatenate(factored.colour(rng.standard_normal(factored.size))))[1]


def conditional(covariance, known, values):
    weights = np.linalg.solve(covariance[np.ix_(known, known)], covariance[known]).T
    return weights @ values, covariance - weights @ covariance[known]


def test_the_dense_prior_has_the_stated_covariance():
    points = np.random.default_rng(1).uniform(0, 3, (150, 2))  # more than one panel of columns
    assert prior_covariance(DenseProcess(), points) == pytest.approx(formula(KERNEL, points), abs=1e-10)


@pytest.mark.parametrize("name", ["pcgp wide", "pcgp tall"])
def test_the_pcgp_is_the_parent_process_within_each_block(name):
    covariance = prior_covariance(PROCESSES[name], POINTS)[: len(POINTS), : len(POINTS)]
    together = (np.floor(POINTS)[:, None] == np.floor(POINTS)).all(-1)
    errors = np.abs(covariance - formula(KERNEL, POINTS)) / KERNEL.sd**2
    assert errors[together].max() < 1e-9
    assert 1e-4 < errors[~together].max() < 0.05


@pytest.mark.parametrize("blocks_in_range", [1, 3, 10])
@pytest.mark.parametrize("axis", [0, 1])
def test_a_field_jumps_less_at_a_block_edge_than_it_moves_in_a_third_of_a_block(blocks_in_range, axis):
    kernel = Kernel(2.0, blocks_in_range, 1.9)
    points = np.array([[2 - 1e-9, 1.5], [2.0, 1.5], [2 + 1 / 3, 1.5]])  # midway between two anchors
    process = PcgpProcess(Grid((0.0, 0.0), 1.0, (4, 4)))
    covariance = prior_covariance(process, np.roll(points, axis, 1), kernel)
    jump, step = (covariance[a, a] + covariance[b, b] - 2 * covariance[a, b] for a, b in [(0, 1), (1, 2)])
    assert jump < step


@each_process
def test_whitening_undoes_colouring_and_the_scale_is_the_determinant(process):
    factored = process.factor(KERNEL, POINTS)
    white = np.random.default_rng(2).standard_normal(factored.size)
    assert factored.whiten(factored.colour(white)) == pytest.approx(white, abs=1e-8)
    assert 2 * factored.log_scale == pytest.approx(np.linalg.slogdet(prior_covariance(process, POINTS))[1])


@each_process
@pytest.mark.parametrize("count", [0, 1, len(POINTS)])
def test_a_noisy_observation_has_the_normal_likelihood_and_posterior(process, count):
    rng = np.random.default_rng(3)
    points = POINTS[:count]
    noise = rng.uniform(0.2, 3, count)
    columns = rng.standard_normal((count, 2))
    observed = process.observe(KERNEL, points, noise)
    prior = prior_covariance(process, points)
    noisy = prior[:count, :count] + np.diag(noise)
    assert 2 * observed.log_scale == pytest.approx(np.linalg.slogdet(noisy)[1], abs=1e-8)
    assert observed.gram(columns) == pytest.approx(columns.T @ np.linalg.solve(noisy, columns))

    mean, covariance = moments(lambda rng: np.concatenate(observed.draw(rng, columns[:, 0])))
    weights = np.linalg.solve(noisy, prior[:count]).T
    assert mean == pytest.approx(weights @ columns[:, 0], abs=1e-8)
    np.testing.assert_allclose(covariance, prior - weights @ prior[:count], atol=1e-8)


@each_process
@pytest.mark.parametrize("count", [0, 9])
def test_revealing_in_several_calls_is_one_joint_conditional_draw(process, count):
    prior = prior_covariance(process, POINTS)
    rng = np.random.default_rng(4)
    known = np.r_[:count, len(POINTS) : len(prior)]
    values = (np.linalg.cholesky(prior) @ rng.standard_normal(len(prior)))[known]

    def draw(rng):
        reveal = process.revealer(KERNEL, POINTS[:count], Field(values[:count], values[count:]))
        return np.concatenate([reveal(rng, part) for part in np.split(POINTS[count:], [6, 6, 7])])

    mean, covariance = moments(draw)
    new = slice(count, len(POINTS))
    expected_mean, expected_covariance = conditional(prior, known, values)
    assert mean == pytest.approx(expected_mean[new], abs=1e-8)
    assert covariance == pytest.approx(expected_covariance[new, new], abs=1e-8)


@each_process
def test_the_smoothest_field_survives_points_that_share_a_place(process):
    factored = process.factor(Kernel(2.0, 50.0, 2.0), np.repeat(POINTS, 20, axis=0))
    values = factored.colour(np.random.default_rng(5).standard_normal(factored.size)).values
    assert np.ptp(values.reshape(-1, 20), axis=1).max() < 0.02
