"""The short form of Geweke's test. tests/geweke/clusters.py is the long one."""

import pytest

from tests.geweke.clusters import CASES, FAULTS, UNDATED, geweke_scores, planted
from tests.geweke.common import worst

SWEEPS = 2400
LIMIT = 4.5  # high for 200 batches, since the squared statistics are skewed


@pytest.mark.parametrize("name", CASES)
def test_every_unknown_keeps_its_prior(name):
    statistic, size = worst(geweke_scores(name, SWEEPS, seed=1))
    assert size < LIMIT, statistic


@pytest.mark.parametrize(("fault", "sweeps"), [(FAULTS[0], SWEEPS // 4), (FAULTS[1], SWEEPS)], ids=FAULTS)
def test_it_catches_a_planted_fault(fault, sweeps):
    with planted(fault):
        assert worst(geweke_scores(UNDATED, sweeps, seed=1))[1] > LIMIT
