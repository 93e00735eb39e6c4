"""Exact moves of the generators, given the fields.

On the area whose label changes, take M above both intensities, the same both ways, and draw X from a
Poisson process of rate M − λ_old. The product over X of (M − λ_new) / (M − λ_old) then stands exactly for
exp(−∫(λ_new − λ_old)). This is the paper's move with its labels summed out and a local bound.

A proposal shifts one generator, or moves two so that the edge between them stays put.
"""

import math

import numpy as np

from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.model.compiled import compiled, no_refcount
from nspp_geo.model.links import look_up
from nspp_geo.model.voronoi import column_range, column_span, log_repulsion_ratio, nearest_generator
from nspp_geo.samplers.lattice.cells import Square, region_bilinear, region_peak
from nspp_geo.samplers.lattice.events import CellEvents
from nspp_geo.samplers.lattice.model import Model, Unknowns
from nspp_geo.samplers.lattice.window import contains

_CELL_DIAGONAL = 1.4143
_MOST_HEADROOM = 2.5
# A move is dropped once its running log ratio passes this. Its reverse runs through the same sums with
# the other sign, so it is dropped too.
_MOST_LOG_RATIO = 15.0
_MOST_POINTS_PER_EVENT = 30  # likewise: M, and so the points to expect, are the same both ways

_JUMP_SHARE = 0.03  # to anywhere, which is the only way between distant islands
_PAIR_SHARE = 0.2
_WIDEST = 0.14  # radius, in diagonals, over the root of the number of regions
_NARROWEST = 0.003  # at most; with many events, the width of a sliver that holds about one


def move_generators(
    rng: np.random.Generator, model: Model, events: CellEvents, unknowns: Unknowns, tries: int
) -> float:
    """Try some moves, and return the share that were accepted."""
    return _try_moves(rng, model, events, unknowns, tries, _headroom(model, events)) / tries


def _headroom(model: Model, events: CellEvents) -> float:
    """A higher M makes the factor less noisy. It costs little where edges are few and events are sparse."""
    spare = min(model.window.exposure.size / (len(events.points) + 1), _MOST_HEADROOM - 1)
    return 1 + spare / (len(model.prior.quantiles) - 1)


@compiled
def _try_moves(
    rng: np.random.Generator,
    model: Model,
    events: CellEvents,
    unknowns: Unknowns,
    tries: int,
    headroom: float,
) -> int:
    generators = unknowns.generators
    prior = model.prior
    accepted = 0
    shape = model.window.exposure.shape
    bounds = np.exp(unknowns.log_bounds)
    for _ in range(tries):
        proposed = generators.copy()
        moved = np.zeros(len(generators), np.bool_)
        log_ratio = _propose_generators(rng, proposed, moved, shape, len(events.points))
        for region in range(len(generators)):
            if moved[region] and not contains(model.window, proposed[region, 0], proposed[region, 1]):
                log_ratio = -math.inf
        log_ratio += log_repulsion_ratio(generators, proposed, prior.repulsion_scale, prior.repulsion_shape)
        for region in range(len(generators)):
            if moved[region] and log_ratio > -math.inf:
                log_ratio += _log_likelihood_ratio(
                    rng, model, events, unknowns.nodes, bounds, generators, proposed, moved, region, headroom
                )
        if math.log(rng.random()) < log_ratio:
            for region in range(len(generators)):
                generators[region, 0] = proposed[region, 0]
                generators[region, 1] = proposed[region, 1]
            accepted += 1
    return accepted


@no_refcount
def _log_likelihood_ratio(
    rng: np.random.Generator,
    model: Model,
    events: CellEvents,
    nodes: Floats,
    bounds: Floats,
    old: Floats,
    new: Floats,
    moved: Booleans,
    region: int,
    headroom: float,
) -> float:
    """The log ratio from the area that one moved region gains or loses.

    In each square, M is `headroom` times the sum of the peaks of that region and of its highest rival. A
    square is a cell, or a part of one that is split: there the peak is high, and most parts can be skipped.
    """
    window = model.window
    table = model.link
    points = events.points
    starts = events.starts
    splits = events.splits
    exposure = window.exposure
    nx, ny = exposure.shape
    several = _several(moved)
    total = 0.0
    wait = rng.standard_exponential()
    budget = _MOST_POINTS_PER_EVENT * (len(points) + 1000.0)
    held = column_range(old, region, nx, ny)
    taken = column_range(new, region, nx, ny)
    for i in range(min(held[0], taken[0]), max(held[1], taken[1])):
        for start, stop in _changing_rows(old, new, region, i, ny):
            for event in range(starts[i * ny + start], starts[i * ny + stop]):
                x = points[event, 0]
                y = points[event, 1]
                loser, winner = _exchange(old, new, moved, region, x, y)
                if loser != winner:
                    before = bounds[loser] * look_up(table, region_bilinear(nodes, loser, x, y))
                    after = bounds[winner] * look_up(table, region_bilinear(nodes, winner, x, y))
                    total += math.log(after / before)
            for j in range(start, stop):
                for part in range(splits[i, j] ** 2 if exposure[i, j] else 0):
                    _, _, west, south, side = square = _square(i, j, splits[i, j], part)
                    if side < 1 and _keeps_label(old, new, i + west, j + south, side):
                        continue
                    peak = _rival_peak(table, nodes, bounds, old, region, square)
                    if several:
                        peak = max(peak, _rival_peak(table, nodes, bounds, new, region, square))
                    peak += bounds[region] * look_up(table, region_peak(nodes, region, square))
                    ceiling = headroom * peak
                    expected = ceiling * exposure[i, j] * events.share * side * side
                    wait -= expected
                    budget -= expected
                    if not budget > 0:
                        return -math.inf
                    while wait < 0:
                        wait += rng.standard_exponential()
                        x = i + west + side * rng.random()
                        y = j + south + side * rng.random()
                        loser, winner = _exchange(old, new, moved, region, x, y)
                        if loser != winner and contains(window, x, y):
                            before = bounds[loser] * look_up(table, region_bilinear(nodes, loser, x, y))
                            after = bounds[winner] * look_up(table, region_bilinear(nodes, winner, x, y))
                            if rng.random() * ceiling > before:
                                total += math.log((ceiling - after) / (ceiling - before))
        if not abs(total) < _MOST_LOG_RATIO:
            return -math.inf
    return total


