"""The marginal likelihood of a region's counts, with its field integrated out.

The squares are taken in turn. Each one's count is predicted from the field's normal law so far, and that law
is then updated to the mean and variance that the count implies. This is assumed density filtering (see
Minka, 2001). It costs one Cholesky factorisation, and keeps the model's own link: under a log link,
the cliffs of a smooth field would pass for breaks.
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled, no_refcount
from nspp_geo.model.links import KNOTS_PER_UNIT, TABLE_REACH, look_up
from nspp_geo.samplers.lattice.link_float32 import Single, multiply_add
from nspp_geo.samplers.search.squares import SCORES, Squares

_BLOCK = 32  # rows; they are padded to a multiple of it, so that their loops have no remainder
_REACH = 3.6  # of the quadrature, in standard deviations


class Pieces(NamedTuple):
    """Some squares, with the events and the area that a region has in each."""

    squares: Integers
    counts: Floats
    areas: Floats


@compiled
def log_evidence(squares: Squares, pieces: Pieces, scores: Floats) -> float:
    """With the bound at which the region's mean intensity would be that of its events."""
    level = mean_intensity(squares, pieces)
    log_prior = -squares.level_precision * math.log(level / squares.average) ** 2 / 2
    return log_prior + log_predictives(squares, pieces, scores, level).sum()


@compiled
def mean_intensity(squares: Squares, pieces: Pieces) -> float:
    """That of some pieces' events, with one more at the window's average."""
    return (pieces.counts.sum() + 1) / (pieces.areas.sum() + 1 / squares.average)


@compiled
def log_predictives(squares: Squares, pieces: Pieces, scores: Floats, level: float) -> Floats:
    """The log chance of each count given those before it, but for terms that no model changes.

    `scores` are standard normal, for the field's mean, sd, range and exponent. `level` is the mean intensity.
    """
    mean = _at_score(squares.means, scores[0])
    sd = _at_score(squares.sds, scores[1])
    ranges, exponents = squares.correlations.shape[:2]
    table = squares.correlations[_choose(scores[2], ranges), _choose(scores[3], exponents)]
    factor = _covariance(squares, pieces.squares, table, Single(sd * sd))
    bound = level / look_up(squares.link, mean / math.sqrt(1 + sd * sd))
    means = np.full(factor.shape[1], mean, np.float32)
    log_chances = np.empty(len(factor))
    for piece in range(len(factor)):
        if piece % _BLOCK == 0:
            _condition_block(factor, piece)
        _condition_row(factor, piece)
        count = pieces.counts[piece]
        spread = math.sqrt(max(factor[piece, piece], 1e-4))
        log_chance, shift, variance = _tilt(squares, means[piece], spread, count, bound * pieces.areas[piece])
        log_chances[piece] = log_chance + count * math.log(bound)
        gain = Single(shift / spread)
        scale = Single(math.sqrt(max(1 - variance, 0.0)) / spread)
        for later in range(np.uint64(piece // _BLOCK * _BLOCK), np.uint64(len(means))):
            means[later] += gain * factor[piece, later]
            factor[piece, later] *= scale
    return log_chances


@no_refcount
def _at_score(values: Floats, score: float) -> float:
    """Between a parameter's values at SCORES."""
    place = min(max((score - SCORES[0]) / (SCORES[1] - SCORES[0]), 0.0), len(SCORES) - 1.0)
    below = min(int(place), len(SCORES) - 2)
    return float(values[below] + (place - below) * (values[below + 1] - values[below]))


@compiled
def _choose(score: float, options: int) -> int:
    """One of some equally likely options."""
    return min(int(options * math.erfc(-score / math.sqrt(2)) / 2), options - 1)


@compiled
def region_pieces(squares: Squares, labels: Integers, region: int) -> Pieces:
    """From each part's label."""
    size = len(squares.cells)
    last = -1
    members = np.empty(size, np.int32)
    counts = np.empty(size)
    areas = np.empty(size)
    for part in range(len(labels)):
        if labels[part] == region:
            if last < 0 or members[last] != squares.owners[part]:
                last += 1
                members[last] = squares.owners[part]
                counts[last] = 0.0
                areas[last] = 0.0
            counts[last] += squares.counts[part]
            areas[last] += squares.areas[part]
    return Pieces(members[: last + 1], counts[: last + 1], areas[: last + 1])


@compiled
def _covariance(squares: Squares, members: Integers, table: Floats, variance: Single) -> Floats:
    """Its upper triangle, and zeros in the rest."""
    size = len(members)
    flat = table.reshape(-1)
    stride = np.int32(table.shape[1])
    matrix = np.zeros((size, -(-size // _BLOCK) * _BLOCK), np.float32)
    columns = np.empty(size, np.int32)
    rows = np.empty(size, np.int32)
    values = np.empty(size, np.float32)
    for piece in range(size):
        columns[piece] = squares.cells[members[piece], 0]
        rows[piece] = squares.cells[members[piece], 1]
    for piece in range(size):
        for later in range(np.uint64(piece), np.uint64(size)):
            offset = abs(columns[later] - columns[piece]) * stride + abs(rows[later] - rows[piece])
            matrix[piece, later] = variance * flat[np.uint64(offset)]
    for layer in range(len(squares.covariates)):
        for piece in range(size):
            values[piece] = squares.covariates[layer, members[piece]]
        for piece in range(size):
            value = values[piece]
            for later in range(np.uint64(piece), np.uint64(size)):
                matrix[piece, later] += value * values[later]
    return matrix


@no_refcount
def _condition_block(factor: Floats, start: int) -> None:
    """Take from a block of rows of covariances what the rows above it have explained, four at a pass."""
    for above in range(0, start, 4):
        first = factor[above]
        second = factor[above + 1]
        third = factor[above + 2]
        fourth = factor[above + 3]
        for row in range(start, min(start + _BLOCK, len(factor))):
            target = factor[row]
            a = -first[row]
            b = -second[row]
            c = -third[row]
            d = -fourth[row]
            for at in range(np.uint64(start), np.uint64(len(target))):
                half = multiply_add(a, first[at], multiply_add(b, second[at], target[at]))
                target[at] = multiply_add(c, third[at], multiply_add(d, fourth[at], half))


@no_refcount
def _condition_row(factor: Floats, row: int) -> None:
    """The same for one row, from those above it in its block."""
    start = row // _BLOCK * _BLOCK
    target = factor[row]
    for above in range(start, row):
        weight = -factor[above, row]
        for at in range(np.uint64(start), np.uint64(len(target))):
            target[at] = multiply_add(weight, factor[above, at], target[at])


@no_refcount
def _tilt(squares: Squares, mean: float, sd: float, count: float, most: float) -> tuple[float, float, float]:
    """log E[F^count exp(−most · F)] for a normal field, and the field's standardised moments given that."""
    half = int(_REACH * max(1.1, sd * math.sqrt(count + 1))) + 1
    step = _REACH / half
    total = 1e-300
    first = 0.0
    second = 0.0
    for index in range(-half, half + 1):
        score = index * step
        field = min(max(mean + sd * score, -TABLE_REACH), TABLE_REACH)
        knot = np.uint32((field + TABLE_REACH) * KNOTS_PER_UNIT + 0.5)
        weight = math.exp(count * squares.log_link[knot] - most * squares.link[knot] - score * score / 2)
        total += weight
        first += weight * score
        second += weight * score * score
    shift = first / total
    return math.log(total * step / math.sqrt(2 * math.pi)), shift, second / total - shift * shift
