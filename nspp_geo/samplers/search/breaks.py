"""Whether the events show sharp breaks, which a smooth field would not follow.

There are two tests: the Bayes factor of one straight break across the window, and that of further breaks in
small tiles of it. Neither depends on the seed.

Taken in order along a direction, the squares' predictions add up to the marginal likelihood of all that lies
before each line across it. The reverse order gives what lies beyond. So two passes score every parallel line.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.search.evidence import (
    Pieces,
    log_evidence,
    log_predictives,
    mean_intensity,
    region_pieces,
)
from nspp_geo.samplers.search.squares import Squares, are_clustered, count_in_squares, thin_clusters


class Field(NamedTuple):
    """A field's four scores, and the mean intensities to try with them, over that of the events."""

    scores: Floats
    levels: Floats


class Line(NamedTuple):
    """The likeliest line, as the places p with p · normal = offset, and the log Bayes factor over all."""

    normal: Floats
    offset: float
    log_bayes_factor: float


# The prior's two ends. A field that saturates the link tells its bound closely, so it needs more levels.
SATURATING = [Field(np.array([0.5, 1.1, r, 1.0]), 1.3 ** np.arange(-4.0, 4)) for r in (-0.3, 0.6, 1.2)]
PEAKED = [Field(np.array([-0.6, -0.5, r, -0.6]), 2.2 ** np.arange(-1.0, 2)) for r in (-0.7, 0.2, 1.2)]


def fitted_fields(squares: Squares) -> list[Field]:
    """The likeliest field for all the squares, by a coordinate search, and the same with other ranges."""
    whole = region_pieces(squares, np.zeros(len(squares.x), np.int32), 0)
    scores = np.zeros(4)
    for step in (1.0, 0.5, 0.25):
        for axis in np.eye(4):
            tries = scores + step * np.arange(-2, 3)[:, None] * axis
            scores = max(tries, key=lambda tried: log_evidence(squares, whole, tried) - tried @ tried / 2)
    return [Field(scores + np.array([0, 0, r, 0]), 1.6 ** np.arange(-2.0, 2)) for r in (-0.7, 0.0, 0.7)]


def scan_lines(squares: Squares, members: Integers, fields: Sequence[Field], directions: int) -> Line:
    """Among some parts of `squares`, with the same prior for each side as for the whole."""
    places = np.column_stack([squares.x[members], squares.y[members]])
    shares = np.arange(1, len(members)) / len(members)
    # Two random generators cut off a share that is about Beta(2.5, 2.5).
    log_prior = special.log_softmax(1.5 * np.log(shares * (1 - shares))) - math.log(directions)
    angles = math.pi * (np.arange(directions) + 0.1) / directions  # off the axes, so that no squares tie
    normals = np.column_stack([np.cos(angles), np.sin(angles)])
    offsets = normals @ places.T
    log_odds = []
    for order in np.argsort(offsets):
        before = running_evidence(squares, members[order], fields)
        beyond = running_evidence(squares, members[order[::-1]], fields)
        log_odds.append(log_prior + before[:-1] + beyond[-2::-1] - (before[-1] + beyond[-1]) / 2)
    direction, cut = np.unravel_index(np.argmax(log_odds), np.shape(log_odds))
    return Line(normals[direction], np.sort(offsets[direction])[cut], float(special.logsumexp(log_odds)))


def running_evidence(squares: Squares, members: Integers, fields: Sequence[Field]) -> Floats:
    """The log marginal likelihood of the first one, two, three ... of some parts."""
    pieces = Pieces(squares.owners[members], squares.counts[members], squares.areas[members])
    level = mean_intensity(squares, pieces)
    chances = [
        log_predictives(squares, pieces, scores, level * factor)
        for scores, levels in fields
        for factor in levels
    ]
    return np.logaddexp.reduce(np.cumsum(chances, axis=1)) - math.log(len(chances))


class Limits(NamedTuple):
    """The log Bayes factors above which there is one break, and above which there are several."""

    one: float
    several: float


