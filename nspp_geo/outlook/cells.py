"""The coarse cells on which an outlook compares recent events with the usual."""

import math
from functools import cached_property

import numpy as np
from scipy import ndimage, spatial

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.posterior.geometry.smoothing import Bins

_CELLS = 600  # would fill the window; the finer pattern comes from the season's map and the recent events
_MOST_CELLS = 1000  # that touch it, as more do where it is thin or in many pieces
_MOST_ALONG = 300


class Cells:
    """The squares of a grid that touch a window. Arrays on them have the cell as their last axis."""

    def __init__(self, window: Window) -> None:
        side = max(math.sqrt(window.area / _CELLS), window_diagonal(window) / _MOST_ALONG)
        while np.count_nonzero((bins := Bins(window, Grid.covering(window.bounds, side))).area) > _MOST_CELLS:
            side *= 1.2
        touched = bins.area > 0
        nearest = ndimage.distance_transform_edt(~touched, return_distances=False, return_indices=True)
        self._bins = bins
        self._nearest = (np.cumsum(touched).reshape(touched.shape) - 1)[tuple(nearest)]
        self._kernels: dict[float, Floats] = {}
        self.areas: Floats = bins.area[touched]
        self.centres: Floats = bins.grid.centres()[touched]
        self.indices: Integers = np.argwhere(touched)

    def __len__(self) -> int:
        return len(self.areas)

    def holding(self, points: Floats) -> Integers:
        """The cell of each point, or the nearest."""
        return self._nearest[self._bins.cells(points)]

    def count(self, points: Floats, weights: Floats | None = None) -> Floats:
        """The points in each cell, or the sum of their weights."""
        return np.bincount(self.holding(points), weights, len(self)).astype(float)

    def totals(self, pixels: Bins, density: Floats) -> Floats:
        """The integral over each cell of some values per km²."""
        totals = pixels.onto(self._bins, density)[tuple(self.indices.T)] * self.areas
        return totals * pixels.integral(density) / totals.sum()

    def around(self, values: Floats, width: float) -> Floats:
        """Sums over each cell's neighbours, by a Gaussian whose peak is 1 and whose sd is in cells."""
        if math.isinf(width):
            return np.broadcast_to(values.sum(axis=-1, keepdims=True), values.shape)
        if width not in self._kernels:
            powers = self._squared_distances / (2 * width**2)
            # Cutting the far tail keeps denormal numbers, which are slow, out of the products.
            self._kernels[width] = np.where(powers < 14, np.exp(-powers), 0).astype(np.float32)
        return values.astype(np.float32) @ self._kernels[width]

    def interpolated(self, values: Floats, grid: Grid) -> Floats:
        """Values at the cells' centres, on the pixels of a finer grid."""
        own = self._bins.grid
        along_x, along_y = (_interpolation(own.edges(axis), grid.edges(axis)) for axis in (0, 1))
        return along_x @ values[self._nearest] @ along_y.T

    @cached_property
    def _squared_distances(self) -> Floats:
        return spatial.distance.cdist(self.indices, self.indices, "sqeuclidean")


def _interpolation(source: Floats, target: Floats) -> Floats:
    """The weights from some cells' centres to others', given their edges, with shape (target, source)."""
    centres = (target[:-1] + target[1:]) / 2
    positions = np.clip((centres - source[0]) / (source[1] - source[0]) - 0.5, 0, len(source) - 2)
    return np.maximum(1 - np.abs(positions[:, None] - np.arange(len(source) - 1)), 0)
