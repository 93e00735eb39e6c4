"""Share the first fit's compiling among the workers.

numba compiles a function when it is first called, so workers that all begin with a sweep would each compile
everything. Instead each first runs some of the moves on a toy problem, and finds the rest in the disk cache.
"""

import numpy as np
import shapely

from nspp_geo.model.draws import Draws
from nspp_geo.model.grid import Grid
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.clusters.engine import ClusterEngine
from nspp_geo.samplers.engine import State
from nspp_geo.samplers.lattice.engine import LatticeEngine
from nspp_geo.samplers.lattice.likelihood import Surface, log_poisson_factor
from nspp_geo.samplers.lattice.patch import region_patch

_SIDE = 6
_GRID = Grid((0.0, 0.0), 1.0, (_SIDE, _SIDE))
_WINDOW = shapely.box(0, 0, _SIDE, _SIDE)


def compile_share(worker: int, clusters: bool) -> None:
    """The first worker compiles the fields' trajectory, and the second most of the rest meanwhile."""
    rng = np.random.default_rng(0)
    events = rng.uniform(0, _SIDE, (_SIDE**2, 2))
    problem = Problem(events=events, window=_WINDOW, average=1.0, regions=1, prior=Prior.adaptive())
    if worker == 0:
        engine = LatticeEngine(problem, grid=_GRID)
        engine.sweep(engine.start(rng), rng, 0)
    elif worker == 1:
        regions = {"generators": np.ones((1, 2)), "log_bounds": np.zeros(1), "scores": np.zeros((1, 4))}
        state = regions | {"nodes": np.zeros((1, _SIDE + 1, _SIDE + 1)), "coefficients": np.zeros((1, 0))}
        clustered = ClusterEngine(problem, grid=_GRID)
        if clusters:
            _move_clusters(clustered, state, rng)
        _accept_fields(clustered.lattice, state, rng)
        draws = Draws.stack(_GRID, problem.link, [[clustered.lattice.snapshot(state, rng)]])
        draws.intensity(events)  # for the first test of the chains


def _move_clusters(engine: ClusterEngine, regions: State, rng: np.random.Generator) -> None:
    state = engine.layer.start(rng) | regions
    engine.layer.update(state, rng, engine.lattice.model)
    engine.layer.update_repeats(state, rng)


def _accept_fields(engine: LatticeEngine, state: State, rng: np.random.Generator) -> None:
    """The step that follows a trajectory, which the first worker then finds in the cache."""
    patch = region_patch(engine.model.window, engine.events, state["generators"], 0)
    surface = Surface(1.0, state["nodes"][0], np.zeros(patch.weights.shape))
    log_poisson_factor(rng, engine.model, state["generators"], 0, patch, surface, surface)
