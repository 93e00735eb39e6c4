"""Whether the events show sharp breaks, which a smooth field would not follow.

There are two tests: the Bayes factor of one straight break across the window, and that of further breaks in
small tiles of it. Neither depends on the seed.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from nspp_geo.model.arrays import Booleans
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.search.lines import (
    PEAKED,
    SATURATING,
    Field,
    fitted_fields,
    running_evidence,
    scan_lines,
)
from nspp_geo.samplers.search.squares import Squares, are_clustered, count_in_squares, thin_clusters


class Limits(NamedTuple):
    """The log Bayes factors above which there is one break, and above which there are several."""

    one: float
    several: float


INDEPENDENT = Limits(math.log(3), math.log(20))
CLUSTERED = Limits(math.log(20), 15.0)  # clusters inflate the evidence, and pin a needless edge
_SQUARES = (100, 400)  # across the window: one for each event, within these
_MOST_SQUARES = 1600  # for the tiles
_EVENTS_PER_SQUARE = 2.5
_FEWEST_SQUARES = 40  # in which to look for a line
_TILE = 10  # squares along its side
_SHARE_WITH_BREAK = 0.3  # of the tiles, if there are several breaks
_CLEARANCE = 2.0  # in squares: the one break may lie this far from its likeliest line


def find_breaks(problem: Problem) -> Literal["none", "one", "several"]:
    """The breaks in a problem's events, beyond those of its exposure and its covariates."""
    clustered = are_clustered(problem)
    problem = thin_clusters(problem)
    limits = CLUSTERED if clustered else INDEPENDENT
    number = int(np.clip(len(problem.events), *_SQUARES))
    grid, squares = count_in_squares(problem, number, 1)
    everything = np.arange(len(squares.x))
    if len(everything) < _FEWEST_SQUARES:
        return "none"
    # What is left of the clusters roughens the counts in ways that the prior's own fields may not.
    families = SATURATING, fitted_fields(squares) if clustered else PEAKED
    line = scan_lines(squares, everything, families[0] + families[1], directions=12)
    # A break that is missed biases the covariates' effects, which is worse than a needless one.
    has_line = line.log_bayes_factor > (INDEPENDENT if problem.covariates else limits).one

    fields = [
        max(each, key=lambda field: running_evidence(squares, everything, [field])[-1]) for each in families
    ]
    finer = min(round(len(problem.events) / _EVENTS_PER_SQUARE), _MOST_SQUARES)
    fine_grid, fine = count_in_squares(problem, max(finer, number), 1)
    places = grid.to_cells(fine_grid.from_cells(np.column_stack([fine.x, fine.y])))
    beyond = places @ line.normal - line.offset
    sides = [beyond > _CLEARANCE, beyond < -_CLEARANCE] if has_line else [np.full(len(beyond), True)]
    if sum(_evidence_in_tiles(fine, side, fields) for side in sides) > limits.several:
        return "several"
    return "one" if has_line else "none"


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
