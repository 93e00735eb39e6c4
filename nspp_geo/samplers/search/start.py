"""A starting partition. From a random one, a chain seldom finds a real break."""

from dataclasses import replace
from numbers import Real
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Floats
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import Problem, Window
from nspp_geo.model.random_points import uniform_points
from nspp_geo.samplers.search.annealing import Candidate, anneal
from nspp_geo.samplers.search.squares import Squares, are_clustered, count_in_squares, thin_clusters

_SITES = 20_000  # to one of which a generator outside the window is moved


class Cooling(NamedTuple):
    """One run of annealing: its steps for each region, and its first and last temperature."""

    steps: float
    first: float
    last: float


class Stage(NamedTuple):
    """A region's squares set the cost of a step, as their cube. `split` is of a square's side."""

    squares_per_region: int
    split: int
    cooling: Cooling


# Coarse squares let edges move far, and the parts of finer ones then place them.
_STAGES = Stage(44, 1, Cooling(3000, 1.3, 0.7)), Stage(56, 2, Cooling(750, 0.9, 0.6))
_SQUARES = (225, 1600)
_REGIONS_IN_ALL_TRIES = 8  # with few edges, several short tries miss the best less often than a long one
_EVENTS_FOR_ALL_STEPS = 200  # in a region; with fewer, chains move the edges themselves


def starting_generators(problem: Problem, rng: np.random.Generator) -> Floats:
    """Generators in the window, with shape (regions, 2), whose edges follow any sharp breaks."""
    generators = uniform_points(problem.window, problem.regions, rng)
    if problem.regions == 1 or not len(problem.events):
        return generators
    if problem.regions > 2 and problem.unbroken and are_clustered(problem):
        return generators  # annealing would only wrap the edges round clusters, which would then pin them
    problem = with_free_fields(thin_clusters(problem))
    tries = max(_REGIONS_IN_ALL_TRIES // problem.regions, 1)
    effort = min(len(problem.events) / problem.regions / _EVENTS_FOR_ALL_STEPS, 1.0) / tries**0.75
    starts = [generators, *(uniform_points(problem.window, problem.regions, rng) for _ in range(1, tries))]
    found = [Candidate(start, np.zeros((problem.regions, 4))) for start in starts]
    for stage in _STAGES:
        found = _annealed(problem, found, stage, effort, rng)
    best = max(found, key=lambda candidate: candidate.log_density)
    return _moved_into(problem.window, best.generators, rng)


def with_free_fields(problem: Problem) -> Problem:
    """The problem to anneal. Under a prior that fixes the fields' mean, as the paper's does, it is adaptive.

    Annealing takes each bound from its region's events and that mean. A flat region saturates the link
    instead, so with the mean fixed its bound would be wrong, and its edges would not be found.
    """
    prior = problem.prior
    if not isinstance(prior.mean, Real):
        return problem
    free = replace(
        Prior.adaptive(), repulsion_scale=prior.repulsion_scale, repulsion_shape=prior.repulsion_shape
    )
    return replace(problem, prior=free)


def _annealed(
    problem: Problem, starts: list[Candidate], stage: Stage, effort: float, rng: np.random.Generator
) -> list[Candidate]:
    """Candidates in the problem's unit, after one stage with a share of its steps."""
    number = int(np.clip(stage.squares_per_region * problem.regions, *_SQUARES))
    grid, squares = count_in_squares(problem, number, stage.split)
    cooling = stage.cooling._replace(steps=effort * stage.cooling.steps)
    in_squares = (start._replace(generators=grid.to_cells(start.generators)) for start in starts)
    found = (run_annealing(problem, squares, start, cooling, rng) for start in in_squares)
    return [best._replace(generators=grid.from_cells(best.generators)) for best in found]


def _moved_into(window: Window, generators: Floats, rng: np.random.Generator) -> Floats:
    """Squares overlap the window's edge, so annealing may leave a generator just outside."""
    outside = ~shapely.contains_xy(window, *generators.T)
    if not outside.any():
        return generators
    sites = uniform_points(window, _SITES, rng)
    # A different one for each, since generators that coincide have no prior density.
    nearest = KDTree(sites).query(generators, len(generators))[1]
    for region in np.flatnonzero(outside):
        generators[region] = next(site for site in sites[nearest[region]] if site[0] not in generators[:, 0])
    return generators


def run_annealing(
    problem: Problem, squares: Squares, start: Candidate, cooling: Cooling, rng: np.random.Generator
) -> Candidate:
    """`anneal`, under a problem's repulsion."""
    temperatures = np.geomspace(cooling.first, cooling.last, round(cooling.steps * len(start.generators)))
    repulsion = float(problem.prior.repulsion_scale), float(problem.prior.repulsion_shape)
    return anneal(rng, squares, start, temperatures, repulsion)
