"""The lattice engine's warm-up, and the length of its chains.

The annealed partition is held while the data grow fourfold at a time, since fields that start flat would
otherwise push it off a real break. Then it is released.
"""

import math

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.model.priors import LOWEST_BOUND
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.engine import Schedule
from nspp_geo.samplers.lattice.events import CellEvents, sort_events
from nspp_geo.samplers.lattice.hmc import Transition
from nspp_geo.samplers.lattice.parameters import RANGE, CellPrior, field_parameters

STAGE_SWEEPS = 20
FIRST_STEP_SCALE = 1.5
_FIRST_SCORES = np.array([-1.5, -1.0, 0.0, 0.0])
_FIRST_RANGE = 2.5  # cells
_FIRST_EVENTS_PER_REGION = 400
_RELEASED_SWEEPS = 80
_TARGET_ACCEPTANCE = 0.77
LARGEST_STEP_SCALE = 6.0
_BELOW_BLOW_UP = 0.65  # steps vary by chance, and this keeps the longest below the usual one that blew up
_LOWEST_CEILING = 1.0
_FIRST_TEST = 200
_CAP = (500, 5000)
_WORK_PER_CHAIN = 4e7  # in the units of `_sweep_work`


def first_scores(prior: CellPrior) -> Floats:
    """Each region's first scores: a low, quiet field with a range of a few cells.

    A field that starts too smooth or too high explains hotspots by a huge σ instead, saturates the link,
    and takes thousands of sweeps to recover.
    """
    scores = np.tile(_FIRST_SCORES, (len(prior.quantiles), 1))
    for region, own in enumerate(scores):
        tried = [np.r_[own[:RANGE], score, own[RANGE + 1 :]] for score in np.linspace(-1.5, 1.5, 13)]
        errors = [
            abs(field_parameters(prior, region, candidate)[RANGE] - math.log(_FIRST_RANGE))
            for candidate in tried
        ]
        scores[region] = tried[np.argmin(errors)]
    return scores


def first_log_intensity(prior: CellPrior, events: int, area: float) -> float:
    """A region's first mean intensity: the window's, but at most ten times its own.

    From higher up, its level would fall through the prior's floor, and its step size would collapse.
    """
    own = (events + 1) / max(area, 1e-9)
    lowest = prior.log_average + math.log(10 * LOWEST_BOUND)
    return min(prior.log_average, max(math.log(10 * own), lowest))


def growing_subsets(problem: Problem, grid: Grid, areas: Floats) -> list[CellEvents]:
    """The events of each stage of the warm-up. The last stage has them all."""
    stages = [sort_events(problem.events, grid, 1.0, areas)]
    total = len(problem.events)
    shuffled = np.random.default_rng(0).permutation(problem.events)
    while len(stages[0].points) > _FIRST_EVENTS_PER_REGION * problem.regions:
        size = len(stages[0].points) // 4
        stages.insert(0, sort_events(shuffled[:size], grid, size / total, areas))
    return stages


def plan_schedule(
    problem: Problem, modes: int, stages: list[CellEvents], sweeps: int | None, cap_factor: float
) -> Schedule:
    """A chain's length. The cap falls as sweeps get dearer, by a formula, so that a seed fixes a result."""
    held = len(stages) * STAGE_SWEEPS
    if sweeps is not None:
        return Schedule(
            held + min(max(sweeps, STAGE_SWEEPS), max(_RELEASED_SWEEPS, sweeps // 10)), sweeps, sweeps
        )
    cap = min(max(cap_factor * _WORK_PER_CHAIN / _sweep_work(problem, modes, stages[-1]), _CAP[0]), _CAP[1])
    return Schedule(held + _RELEASED_SWEEPS, _FIRST_TEST, 50 * round(cap / 50))


def _sweep_work(problem: Problem, modes: int, events: CellEvents) -> float:
    passes = 2 if problem.covariates and problem.coefficients == "shared" else 1
    crowding = 1500 * int(events.splits.max() - 1) ** 2  # a spike needs more steps and more latent points
    return passes * (problem.regions * (modes + 1500) + len(problem.events) + crowding)


def adapt_step_scale(scale: float, acceptance: float, progress: float) -> float:
    """A step scale nudged toward the target acceptance, less so as `progress` goes from 0 to 1."""
    rate = 0.08 + 0.45 * (1 - progress) ** 2
    return scale * math.exp(rate * (acceptance - _TARGET_ACCEPTANCE))


def lowered_ceiling(ceiling: float, scale: float, move: Transition) -> float:
    """The most that a step scale may be, after a move that was made with it.

    A blow-up of the energy shows a stiff part of the posterior, to which the chain will come back. The
    acceptance alone would let the scale grow again as soon as the chain had left it.
    """
    has_blown_up = move.diverged and math.isfinite(move.energy_error)  # any step may leave the prior
    return min(ceiling, max(_BELOW_BLOW_UP * scale, _LOWEST_CEILING)) if has_blown_up else ceiling
