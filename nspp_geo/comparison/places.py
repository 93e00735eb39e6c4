"""The places that are compared, which are zones or the surroundings of a grid's cells, and what they hold."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy import ndimage

from nspp_geo.comparison.sides import Side
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.posterior.geometry.output_grid import round_length
from nspp_geo.posterior.geometry.polygons import events_within
from nspp_geo.posterior.geometry.smoothing import Bins, kernel_matrix

# The independent events round a typical event, in times the cube root of all. The root is the usual rate for
# a kernel in a plane. With 1,000 events this gives 60, which can show a threefold change.
_NEIGHBOURS = 6
_BANDWIDTHS = np.geomspace(0.012, 0.08, 12)  # of the diagonal: from twice the widest cluster's width
_CELLS_PER_BANDWIDTH = 6


class Places(Protocol):
    """Each place gives every event a weight from 0 to 1."""

    def sums(self, events: Floats, values: Floats, power: int = 1) -> Floats:
        """For each place, the sum of the events' values times a power of their weights."""


class Polygons(NamedTuple):
    """An event counts in full or not at all."""

    shapes: Sequence[Window]

    def sums(self, events: Floats, values: Floats, power: int = 1) -> Floats:
        shapes, members = events_within(events, self.shapes)
        return np.bincount(shapes, values[members], len(self.shapes)).astype(float)


class Surroundings(NamedTuple):
    """Every cell of a grid, in flat order, with Gaussian weights whose standard deviation is `bandwidth`."""

    bins: Bins
    bandwidth: float

    @classmethod
    def of(cls, window: Window, bandwidth: float) -> "Surroundings":
        return cls(Bins(window, Grid.covering(window.bounds, bandwidth / _CELLS_PER_BANDWIDTH)), bandwidth)

    def sums(self, events: Floats, values: Floats, power: int = 1) -> Floats:
        width = self.bandwidth / self.bins.grid.spacing / math.sqrt(power)
        along_x, along_y = (kernel_matrix(size, width) for size in self.bins.grid.shape)
        return (along_x @ self.bins.count(events, values) @ along_y).ravel()

    def onto(self, grid: Grid, values: Floats) -> Floats:
        """The cells' values, interpolated to the centres of another grid's."""
        own = self.bins.grid
        scale = grid.spacing / own.spacing
        corner = own.to_cells(np.array(grid.origin)) + scale / 2 - 0.5
        cells = values.reshape(own.shape).astype(np.float32)
        return ndimage.affine_transform(cells, [scale, scale], corner, grid.shape, order=1, mode="nearest")


def choose_surroundings(first: Side, second: Side) -> Surroundings:
    """The narrowest that hold enough events. The choice is blind to which fit an event is of."""
    window = first.study.window
    events = np.concatenate([first.events, second.events])
    sizes = np.concatenate([first.sizes, second.sizes])
    balance = 4 * len(first.events) * len(second.events) / len(events) ** 2
    # Each cluster counts once, so that a few huge ones do not choose for the whole window.
    weights = balance / np.maximum(sizes, 1)
    for share in _BANDWIDTHS:
        places = Surroundings.of(window, round_length(share * window_diagonal(window)))
        around = places.sums(events, weights).reshape(places.bins.grid.shape)[places.bins.cells(events)]
        typical = np.quantile(around, 0.5, weights=weights, method="inverted_cdf")
        if typical >= _NEIGHBOURS * np.cbrt(weights.sum()):
            break
    return places
