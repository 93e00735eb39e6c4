"""How the scales are shared between the clusters and the fields, and how much work each gets."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.distributions import LogUniform
from nspp_geo.model.grid import Grid
from nspp_geo.model.priors import DEFAULT_RANGES, Prior
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.lattice.resolution import cluster_finely, lattice_of, usual_cells

_LEAST_CELLS = 100  # along the diagonal
_FINER_FOR_COVARIATES = 1.6
_WIDEST_CLUSTER = 0.7  # σ, in cells
_SHORTEST_RANGE = 1.5  # in cells
_CROWD = 15  # sites; in 20 real fits, lasting clusters in larger crowds had shares of at most 0.02
_SITES_COUNTED = 1000
_ROUNDS = (2, 4)  # without fine clusters, and with them: those four cost about as much as the fields' move
# In eight real fits, twelve rounds for four about halved the autocorrelation time of the number of clusters,
# and made a sweep half as dear again. Most fits wait for that number.
_ROUNDS_UNTIL_CONVERGED = 10
_ROUNDS_AMONG_MANY_SITES = 7
# Beyond this the field's move is cheap beside the layer's. Making it twice in a sweep saved an eighth of the
# time for 6,500 sites in Chicago, and with seven rounds for four, a quarter for 35,000 in Colombia.
_SITES_FOR_TWO_PASSES = 5000
_PASSES_FOR_AN_EDGE = 3  # among few events an edge roams, and is then far slower than the layer
_SITES_THAT_PIN_AN_EDGE = 2000
_CAP_FACTOR = 5.0  # the number of clusters mixes more slowly than the fields
_CAP_FACTOR_PER_REGION = 0.6  # among clusters, edges creep, but in time they do mix
_LABELS_PER_CHAIN = 6_000_000  # events × draws
_MANY_SITES = 20_000
_SETTLING_SWEEPS = 100  # in which 30,000 fires of Senegal came from five sds away to one
_DRAWS = (100, 250)


class Effort(NamedTuple):
    """The lattice, the layer's rounds and the lattice's passes in each sweep, and the factor on the cap.

    `rounds` are those of the warm-up, and `later_rounds` and `passes` those after it.
    """

    grid: Grid
    rounds: int
    later_rounds: int
    passes: int
    cap_factor: float


def plan_effort(problem: Problem, until_converged: bool) -> Effort:
    """For a problem whose events are sites. Where they show no clustering, the layer gets little.

    The lattice does not shrink for the clusters, which take that up.
    """
    sites = len(problem.events)
    finer = _FINER_FOR_COVARIATES if problem.covariates else 1
    passes = _PASSES_FOR_AN_EDGE if problem.regions == 2 and sites < _SITES_THAT_PIN_AN_EDGE else 1
    if not cluster_finely(problem.events, problem.diagonal):
        # Wide clusters may still be many. With several regions the cap is also the budget of an average.
        cap_factor = _CAP_FACTOR if problem.regions == 1 else 1.0
        return Effort(
            lattice_of(problem, finer * usual_cells(sites)), _ROUNDS[0], _ROUNDS[0], passes, cap_factor
        )
    later_rounds = _ROUNDS[1]
    if until_converged:
        later_rounds = _ROUNDS_AMONG_MANY_SITES if sites > _MANY_SITES else _ROUNDS_UNTIL_CONVERGED
        if problem.regions == 1 and sites > _SITES_FOR_TWO_PASSES:
            passes = 2
    cap_factor = max(_CAP_FACTOR, _CAP_FACTOR_PER_REGION * problem.regions)
    return Effort(lattice_of(problem, finer * _cells(sites)), _ROUNDS[1], later_rounds, passes, cap_factor)


def widest_cluster(problem: Problem) -> float:
    """σ of the widest kind of cluster."""
    return _WIDEST_CLUSTER * problem.diagonal / _cells(len(problem.events))


def are_crowded(sites: Floats, widths: Floats) -> Booleans:
    """Which widths of cluster would, round a typical site, take in a crowd of sites that are none of its own.

    A lasting cluster that wide is only a ripple in the field. The data can hardly tell how many there are, so
    their share would wander for thousands of sweeps, and take the number of clusters with it. The crowd is
    that of a disc of 2σ, at the density from 3σ to 5σ, where a cluster's own members end. Once a width is
    clear of it, so are the narrower ones: their crowd could only be a wider cluster.
    """
    tree = KDTree(sites)
    typical = sites[:: 1 + len(sites) // _SITES_COUNTED]

    def within(radius: float) -> Integers:
        return tree.query_ball_point(typical, radius, return_length=True)

    crowds = np.array([np.median(within(5 * width) - within(3 * width)) / 4 for width in widths])
    return np.logical_and.accumulate(crowds > _CROWD)


def above_clusters(prior: Prior, sites: int, diagonal: float) -> Prior:
    """A prior whose fields leave the finest scales to the clusters, unless it sets their range itself."""
    if prior.range is not None or prior.phi is not None:
        return prior
    return replace(
        prior, range=LogUniform(_SHORTEST_RANGE * diagonal / _cells(sites), DEFAULT_RANGES[1] * diagonal)
    )


def settling_sweeps(sites: int) -> int:
    """What the layer adds to the warm-up. Among many sites, the number of clusters starts many sds astray."""
    return _SETTLING_SWEEPS * (sites > _MANY_SITES)


def kept_draws(events: int) -> int:
    """The most draws to keep from a chain. Each holds every event's cluster, so large studies keep fewer."""
    return min(max(_LABELS_PER_CHAIN // events, _DRAWS[0]), _DRAWS[1])


def _cells(sites: int) -> float:
    return max(usual_cells(sites), _LEAST_CELLS)
