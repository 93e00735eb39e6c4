"""Share the first fit's compiling among the workers.

numba compiles a function when it is first called, so workers that all begin with a sweep would each compile
everything. Instead each first runs some of the moves on a toy problem, and finds the rest in the disk cache.
"""

import numpy as np
import shapely

from nspp_geo.model.grid import Grid
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.clusters.engine import ClusterEngine
from nspp_geo.samplers.lattice.engine import LatticeEngine

_SIDE = 6
_GRID = Grid((0.0, 0.0), 1.0, (_SIDE, _SIDE))
_WINDOW = shapely.box(0, 0, _SIDE, _SIDE)


def compile_share(worker: int, clusters: bool) -> None:
    """The first worker compiles the fields' move, and the second the clusters'. Few fits need the rest."""
    rng = np.random.default_rng(0)
    events = rng.uniform(0, _SIDE, (_SIDE**2, 2))
    problem = Problem(events=events, window=_WINDOW, average=1.0, regions=1, prior=Prior.adaptive())
    if worker == 0:
        engine = LatticeEngine(problem, grid=_GRID)
        engine.sweep(engine.start(rng), rng, 0)
    elif worker == 1 and clusters:
        _move_clusters(ClusterEngine(problem, grid=_GRID), rng)


def _move_clusters(engine: ClusterEngine, rng: np.random.Generator) -> None:
    regions = {"generators": np.ones((1, 2)), "log_bounds": np.zeros(1), "scores": np.zeros((1, 4))}
    state = engine.layer.start(rng) | regions | {"nodes": np.zeros((1, _SIDE + 1, _SIDE + 1))}
    engine.layer.update(state, rng, engine.lattice.model)
