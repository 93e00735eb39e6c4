"""The exact share of each square of a grid that a polygon covers, with a point to stand for that share.

Green's theorem turns areas and centroids into sums along the outline, so the cost grows with the vertices
plus the squares. Overlays would cost their product.
"""

import threading
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window

_LEAST_SHARE = 1e-11  # anything less is rounding, where an outline runs along a square's side
_PREPARED = threading.Lock()  # GEOS's prepared polygons are not safe to share between threads


class Squares(NamedTuple):
    """Squares that a polygon covers: their [i, j], the area covered, and a point of the polygon in each."""

    indices: NDArray[Any]  # whole numbers, which also serve as the coordinates of corners
    areas: Floats
    points: Floats


class Overlap:
    """A polygon on a grid that holds it."""

    def __init__(self, polygon: Window, grid: Grid) -> None:
        self.polygon = polygon
        self.grid = grid
        starts, ends = _split_at_grid_lines(*_outline(polygon, grid))
        squares = np.clip(np.floor((starts + ends) / 2), 0, np.array(grid.shape) - 1).astype(np.int64)
        order = np.argsort(squares[:, 0], kind="stable")
        self._squares = squares[order]
        self._starts = starts[order]
        self._ends = ends[order]

    def shares(self, columns: slice = slice(None)) -> Floats:
        """The share of each square that is covered, indexed [i, j], in a run of columns."""
        return self._moments(columns)[0]

    def squares(
        self, columns: slice = slice(None), tile: int = 1, phase: tuple[int, int] = (0, 0)
    ) -> Squares:
        """The covered squares in a run of columns. A cut square's point is its centroid, if it can be.

        Whole squares' points are staggered so that no two in a `tile` × `tile` block share an x or a y.
        Fields have their kinks along those axes, which a plain grid of points could keep missing. `phase`
        is the place of square [0, 0] in its block.
        """
        shares, along_x, along_y = self._moments(columns)
        first, pieces = self._pieces(columns)
        cut = tuple((self._squares[pieces] - (first, 0)).T)
        cut = tuple(index[shares[cut] < 1 - _LEAST_SHARE] for index in cut)
        i, j = np.indices(shares.shape, sparse=True)
        within = np.empty((*shares.shape, 2))
        within[..., 0] = ((j + phase[1]) % tile + 0.5) / tile
        within[..., 1] = 1 - ((i + first + phase[0]) % tile + 0.5) / tile
        within[cut] = np.column_stack([along_x[cut], along_y[cut]]) / np.maximum(shares[cut], 1e-99)[:, None]
        self._move_strays_to_outline(within, first, pieces)
        covered = shares > 0
        indices = np.argwhere(covered) + np.array([first, 0])
        points = self.grid.from_cells(indices + within[covered])
        return Squares(indices, shares[covered] * self.grid.spacing**2, points)

    def _pieces(self, columns: slice) -> tuple[int, slice]:
        """The first of some columns, and the pieces of outline in them."""
        first, stop, _ = columns.indices(self.grid.shape[0])
        return first, slice(*np.searchsorted(self._squares[:, 0], [first, stop]))

    def _moments(self, columns: slice) -> Floats:
        """∫1, ∫u and ∫v over the covered part of each square, where u and v run from 0 to 1 across it."""
        first, pieces = self._pieces(columns)
        squares = self._squares[pieces]
        u0, v0 = (self._starts[pieces] - squares).T
        u1, v1 = (self._ends[pieces] - squares).T
        width = u0 - u1
        u = (u0 + u1) / 2
        v = (v0 + v1) / 2
        own = [v, u * v + (u1 - u0) * (v1 - v0) / 12, (v * v + (v1 - v0) ** 2 / 12) / 2]
        # A piece adds the strip beneath it: a part of its own square, and all of each square further south.
        shape = 3, len(range(self.grid.shape[0])[columns]), self.grid.shape[1]
        at: Any = slice(None), squares[:, 0] - first, squares[:, 1]
        whole = width * np.array([np.ones_like(u), u, np.full_like(u, 0.5)])
        moments = np.zeros(shape)
        np.add.at(moments, at, whole)
        moments = np.cumsum(moments[..., ::-1], axis=2)[..., ::-1]
        np.add.at(moments, at, width * np.array(own) - whole)
        cut_shares = moments[0][at[1:]]
        moments[0] = np.round(moments[0])
        moments[0][at[1:]] = np.where(cut_shares > _LEAST_SHARE, np.minimum(cut_shares, 1), 0)
        return moments

    def _move_strays_to_outline(self, within: Floats, first: int, pieces: slice) -> None:
        """The centroid of a crooked part can miss the polygon, where a draw may hold no field."""
        squares = self._squares[pieces]
        cut = squares[:, 0] - first, squares[:, 1]
        centroids = self.grid.from_cells(squares + within[cut])
        with _PREPARED:
            shapely.prepare(self.polygon)
            stray = ~shapely.contains_xy(self.polygon, *centroids.T)
        stray |= np.any(np.abs(within[cut] - 0.5) > 0.5, axis=1)
        middles = (self._starts[pieces] + self._ends[pieces]) / 2 - squares
        # The last one written stays. A piece of no length may only graze a corner, so the longest goes last.
        order = np.argsort(np.linalg.norm(self._ends[pieces] - self._starts[pieces], axis=1), kind="stable")
        order = order[stray[order]]
        within[cut[0][order], cut[1][order]] = middles[order]


def _outline(polygon: Window, grid: Grid) -> tuple[Floats, Floats]:
    """The starts and ends of a polygon's sides, in cells, each with the polygon on its left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygon)))
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    vertices = grid.to_cells(vertices)
    joined = ring[:-1] == ring[1:]
    return vertices[:-1][joined], vertices[1:][joined]


def _split_at_grid_lines(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Segments cut at every whole x and y, so that each piece lies in one square."""
    segments = np.arange(len(starts))
    owners = [segments, segments]
    fractions = [np.zeros(len(starts)), np.ones(len(starts))]
    for start, end in zip(starts.T, ends.T, strict=True):
        lowest = np.floor(np.minimum(start, end)) + 1
        counts = np.maximum(np.ceil(np.maximum(start, end)) - lowest, 0).astype(np.int64)
        owner = np.repeat(segments, counts)
        lines = lowest[owner] + np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
        owners.append(owner)
        fractions.append((lines - start[owner]) / (end - start)[owner])
    owner = np.concatenate(owners)
    fraction = np.concatenate(fractions)
    order = np.lexsort((fraction, owner))
    owner = owner[order]
    fraction = fraction[order, None]
    places = starts[owner] + fraction * (ends - starts)[owner]
    joined = owner[:-1] == owner[1:]
    return places[:-1][joined], places[1:][joined]
