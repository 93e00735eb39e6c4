"""The compiled loops that evaluate stored draws. Places are in cells from the lattice's origin.

Sorted by column and row, the places that a region's stored cells cover in one column are consecutive, so no
place needs a search for its region. Each such run is evaluated in stages, which keeps the look-ups, which
cannot vectorise, apart from the arithmetic, which can. Unsigned indices spare the test for negative ones.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled
from nspp_geo.model.links import KNOTS_PER_UNIT, TABLE_REACH, look_up
from nspp_geo.model.voronoi import nearest_generator

NODE_STEP = 1 / 256  # node values are stored as 16-bit multiples of this
_SLACK = 1e-6  # a place this far off the stored cells is on their edge, but for rounding
_PLACES_AT_ONCE = 2048  # few enough to stay in the processor's cache from one draw to the next
_MIDDLE_KNOT = np.float32(TABLE_REACH * KNOTS_PER_UNIT)
_KNOTS_PER_STEP = np.float32(NODE_STEP * KNOTS_PER_UNIT)

Run: TypeAlias = tuple[Any, Any]  # the first of some places, and how many, both unsigned


class Fields(NamedTuple):
    """The arrays of `Draws`, with one axis of draws in front. `offsets` place each column in `nodes`."""

    generators: Floats
    bounds: Floats
    spans: Integers
    offsets: Integers
    nodes: Integers
    table: Floats


class Places(NamedTuple):
    """Places sorted by cell.

    Attributes:
        x, y, rows: Where they lie. `across` and `up` are the same within the cell.
        columns: The columns that hold any.
        starts: For each such column and each row, the index of the first place at or after that cell.
    """

    x: Floats
    y: Floats
    across: Floats
    up: Floats
    rows: Integers
    columns: Integers
    starts: Integers


def weighted_sums(
    fields: Fields, shape: tuple[int, int], places: Floats, weights: Floats, groups: Integers
) -> Floats:
    """Σ weight · λ(place) over each group, with shape (draw, group). `shape` is the lattice's, in cells."""
    sums = np.zeros((len(fields.bounds), groups.max(initial=-1) + 1), np.float32)
    on_lattice = np.all((places > -_SLACK) & (places < np.add(shape, _SLACK)), axis=1)
    sums[:, groups[~on_lattice]] = np.nan
    places = places[on_lattice]
    weights = weights[on_lattice]
    groups = groups[on_lattice]
    cells = np.minimum(places.astype(np.int64), np.subtract(shape, 1))
    order = np.argsort(cells[:, 0] * shape[1] + cells[:, 1], kind="stable")
    # A knot's value and slope share one 64-bit word, so that one look-up brings both.
    lines = (
        np.column_stack([fields.table[:-1], np.diff(fields.table)]).astype(np.float32).ravel().view(np.uint64)
    )
    for first in range(0, len(order), _PLACES_AT_ONCE):
        batch = order[first : first + _PLACES_AT_ONCE]
        indexed = _index_places(places[batch], cells[batch], shape[1])
        _add_weighted(
            fields, lines, indexed, weights[batch].astype(np.float32), groups[batch].astype(np.uint32), sums
        )
    return sums


@compiled
def paired_values(fields: Fields, places: Floats) -> Floats:
    """λ of each draw at its own places, which have shape (draw, point, 2)."""
    values = np.empty(places.shape[:2])
    for draw in range(len(places)):
        for at in range(places.shape[1]):
            values[draw, at] = _value_at(fields, draw, places[draw, at, 0], places[draw, at, 1])
    return values


def _index_places(places: Floats, cells: Integers, rows: int) -> Places:
    columns = np.unique(cells[:, 0])
    starts = np.searchsorted(cells[:, 0] * rows + cells[:, 1], columns[:, None] * rows + np.arange(rows + 1))
    x, y = places.T.copy()
    across, up = np.ascontiguousarray((places - cells).T, np.float32)
    return Places(x, y, across, up, cells[:, 1].astype(np.uint32), columns, starts.astype(np.uint64))


