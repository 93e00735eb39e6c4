"""The compiled loops that evaluate stored draws. Places are in cells from the lattice's origin.

Places are taken cell by cell. The corners of a cell are gathered once from every field that covers it, and
each place in it is then evaluated along those fields. That is done in stages, which keeps the look-ups, which
cannot vectorise, apart from the arithmetic, which can.
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled, no_refcount
from nspp_geo.model.links import KNOTS_PER_UNIT, TABLE_REACH, look_up
from nspp_geo.model.voronoi import nearest_generator

NODE_STEP = 1 / 256  # node values are stored as 16-bit multiples of this
_SLACK = 1e-6  # a place this far off the stored cells is on their edge, but for rounding
_MIDDLE_KNOT = np.float32(TABLE_REACH * KNOTS_PER_UNIT)
_KNOTS_PER_STEP = np.float32(NODE_STEP * KNOTS_PER_UNIT)


class Fields(NamedTuple):
    """The arrays of `Draws`, with one axis of draws in front. `offsets` place each column in `nodes`."""

    generators: Floats
    bounds: Floats
    spans: Integers
    offsets: Integers
    nodes: Integers
    table: Floats


class Strips(NamedTuple):
    """The fields that are stored along one column of cells, in the order of their draws and regions.

    Attributes:
        low, high: The rows [low, high) that each covers.
        west, east: Where row 0 of its two columns of nodes would lie in `Fields.nodes`.
    """

    draws: Integers
    regions: Integers
    low: Integers
    high: Integers
    west: Integers
    east: Integers


class Cell(NamedTuple):
    """The fields that cover one cell: each one's draw, bound, generator and four corners.

    The corners have shape (4, field): south-west, north-west, south-east and north-east.
    """

    draws: Integers
    bounds: Floats
    generators: Floats
    corners: Floats


def weighted_sums(
    fields: Fields, shape: tuple[int, int], places: Floats, weights: Floats, groups: Integers
) -> Floats:
    """Σ weight · λ(place) over each group, with shape (draw, group). `shape` is the lattice's, in cells.

    Each group's draws are consecutive in memory.
    """
    sums = np.zeros((groups.max(initial=-1) + 1, len(fields.bounds)), np.float32)
    on_lattice = np.all((places > -_SLACK) & (places < np.add(shape, _SLACK)), axis=1)
    sums[groups[~on_lattice]] = np.nan
    chosen = np.flatnonzero(on_lattice)
    cells = np.minimum(places[chosen].astype(np.int64), np.subtract(shape, 1))
    order = np.argsort(cells[:, 0] * shape[1] + cells[:, 1], kind="stable")
    chosen = chosen[order]
    # A knot's value and slope share one 64-bit word, so that one look-up brings both.
    table = (
        np.column_stack([fields.table[:-1], np.diff(fields.table)]).astype(np.float32).ravel().view(np.uint64)
    )
    most = fields.bounds.size
    strips = Strips(*np.empty((len(Strips._fields), most), np.int64))
    cell = Cell(
        draws=np.empty(most, np.int64),
        bounds=np.empty(most, np.float32),
        generators=np.empty((most, 2)),
        corners=np.empty((4, most), np.float32),
    )
    weights = weights[chosen].astype(np.float32)
    groups = groups[chosen].astype(np.int64)
    _add_weighted(fields, table, strips, cell, places[chosen], cells[order], weights, groups, sums)
    return sums.T


@compiled
def paired_values(fields: Fields, places: Floats) -> Floats:
    """λ of each draw at its own places, which have shape (draw, point, 2)."""
    values = np.empty(places.shape[:2])
    for draw in range(len(places)):
        for at in range(places.shape[1]):
            values[draw, at] = _value_at(fields, draw, places[draw, at, 0], places[draw, at, 1])
    return values


@compiled
def _add_weighted(
    fields: Fields,
    table: Integers,
    strips: Strips,
    cell: Cell,
    places: Floats,
    cells: Integers,
    weights: Floats,
    groups: Integers,
    sums: Floats,
) -> None:
    """The places are sorted by their cells. `strips` and `cell` are scratch space."""
    draws = sums.shape[1]
    knots = np.empty(len(cell.draws), np.uint32)
    words = np.empty(len(cell.draws), np.uint64)
    lines = words.view(np.float32)
    values = np.empty(len(cell.draws), np.float32)
    by_draw = np.empty(draws, np.float32)
    nearest = np.empty(draws)
    stored = 0
    covering = 0
    one_to_a_draw = False
    for at in range(len(places)):
        column = cells[at, 0]
        row = cells[at, 1]
        new_column = at == 0 or column != cells[at - 1, 0]
        if new_column:
            stored = _find_strips(fields, column, strips)
        if new_column or row != cells[at - 1, 1]:
            covering, one_to_a_draw = _gather_cell(fields, strips, stored, row, cell)
        x = places[at, 0]
        y = places[at, 1]
        _interpolate(cell.corners, covering, np.float32(x - column), np.float32(y - row), knots, values)
        _apply_link(table, knots, covering, words, lines, cell.bounds, values)
        if one_to_a_draw:
            _add(sums, groups[at], weights[at], values)
        else:
            _keep_nearest(cell, covering, x, y, values, nearest, by_draw)
            for draw in range(draws):
                if nearest[draw] == np.inf:  # rounding has put a place on the window's edge just off its cell
                    by_draw[draw] = _value_at(fields, draw, x, y)
            _add(sums, groups[at], weights[at], by_draw)


@no_refcount
def _find_strips(fields: Fields, column: int, strips: Strips) -> int:
    """Fill in a column's strips, and count them."""
    spans = fields.spans
    count = 0
    for draw in range(spans.shape[0]):
        for region in range(spans.shape[1]):
            low = max(spans[draw, region, column, 0], spans[draw, region, column + 1, 0])
            high = min(spans[draw, region, column, 1], spans[draw, region, column + 1, 1]) - 1
            if low < high:
                strips.draws[count] = draw
                strips.regions[count] = region
                strips.low[count] = low
                strips.high[count] = high
                strips.west[count] = fields.offsets[draw, region, column]
                strips.east[count] = fields.offsets[draw, region, column + 1]
                count += 1
    return count


