"""The lattice engine: its start, its sweep and its draws."""

import numpy as np
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Integers
from nspp_geo.model.draws import Draw, node_spans, pack_nodes, window_spans
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.engine import State, Statistics
from nspp_geo.samplers.lattice.bound_move import move_bound
from nspp_geo.samplers.lattice.events import CellEvents, has_spike
from nspp_geo.samplers.lattice.hmc import Transition, move_fields
from nspp_geo.samplers.lattice.model import Model, Unknowns, build_model, region_nodes
from nspp_geo.samplers.lattice.parameters import (
    MEAN,
    RANGE,
    SD,
    draw_pool,
    field_parameters,
    log_mean_link,
    with_level_scores,
)
from nspp_geo.samplers.lattice.partition_move import move_generators
from nspp_geo.samplers.lattice.resolution import choose_lattice, choose_padding
from nspp_geo.samplers.lattice.warmup import (
    FIRST_STEP_SCALE,
    LARGEST_STEP_SCALE,
    STAGE_SWEEPS,
    adapt_step_scale,
    first_log_intensity,
    first_scores,
    growing_subsets,
    lowered_ceiling,
    plan_schedule,
)
from nspp_geo.samplers.search.start import starting_generators

_TRIES = (14, 8)  # of the generators' move: in all, and for each region
_TOGETHER_EVERY = 3  # sweeps, pooled regions make one trajectory, which moves their centres too
_FIRST_AMPLITUDE = 0.3  # of the modes, against the prior's 1


