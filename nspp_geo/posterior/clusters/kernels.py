"""The clusters' kernels over pixels, at points and in polygons.

Each kernel is weighted by the exposure and renormalised within the window, so no mass leaks into a lake.
"""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from scipy import ndimage

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.compiled import borrowing, compiled
from nspp_geo.model.grid import Grid
from nspp_geo.model.links import link_table, look_up
from nspp_geo.model.problem import Window
from nspp_geo.posterior.clusters.mass import Kernels
from nspp_geo.posterior.drivers.exposure import exposure_at, exposure_on, factors
from nspp_geo.posterior.geometry.clipping import Coverage
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, output_grid
from nspp_geo.posterior.parallel import map_blocks, slices
from nspp_geo.posterior.result import Result

_REACH = 3.5  # in widths; the tails beyond are added to the last pixels
_EVENTS_PER_POINT = 0.5  # of a kernel's mass, where points stand in for it
_POINTS_AT_ONCE = 2_000_000
_TRIES = 4  # for each such point to fall in the window


class KernelsOnGrid:
    """Kernels in units of a grid's pixels, each with its mass over what its pixels expose."""

    def __init__(self, kernels: Kernels, result: Result, grid: Grid) -> None:
        self.grid = grid
        west, south = grid.origin
        self.exposure = exposure_on(result, grid)
        exposed = Coverage(result.study.window, grid).shares() * self.exposure
        # Away from any edge, and with no exposure, there is nothing to renormalise.
        room = ndimage.distance_transform_cdt(np.pad(exposed == 1, 1))[1:-1, 1:-1].astype(np.int32)
        x, y = ((each / grid.spacing).astype(np.float32) for each in (kernels.x - west, kernels.y - south))
        self.kernels = Kernels(
            kernels.starts, x, y, kernels.widths / np.float32(grid.spacing), kernels.masses.copy()
        )
        self._reach = _REACH * float(self.kernels.widths.max(initial=0))
        table = link_table("probit")
        blocks = slices(len(x), 100_000)
        list(
            map_blocks(
                lambda some: _renormalise(self.kernels, some.start, some.stop, exposed, room, table), blocks
            )
        )

    def over(self, pixels: Integers) -> Floats:
        """Events per km² in some pixels of a few columns, given by rising flat index. Shape (pixel, draw)."""
        rows = self.grid.shape[1]
        first = pixels[0] // rows
        stop = pixels[-1] // rows + 1
        masses = np.zeros((len(self.kernels.starts) - 1, stop - first, rows), np.float32)
        _spread(self.kernels, self._reach, first, link_table("probit"), masses)
        weights = (self.exposure.ravel()[pixels] * M2_PER_KM2 / self.grid.spacing**2).astype(np.float32)
        return masses.reshape(len(masses), -1).T[pixels - first * rows] * weights[:, None]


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


