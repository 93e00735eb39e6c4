"""The events, sorted by lattice cell."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Grid

_MOST_SPLITS = 8


class CellEvents(NamedTuple):
    """Events in units of cells. Those of cell i · ny + j begin at that entry of `starts`.

    `share` is the part of all events that these are: a random subset has that part of the intensity.
    `splits` is the number of parts into which the quadrature divides each side of a cell.
    """

    points: Floats
    starts: Integers
    share: float
    splits: Integers


def sort_events(events: Floats, grid: Grid, share: float = 1.0) -> CellEvents:
    """Index events by cell."""
    points = np.clip(grid.to_cells(events), 0, np.nextafter(grid.shape, 0))
    cells = points[:, 0].astype(int) * grid.shape[1] + points[:, 1].astype(int)
    counts = np.bincount(cells, minlength=grid.shape[0] * grid.shape[1])
    points, starts = points[np.argsort(cells, kind="stable")], np.r_[0, np.cumsum(counts)]
    return CellEvents(points, starts, share, _splits(counts.reshape(grid.shape)))


def _splits(counts: Integers) -> Integers:
    """More in and around a cell that holds far more events than its neighbours.

    The intensity is too steep there for four Gauss points, and their error would refuse every long step.
    """
    excess = np.maximum(counts - 3 * ndimage.median_filter(counts, 3), 0)
    return np.minimum(1 + np.sqrt(ndimage.maximum_filter(excess, 3)) // 2, _MOST_SPLITS).astype(np.int64)
