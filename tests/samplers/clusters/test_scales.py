import numpy as np
import pytest

from nspp_geo.samplers.clusters.scales import plan_effort
from tests.samplers.planted_breaks import pose


def clustered_problem(sites, regions):
    rng = np.random.default_rng(0)
    places = rng.uniform(1, 9, (sites // 5, 2)).repeat(5, axis=0) + rng.normal(0, 0.001, (sites, 2))
    return pose(places, regions=regions, clusters=True)


@pytest.mark.parametrize(
    ("sites", "regions", "rounds_and_passes"),
    [(1000, 1, (10, 1)), (6000, 1, (10, 2)), (6000, 3, (10, 1)), (25_000, 1, (7, 2))],
)
def test_only_a_fit_that_runs_until_it_converges_works_harder_after_its_warm_up(
    sites, regions, rounds_and_passes
):
    problem = clustered_problem(sites, regions)
    effort = plan_effort(problem, until_converged=True)
    fixed = plan_effort(problem, until_converged=False)
    assert (effort.later_rounds, effort.passes) == rounds_and_passes
    assert (fixed.later_rounds, fixed.passes) == (effort.rounds, 1)
