"""Geweke's test of the lattice engine: python -m tests.geweke.lattice [SWEEPS]

Sweeps alternate with fresh data, so an exact sampler keeps every unknown's prior. Each batch starts from
the prior, which makes batches independent. The lattice is 4 by 3 cells, so quadrature errors are large.
"""

import math
import sys
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any
from unittest import mock

import numpy as np
import shapely
from scipy import ndimage, special
from scipy.spatial.distance import cdist

from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.model.distributions import Gamma, LogUniform
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.links import apply_link
from nspp_geo.model.priors import FIELD_PARAMETERS, LEVEL_LOG_SD, PAPER_DIAGONAL, Prior
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.engine import State
from nspp_geo.samplers.lattice import engine as lattice
from nspp_geo.samplers.lattice import hmc, partition_move
from nspp_geo.samplers.lattice.events import sort_events
from nspp_geo.samplers.lattice.model import region_nodes
from nspp_geo.samplers.lattice.parameters import FIELD_SPREAD, LEVEL_SPREADS, draw_pool
from tests.geweke.common import (
    LONG_BATCHES,
    SHORT_BATCHES,
    TABLE_HEAD,
    WINDOW,
    generator_expectations,
    generator_statistics,
    prior_generators,
    stacked,
    table_row,
    z_scores,
)

GRID = Grid.covering(WINDOW.bounds, 1.0)
_RUNAWAY = 7.0  # standard deviations: a chance of 1e-12 under the prior, and ever more events beyond
STEEP = "steep fields, many events"  # where a quadrature errs most, so the faults are planted here
POOLED = "adaptive, pooled"
SPLIT = "steep fields, split cells"
SPIKE = "adaptive, pooled, bounds moved alone"
SHORT = "adaptive, many events, trajectories cut short"
_SPLITS = {STEEP: np.ones(GRID.shape, np.int64), SPLIT: np.arange(12).reshape(GRID.shape) % 4 + 1}
_SPLITS[SPIKE] = np.where(np.arange(12).reshape(GRID.shape) == 4, 8, 1)
_PROBES = np.array([[1.5, 2.6], [3.2, 4.2], [4.6, 3.9]])
_HERMITE = np.polynomial.hermite_e.hermegauss(120)


def _problems() -> dict[str, Problem]:
    ranges = LogUniform(0.3, 1.5)
    rng = np.random.default_rng(0)
    layers = tuple(Raster(GRID, rng.standard_normal(GRID.shape)) for _ in range(2))
    exposure = Raster(GRID, rng.permutation(np.linspace(0, 2, 12)).reshape(GRID.shape))
    adaptive = Problem(
        events=np.empty((0, 2)), window=WINDOW, average=1.5, regions=3, prior=Prior.adaptive(range=ranges)
    )
    paper = replace(adaptive, regions=2, prior=Prior.paper(range=ranges, bound=Gamma(4, 6)))
    steep = replace(paper, prior=Prior.paper(range=ranges, sd=8.0, bound=Gamma(4, 1)))
    with_phi = Prior.adaptive(phi=Gamma(8, 1), bound=Gamma(4, 6))
    return {
        "adaptive": adaptive,
        "adaptive, shared covariates": replace(adaptive, covariates=layers),
        POOLED: replace(adaptive, pooled=True),
        "adaptive, pooled, shared covariates": replace(adaptive, regions=4, pooled=True, covariates=layers),
        "paper": paper,
        "paper, shared covariates": replace(paper, covariates=layers),
        "adaptive, logistic, regional covariates, exposure": replace(
            adaptive, link="logistic", covariates=layers, coefficients="regional", exposure=exposure
        ),
        "Gamma priors on φ and λ*, logistic": replace(paper, prior=with_phi, link="logistic"),
        SHORT: replace(adaptive, regions=2, average=20.0),
        SPIKE: replace(adaptive, pooled=True),
        STEEP: steep,
        SPLIT: replace(steep, regions=3),
    }


PROBLEMS = _problems()
FAULTS = {
    "the field move's factor": (hmc, "log_poisson_factor"),
    "the partition move's factor": (partition_move, "_headroom"),  # with none, it draws no points
}


