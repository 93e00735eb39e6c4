"""The compiled loops, against plain statements of their formulas."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import integrate, ndimage, special, stats

from nspp_geo.model.covariance import correlation
from nspp_geo.model.distributions import Gamma
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.links import apply_link, link_table, log_link
from nspp_geo.model.priors import SCORE_REACH, Prior
from nspp_geo.model.problem import Problem
from nspp_geo.model.random_points import uniform_points
from nspp_geo.samplers.lattice import hmc, hmc_state
from nspp_geo.samplers.lattice.basis import build_basis, node_values, shell_scales
from nspp_geo.samplers.lattice.cells import gauss_point
from nspp_geo.samplers.lattice.engine import LatticeEngine
from nspp_geo.samplers.lattice.likelihood import Surface, log_link_sum, log_poisson_factor, quadrature
from nspp_geo.samplers.lattice.link_float32 import link_and_slope
from nspp_geo.samplers.lattice.model import Unknowns
from nspp_geo.samplers.lattice.parameters import field_parameters, log_mean_link
from nspp_geo.samplers.lattice.patch import region_patch
from nspp_geo.samplers.lattice.transform import fold_axis, to_modes, to_nodes
from tests.geweke.common import WINDOW

GAUSS = np.array([gauss_point(point) for point in range(4)])


def set_up(link="probit", prior=None, spacing=0.3, splits=1):
    rng = np.random.default_rng(1)
    grid = Grid.covering(WINDOW.bounds, spacing)
    problem = Problem(
        events=uniform_points(WINDOW, 150, rng),
        window=WINDOW,
        average=150 / WINDOW.area,
        regions=2,
        prior=prior or Prior.adaptive(),
        link=link,
        covariates=(Raster(grid, rng.standard_normal(grid.shape)),),
    )
    engine = LatticeEngine(problem, grid=grid)
    engine.problem = replace(problem, events=np.empty((0, 2)))  # so that the start anneals no partition
    state = engine.start(rng)
    unknowns = Unknowns(*(state[name] for name in Unknowns._fields))
    events = engine.events._replace(splits=np.resize([1, splits, 1], grid.shape))
    return engine, unknowns, region_patch(engine.model.window, events, unknowns.generators, 0), rng


def at(nodes, points):
    return ndimage.map_coordinates(nodes, np.moveaxis(points, -1, 0), order=1)


def prior_correlations(cells, exponent):
    """The correlation of a corner node with all others, and their distances from it."""
    basis = build_basis((60, 50), padding=32.0)
    scales = np.repeat(shell_scales(basis, 2.0, np.log(cells), exponent)[0], np.diff(basis.shell_starts))
    power = np.zeros((basis.across.shape[1], basis.up.shape[1]))
    power.flat[basis.slots] = scales**2
    assert basis.across**2 @ power @ basis.up.T**2 == pytest.approx(4.0)
    covariances = (basis.across * basis.across[0]) @ power @ (basis.up * basis.up[0]).T
    return covariances / 4, np.hypot(*np.indices(covariances.shape))


@pytest.mark.parametrize(
    ("cells", "exponent", "tolerance"), [(2, 1.9, 0.01), (5, 1.9, 0.01), (8, 2.0, 0.01), (4, 1.5, 0.03)]
)
def test_the_prior_covariance_is_the_stated_one(cells, exponent, tolerance):
    found, distances = prior_correlations(cells, exponent)
    assert found == pytest.approx(correlation(distances, cells, exponent), abs=tolerance)


def test_a_rough_prior_lacks_only_the_waves_under_three_cells():
    found, distances = prior_correlations(2, 1.0)
    frequencies = (np.arange(1000) + 0.5) / 1000 * 2 * np.pi / 3
    power = frequencies / (1 / 4**2 + frequencies**2) ** 1.5  # the ring spectrum of exp(−h / 4)
    expected = special.j0(distances[..., None] * frequencies) @ power / power.sum()
    assert found == pytest.approx(expected, abs=0.01)


def test_node_values_are_the_basis_times_the_scaled_modes():
    basis = build_basis((9, 7), padding=4.0)
    rng = np.random.default_rng(0)
    modes = rng.standard_normal(len(basis.slots))
    scales = rng.random(len(basis.log_frequencies))
    covariates = rng.standard_normal((2, 10, 8))
    coefficients = np.array([0.5, -2.0])
    matrix = np.zeros((basis.across.shape[1], basis.up.shape[1]))
    matrix.flat[basis.slots] = modes * np.repeat(scales, np.diff(basis.shell_starts))
    expected = 0.7 + basis.across @ matrix @ basis.up.T + np.tensordot(coefficients, covariates, 1)
    assert node_values(basis, modes, scales, 0.7, covariates, coefficients) == pytest.approx(expected)


@pytest.mark.parametrize("columns", [(0, 20), (3, 12), (7, 9)])
@pytest.mark.parametrize("rows", [(0, 15), (4, 14), (11, 14)])
def test_the_folded_transform_is_the_plain_product(columns, rows):
    basis = build_basis((19, 14), padding=6.0)
    rng = np.random.default_rng(0)
    across = basis.across[slice(*columns)]
    up = basis.up[slice(*rows)]
    folds = fold_axis(basis.across_half_steps, *columns), fold_axis(basis.up_half_steps, *rows)
    matrix = np.zeros((across.shape[1], up.shape[1]))
    folded = np.zeros((2, 2, *(fold.shift.shape[1] for fold in folds)), np.float32)
    matrix.flat[basis.slots] = folded.flat[basis.folded_slots] = rng.standard_normal(len(basis.slots))
    assert to_nodes(*folds, folded) == pytest.approx(across @ matrix @ up.T, abs=1e-4)
    nodes = rng.standard_normal((len(across), len(up)), np.float32)
    assert to_modes(*folds, nodes).flat[basis.folded_slots] == pytest.approx(
        (across.T @ nodes @ up).flat[basis.slots], abs=1e-4
    )


@pytest.mark.parametrize(
    ("link", "shape"), [("probit", stats.norm()), ("logistic", stats.logistic(0, 1 / 1.702))]
)
def test_the_single_precision_link_is_accurate_far_into_its_tail(link, shape):
    fields = np.linspace(-9.99, 9.99, 500, dtype=np.float32)
    values, slopes = np.transpose([link_and_slope(field, link == "logistic") for field in fields])
    assert values == pytest.approx(shape.cdf(fields), rel=1e-4, abs=0)
    assert slopes == pytest.approx(shape.pdf(fields), rel=1e-4, abs=0)


@pytest.mark.parametrize("link", ["probit", "logistic"])
def test_the_likelihood_terms(link):
    engine, unknowns, patch, rng = set_up(link)
    nodes = 1.5 * rng.standard_normal(unknowns.nodes[0].shape)
    expected = (patch.weights * apply_link(link, at(nodes, patch.cells[:, None] + GAUSS))).sum()
    assert quadrature(engine.model.link, nodes, patch)[0] == pytest.approx(expected, rel=1e-5)
    many = np.tile(patch.events, (20, 1))  # enough to make a plain product underflow
    assert log_link_sum(engine.model.link, nodes, many) == pytest.approx(
        log_link(link, at(nodes, many)).sum(), rel=1e-5
    )


@pytest.mark.parametrize(("mean", "sd"), [(0.0, 2.0), (-3.0, 0.5), (-2.0, 4.0)])
def test_the_mean_of_the_link(mean, sd):
    probit = np.exp(log_mean_link(link_table("probit"), mean, np.log(sd))[0])
    assert probit == pytest.approx(special.ndtr(mean / np.hypot(1, sd)), rel=1e-3)
    expected = integrate.quad(lambda z: special.expit(1.702 * (mean + sd * z)) * stats.norm.pdf(z), -9, 9)[0]
    assert np.exp(log_mean_link(link_table("logistic"), mean, np.log(sd))[0]) == pytest.approx(
        expected, rel=1e-3
    )


@pytest.mark.parametrize(
    "prior", [Prior.adaptive(), Prior.paper(range=[0.4, 0.9]), Prior.adaptive(phi=Gamma(3, 2))]
)
def test_the_tabulated_prior_is_the_stated_one(prior):
    engine = set_up(prior=prior)[0]
    scores = np.array([0.314, -1.271, 0.777, 2.043])
    mean, log_sd, log_range, exponent = field_parameters(engine.model.prior, 1, scores)
    found = mean, np.exp(log_sd), np.exp(log_range) * engine.grid.spacing, exponent
    assert found == pytest.approx(prior.field_parameters(scores, 1, engine.problem.diagonal), rel=1e-4)


@pytest.mark.parametrize(
    ("link", "prior"),
    [("probit", Prior.adaptive()), ("logistic", Prior.adaptive(phi=Gamma(3, 2), bound=Gamma(2, 1)))],
)
def test_the_force_is_the_gradient_of_the_log_density(link, prior):
    engine, unknowns, patch, rng = set_up(link, prior, splits=3)
    model = engine.model
    coefficients = np.array([0.3])
    unknowns.scores[0] = [0.205, -0.305, 0.405, 0.105]
    unknowns.modes[0] = rng.standard_normal(len(model.basis.slots))
    moving = hmc_state.new_particle(rng, model, unknowns, 0, patch, 4.0)
    coefficient_force = np.zeros(1)
    hmc_state.update_forces(model, moving, coefficients, coefficient_force)

    def slope(values, index, step=1e-3):
        ends = []
        for shift in (step, -2 * step):
            values[index] += shift
            nodes = hmc._modes_and_nodes(model, moving, coefficients)[1]
            integral = quadrature(model.link, nodes, patch)[0]
            log_bound = moving.parameters[hmc_state.LEVEL] - np.log(integral)
            ends.append(-hmc._energy(model, moving, patch, nodes, log_bound, integral))
        values[index] += step
        return (ends[0] - ends[1]) / (2 * step)

    close = {"rel": 0.01, "abs": 0.02}
    assert moving.forces == pytest.approx([slope(moving.parameters, index) for index in range(5)], **close)
    assert (moving.mode_forces - moving.modes)[::9] == pytest.approx(
        [slope(moving.modes, index) for index in range(0, len(moving.modes), 9)], **close
    )
    assert coefficient_force[0] == pytest.approx(slope(coefficients, 0), **close)


def test_a_score_bounces_off_the_end_of_its_prior_and_retraces_its_path():
    engine, unknowns, patch, rng = set_up()
    moving = hmc_state.new_particle(rng, engine.model, unknowns, 0, patch, 4.0)
    moving.forces[:] = 0
    moving.mode_forces[:] = 0
    moving.parameters[0] = 0.1 - SCORE_REACH
    moving.momenta[0] = -0.4 / moving.inverse_masses[0]
    start = moving.parameters.copy()
    hmc_state.kick_and_drift(moving, 0.0, 1.0)
    assert moving.parameters[0] == pytest.approx(0.3 - SCORE_REACH)
    moving.momenta[:] *= -1
    hmc_state.kick_and_drift(moving, 0.0, 1.0)
    assert moving.parameters == pytest.approx(start)


@pytest.mark.parametrize("splits", [1, 2])
def test_the_poisson_factor_averages_to_the_error_of_the_quadrature(splits):
    engine, unknowns, patch, rng = set_up(spacing=1.0, splits=splits)
    model = engine.model
    surfaces = []
    error = 0.0
    points = Grid((0, 0), 1 / 400, tuple(400 * size for size in engine.grid.shape)).centres().reshape(-1, 2)
    inside = np.linalg.norm(points[:, None] - unknowns.generators, axis=-1).argmin(1) == 0
    points = points[inside & shapely.contains_xy(WINDOW, *engine.grid.from_cells(points).T)]
    for sign, bound in ((-1, 25.0), (1, 30.0)):
        nodes = 8 * rng.standard_normal(unknowns.nodes[0].shape)
        estimate, gauss_values = quadrature(model.link, nodes, patch)
        error += sign * bound * (special.ndtr(at(nodes, points)).sum() / 400**2 - estimate)
        surfaces.append(Surface(bound, nodes, gauss_values))
    logs = [log_poisson_factor(rng, model, unknowns.generators, 0, patch, *surfaces) for _ in range(300)]
    assert abs(error) > 0.5
    assert special.logsumexp(logs) - np.log(len(logs)) == pytest.approx(-error, abs=0.1)
