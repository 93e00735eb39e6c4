"""The events, sorted by lattice cell."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Grid

_MOST_SPLITS = 8
_THIN = 0.5  # of a cell's area
_NOTABLE_SHARE = 0.25  # of the points


class CellEvents(NamedTuple):
    """Events in units of cells. Those of cell i · ny + j begin at that entry of `starts`.

    `share` is the part of all events that these are: a random subset has that part of the intensity.
    `splits` is the number of parts into which the quadrature divides each side of a cell.
    """

    points: Floats
    starts: Integers
    share: float
    splits: Integers


def sort_events(events: Floats, grid: Grid, share: float = 1.0, areas: Floats | float = 1.0) -> CellEvents:
    """Index events by cell, and split the cells where they crowd."""
    points = np.clip(grid.to_cells(events), 0, np.nextafter(grid.shape, 0))
    return index_events(points, cell_splits(points, grid.shape, areas), share)


def index_events(points: Floats, splits: Integers, share: float = 1.0) -> CellEvents:
    """Index points, which are in cells, on a lattice with these splits."""
    cells, counts = _count(points, splits.shape)
    order = np.argsort(cells.astype(np.min_scalar_type(splits.size)), kind="stable")  # a radix sort, if short
    return CellEvents(points[order], np.r_[0, np.cumsum(counts)], share, splits)


def cell_splits(points: Floats, shape: tuple[int, int], areas: Floats | float = 1.0) -> Integers:
    """More in and around a cell that holds far more points than its neighbours.

    The intensity is too steep there for four Gauss points, and their error would refuse every long step.
    So it would in a thin window, such as a river, which misses its cells' Gauss points. `areas` is the
    window's share of each cell.
    """
    counts = _count(points, shape)[1].reshape(shape)
    excess = np.maximum(counts - 3 * ndimage.median_filter(counts, 3), 0)
    splits = np.minimum(1 + np.sqrt(ndimage.maximum_filter(excess, 3)) // 2, _MOST_SPLITS).astype(np.int64)
    thin = np.broadcast_to((areas > 0) & (areas < _THIN), shape)
    return np.maximum(splits, 2 * thin) if counts[thin].sum() > _NOTABLE_SHARE * len(points) else splits


def has_spike(events: CellEvents) -> bool:
    """Whether some cell is split as far as any can be, which takes an excess of about 200 events."""
    return bool(events.splits.max() == _MOST_SPLITS)


def _count(points: Floats, shape: tuple[int, ...]) -> tuple[Integers, Integers]:
    """Each point's cell, and the number in each cell."""
    cells = points[:, 0].astype(int) * shape[1] + points[:, 1].astype(int)
    return cells, np.bincount(cells, minlength=shape[0] * shape[1])
