"""Gaussian kernel estimates on a working grid."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr
from scipy import linalg, special

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, from_raster

_EVEN_WIDTH = 1e6  # in cells: such a kernel is flat across any grid


@dataclass(frozen=True, eq=False)
class Bins:
    """A grid that covers a window. Arrays on it are indexed [i, j]."""

    window: Window
    grid: Grid

    @cached_property
    def area(self) -> Floats:
        """Each cell's area in the window, in km²."""
        return Overlap(self.window, self.grid).shares() * self.grid.spacing**2 / M2_PER_KM2

    def cells(self, points: Floats) -> tuple[Integers, Integers]:
        """The index of the cells that hold some points."""
        cells = np.clip(np.floor(self.grid.to_cells(points)), 0, np.array(self.grid.shape) - 1).astype(int)
        return cells[:, 0], cells[:, 1]

    def count(self, points: Floats, weights: Floats | None = None) -> Floats:
        """The number of points in each cell, or the sum of their weights."""
        flat = np.ravel_multi_index(self.cells(points), self.grid.shape)
        return np.bincount(flat, weights, math.prod(self.grid.shape)).reshape(self.grid.shape).astype(float)

    def integral(self, values: Floats) -> float:
        """That over the window of some values per km²."""
        return float(np.sum(values * self.area))

    def density(self, values: Floats) -> Floats:
        """The values, scaled so that their integral is 1."""
        return (values / self.integral(values)).astype(np.float32)

    def onto(self, other: "Bins", values: Floats, exposure: Raster | None = None) -> Floats:
        """Values on this grid, averaged over another's cells. Finer cells get an exposure's detail back."""
        moved = np.nan_to_num(_regrid(np.where(self.area > 0, values, np.nan), self.grid, other.grid))
        if exposure is None or other.grid.spacing >= self.grid.spacing:
            return moved
        blurred = self.onto(other, exposure.averaged_onto(self.grid))
        return moved * exposure.averaged_onto(other.grid) / np.where(blurred > 0, blurred, np.inf)

    def draw(self, values: Floats, like: xr.DataArray) -> xr.DataArray:
        """Values on this grid as a map with the pixels, the CRS and the nodata of another."""
        template, grid = from_raster(like)
        pixels = self.onto(Bins(self.window, grid), values)
        drawn = like.copy(data=np.where(np.isnan(template), np.nan, pixels).T[::-1].astype(np.float32))
        drawn.attrs = {"_FillValue": np.nan}
        return drawn


def _regrid(values: Floats, source: Grid, target: Grid) -> Floats:
    """The average of the finite values over each cell of another grid, or NaN where there are none."""
    if source == target:
        return values
    known = np.isfinite(values)
    total = Raster(source, np.where(known, values, 0.0)).averaged_onto(target)
    weight = Raster(source, known.astype(float)).averaged_onto(target)
    return np.divide(total, weight, out=np.full(target.shape, np.nan), where=weight > 0)


class Smoother:
    """Spreads counts round their cells in proportion to an `offset` map, such as exposure. None is lost.

    `bandwidth` is the kernel's standard deviation in metres. An infinite one spreads them everywhere.
    """

    def __init__(self, bins: Bins, bandwidth: float, offset: Floats) -> None:
        width = min(bandwidth / bins.grid.spacing, _EVEN_WIDTH)
        self._along_x = kernel_matrix(bins.grid.shape[0], width)
        self._along_y = kernel_matrix(bins.grid.shape[1], width)
        self._offset = offset
        # Diggle's edge correction: each count is divided by what its own kernel can reach.
        reach = self._blur(offset * bins.area)
        self._shares = np.divide(1.0, reach, out=np.zeros(reach.shape), where=reach > 1e-30)

    def __call__(self, counts: Floats) -> Floats:
        """The density of some counts per km², whose integral is 1."""
        return self._offset * self._blur(counts * self._shares / counts.sum())

    def leave_one_out(self, counts: Floats) -> Floats:
        """The density in each cell, had one of its own counts been left out."""
        total = counts.sum()
        return np.maximum(total * self(counts) - self._offset * self._shares, 0) / max(total - 1, 1)

    def _blur(self, values: Floats) -> Floats:
        return self._along_x @ values.astype(np.float32) @ self._along_y


def log_scores(relative: Floats) -> Floats:
    """The log of a map over its average, with 1% of a flat map mixed in so that no zero decides a mean."""
    return np.log(0.99 * relative + 0.01)


def kernel_matrix(size: int, width: float) -> Floats:
    """How much of a Gaussian round each cell's centre falls in each cell of a row, relative to its own."""
    shares = -np.diff(special.ndtr((0.5 - np.arange(size + 1)) / width))
    shares /= shares[0]
    # Cutting the far tail keeps denormal numbers, which are slow, out of the products.
    return linalg.toeplitz(np.where(shares > 1e-6, shares, 0).astype(np.float32))