def switched_off(fault: str) -> AbstractContextManager[Any]:
    """Drop one move's Poisson factor."""
    return mock.patch.object(*FAULTS[fault], lambda *_: 0.0)


def unshrunk_centres() -> AbstractContextManager[Any]:
    """Put the pool's centres at the regions' means, as if they had no prior and no doubt."""
    return mock.patch.object(
        lattice, "draw_pool", lambda rng, scores: (scores.mean(0), draw_pool(rng, scores)[1])
    )


def geweke_scores(name: str, sweeps: int, seed: int, batches: int = SHORT_BATCHES) -> dict[str, float]:
    """The z-score of each statistic under one of the models."""
    problem = PROBLEMS[name]
    engine = lattice.LatticeEngine(problem, grid=GRID)
    rng = np.random.default_rng(seed)
    chain = []
    for _ in range(batches):
        state = prior_state(engine, rng)
        if name == SHORT:
            state["step_scales"][:] = 0.2
        for index in range(sweeps // batches):
            engine.events = sort_events(simulate_events(problem, state, rng), GRID)
            if name in _SPLITS:
                engine.events = engine.events._replace(splits=_SPLITS[name])
            engine.sweep(state, rng, engine.schedule.warmup + index)
            chain.append(unknowns(state))
            if has_run_away(problem, state):
                return {"a bound ran away": np.inf}
    return z_scores(field_statistics(problem, engine.model.prior.free, stacked(chain)), batches)


def prior_state(engine: lattice.LatticeEngine, rng: np.random.Generator) -> State:
    problem = engine.problem
    state = engine.start(rng)
    state["generators"] = GRID.to_cells(prior_generators(WINDOW, problem.regions, problem.prior, 1, rng)[0])
    for name in ("scores", "modes", "coefficients"):
        state[name] = rng.standard_normal(state[name].shape)
    if problem.coefficients == "shared":
        state["coefficients"][:] = state["coefficients"][0]
    levels = rng.standard_normal(problem.regions)
    if problem.pooled:
        spreads = np.append(np.full(4, FIELD_SPREAD / problem.regions), rng.choice(LEVEL_SPREADS))
        centres = np.sqrt(1 - spreads**2) * rng.standard_normal(5)
        state["scores"] = centres[:4] + spreads[:4] * state["scores"]
        levels = centres[4] + spreads[4] * levels
    for region, own in enumerate(zip(state["scores"], state["modes"], state["coefficients"], strict=True)):
        state["nodes"][region] = region_nodes(engine.model, region, *own)
    if problem.prior.bound is None:
        state["log_bounds"] = LEVEL_LOG_SD * levels + _typical_log_bounds(problem, state)
    else:
        state["log_bounds"] = np.log(problem.prior.bound.from_normal(levels) / _paper_area(problem))
    return state


def has_run_away(problem: Problem, state: State) -> bool:
    # No typical bound is below the average, which settles nearly every sweep without an integral.
    excess = state["log_bounds"].max() - math.log(problem.average)
    if problem.prior.bound is None and excess < _RUNAWAY * LEVEL_LOG_SD:
        return False
    return _bound_scores(problem, state).max() > _RUNAWAY


def _paper_area(problem: Problem) -> float:
    return (problem.diagonal / PAPER_DIAGONAL) ** 2


def _typical_log_bounds(problem: Problem, state: State) -> Floats:
    """The log bounds at which the regions' mean intensities would equal the window's average."""
    parameters = problem.prior.field_parameters(state["scores"], 0, problem.diagonal)
    mean = parameters[..., :1]
    sd = parameters[..., 1:2]
    shares = apply_link(problem.link, mean + sd * _HERMITE[0]) @ _HERMITE[1] / _HERMITE[1].sum()
    return np.log(problem.average / shares)


def _bound_scores(problem: Problem, state: State) -> Floats:
    """The bounds as standard normals under their prior."""
    gamma = problem.prior.bound
    if gamma is None:
        return (state["log_bounds"] - _typical_log_bounds(problem, state)) / LEVEL_LOG_SD
    return special.ndtri(
        special.gammainc(gamma.shape, gamma.rate * np.exp(state["log_bounds"]) * _paper_area(problem))
    )


def simulate_events(problem: Problem, state: State, rng: np.random.Generator) -> Floats:
    """Events by thinning, with none of the engine's own geometry."""
    bounds = np.exp(state["log_bounds"])
    exposure = problem.exposure
    ceilings = bounds * apply_link(problem.link, state["nodes"].max((1, 2)))
    ceilings *= 1.0 if exposure is None else exposure.values.max()
    cells = rng.random((rng.poisson(ceilings.max() * math.prod(GRID.shape)), 2)) * GRID.shape
    heights = rng.random(len(cells)) * ceilings.max()
    labels = cdist(cells, state["generators"], "sqeuclidean").argmin(1)
    possible = np.flatnonzero(heights < ceilings[labels])  # the others need no field to be refused
    cells = cells[possible]
    labels = labels[possible]
    points = GRID.from_cells(cells)
    field = ndimage.map_coordinates(state["nodes"], [labels, *cells.T], order=1, mode="nearest")
    intensity = bounds[labels] * apply_link(problem.link, field)
    intensity *= 1.0 if exposure is None else exposure.at(points)
    kept = points[heights[possible] < intensity]
    return kept[shapely.contains_xy(WINDOW, *kept.T)]


def unknowns(state: State) -> State:
    """A copy of what `field_statistics` reads."""
    return {
        name: state[name].copy() for name in ("generators", "log_bounds", "scores", "modes", "coefficients")
    }


def field_statistics(problem: Problem, free: Booleans, chain: State) -> dict[str, Floats]:
    """Statistics whose prior mean is 0, from the `stacked` unknowns of all sweeps.

    `free` says which of a field's parameters are not fixed.
    """
    scores = zip(FIELD_PARAMETERS, np.moveaxis(chain["scores"], -1, 0), free, strict=True)
    normals = {name: values for name, values, is_free in scores if is_free}
    normals |= {
        "bound": _bound_scores(problem, chain),
        "constant mode": chain["modes"][..., 0],
        "modes": chain["modes"].reshape(len(chain["modes"]), -1),
    }
    normals |= {f"coefficient {at}": chain["coefficients"][..., at] for at in range(len(problem.covariates))}
    # The partition is independent of the rest, so the region that holds a given place is like any other.
    generators = GRID.from_cells(chain["generators"])
    holders = np.linalg.norm(_PROBES[:, None] - generators[:, None], axis=-1).argmin(-1)
    for name in ("bound", "constant mode"):
        normals[f"{name} at fixed places"] = np.take_along_axis(normals[name], holders, 1)
    variances = {}  # between regions
    if problem.pooled:
        variances = dict.fromkeys(FIELD_PARAMETERS, (FIELD_SPREAD / problem.regions) ** 2)
        variances["bound"] = np.mean(LEVEL_SPREADS**2)
    expected = generator_expectations(problem.regions, problem.prior)
    return {
        **{name: values.mean(1) for name, values in normals.items()},
        **{f"{name}, squared": (values**2).mean(1) - 1 for name, values in normals.items()},
        **{f"{name}, variance": normals[name].var(1, ddof=1) - value for name, value in variances.items()},
        **{name: values - expected[name] for name, values in generator_statistics(generators).items()},
    }


def main(sweeps: int) -> None:
    print(TABLE_HEAD)
    for name in PROBLEMS:
        print(table_row(name, "", sweeps, geweke_scores(name, sweeps, 2, LONG_BATCHES)), flush=True)
    for fault in FAULTS:
        with switched_off(fault):
            print(table_row(STEEP, fault, sweeps // 10, geweke_scores(STEEP, sweeps // 10, 2)), flush=True)
    with unshrunk_centres():
        scores = geweke_scores(POOLED, sweeps // 2, 2)  # a slight fault, which a tenth would not show
        print(table_row(POOLED, "the centres' prior", sweeps // 2, scores), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 60_000)
