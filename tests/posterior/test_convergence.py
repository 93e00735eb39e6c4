import math
from dataclasses import replace

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from nspp_geo.posterior.checks.chain_statistics import rhat_and_ess
from nspp_geo.posterior.checks.convergence import convergence_warning, diagnose, has_stalled


@pytest.fixture(scope="module")
def agreeing(make_result):
    return make_result(chains=4, draws=120, cells=12)


@pytest.mark.parametrize("draws", [8, 11, 31, 100])
@pytest.mark.parametrize("memory", [-0.7, 0.0, 0.6, 1.0])
def test_rhat_and_ess_are_arvizs(draws, memory):
    values = lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=(3, draws, 40)), axis=1)
    values[..., 0] = values[..., 0].round()  # ties, as from rejected moves
    values[0, :, 1] *= 9  # only the folded R̂ sees a difference of scale
    rhat, ess = rhat_and_ess(values)
    np.testing.assert_allclose(rhat, array_stats.rhat(values, 0, 1, method="rank"))
    np.testing.assert_allclose(ess, array_stats.ess(values, 0, 1, method="bulk"))


def test_independent_draws_converge_although_their_labels_differ(agreeing):
    diagnostics = diagnose(agreeing.draws, agreeing.study.window)
    assert diagnostics.converged is True
    assert 400 < diagnostics.ess_median < 560


def test_one_chain_that_differs_in_a_small_region_is_caught(make_result):
    result = make_result(chains=4, draws=120, cells=12, generators=[(0.02, 0.5), (0.25, 0.5)])
    bounds = result.draws.bounds.copy()
    bounds[0, :, 0] *= 2
    diagnostics = diagnose(replace(result.draws, bounds=bounds), result.study.window)
    assert diagnostics.rhat_median < 1.01
    assert diagnostics.rhat_p95 > 1.05
    assert not diagnostics.converged


@pytest.mark.parametrize(("chains", "draws"), [(1, 480), (16, 30)])
def test_one_chain_or_short_chains_never_converge(agreeing, chains, draws):
    names = "generators", "bounds", "field_parameters", "coefficients", "spans"
    arrays = {name: getattr(agreeing.draws, name) for name in names}
    regrouped = {name: array.reshape(chains, draws, *array.shape[2:]) for name, array in arrays.items()}
    diagnostics = diagnose(replace(agreeing.draws, **regrouped), agreeing.study.window)
    assert diagnostics.rhat_median < 1.02
    assert not diagnostics.converged


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("options", [{"draws": 7}, {"draws": 60, "noise": 0, "jitter": 0}])
def test_chains_too_short_to_judge_or_that_never_move_have_no_rhat(make_result, options):
    result = make_result(cells=12, **options)
    diagnostics = diagnose(result.draws, result.study.window)
    assert math.isnan(diagnostics.rhat_median)
    assert not diagnostics.converged


def test_a_stalled_field_is_caught_though_its_bound_moves(make_result):
    draws = make_result(chains=2, draws=40, cells=12).draws
    parameters = np.random.default_rng(0).uniform(1, 2, draws.field_parameters.shape)
    draws = replace(draws, field_parameters=parameters, statistics={"n_steps": np.ones(draws.shape)})
    assert not has_stalled(draws)
    parameters[0, :, 0] = parameters[0, 0, 0]
    assert has_stalled(draws)
    parameters[:] = 1  # as a prior fixes them
    assert not has_stalled(draws)


def test_a_chain_that_stalls_in_a_tiny_region_is_caught_and_explained(make_result):
    result = make_result(chains=4, draws=120, cells=12, generators=[(0.0, 0.5), (0.02, 0.5)])
    assert diagnose(result.draws, result.study.window).converged
    bounds = result.draws.bounds.copy()
    bounds[0, :, 0] = bounds[0, 0, 0]
    stalled = replace(result, draws=replace(result.draws, bounds=bounds))
    diagnostics = diagnose(stalled.draws, result.study.window)
    assert diagnostics.rhat_p95 < 1.05
    assert not diagnostics.converged
    assert "stalled" in convergence_warning(diagnostics, stalled)


def with_coefficients(result, values):
    """`values` broadcast to (chain, draw, region, covariate)."""
    shape = *result.draws.bounds.shape, values.shape[-1]
    return replace(result, draws=replace(result.draws, coefficients=np.broadcast_to(values, shape)))


def verdict(result):
    """None if it has converged, and otherwise the warning's code."""
    diagnostics = diagnose(result.draws, result.study.window)
    return None if diagnostics.converged else convergence_warning(diagnostics, result).code


def test_one_coefficient_on_which_the_chains_differ_is_caught(agreeing):
    values = np.random.default_rng(0).normal(size=(4, 120, 1, 3))
    assert verdict(with_coefficients(agreeing, values)) is None
    values[0, :, :, 2] += 1.5
    assert verdict(with_coefficients(agreeing, values)) == "convergence.coefficients_disagree"


def test_a_coefficient_that_creeps_is_caught_although_the_chains_agree(agreeing):
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (4, 1, 1, 1))
    values = np.sin(2 * np.pi * np.arange(120)[:, None, None] / 60 + phases)
    assert verdict(with_coefficients(agreeing, values)) == "convergence.few_for_coefficients"


def test_a_map_that_creeps_is_caught_although_the_chains_agree(agreeing):
    waves = np.exp(5 * np.sin(2 * np.pi * np.arange(120) / 60))[:, None]
    creeping = replace(agreeing, draws=replace(agreeing.draws, bounds=agreeing.draws.bounds * waves))
    assert verdict(creeping) == "convergence.few_for_map"


def test_regional_coefficients_are_judged_by_place_and_not_by_label(agreeing):
    noise = np.random.default_rng(0).normal(size=(*agreeing.draws.bounds.shape, 1))
    eastward = agreeing.draws.generators[..., :1].argsort(2).argsort(2)
    assert verdict(with_coefficients(agreeing, noise + 10 * eastward)) is None
    labels = np.arange(noise.shape[2])[:, None]
    assert verdict(with_coefficients(agreeing, noise + 10 * labels)) == "convergence.coefficients_disagree"


@pytest.mark.parametrize(("every", "code"), [(60, None), (3, "convergence.divergent")])
def test_many_divergences_are_caught(agreeing, every, code):
    flags = np.tile(np.arange(120) % every == 0, (4, 1))
    assert verdict(replace(agreeing, draws=replace(agreeing.draws, statistics={"diverging": flags}))) == code
