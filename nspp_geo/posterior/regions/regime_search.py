"""The Voronoi partition whose means describe a map best, by Poisson deviance.

With M a regime's share of the events and A its share of the area, a partition explains Σ M log(M / A).

Many partitions explain nearly as much, so a random or a greedy search gives another for every slight change
in the map. This one starts from an even partition, which depends on the window alone, and follows a smooth
objective from there: edges are blurred, and generators are tied to their regimes' centres, by less at each
stage. That is deterministic annealing (Rose, 1998). Then the regimes that add least are removed.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import optimize, special
from scipy.spatial.distance import cdist

from nspp_geo.model.arrays import Floats
from nspp_geo.model.even_points import all_have_places, even_points, nearest

FIRST_COUNT = 20  # the paper's number of regions for Mato Grosso, and the most that it advises
_PARAMETERS = 3  # of a regime, so what it must add to the log-likelihood by Akaike's criterion
_LEAST_GAIN = 0.01  # of the deviance: among many events, every ripple passes that criterion
_PATIENCE = 2  # removals go on until this many regimes' price has been lost since the best


class _Stage(NamedTuple):
    """An edge's `blur` in cells, the `tie` to compact regimes, and the most `steps` of L-BFGS."""

    blur: float
    tie: float
    steps: int


# Of the schedules tried on the paper's fires, this varied least between fits. See benchmarks/regimes.py.
_STAGES = (_Stage(1.0, 2.0, 60), _Stage(0.6, 0.6, 60), _Stage(0.3, 0.3, 60))
_AFTER_REMOVAL = _STAGES[-1]._replace(steps=10)
_UNTIED = _Stage(0.15, 0.03, 80)  # for a number that was asked for: it explains more, but varies more


class Cells(NamedTuple):
    """A coarse map. Places are in cells' sides, about the origin. `masses` and `areas` each add up to 1."""

    places: Floats
    masses: Floats
    areas: Floats


def find_generators(cells: Cells, events: float, count: int | None = None) -> Floats:
    """Those of `count` regimes, or of as many as so many independent `events` can tell apart."""
    whole = divergence(cells.masses, cells.areas)
    price = max(_PARAMETERS / events, _LEAST_GAIN * whole)
    if count == 1 or (count is None and whole <= price):
        return np.zeros((1, 2))
    partitions = _ever_fewer(cells, max(count or 0, FIRST_COUNT))
    if count is not None:
        tied = next(generators for generators in partitions if len(generators) <= count)
        return max(tied, _improved(cells, tied, _UNTIED), key=partial(_explained, cells))
    best: Floats = np.zeros((1, 2))
    highest = -math.inf
    for generators in partitions:
        worth = _explained(cells, generators) - price * (len(generators) - 1)
        if worth > highest:
            best = generators
            highest = worth
        elif highest > 0 and worth < highest - _PATIENCE * price:
            break
    return best


def divergence(masses: Floats, areas: Floats) -> float:
    """Kullback and Leibler's, of some parts' shares of the events from their shares of the area.

    It is the Poisson deviance of a flat map, for each event, halved.
    """
    return float(special.rel_entr(masses, areas).sum())


def _ever_fewer(cells: Cells, count: int) -> Iterator[Floats]:
    """The generators of `count` regimes, and of each smaller number."""
    generators = even_points(cells.places, cells.areas, count)
    for stage in _STAGES:
        generators = _improved(cells, generators, stage)
    yield generators
    while len(generators) > 1:
        generators = _improved(cells, _without_least(cells, generators), _AFTER_REMOVAL)
        yield generators


def _explained(cells: Cells, generators: Floats) -> float:
    labels = nearest(generators, cells.places)
    return divergence(*(np.bincount(labels, shares).astype(float) for shares in (cells.masses, cells.areas)))


def _without_least(cells: Cells, generators: Floats) -> Floats:
    """Less the generator that is missed least, when its cells go to their next nearest."""
    count = len(generators)
    first, second = np.argpartition(cdist(generators, cells.places), 1, axis=0)[:2]

    def after_each_removal(weights: Floats) -> Floats:
        handed_on = np.bincount(first * count + second, weights, count**2).reshape(count, count)
        return (handed_on.sum(axis=1) + handed_on) * (1 - np.eye(count))

    explained = list(map(divergence, after_each_removal(cells.masses), after_each_removal(cells.areas)))
    return np.delete(generators, np.argmax(explained), axis=0)


def _improved(cells: Cells, generators: Floats, stage: _Stage) -> Floats:
    """The generators after a stage, unless that would leave one of them without a cell."""
    cost = _BlurredCost(cells, len(generators), stage)
    options = {"maxfun": stage.steps, "ftol": 1e-5}
    found = optimize.minimize(cost, generators.ravel(), jac=True, method="L-BFGS-B", options=options)
    moved = found.x.reshape(-1, 2)
    return moved if all_have_places(moved, cells.places) else generators


class _BlurredCost:
    """The tie times the regimes' spread, less the share of the deviance that they explain; and its gradient.

    A cell belongs to each generator in proportion to exp(−distance² / temperature). The spread is the mean
    squared distance to the nearest generator, blurred in the same way, over a regime's area.
    """

    def __init__(self, cells: Cells, count: int, stage: _Stage) -> None:
        self._size = len(cells.places) / count  # a regime's, in cells
        self._temperature = 2 * stage.blur * math.sqrt(self._size)
        self._tie = stage.tie / self._size
        self._deviance = max(divergence(cells.masses, cells.areas), 1e-6)
        self._areas = cells.areas
        self._spread_about_origin = cells.areas @ np.square(cells.places).sum(axis=1)
        # Single precision halves the time. With a row of ones, one product gives both sums and moments.
        self._places = np.vstack([cells.places.T, np.ones(len(cells.places))]).astype(np.float32)
        self._weights = np.array([cells.masses, cells.areas], np.float32)

    def __call__(self, coordinates: Floats) -> tuple[float, Floats]:
        generators = coordinates.reshape(-1, 2)
        memberships, spread = self._memberships(generators)
        masses, areas = (self._weights @ memberships.T).astype(float) + 1e-12
        levels = masses / areas
        # What each regime would gain by each cell, and then by a rise in the cell's log odds of joining it.
        gains = np.column_stack([np.log(levels), -levels]).astype(np.float32) @ self._weights * memberships
        gains -= memberships * gains.sum(axis=0)
        pulls = gains / (self._temperature * self._deviance) + self._tie * self._weights[1] * memberships
        moments = pulls @ self._places.T
        cost = self._tie * spread - masses @ np.log(levels) / self._deviance
        gradient = 2 * (generators * moments[:, 2:] - moments[:, :2])
        return self._size * cost, self._size * gradient.ravel()  # so that a first step is about a cell long

    def _memberships(self, generators: Floats) -> tuple[Floats, float]:
        """With shape (generator, cell), and the spread."""
        planes = np.column_stack([2 * generators, -np.square(generators).sum(axis=1)]) / self._temperature
        log_odds = planes.astype(np.float32) @ self._places
        highest = log_odds.max(axis=0)
        odds = np.exp(np.maximum(log_odds - highest, -30))  # any less would be denormal, and slow
        totals = odds.sum(axis=0)
        spread = self._spread_about_origin - self._temperature * (self._areas @ (highest + np.log(totals)))
        return odds / totals, spread