@no_refcount
def _gather_cell(fields: Fields, strips: Strips, stored: int, row: int, cell: Cell) -> tuple[int, bool]:
    """Fill in a cell's fields. Return their number, and whether each draw has just one."""
    count = np.uint64(0)  # an unsigned index spares the test for a negative one
    one_to_a_draw = True
    for strip in range(stored):
        if strips.low[strip] <= row < strips.high[strip]:
            draw = np.uint64(strips.draws[strip])
            region = np.uint64(strips.regions[strip])
            one_to_a_draw &= draw == count
            cell.draws[count] = draw
            cell.bounds[count] = fields.bounds[draw, region]
            cell.generators[count, 0] = fields.generators[draw, region, 0]
            cell.generators[count, 1] = fields.generators[draw, region, 1]
            cell.corners[0, count] = fields.nodes[np.uint64(strips.west[strip] + row)]
            cell.corners[1, count] = fields.nodes[np.uint64(strips.west[strip] + row + 1)]
            cell.corners[2, count] = fields.nodes[np.uint64(strips.east[strip] + row)]
            cell.corners[3, count] = fields.nodes[np.uint64(strips.east[strip] + row + 1)]
            count += np.uint64(1)
    return int(np.int64(count)), one_to_a_draw and bool(np.int64(count) == len(fields.bounds))


@no_refcount
def _interpolate(
    corners: Floats, count: int, across: np.float32, up: np.float32, knots: Integers, fractions: Floats
) -> None:
    """The bilinear fields at a place, as knots of the link's table and fractions of the way to the next."""
    for at in range(count):
        west = corners[0, at] + up * (corners[1, at] - corners[0, at])
        east = corners[2, at] + up * (corners[3, at] - corners[2, at])
        field = (west + across * (east - west)) * _KNOTS_PER_STEP
        position = min(max(field, -_MIDDLE_KNOT), _MIDDLE_KNOT) + _MIDDLE_KNOT
        knots[at] = np.int32(position)
        fractions[at] = position - np.floor(position)


@no_refcount
def _apply_link(
    table: Integers,
    knots: Integers,
    count: int,
    words: Integers,
    lines: Floats,
    bounds: Floats,
    values: Floats,
) -> None:
    """Turn the fractions in `values` into intensities. `lines` is a view of `words`."""
    for at in range(count):
        words[at] = table[knots[at]]
    for at in range(count):
        values[at] = bounds[at] * (lines[np.uint64(2 * at)] + values[at] * lines[np.uint64(2 * at + 1)])


@no_refcount
def _keep_nearest(
    cell: Cell, count: int, x: float, y: float, values: Floats, nearest: Floats, by_draw: Floats
) -> None:
    """Each draw's value in its nearest region, and that one's squared distance: infinite if it has none."""
    for at in range(len(nearest)):
        nearest[at] = np.inf
    for at in range(count):
        draw = np.uint64(cell.draws[at])
        distance = (x - cell.generators[at, 0]) ** 2 + (y - cell.generators[at, 1]) ** 2
        shortest = nearest[draw]
        earlier = by_draw[draw]
        value = values[at]
        by_draw[draw] = value if distance < shortest else earlier
        nearest[draw] = min(distance, shortest)


@no_refcount
def _add(sums: Floats, group: int, weight: float, values: Floats) -> None:
    for draw in range(sums.shape[1]):
        sums[np.uint64(group), draw] += weight * values[draw]


@compiled
def _value_at(fields: Fields, draw: int, x: float, y: float) -> float:
    """λ at one place, or NaN where the draw holds no field."""
    spans = fields.spans
    nodes = fields.nodes
    region = nearest_generator(fields.generators[draw], x, y, np.int64(-1))[0]
    for i in range(max(math.floor(x - _SLACK), 0), min(math.floor(x + _SLACK) + 1, spans.shape[2] - 1)):
        start = max(spans[draw, region, i, 0], spans[draw, region, i + 1, 0])
        last = min(spans[draw, region, i, 1], spans[draw, region, i + 1, 1]) - 1
        if start < last and start - _SLACK < y < last + _SLACK:
            j = min(max(int(y), start), last - 1)
            west = fields.offsets[draw, region, i] + j
            east = fields.offsets[draw, region, i + 1] + j
            left = nodes[west] + (y - j) * (nodes[west + 1] - nodes[west])
            right = nodes[east] + (y - j) * (nodes[east + 1] - nodes[east])
            field = (left + (x - i) * (right - left)) * NODE_STEP
            return fields.bounds[draw, region] * look_up(fields.table, field)
    return math.nan
