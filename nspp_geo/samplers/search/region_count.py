"""The default number of regions: one, unless the events show sharp breaks that are worth following.

For several breaks, a partition with many regions is annealed, and then pruned while its edges cost little.
"""

import numpy as np

from nspp_geo.model.problem import Problem
from nspp_geo.model.random_points import uniform_points
from nspp_geo.samplers.search.annealing import Candidate
from nspp_geo.samplers.search.breaks import Breaks
from nspp_geo.samplers.search.squares import are_clustered, count_in_squares, thin_clusters
from nspp_geo.samplers.search.start import Cooling, run_annealing, with_free_fields

LADDER = (20, 16, 12, 9, 7, 5, 4, 3)
_EVENTS_PER_REGION = 100  # at least, beyond two regions
_COST_OF_A_REGION = 1.5  # in log density: about what annealing gains from a needless one
_MOST_SHORTFALL = 15.0  # below the best so far; fewer regions would be worse still
_SQUARES = 800
# Warmer than for a start, since a frozen partition cannot close the gap that a generator leaves.
_FIRST = Cooling(1250, 1.7, 1.0)
_AFTER_PRUNING = Cooling(375, 1.2, 0.7)


def choose_regions(problem: Problem) -> int:
    """The number of regions for a problem, whose own is ignored. It does not depend on the seed."""
    # Clusters pass for a break as readily as a true one does, and their layer follows an edge unaided.
    if problem.clusters and not problem.covariates and are_clustered(problem):
        return 1
    breaks = Breaks(problem)
    if not breaks.pay():
        return 1
    problem = thin_clusters(problem)
    ladder = [count for count in LADDER if count * _EVENTS_PER_REGION <= len(problem.events)]
    return _prune(with_free_fields(problem), ladder) if breaks.shown == "several" and ladder else 2


def _prune(problem: Problem, ladder: list[int]) -> int:
    """Go down the ladder, each time without the generators that matter least, and take its best rung."""
    rng = np.random.default_rng(0)
    grid, squares = count_in_squares(problem, _SQUARES, 1)
    generators = grid.to_cells(uniform_points(problem.window, ladder[0], rng))
    found = run_annealing(problem, squares, Candidate(generators, np.zeros((ladder[0], 4))), _FIRST, rng)
    penalised: dict[int, float] = {}
    for regions in ladder:
        while len(found.generators) > regions:
            fewer = (_without(found, region) for region in range(len(found.generators)))
            scored = (
                run_annealing(problem, squares, start, _AFTER_PRUNING._replace(steps=0), rng)
                for start in fewer
            )
            found = max(scored, key=lambda candidate: candidate.log_density)
        found = run_annealing(problem, squares, found, _AFTER_PRUNING, rng)
        penalised[regions] = found.log_density - _COST_OF_A_REGION * regions
        if penalised[regions] < max(penalised.values()) - _MOST_SHORTFALL:
            break
    return max(penalised, key=penalised.__getitem__)


def _without(candidate: Candidate, region: int) -> Candidate:
    return Candidate(np.delete(candidate.generators, region, 0), np.delete(candidate.scores, region, 0))