@compiled
def _add_weighted(
    fields: Fields, table: Integers, places: Places, weights: Floats, groups: Integers, sums: Floats
) -> None:
    generators, bounds, spans, offsets, nodes, _ = fields
    x, y, across, up, rows, columns, starts = places
    cell_words = np.empty(starts.shape[1], np.uint64)
    words = np.empty(len(x), np.uint64)
    cell_corners = cell_words.view(np.int16)
    corners = words.view(np.int16)
    lines = words.view(np.float32)
    knots = np.empty(len(x), np.uint32)
    fractions = np.empty(len(x), np.float32)
    values = np.empty(len(x), np.float32)
    nearest = np.empty(len(x))
    for draw in range(len(bounds)):
        nearest[:] = np.inf
        for region in range(bounds.shape[1]):
            generator = generators[draw, region, 0], generators[draw, region, 1]
            for index in range(len(columns)):
                i = np.uint64(columns[index])
                next_i = i + np.uint64(1)
                low = max(spans[draw, region, i, 0], spans[draw, region, next_i, 0])
                high = min(spans[draw, region, i, 1], spans[draw, region, next_i, 1]) - 1
                if low < high and starts[index, low] < starts[index, high]:
                    run = starts[index, low], starts[index, high] - starts[index, low]
                    west = offsets[draw, region, i]
                    east = offsets[draw, region, next_i]
                    _pack_corners(nodes, west, east, rows, run, cell_corners)
                    _gather(cell_words, rows, run, words)
                    _interpolate(corners, across, up, run, knots, fractions)
                    _gather(table, knots, (np.uint64(0), run[1]), words)
                    _keep_if_nearest(
                        lines, fractions, bounds[draw, region], generator, x, y, run, nearest, values
                    )
        if _any_infinite(nearest):  # rounding has put a place on the window's edge just off its cell
            for missed in np.flatnonzero(nearest == np.inf):
                values[missed] = _value_at(fields, draw, x[missed], y[missed])
        for at in range(len(x)):
            sums[draw, groups[at]] += weights[at] * values[at]


@compiled
def _pack_corners(nodes: Integers, west: int, east: int, rows: Integers, run: Run, corners: Integers) -> None:
    """The four nodes of each cell that a run passes through, side by side in one 64-bit word."""
    for j in range(np.int64(rows[run[0]]), np.int64(rows[run[0] + run[1] - np.uint64(1)]) + 1):
        for corner, node in enumerate((west + j, west + j + 1, east + j, east + j + 1)):
            corners[np.uint64(4 * j + corner)] = nodes[np.uint64(node)]


@compiled
def _gather(source: Integers, indices: Integers, run: Run, words: Integers) -> None:
    start, length = run
    for at in range(length):
        words[at] = source[indices[start + at]]


@compiled
def _interpolate(
    corners: Integers, across: Floats, up: Floats, run: Run, knots: Integers, fractions: Floats
) -> None:
    """The bilinear field along a run, as a knot of the link's table and a fraction of the way to the next."""
    start, length = run
    for at in range(length):
        first = 4 * np.int64(at)
        south_west = np.float32(corners[np.uint64(first)])
        north_west = np.float32(corners[np.uint64(first + 1)])
        south_east = np.float32(corners[np.uint64(first + 2)])
        north_east = np.float32(corners[np.uint64(first + 3)])
        west = south_west + up[start + at] * (north_west - south_west)
        east = south_east + up[start + at] * (north_east - south_east)
        field = (west + across[start + at] * (east - west)) * _KNOTS_PER_STEP
        position = min(max(field, -_MIDDLE_KNOT), _MIDDLE_KNOT) + _MIDDLE_KNOT
        knots[at] = np.int32(position)
        fractions[at] = position - np.floor(position)


@compiled
def _keep_if_nearest(
    lines: Floats,
    fractions: Floats,
    bound: float,
    generator: tuple[float, float],
    x: Floats,
    y: Floats,
    run: Run,
    nearest: Floats,
    values: Floats,
) -> None:
    """Take a region's intensity along a run, wherever its generator is the nearest so far."""
    start, length = run
    for at in range(length):
        first = 2 * np.int64(at)
        place = start + at
        value = np.float32(bound) * (lines[np.uint64(first)] + fractions[at] * lines[np.uint64(first + 1)])
        distance = (x[place] - generator[0]) ** 2 + (y[place] - generator[1]) ** 2
        shortest = nearest[place]
        earlier = values[place]
        values[place] = value if distance < shortest else earlier
        nearest[place] = min(distance, shortest)


@compiled
def _any_infinite(values: Floats) -> bool:
    found = False
    for at in range(len(values)):
        found |= values[at] == np.inf
    return found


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