class LatticeEngine:
    """Samples a problem on a lattice, which it chooses unless given one. `Engine` has the contract.

    `cap_factor` multiplies the work at which a chain is capped.
    """

    def __init__(
        self, problem: Problem, sweeps: int | None = None, grid: Grid | None = None, cap_factor: float = 1.0
    ) -> None:
        self.problem = problem
        self.grid = grid or choose_lattice(problem)
        self.model = build_model(problem, self.grid, choose_padding(problem, self.grid))
        self.areas = self.model.window.weights.sum(-1)
        self.stages = growing_subsets(problem, self.grid, self.areas)
        self.events = self.stages[-1]
        self.held_sweeps = len(self.stages) * STAGE_SWEEPS
        self.schedule = plan_schedule(problem, len(self.model.basis.slots), self.stages, sweeps, cap_factor)
        self._window_spans = window_spans(problem.window, self.grid)

    def start(self, rng: np.random.Generator) -> State:
        """An annealed partition, with nearly flat fields."""
        problem = self.problem
        model = self.model
        regions = problem.regions
        generators = self.grid.to_cells(starting_generators(problem, rng))
        scores = first_scores(model.prior)
        coefficients = np.zeros((regions, len(problem.covariates)))
        modes = _FIRST_AMPLITUDE * rng.standard_normal((regions, len(model.basis.slots)))
        log_bounds = np.empty(regions)
        tree = KDTree(generators)
        counts = np.bincount(tree.query(self.events.points)[1], minlength=regions)
        owners = tree.query(self.grid.to_cells(self.grid.centres()))[1]
        areas = np.bincount(owners.ravel(), (self.areas * model.window.exposure).ravel(), regions)
        nodes = []
        for region in range(regions):
            values = field_parameters(model.prior, region, scores[region])
            log_share = log_mean_link(model.link, values[MEAN], values[SD])[0]
            log_bounds[region] = first_log_intensity(model.prior, counts[region], areas[region]) - log_share
            nodes.append(region_nodes(model, region, scores[region], modes[region], coefficients[region]))
        unknowns = Unknowns(generators, log_bounds, scores, modes, coefficients, np.array(nodes))
        return {**unknowns._asdict(), "step_scales": np.full(regions + 1, FIRST_STEP_SCALE)}

    def sweep(self, state: State, rng: np.random.Generator, index: int) -> Statistics:
        """Make all moves, on the events of this sweep's stage."""
        statistics = self.move(state, rng, index, self.stage(index))
        if index >= self.held_sweeps and self._moves_bounds_alone():
            unknowns = Unknowns(*(state[name] for name in Unknowns._fields))
            model = self.model_for(state, rng)
            for region in range(self.problem.regions):
                move_bound(rng, model, self.events, unknowns, region)
        return statistics

    def stage(self, index: int) -> CellEvents:
        """The events that a sweep sees: early in the warm-up, only some."""
        return self.stages[index // STAGE_SWEEPS] if index < self.held_sweeps else self.events

    def move(self, state: State, rng: np.random.Generator, index: int, events: CellEvents) -> Statistics:
        """Move each region's field, then all fields with what they share, then the generators."""
        unknowns = Unknowns(*(state[name] for name in Unknowns._fields))
        scales = state["step_scales"]
        model = self.model_for(state, rng)
        transitions = []
        for slot, (regions, with_coefficients) in self._trajectories(index).items():
            move = move_fields(rng, model, events, unknowns, regions, scales[slot], with_coefficients)
            if index < self.schedule.warmup:
                self._adapt(state, slot, move, index)
            transitions.append(move)
        statistics = _trajectory_statistics(transitions)
        if index >= self.held_sweeps and self.problem.regions > 1:
            tries = _TRIES[0] + _TRIES[1] * self.problem.regions
            statistics["generator_acceptance_rate"] = move_generators(
                rng, self.model, events, unknowns, tries
            )
        return statistics

    def _adapt(self, state: State, slot: int, move: Transition, index: int) -> None:
        scales = state["step_scales"]
        ceilings = state.setdefault("step_ceilings", np.full(len(scales), LARGEST_STEP_SCALE))
        if index >= STAGE_SWEEPS:  # the first moves are far from the posterior
            ceilings[slot] = lowered_ceiling(ceilings[slot], scales[slot], move)
        adapted = adapt_step_scale(scales[slot], move.acceptance, index / self.schedule.warmup)
        scales[slot] = min(adapted, ceilings[slot])

    def snapshot(self, state: State, rng: np.random.Generator) -> Draw:
        """The state as a draw, in the problem's unit."""
        prior = self.model.prior
        spacing = self.grid.spacing
        values = np.array(
            [field_parameters(prior, region, scores) for region, scores in enumerate(state["scores"])]
        )
        values[:, SD] = np.exp(values[:, SD])
        values[:, RANGE] = np.exp(values[:, RANGE]) * spacing
        spans = node_spans(state["generators"], self._window_spans)
        return Draw(
            generators=self.grid.from_cells(state["generators"]),
            bounds=np.exp(state["log_bounds"]) / spacing**2,
            field_parameters=values,
            coefficients=state["coefficients"].copy(),
            spans=spans,
            nodes=pack_nodes(state["nodes"], spans),
        )

    def _moves_bounds_alone(self) -> bool:
        """Only where an edge can close on a spike, and where a field's parameters still show a stall."""
        return self.problem.regions > 1 and has_spike(self.events) and bool(self.model.prior.free.any())

    def model_for(self, state: State, rng: np.random.Generator) -> Model:
        """The model under a fresh draw of any pool, which therefore needs no place in the state."""
        if not self.problem.pooled:
            return self.model
        prior = self.model.prior
        scores = with_level_scores(prior, self.model.link, state["scores"], state["log_bounds"])
        centres, spreads = draw_pool(rng, scores)
        return self.model._replace(prior=prior._replace(centres=centres, spreads=spreads))

    def _trajectories(self, index: int) -> dict[int, tuple[Integers, bool]]:
        """By its step size's slot, each trajectory's regions, and whether it moves their coefficients."""
        problem = self.problem
        regions: Integers = np.arange(problem.regions)
        own = problem.coefficients == "regional" or len(regions) == 1
        singles = {region: (regions[region : region + 1], own) for region in range(len(regions))}
        together = {len(regions): (regions, not own)}
        if (problem.covariates and not own) or (problem.pooled and index < self.schedule.warmup):
            return singles | together
        return together if problem.pooled and index % _TOGETHER_EVERY == 1 else singles


def _trajectory_statistics(moves: list[Transition]) -> Statistics:
    """A sweep's trajectories together, under ArviZ's names."""
    return {
        "acceptance_rate": sum(move.accepted for move in moves) / len(moves),
        "step_size": sum(move.step_size for move in moves) / len(moves),
        "n_steps": sum(move.steps for move in moves),
        "diverging": any(move.diverged for move in moves),
        "energy_error": max((move.energy_error for move in moves), key=abs),
    }
