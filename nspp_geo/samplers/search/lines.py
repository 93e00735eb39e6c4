"""The Bayes factor of one straight break in a set of squares, against none.

Taken in order along a direction, the squares' predictions add up to the marginal likelihood of all that lies
before each line across it. The reverse order gives what lies beyond. So two passes score every parallel line.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.samplers.search.evidence import (
    Pieces,
    log_evidence,
    mean_intensity,
    predict_in_turn,
    region_pieces,
)
from nspp_geo.samplers.search.squares import Squares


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
SATURATING = [Field(np.array([0.5, 1.1, r, 1.0]), 1.3 ** np.arange(-4.0, 4)) for r in (-0.3, 0.4, 1.1)]
PEAKED = [Field(np.array([-0.6, -0.5, r, -0.6]), 2.2 ** np.arange(-1.0, 2)) for r in (-0.7, 0.1, 0.9)]


def fitted_fields(squares: Squares) -> list[Field]:
    """The likeliest field for all the squares, by a coordinate search, and the same with other ranges."""
    whole = region_pieces(squares, np.zeros(len(squares.x), np.int32), 0)
    scores = np.zeros(4)
    for step in (1.0, 0.5, 0.25):
        for axis in np.eye(4):
            tries = scores + step * np.arange(-2, 3)[:, None] * axis
            scores = max(tries, key=lambda each: log_evidence(squares, whole, each) - each @ each / 2)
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
        before, beyond = (running_evidence(squares, members[each], fields) for each in (order, order[::-1]))
        log_odds.append(log_prior + before[:-1] + beyond[-2::-1] - (before[-1] + beyond[-1]) / 2)
    direction, cut = np.unravel_index(np.argmax(log_odds), np.shape(log_odds))
    return Line(normals[direction], np.sort(offsets[direction])[cut], float(special.logsumexp(log_odds)))


def running_evidence(squares: Squares, members: Integers, fields: Sequence[Field]) -> Floats:
    """The log marginal likelihood of the first one, two, three ... of some parts."""
    pieces = Pieces(squares.owners[members], squares.counts[members], squares.areas[members])
    level = mean_intensity(squares, pieces)
    chances = [
        predict_in_turn(squares, pieces, scores, level * each) for scores, levels in fields for each in levels
    ]
    return np.logaddexp.reduce(np.cumsum(chances, axis=1)) - math.log(len(chances))
