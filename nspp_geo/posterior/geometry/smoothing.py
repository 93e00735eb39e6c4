"""Gaussian kernel estimates on a working grid, and the weights that blend several maps into one."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr
from scipy import linalg, special

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.clipping import Coverage
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, from_raster

_STACKING_STEPS = 100
_EVEN_WIDTH = 1e6  # in cells: such a kernel is flat across any grid


@dataclass(frozen=True, eq=False)
class Bins:
    """A grid that covers a window. Arrays on it are indexed [i, j]."""

    window: Window
    grid: Grid

    @cached_property
    def area(self) -> Floats:
        """Each cell's area in the window, in km²."""
        return Coverage(self.window, self.grid).shares() * self.grid.spacing**2 / M2_PER_KM2

    def cells(self, points: Floats) -> tuple[Integers, Integers]:
        """The index of the cells that hold some points."""
        cells = np.clip(np.floor(self.grid.to_cells(points)), 0, np.array(self.grid.shape) - 1).astype(int)
        return cells[:, 0], cells[:, 1]

    def count(self, points: Floats, weights: Floats | None = None) -> Floats:
        """The number of points in each cell, or the sum of their weights."""
        flat = np.ravel_multi_index(self.cells(points), self.grid.shape)
        return np.bincount(flat, weights, math.prod(self.grid.shape)).reshape(self.grid.shape).astype(float)

    def read(self, raster: xr.DataArray) -> Floats:
        """A map's average over each cell. Cells that it does not reach hold 0."""
        values, grid = from_raster(raster)
        return np.nan_to_num(_regrid(values, grid, self.grid))

    def draw(self, values: Floats, like: xr.DataArray) -> xr.DataArray:
        """Values on this grid as a map with the pixels, the CRS and the nodata of another."""
        template, grid = from_raster(like)
        pixels = np.nan_to_num(_regrid(np.where(self.area > 0, values, np.nan), self.grid, grid))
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
    """Spreads counts round their cells in proportion to a `base` map, such as exposure. None is lost.

    `bandwidth` is the kernel's standard deviation in metres. An infinite one spreads them everywhere.
    """

    def __init__(self, bins: Bins, bandwidth: float, base: Floats) -> None:
        width = min(bandwidth / bins.grid.spacing, _EVEN_WIDTH)
        self._along_x, self._along_y = (kernel_matrix(size, width) for size in bins.grid.shape)
        self._base = base
        # Diggle's edge correction: each count is divided by what its own kernel can reach.
        reach = self._blur(base * bins.area)
        self._shares = np.divide(1.0, reach, out=np.zeros(reach.shape), where=reach > 1e-30)

    def __call__(self, counts: Floats) -> Floats:
        """The density of some counts per km², whose integral is 1."""
        return self._base * self._blur(counts * self._shares / counts.sum())

    def leave_one_out(self, counts: Floats) -> Floats:
        """The density in each cell, had one of its own counts been left out."""
        total = counts.sum()
        return np.maximum(total * self(counts) - self._base * self._shares, 0) / max(total - 1, 1)

    def _blur(self, values: Floats) -> Floats:
        return self._along_x @ values.astype(np.float32) @ self._along_y


def stack(densities: Floats, weights: Floats, prior: Floats, pull: float) -> Floats:
    """The shares of several maps whose mixture best predicts held-out events, by EM.

    Args:
        densities: Each map at each event, with shape (maps, events).
        weights: How much each event counts.
        prior: The shares to shrink toward.
        pull: The prior's part of the evidence, from 0 to 1.

    >>> stack(np.array([[1.0, 1.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]]), np.ones(4), np.array([0.5, 0.5]), 0.0)
    array([0.75, 0.25])
    """
    shares = prior
    for _ in range(_STACKING_STEPS):
        earned = shares * (densities @ (weights / np.maximum(shares @ densities, 1e-300)))
        shares = (1 - pull) * earned / earned.sum() + pull * prior
    return shares


def log_scores(relative: Floats) -> Floats:
    """The log of a map over its average, with 1% of a flat map mixed in so that no zero decides a mean."""
    return np.log(0.99 * relative + 0.01)


def kernel_matrix(size: int, width: float) -> Floats:
    """How much of a Gaussian round each cell's centre falls in each cell of a row, relative to its own."""
    shares = -np.diff(special.ndtr((0.5 - np.arange(size + 1)) / width))
    shares /= shares[0]
    # Cutting the far tail keeps denormal numbers, which are slow, out of the products.
    return linalg.toeplitz(np.where(shares > 1e-6, shares, 0).astype(np.float32))
