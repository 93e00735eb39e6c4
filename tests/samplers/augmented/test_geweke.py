"""The short form of tests/geweke/augmented.py."""

import numpy as np
import pytest

from tests.geweke import augmented, common

BATCHES = 30
LENGTH = 4
LIMIT = 4.5  # Student's t with 29 degrees of freedom passes it once in 10,000 times
ENGINES = ["dense", "pcgp"]


def scores(case, batches=BATCHES):
    rng = np.random.default_rng(augmented.CASES.index(case))
    return augmented.run(augmented.build_engine(*case), batches, LENGTH, rng)


def cases_of(engine):
    return [case for case in augmented.CASES if case[0] == engine]


@pytest.mark.parametrize("engine", ENGINES)
def test_every_unknown_keeps_its_prior_under_each_link_and_field_update(engine):
    by_case = [scores(case) for case in cases_of(engine)]
    pooled = {name: sum(found[name] for found in by_case) / np.sqrt(len(by_case)) for name in by_case[0]}
    for label, found in [*zip(cases_of(engine), by_case, strict=True), ("pooled", pooled)]:
        name, size = common.worst(found)
        assert size < LIMIT, (label, name)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_fault_in_the_partition_move_is_caught_in_as_many_sweeps(engine):
    with augmented.planted_fault():
        found = scores(cases_of(engine)[0], BATCHES * len(cases_of(engine)))
    assert found["intensity's growth"] > LIMIT