def kernels_in(kernels: Kernels, result: Result, polygons: Sequence[Window], seed: int) -> Floats:
    """Events in polygons within the window, with shape (polygon, draw).

    Random points stand in for each kernel, so that a narrow one falls on its own side of a border.
    """
    grid = output_grid(result.study.window)
    rng = np.random.default_rng([seed, 2])
    window = _Cells(result.study.window, grid)
    cells = [_Cells(polygon, grid) for polygon in polygons]
    draws = len(kernels.starts) - 1
    totals = np.zeros((len(polygons), draws))
    owners = np.repeat(np.arange(draws), np.diff(kernels.starts))
    counts = np.ceil(kernels.masses / _EVENTS_PER_POINT).astype(int)
    for some in slices(len(counts), _POINTS_AT_ONCE * len(counts) // max(counts.sum(), 1)):
        sources = np.repeat(np.arange(some.start, some.stop), counts[some])
        points, kept = _scatter(rng, kernels, sources, result, window)
        flat = window.flat(points)
        order = np.flatnonzero(kept)[np.argsort(flat[kept].astype(np.uint32))]
        points = points[order]
        sources = sources[order]
        starts = np.searchsorted(flat[order], np.arange(math.prod(grid.shape) + 1))
        for total, polygon in zip(totals, cells, strict=True):
            held = sources[polygon.select(points, starts)]
            total += np.bincount(owners[held], kernels.masses[held] / counts[held], draws)
    return totals


class _Cells:
    """The cells of a grid that a polygon covers or cuts. Only points in cut ones need testing."""

    def __init__(self, polygon: Window, grid: Grid) -> None:
        self._polygon = polygon
        self._grid = grid
        self._whole = self._cut = np.empty(0, np.int64)
        if not polygon.is_empty:
            shapely.prepare(polygon)
            west, east = grid.to_cells(np.reshape(polygon.bounds, (2, 2)))[:, 0]
            first = max(math.floor(west), 0)
            shares = Coverage(polygon, grid).shares(slice(first, math.floor(east) + 1))
            self._whole, self._cut = (
                np.flatnonzero(each) + first * grid.shape[1]
                for each in (shares == 1, (shares > 0) & (shares < 1))
            )

    def flat(self, points: Floats) -> Integers:
        """Each point's cell as a flat index, or −1 off the grid."""
        i, j = np.floor(self._grid.to_cells(points)).astype(np.int64).T
        nx, ny = self._grid.shape
        return np.where((i >= 0) & (i < nx) & (j >= 0) & (j < ny), i * ny + j, -1)

    def contains(self, points: Floats) -> Booleans:
        """Which of any points lie in the polygon."""
        flat = self.flat(points)
        inside = np.isin(flat, self._whole, kind="table")
        cut = np.isin(flat, self._cut, kind="table")
        inside[cut] = shapely.contains_xy(self._polygon, *points[cut].T)
        return inside

    def select(self, points: Floats, starts: Integers) -> Integers:
        """The indices of those in the polygon, among points sorted by cell."""
        whole, cut = (_ranges(starts[cells], starts[cells + 1]) for cells in (self._whole, self._cut))
        return np.r_[whole, cut[shapely.contains_xy(self._polygon, *points[cut].T)]]


def _ranges(starts: Integers, stops: Integers) -> Integers:
    lengths = stops - starts
    return np.repeat(stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum())


def _scatter(
    rng: np.random.Generator, kernels: Kernels, sources: Integers, result: Result, window: _Cells
) -> tuple[Floats, Booleans]:
    """A point from each of some kernels, and whether one was found.

    Each is a weighted choice among a few tries, or among more where none has yet fallen on exposed ground.
    """
    points = np.zeros((len(sources), 2))
    totals = np.zeros(len(sources))
    waiting = np.arange(len(sources))
    for attempt in range(8 * _TRIES):
        own = sources[waiting]
        tried = np.column_stack([kernels.x[own], kernels.y[own]])
        tried += kernels.widths[own, None] * rng.standard_normal(tried.shape)
        weights = window.contains(tried) * exposure_at(result, tried)
        totals[waiting] += weights
        taken = rng.random(len(waiting)) * totals[waiting] < weights
        points[waiting[taken]] = tried[taken]
        if not factors(result) or attempt >= _TRIES:
            waiting = waiting[totals[waiting] == 0]
    return points, totals > 0


@borrowing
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
    kernels: Kernels, first: int, stop: int, exposed: Floats, room: Integers, table: Floats
) -> None:
    _, x, y, widths, masses = kernels
    nx, ny = exposed.shape
    along_x = np.empty(nx, np.float32)
    along_y = np.empty(ny, np.float32)
    for at in range(first, stop):
        if 0 <= x[at] < nx and 0 <= y[at] < ny and room[int(x[at]), int(y[at])] > _REACH * widths[at] + 1:
            continue
        west, east = _pixel_shares(table, x[at], widths[at], 0, nx, along_x)
        south, north = _pixel_shares(table, y[at], widths[at], 0, ny, along_y)
        total = 0.0
        for i in range(west, east):
            for j in range(south, north):
                total += along_x[i - west] * along_y[j - south] * exposed[i, j]
        masses[at] = masses[at] / total if total > 0 else 0.0


@compiled
def _spread(kernels: Kernels, reach: float, first: int, table: Floats, pixels: Floats) -> None:
    """Add each draw's kernels to its pixels, which are the columns from `first` on."""
    starts, x, y, widths, masses = kernels
    draws, columns, rows = pixels.shape
    along_x = np.empty(columns, np.float32)
    along_y = np.empty(rows, np.float32)
    for draw in range(draws):
        at = _first_above(x, first - reach, starts[draw], starts[draw + 1])
        while at < starts[draw + 1] and x[at] < first + columns + reach:
            west, east = _pixel_shares(table, x[at], widths[at], first, first + columns, along_x)
            if west < east:
                south, north = _pixel_shares(table, y[at], widths[at], 0, rows, along_y)
                for i in range(east - west):
                    mass = masses[at] * along_x[i]
                    column = np.uint64(west - first + i)
                    for j in range(north - south):
                        pixels[draw, column, np.uint64(south + j)] += mass * along_y[np.uint64(j)]
            at += 1


@compiled
def _densities(kernels: Kernels, across: Floats, up: Floats) -> Floats:
    """The sum of each draw's kernels at points, which are sorted by x."""
    starts, x, y, widths, masses = kernels
    densities = np.zeros((len(across), len(starts) - 1))
    for draw in range(len(starts) - 1):
        for at in range(starts[draw], starts[draw + 1]):
            reach = _REACH * widths[at]
            variance = float(widths[at]) ** 2
            point = _first_above(across, x[at] - reach, 0, len(across))
            while point < len(across) and across[point] < x[at] + reach:
                if abs(up[point] - y[at]) < reach:
                    squared = (across[point] - x[at]) ** 2 + (up[point] - y[at]) ** 2
                    densities[point, draw] += (
                        masses[at] * math.exp(-squared / variance / 2) / (2 * math.pi * variance)
                    )
                point += 1
    return densities


@borrowing
def _first_above(values: Floats, limit: float, start: int, stop: int) -> int:
    while start < stop:
        middle = (start + stop) // 2
        start, stop = (middle + 1, stop) if values[middle] <= limit else (start, middle)
    return start
