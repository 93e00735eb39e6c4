"""The short form of Geweke's test. tests/geweke/lattice.py is the long one."""

import numpy as np
import pytest

from nspp_geo.samplers.lattice.engine import LatticeEngine
from nspp_geo.samplers.lattice.events import sort_events
from tests.geweke.common import worst
from tests.geweke.lattice import (
    FAULTS,
    GRID,
    POOLED,
    PROBLEMS,
    SPIKE,
    STEEP,
    geweke_scores,
    prior_state,
    simulate_events,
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
    with unshrunk_centres():  # a slight fault, which the usual length can miss
        assert worst(geweke_scores(POOLED, 3 * SWEEPS, seed=1))[1] > LIMIT


@pytest.mark.parametrize("name", PROBLEMS)
def test_short_steps_keep_the_energy_of_every_trajectory(name):
    """A term that counts at one end alone biases the chain too slightly for a short run to show it."""
    problem = PROBLEMS[name]
    engine = LatticeEngine(problem, grid=GRID)
    rng = np.random.default_rng(0)
    errors = []
    for index in range(12):
        state = prior_state(engine, rng)
        state["step_scales"][:] = 0.001
        events = sort_events(simulate_events(problem, state, rng), GRID)
        errors.append(engine.move(state, rng, engine.schedule.warmup + index, events)["energy_error"])
    assert np.abs(errors).max() < 0.1
