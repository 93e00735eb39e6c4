"""When a default fit stops, and when it adds chains."""

from types import SimpleNamespace

import numpy as np
import pytest

from nspp_geo.api import stopping
from nspp_geo.api.settings import Settings
from nspp_geo.posterior.checks.convergence import Diagnostics, background_gap


def rule_that_finds(monkeypatch, **figures):
    usual = {"rhat_median": 1.0, "rhat_p95": 1.0, "ess_median": 400.0, "converged": True}
    monkeypatch.setattr(stopping, "diagnose", lambda *_: Diagnostics(**usual | figures))
    return stopping.StoppingRule(window=None)


@pytest.mark.parametrize(
    ("figures", "progress", "stops"),
    [
        ({"boundary_gap": 0.1, "partition_converged": True}, 0.1, True),
        ({"boundary_gap": 0.1, "partition_converged": True, "converged": False}, 0.1, False),
        ({"boundary_gap": 0.14, "partition_converged": True}, 0.1, False),
        ({"boundary_gap": 0.14, "partition_converged": True}, 0.8, True),
        ({"boundary_gap": 0.25}, 0.1, False),
        ({"boundary_gap": 0.2}, 0.5, False),
        ({"boundary_gap": 0.25}, 0.5, True),
        ({"boundary_gap": 0.16}, 1.0, True),
    ],
)
def test_a_fit_waits_for_a_partition_that_may_yet_agree(monkeypatch, figures, progress, stops):
    assert rule_that_finds(monkeypatch, **figures).converged(None, progress) == stops


@pytest.mark.parametrize(
    ("regions", "rhat", "progress", "modes"),
    [(10, 1.25, 0.3, True), (10, 1.25, 0.05, False), (10, 1.06, 0.5, False), (1, 1.5, 0.5, False)],
)
def test_modes_remain_where_edges_will_keep_the_chains_apart(monkeypatch, regions, rhat, progress, modes):
    draws = SimpleNamespace(bounds=np.ones((4, 50, regions)))
    assert rule_that_finds(monkeypatch, rhat_p95=rhat).modes_remain(draws, progress) == modes


def test_chains_are_added_only_by_default():
    settings = Settings(), Settings(chains=4), Settings(max_minutes=5)
    assert [(each.first_chains, each.most_chains) for each in settings] == [(4, 32), (4, 4), (4, 4)]


@pytest.mark.parametrize("chains", [4, 16])
def test_the_background_gap_foretells_the_difference_between_two_fits(chains):
    rng = np.random.default_rng(0)
    first, second = 0.5 * rng.standard_normal((2, chains, 1, 2000)) + rng.standard_normal(
        (2, chains, 60, 2000)
    )
    apart = abs(first.mean((0, 1)) - second.mean((0, 1))) / first.std((0, 1))
    assert background_gap(first) == pytest.approx(np.quantile(apart, 0.95), rel=0.1)