@no_refcount
def _several(moved: Booleans) -> bool:
    count = 0
    for has_moved in moved:
        count += has_moved
    return count > 1


@compiled
def _square(i: int, j: int, splits: int, part: int) -> Square:
    if splits == 1:
        return i, j, 0.0, 0.0, 1.0
    return i, j, part // splits / splits, part % splits / splits, 1 / splits


@no_refcount
def _keeps_label(old: Floats, new: Floats, west: float, south: float, side: float) -> bool:
    """Whether a square lies in one region before and after. Regions are convex, so its corners tell."""
    label = nearest_generator(old, west, south, np.int64(-1))[0]
    keeps = True
    for corner in range(4):
        x = west + corner // 2 * side
        y = south + corner % 2 * side
        keeps &= nearest_generator(old, x, y, np.int64(-1))[0] == label
        keeps &= nearest_generator(new, x, y, np.int64(-1))[0] == label
    return keeps


@no_refcount
def _changing_rows(
    old: Floats, new: Floats, region: int, column: int, rows: int
) -> tuple[tuple[int, int], tuple[int, int]]:
    """Two runs of a column's rows that hold all that a region gains or loses there."""
    before = column_span(old, region, column, rows, 1.0)
    after = column_span(new, region, column, rows, 1.0)
    stop = max(before[1], after[1])
    start = min(before[0] if before[1] else stop, after[0] if after[1] else stop)
    if start >= stop:
        return (0, 0), (0, 0)
    before = column_span(old, region, column, rows, -1.0)
    after = column_span(new, region, column, rows, -1.0)
    kept_start = max(before[0], after[0], start)
    kept_stop = min(before[1], after[1])
    return ((start, kept_start), (kept_stop, stop)) if kept_start < kept_stop else ((start, stop), (0, 0))


@no_refcount
def _rival_peak(
    table: Floats, nodes: Floats, bounds: Floats, generators: Floats, region: int, square: Square
) -> float:
    """The highest intensity in a square of any other region that could hold part of its cell."""
    x = square[0] + 0.5
    y = square[1] + 0.5
    peak = 0.0
    limit = (math.sqrt(nearest_generator(generators, x, y, region)[1]) + _CELL_DIAGONAL) ** 2
    for other in range(len(generators)):
        if other != region and (generators[other, 0] - x) ** 2 + (generators[other, 1] - y) ** 2 <= limit:
            peak = max(peak, bounds[other] * look_up(table, region_peak(nodes, other, square)))
    return peak


@no_refcount
def _exchange(old: Floats, new: Floats, moved: Booleans, region: int, x: float, y: float) -> tuple[int, int]:
    """A point's label before and after, if a region gains or loses it, and otherwise two equal labels.

    A point that passes between two moved regions counts for the first of them alone.
    """
    before = nearest_generator(old, x, y, np.int64(-1))[0]
    after = nearest_generator(new, x, y, np.int64(-1))[0]
    other = before if after == region else after
    counts = ((before == region) != (after == region)) & ((other > region) | (not moved[other]))
    return before, after if counts else before


@compiled
def _propose_generators(
    rng: np.random.Generator, generators: Floats, moved: Booleans, box: tuple[int, int], events: int
) -> float:
    """Move some generators in place and mark them. Returns the proposal's term in the log ratio."""
    region = int(rng.random() * len(generators))
    moved[region] = True
    if rng.random() < _JUMP_SHARE:
        generators[region, 0] = box[0] * rng.random()
        generators[region, 1] = box[1] * rng.random()
        return 0.0
    narrowest = min(len(generators) / (4 * events + 1), _NARROWEST)
    widest = _WIDEST / math.sqrt(len(generators))
    radius = math.hypot(*box) * narrowest * (widest / narrowest) ** rng.random()
    first = radius * rng.standard_normal()
    second = radius * rng.standard_normal()
    if rng.random() < _PAIR_SHARE:
        return _mirror_pair(generators, moved, region, first, second)
    generators[region, 0] += first
    generators[region, 1] += second
    return 0.0


@compiled
def _mirror_pair(generators: Floats, moved: Booleans, region: int, apart: float, along: float) -> float:
    """Move a generator and its nearest neighbour as mirror images in their edge.

    A sharp break pins each of the two to the other's image, so neither can move alone.
    """
    other = nearest_generator(generators, generators[region, 0], generators[region, 1], region)[0]
    moved[other] = True
    across = generators[other, 0] - generators[region, 0]
    up = generators[other, 1] - generators[region, 1]
    gap = math.hypot(across, up)
    for index, outward in ((region, -apart), (other, apart)):
        generators[index, 0] += (outward * across - along * up) / gap
        generators[index, 1] += (outward * up + along * across) / gap
    neighbour = nearest_generator(generators, generators[region, 0], generators[region, 1], region)[0]
    if neighbour != other or gap + 2 * apart <= 0:
        return -math.inf  # no such move would lead back
    return math.log(1 + 2 * apart / gap)  # the Jacobian of the gap in polar coordinates
