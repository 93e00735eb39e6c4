"""The clusters' kernels over pixels and at points.

Each kernel is weighted by the exposure and renormalised within the window, so no mass leaks into a lake.
"""

import math

import numpy as np
from scipy import ndimage

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled, no_refcount
from nspp_geo.model.grid import Grid
from nspp_geo.model.links import link_table, look_up
from nspp_geo.posterior.clusters.mass import Kernels
from nspp_geo.posterior.drivers.exposure import exposure_at, exposure_on
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, output_grid
from nspp_geo.posterior.parallel import POINTS_PER_BLOCK, map_blocks, slices
from nspp_geo.posterior.result import Result

_REACH = 3.5  # in widths; the tails beyond are added to the last pixels
_DRAWS_AT_ONCE = 16  # as many as fill a line of the processor's cache


class KernelsOnGrid:
    """Kernels in units of a grid's pixels, each with its mass over what its pixels expose."""

    def __init__(self, kernels: Kernels, result: Result, grid: Grid) -> None:
        self.grid = grid
        west, south = grid.origin
        self.exposure = exposure_on(result, grid)
        exposed = Overlap(result.study.window, grid).shares() * self.exposure
        # Away from any edge, and with no exposure, there is nothing to renormalise.
        clearance = ndimage.distance_transform_cdt(np.pad(exposed == 1, 1))[1:-1, 1:-1].astype(np.int32)
        x = ((kernels.x - west) / grid.spacing).astype(np.float32)
        y = ((kernels.y - south) / grid.spacing).astype(np.float32)
        self.kernels = Kernels(
            kernels.starts, x, y, kernels.widths / np.float32(grid.spacing), kernels.masses.copy()
        )
        self._reach = _REACH * float(self.kernels.widths.max(initial=0))
        table = link_table("probit")

        def renormalise(block: slice) -> None:
            _renormalise(self.kernels, block.start, block.stop, exposed, clearance, table)

        list(map_blocks(renormalise, slices(len(x), POINTS_PER_BLOCK)))

    def over(self, pixels: Integers) -> Floats:
        """Events per km² in some pixels of a few columns, given by rising flat index. Shape (pixel, draw)."""
        rows = self.grid.shape[1]
        first = pixels[0] // rows
        columns = pixels[-1] // rows + 1 - first
        places = pixels - first * rows
        weights = (self.exposure.ravel()[pixels] * M2_PER_KM2 / self.grid.spacing**2).astype(np.float32)
        values = np.empty((len(pixels), len(self.kernels.starts) - 1), np.float32)
        strips = np.empty((min(_DRAWS_AT_ONCE, values.shape[1]), columns * rows), np.float32)
        _spread(self.kernels, self._reach, first, rows, link_table("probit"), strips, places, weights, values)
        return values


def kernels_at(kernels: Kernels, result: Result, points: Floats) -> Floats:
    """Events per km² at points, with shape (point, draw)."""
    grid = output_grid(result.study.window)
    renormalised = KernelsOnGrid(kernels, result, grid).kernels.masses
    order = np.argsort(points[:, 0])
    densities = np.empty((len(points), len(kernels.starts) - 1))
    densities[order] = _densities(
        kernels._replace(masses=renormalised), *np.ascontiguousarray(points[order].T)
    )
    return M2_PER_KM2 * densities * exposure_at(result, points)[:, None]


@no_refcount
def _pixel_shares(
    table: Floats, centre: float, width: float, start: int, stop: int, shares: Floats
) -> tuple[int, int]:
    """Write a kernel's share in each pixel of a run along an axis, and return the part that it meets."""
    lowest = math.floor(centre - _REACH * width)
    highest = math.floor(centre + _REACH * width)
    start = max(lowest, start)
    stop = min(highest + 1, stop)
    below = look_up(table, (start - centre) / width) if start > lowest else 0.0
    for pixel in range(start, stop):
        above = look_up(table, (pixel + 1 - centre) / width) if pixel < highest else 1.0
        shares[pixel - start] = above - below
        below = above
    return start, stop


@compiled
def _renormalise(
    kernels: Kernels, first: int, stop: int, exposed: Floats, clearance: Integers, table: Floats
) -> None:
    _, x, y, widths, masses = kernels
    nx, ny = exposed.shape
    along_x = np.empty(nx, np.float32)
    along_y = np.empty(ny, np.float32)
    for kernel in range(first, stop):
        if (
            0 <= x[kernel] < nx
            and 0 <= y[kernel] < ny
            and clearance[int(x[kernel]), int(y[kernel])] > _REACH * widths[kernel] + 1
        ):
            continue
        west, east = _pixel_shares(table, x[kernel], widths[kernel], 0, nx, along_x)
        south, north = _pixel_shares(table, y[kernel], widths[kernel], 0, ny, along_y)
        total = 0.0
        for i in range(west, east):
            for j in range(south, north):
                total += along_x[i - west] * along_y[j - south] * exposed[i, j]
        masses[kernel] = masses[kernel] / total if total > 0 else 0.0


@compiled
def _spread(
    kernels: Kernels,
    reach: float,
    first: int,
    rows: int,
    table: Floats,
    strips: Floats,
    places: Integers,
    weights: Floats,
    values: Floats,
) -> None:
    """Spread a few draws at a time over `strips`, of the columns from `first` on, and weigh some places."""
    starts, x, y, widths, masses = kernels
    columns = strips.shape[1] // rows
    along_x = np.empty(columns, np.float32)
    along_y = np.empty(rows, np.float32)
    for draw in range(values.shape[1]):
        own = draw % len(strips)
        strip = strips[own]
        strip[:] = 0
        kernel = _first_above(x, first - reach, starts[draw], starts[draw + 1])
        while kernel < starts[draw + 1] and x[kernel] < first + columns + reach:
            west, east = _pixel_shares(table, x[kernel], widths[kernel], first, first + columns, along_x)
            if west < east:
                south, north = _pixel_shares(table, y[kernel], widths[kernel], 0, rows, along_y)
                for i in range(east - west):
                    mass = masses[kernel] * along_x[i]
                    start = (west - first + i) * rows + south
                    for j in range(north - south):
                        strip[np.uint64(start + j)] += mass * along_y[np.uint64(j)]
            kernel += 1
        if own == len(strips) - 1 or draw == values.shape[1] - 1:
            for at in range(len(places)):
                place = np.uint64(places[at])
                for held in range(own + 1):
                    values[at, np.uint64(draw - own + held)] = weights[at] * strips[held, place]


@compiled
def _densities(kernels: Kernels, across: Floats, up: Floats) -> Floats:
    """The sum of each draw's kernels at points, which are sorted by x."""
    starts, x, y, widths, masses = kernels
    densities = np.zeros((len(across), len(starts) - 1))
    for draw in range(len(starts) - 1):
        for kernel in range(starts[draw], starts[draw + 1]):
            reach = _REACH * widths[kernel]
            variance = float(widths[kernel]) ** 2
            point = _first_above(across, x[kernel] - reach, 0, len(across))
            while point < len(across) and across[point] < x[kernel] + reach:
                if abs(up[point] - y[kernel]) < reach:
                    squared = (across[point] - x[kernel]) ** 2 + (up[point] - y[kernel]) ** 2
                    densities[point, draw] += (
                        masses[kernel] * math.exp(-squared / variance / 2) / (2 * math.pi * variance)
                    )
                point += 1
    return densities


@no_refcount
def _first_above(values: Floats, limit: float, start: int, stop: int) -> int:
    while start < stop:
        middle = (start + stop) // 2
        if values[middle] <= limit:
            start = middle + 1
        else:
            stop = middle
    return start
