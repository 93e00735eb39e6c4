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
