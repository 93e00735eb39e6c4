"""The short form of Geweke's test. tests/geweke/lattice.py is the long one."""

import pytest

from tests.geweke.common import worst
from tests.geweke.lattice import (
    FAULTS,
    POOLED,
    PROBLEMS,
    SPIKE,
    STEEP,
    geweke_scores,
    switched_off,
    unshrunk_centres,
)

SWEEPS = 4000
LIMIT = 4.5  # Student's t with 39 degrees of freedom passes this once in 17,000 statistics


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_unknown_keeps_its_prior(name):
    sweeps = SWEEPS // 2 if name == SPIKE else SWEEPS  # its sweeps cost the most
    statistic, size = worst(geweke_scores(name, sweeps, seed=1))
    assert size < LIMIT, statistic


@pytest.mark.parametrize("fault", FAULTS)
def test_it_fails_without_a_poisson_factor(fault):
    with switched_off(fault):
        assert worst(geweke_scores(STEEP, SWEEPS, seed=1))[1] > LIMIT


def test_it_fails_without_the_prior_of_the_centres():
    with unshrunk_centres():
        assert worst(geweke_scores(POOLED, SWEEPS, seed=1))[1] > LIMIT