INDEPENDENT = Limits(math.log(3), math.log(20))
CLUSTERED = Limits(math.log(20), 15.0)  # clusters inflate the evidence, and pin a needless edge
_LEAST_GAIN = 0.002  # in log score for each event, as a component of the forecast must earn
_SQUARES = (100, 400)  # across the window: one for each event, within these
_MOST_SQUARES = 1600  # for the tiles
_EVENTS_PER_SQUARE = 2.5
_FEWEST_SQUARES = 40  # in which to look for a line
_TILE = 10  # squares along its side
_SHARE_WITH_BREAK = 0.3  # of the tiles, if there are several breaks
_CLEARANCE = 2.0  # in squares: the one break may lie this far from its likeliest line


class Breaks:
    """The breaks in a problem's events, beyond those of its exposure and its covariates."""

    def __init__(self, problem: Problem) -> None:
        self._clustered = are_clustered(problem)
        self._limits = CLUSTERED if self._clustered else INDEPENDENT
        self._problem = thin_clusters(problem)
        self._number = int(np.clip(len(self._problem.events), *_SQUARES))
        self._grid, self._squares = count_in_squares(self._problem, self._number, 1)
        self._everything = np.arange(len(self._squares.x))

    @cached_property
    def shown(self) -> Literal["none", "one", "several"]:
        """What the two tests find."""
        if len(self._everything) < _FEWEST_SQUARES:
            return "none"
        if self._in_tiles > self._limits.several:
            return "several"
        return "one" if self._has_line else "none"

    def pay(self) -> bool:
        """Whether there are any that are worth the time that regions take."""
        if self.shown == "none":
            return False
        # A break that is missed biases the covariates' effects, which is worse than a needless one.
        if self._problem.covariates:
            return True
        # Very many events show even the slightest misfit of a smooth field.
        evidence = max(self._line.log_bayes_factor, 0) + max(self._in_tiles, 0)
        return bool(evidence > _LEAST_GAIN * self._fine[1].counts.sum())

    @cached_property
    def _families(self) -> tuple[list[Field], list[Field]]:
        """What is left of the clusters roughens the counts in ways that the prior's two ends may not."""
        return SATURATING, fitted_fields(self._squares) if self._clustered else PEAKED

    @cached_property
    def _line(self) -> Line:
        saturating, others = self._families
        return scan_lines(self._squares, self._everything, saturating + others, directions=12)

    @property
    def _has_line(self) -> bool:
        return self._line.log_bayes_factor > (INDEPENDENT if self._problem.covariates else self._limits).one

    @cached_property
    def _fine(self) -> tuple[Grid, Squares]:
        number = min(round(len(self._problem.events) / _EVENTS_PER_SQUARE), _MOST_SQUARES)
        return count_in_squares(self._problem, max(number, self._number), 1)

    @cached_property
    def _in_tiles(self) -> float:
        """The log Bayes factor of further breaks, clear of any line."""
        fields = [
            max(family, key=lambda field: running_evidence(self._squares, self._everything, [field])[-1])
            for family in self._families
        ]
        fine_grid, fine = self._fine
        places = self._grid.to_cells(fine_grid.from_cells(np.column_stack([fine.x, fine.y])))
        beyond = places @ self._line.normal - self._line.offset
        sides = [beyond > _CLEARANCE, beyond < -_CLEARANCE] if self._has_line else [np.isfinite(beyond)]
        return sum(_evidence_in_tiles(fine, side, fields) for side in sides)


def _evidence_in_tiles(squares: Squares, within: Booleans, fields: list[Field]) -> float:
    """The log Bayes factor of a break in some of the tiles, averaged over two tilings."""
    total = 0.0
    for shift in (0, _TILE // 2):
        tiles = np.unique((squares.cells[squares.owners] + shift) // _TILE, axis=0, return_inverse=True)[1]
        for tile in np.flatnonzero(np.bincount(tiles, within) >= _FEWEST_SQUARES):
            found = scan_lines(squares, np.flatnonzero(within & (tiles == tile)), fields, directions=8)
            with_break = math.log(_SHARE_WITH_BREAK) + found.log_bayes_factor
            total += np.logaddexp(math.log(1 - _SHARE_WITH_BREAK), with_break)
    return total / 2
