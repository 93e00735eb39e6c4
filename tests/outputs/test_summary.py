import json
from dataclasses import replace

import numpy as np
import pytest

from nspp_geo.model.grid import Grid, Raster
from nspp_geo.outputs.summary import summarise
from nspp_geo.posterior.checks.pseudo_likelihood import pseudo_likelihood_rhat
from nspp_geo.posterior.clusters.probable import probable_clusters
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.regions.matching import match_regions
from nspp_geo.text.messages import written


def summary_of(result, warnings=()):
    rhat = pseudo_likelihood_rhat(FittedIntensity(result))
    return summarise(result, match_regions(result), probable_clusters(result), rhat, warnings, {})


def test_chains_that_agree_bring_no_warning(make_result):
    summary = summary_of(make_result(draws=300, cells=10))
    assert summary["diagnostics"]["converged"] is True
    assert summary["warnings"] == []


@pytest.mark.parametrize(("stopped", "remedy"), [("cap", "more --draws"), ("time", "--max-minutes")])
def test_chains_that_disagree_bring_a_remedy(make_result, stopped, remedy):
    result = make_result(draws=60, cells=10)
    apart = replace(result.draws, bounds=result.draws.bounds * np.array([1, 2])[:, None, None])
    summary = summary_of(replace(result, draws=apart, run=replace(result.run, stopped=stopped)))
    [warning] = summary["warnings"]
    assert warning.startswith("The chains disagree")
    assert remedy in written(warning)


def test_one_chain_is_not_said_to_disagree(make_result):
    [warning] = summary_of(make_result(chains=1, cells=10))["warnings"]
    assert "--chains 4" in written(warning)


def test_all_warnings_are_kept_and_undefined_figures_are_null(make_result):
    elevation = Raster(Grid((0, 0), 1e3, (1, 1)), np.ones((1, 1)))
    result = make_result(draws=2, cells=10, covariates={"elevação": elevation})
    account = replace(result.study.account, warnings=("Mixed satellites.",))
    summary = summary_of(replace(result, study=replace(result.study, account=account)), ("Clustered.",))

    assert json.loads(json.dumps(summary, allow_nan=False)) == summary
    assert summary["diagnostics"]["rhat_median"] is None
    assert set(summary["coefficients"]["elevação"]) == {"mean", "lower", "upper"}
    first, short, last = summary["warnings"]
    assert (first, last) == ("Mixed satellites.", "Clustered.")
    assert "too short" in short
