"""The paper's Gibbs sampler, as two engines that differ in their process prior."""

import numpy as np
import shapely

from nspp_geo.errors import InputError
from nspp_geo.model.draws import Draw
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.augmented import resolution
from nspp_geo.samplers.augmented.adaptation import Tuning, acceptance_rates, adapt, first_steps
from nspp_geo.samplers.augmented.augmentation import update_by_augmentation
from nspp_geo.samplers.augmented.chain import Chain, Model
from nspp_geo.samplers.augmented.dense import DenseProcess
from nspp_geo.samplers.augmented.initial import first_chain
from nspp_geo.samplers.augmented.mesh import Mesh
from nspp_geo.samplers.augmented.partition import update_partition
from nspp_geo.samplers.augmented.pcgp import PcgpProcess
from nspp_geo.samplers.augmented.pcn import update_by_pcn
from nspp_geo.samplers.augmented.thinning import update_bound, update_thinned
from nspp_geo.samplers.engine import Schedule, State, Statistics
from nspp_geo.samplers.registry import FieldUpdate
from nspp_geo.text.messages import Message

FIELD_UPDATES = {"augmented": update_by_augmentation, "pcn": update_by_pcn}
LONG = Schedule(warmup=300, least=750, most=2000)
SHORT = Schedule(warmup=150, least=500, most=500)  # where a sweep takes a tenth of a second or more
SETTLING_ROUNDS = 5  # field updates that fit the first state's flat fields to its points
PARTITION_MOVES = 4  # in each sweep
DENSE_MOST_EVENTS = 2_000  # in a single region; L regions take L^(2/3) times as many for the same work
PCGP_MOST_EVENTS = 500_000


class GibbsEngine:
    """The sampler that the two engines share. See `samplers.engine.Engine`."""

    def __init__(self, model: Model, mesh_spacing: float, schedule: Schedule, field_update: str) -> None:
        if field_update not in FIELD_UPDATES:
            raise InputError(Message("engine.unknown_field_update", given=field_update))
        self.model = model
        self._update_fields = FIELD_UPDATES[field_update]
        self._mesh = Mesh(model, mesh_spacing)
        self.grid = self._mesh.grid
        self.schedule = schedule

    def start(self, rng: np.random.Generator) -> State:
        """A chain's first state."""
        chain = first_chain(rng, self.model)
        steps = first_steps(self.model.problem.regions)
        for _ in range(SETTLING_ROUNDS):
            chain = update_by_augmentation(rng, self.model, chain, steps)[0]
        return pack(chain, steps)

    def sweep(self, state: State, rng: np.random.Generator, index: int) -> Statistics:
        """Update Ỹ, then (U, Y, Ỹ, Z), then λ*, then θ, α and β."""
        chain, steps = unpack(state)
        warmup = self.schedule.warmup
        # The annealed partition is held until the fields have learnt enough to defend it.
        moves = PARTITION_MOVES if len(chain.regions) > 1 and index >= warmup // 10 else 0
        chain, moved = self._update_points(rng, chain, moves, steps.radius.item() * self.model.diagonal)
        chain, accepted = self._update_fields(rng, self.model, chain, steps)
        accepted.radius[:] = moved / moves if moves else np.nan
        if index < warmup:
            steps = adapt(steps, accepted, index)
        state.update(pack(chain, steps))
        return acceptance_rates(accepted)

    def snapshot(self, state: State, rng: np.random.Generator) -> Draw:
        """The state as a draw on the mesh."""
        return self._mesh.draw(rng, Chain.unpack(state))

    def _update_points(
        self, rng: np.random.Generator, chain: Chain, moves: int, radius: float
    ) -> tuple[Chain, int]:
        """The moves that hold the fields fixed, and how many partitions were accepted."""
        model = self.model
        moved = 0
        shapely.prepare(model.problem.window)  # pickling undoes it
        shapes = model.shapes(chain.generators)
        reveals = [model.revealer(region) for region in chain.regions]
        regions = [
            update_thinned(rng, model, region, shape, reveal)
            for region, shape, reveal in zip(chain.regions, shapes, reveals, strict=True)
        ]
        chain = chain._replace(regions=regions)
        for _ in range(moves):
            chain, accepted = update_partition(rng, model, chain, reveals, radius)
            moved += accepted
        areas = shapely.area(model.shapes(chain.generators) if moved else shapes)
        regions = [
            update_bound(rng, model, region, area) for region, area in zip(chain.regions, areas, strict=True)
        ]
        return chain._replace(regions=regions), moved


class DenseEngine(GibbsEngine):
    """The paper's sampler on the full Gaussian process. Its cost is cubic in a region's points."""

    def __init__(
        self, problem: Problem, sweeps: int | None = None, *, field_update: FieldUpdate = "augmented"
    ) -> None:
        _check_model(problem, "dense")
        most = int(DENSE_MOST_EVENTS * problem.regions ** (2 / 3))
        if len(problem.events) > most:
            raise InputError(
                Message(
                    "engine.too_many_for_dense",
                    most=most,
                    regions=problem.regions,
                    events=len(problem.events),
                )
            )
        spacing = resolution.dense_mesh_spacing(problem)
        schedule = _schedule(sweeps, quick=len(problem.events) < most / 10)
        super().__init__(Model(problem, DenseProcess()), spacing, schedule, field_update)


class PcgpEngine(GibbsEngine):
    """The paper's sampler on a sparse process. `block_side` follows from the events unless it is given."""

    def __init__(
        self,
        problem: Problem,
        sweeps: int | None = None,
        *,
        field_update: FieldUpdate = "augmented",
        block_side: float | None = None,
    ) -> None:
        _check_model(problem, "pcgp")
        if len(problem.events) > PCGP_MOST_EVENTS:
            raise InputError(
                Message("engine.too_many_for_pcgp", most=PCGP_MOST_EVENTS, events=len(problem.events))
            )
        side = block_side or resolution.block_side(problem)
        model = Model(problem, PcgpProcess(Grid.covering(problem.window.bounds, side)))
        schedule = _schedule(sweeps, quick=len(problem.events) < 2_000)
        super().__init__(model, resolution.pcgp_mesh_spacing(problem, side), schedule, field_update)


def pack(chain: Chain, steps: Tuning) -> State:
    """A chain and its proposals' steps as plain arrays."""
    return chain.pack() | {f"step_{name}": step for name, step in steps._asdict().items()}


def unpack(state: State) -> tuple[Chain, Tuning]:
    """The inverse of `pack`."""
    return Chain.unpack(state), Tuning(*(state[f"step_{name}"] for name in Tuning._fields))


def _schedule(sweeps: int | None, quick: bool) -> Schedule:
    if sweeps is None:
        return LONG if quick else SHORT
    return Schedule(min(sweeps, LONG.warmup), sweeps, sweeps)


def _check_model(problem: Problem, name: str) -> None:
    if problem.prior.bound is None:
        raise InputError(Message("engine.needs_gamma", engine=name))
    if problem.exposure is not None:
        raise InputError(Message("engine.no_exposure", engine=name))
