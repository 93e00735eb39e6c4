"""Square grids, and values on their cells. Arrays are indexed [i, j]: eastward, then northward."""

import math
from dataclasses import dataclass

import numpy as np

from nspp_geo.model.arrays import Floats


@dataclass(frozen=True)
class Grid:
    """`shape` square cells of side `spacing`, from the south-west corner `origin`."""

    origin: tuple[float, float]
    spacing: float
    shape: tuple[int, int]

    @classmethod
    def covering(cls, bounds: tuple[float, float, float, float], spacing: float) -> "Grid":
        """The smallest grid of this spacing that holds a box (west, south, east, north), centred on it."""
        west, south, east, north = bounds
        nx, ny = (max(1, math.ceil(size / spacing - 1e-9)) for size in (east - west, north - south))
        return cls(((west + east - nx * spacing) / 2, (south + north - ny * spacing) / 2), spacing, (nx, ny))

    def around_nodes(self) -> "Grid":
        """The grid whose cells are centred on this one's nodes."""
        x, y = self.origin
        nx, ny = self.shape
        return Grid((x - self.spacing / 2, y - self.spacing / 2), self.spacing, (nx + 1, ny + 1))

    def edges(self, axis: int) -> Floats:
        """The coordinates of the nodes along one axis."""
        return self.origin[axis] + self.spacing * np.arange(self.shape[axis] + 1)

    def centres(self) -> Floats:
        """The cells' centres, with shape (nx, ny, 2)."""
        return self.from_cells(np.moveaxis(np.indices(self.shape), 0, -1) + 0.5)

    def to_cells(self, points: Floats) -> Floats:
        """Coordinates in cells from the origin."""
        return (np.asarray(points, float) - self.origin) / self.spacing

    def from_cells(self, points: Floats) -> Floats:
        """The inverse of `to_cells`."""
        return points * self.spacing + self.origin


@dataclass(frozen=True, eq=False)
class Raster:
    """A finite value on every cell of a grid. Beyond the grid, the nearest cell's value holds."""

    grid: Grid
    values: Floats

    def at(self, points: Floats) -> Floats:
        """The values of the cells that hold some points."""
        cells = np.clip(np.floor(self.grid.to_cells(points)), 0, np.array(self.grid.shape) - 1).astype(int)
        return self.values[cells[..., 0], cells[..., 1]]

    def averaged_onto(self, grid: Grid) -> Floats:
        """The mean over each cell of another grid, weighted by area."""
        along_x, along_y = (_overlaps(grid.edges(axis), self.grid.edges(axis)) for axis in (0, 1))
        return along_x @ self.values @ along_y.T


def _overlaps(target: Floats, source: Floats) -> Floats:
    """The share of each target interval that each source interval covers; the outer two have no end."""
    source = np.concatenate([[-np.inf], source[1:-1], [np.inf]])
    lengths = np.minimum(target[1:, None], source[1:]) - np.maximum(target[:-1, None], source[:-1])
    return np.maximum(lengths, 0) / np.diff(target)[:, None]
