"""Posterior draws in the one form that every engine gives, and their intensity at points."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.clusters import Clusters
from nspp_geo.model.compiled import compiled
from nspp_geo.model.grid import Grid
from nspp_geo.model.intensity import NODE_STEP, Fields, paired_values, weighted_sums
from nspp_geo.model.links import Link, link_table
from nspp_geo.model.problem import Window
from nspp_geo.model.voronoi import column_span

_STACKED = "generators", "bounds", "field_parameters", "coefficients", "spans"


@dataclass(frozen=True, eq=False)
class Draw:
    """One state of the model, in the problem's unit.

    Attributes:
        generators: U, with shape (regions, 2).
        bounds: λ*, with shape (regions,).
        field_parameters: Shape (regions, 4): mean, sd, range and exponent.
        coefficients: α of the standardised covariates, with shape (regions, covariates). Shared ones repeat.
        spans: From `node_spans`.
        nodes: From `pack_nodes`: the link's whole argument, with the mean and the covariates in it.
        statistics: What happened in the sweep that led here.
        clusters: The cluster layer, if there is one. The rest then describes the background.
    """

    generators: Floats
    bounds: Floats
    field_parameters: Floats
    coefficients: Floats
    spans: Integers
    nodes: Integers
    statistics: Mapping[str, float] = field(default_factory=dict)
    clusters: Clusters | None = None

    def to_arrays(self) -> dict[str, Any]:
        """Copies of all its parts, by name, with a prefix on those of a group."""
        arrays = {name: getattr(self, name) for name in (*_STACKED, "nodes")}
        arrays |= {f"statistics.{name}": value for name, value in self.statistics.items()}
        if self.clusters is not None:
            arrays |= {f"clusters.{name}": values for name, values in self.clusters._asdict().items()}
        return {name: np.array(values) for name, values in arrays.items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> "Draw":
        """The inverse of `to_arrays`."""
        statistics = {name: value.item() for name, value in _group(arrays, "statistics.").items()}
        clusters = Clusters(**parts) if (parts := _group(arrays, "clusters.")) else None
        return cls(
            **{name: arrays[name] for name in (*_STACKED, "nodes")}, statistics=statistics, clusters=clusters
        )


def _stacked(chains: Sequence[Sequence[Any]], names: Sequence[str]) -> dict[str, Any]:
    return {name: np.array([[getattr(draw, name) for draw in chain] for chain in chains]) for name in names}


def _group(arrays: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    return {name.removeprefix(prefix): values for name, values in arrays.items() if name.startswith(prefix)}


@dataclass(frozen=True, eq=False)
class Draws:
    """The fields of `Draw`, with (chain, draw) in front. `nodes` is all draws' nodes, end to end."""

    grid: Grid
    link: Link
    generators: Floats
    bounds: Floats
    field_parameters: Floats
    coefficients: Floats
    spans: Integers
    nodes: Integers
    statistics: dict[str, Floats] = field(default_factory=dict)
    clusters: Clusters | None = None

    @classmethod
    def stack(cls, grid: Grid, link: Link, chains: Sequence[Sequence[Draw]]) -> "Draws":
        """Join chains of equal length."""
        stacked = _stacked(chains, _STACKED)
        layers = [[draw.clusters for draw in chain] for chain in chains]
        clusters = None if layers[0][0] is None else Clusters(**_stacked(layers, Clusters._fields))
        nodes = np.concatenate([draw.nodes for chain in chains for draw in chain])
        statistics = {  # the draws of a version 1 checkpoint have none
            name: np.array([[draw.statistics.get(name, math.nan) for draw in chain] for chain in chains])
            for name in chains[0][-1].statistics
        }
        return cls(grid, link, **stacked, nodes=nodes, statistics=statistics, clusters=clusters)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of chains, and of draws in each."""
        return self.bounds.shape[0], self.bounds.shape[1]

    def intensity(self, points: Floats, every: int = 1) -> Floats:
        """λ at points in the window, without exposure, as float32 with shape (chain, draw, point).

        Fields are bilinear between nodes, and edges are true lines. A point off the window may give NaN.
        Many points to a cell are quickest. `every` thins the draws.
        """
        count = np.size(points) // 2
        sums = self.weighted_sums(points, np.ones(count), np.arange(count), every)
        return np.ascontiguousarray(sums).reshape(self.shape[0], len(sums) // self.shape[0], count)

    def weighted_sums(self, points: Floats, weights: Floats, groups: Integers, every: int = 1) -> Floats:
        """Sums of weight · `intensity` over groups of points, as float32 with shape (chain × draw, group)."""
        places = self.grid.to_cells(points).reshape(-1, 2)
        return weighted_sums(self._fields(every), self.grid.shape, places, weights, groups)

    def paired_intensity(self, points: Floats) -> Floats:
        """Each draw's `intensity` at points of its own, which have shape (chain, draw, point, 2)."""
        places = self.grid.to_cells(points).reshape(-1, *points.shape[2:])
        return paired_values(self._fields(1), np.ascontiguousarray(places)).reshape(points.shape[:3])

    def _fields(self, every: int) -> Fields:
        arrays: list[Any] = [self.grid.to_cells(self.generators), self.bounds, self.spans, self._offsets]
        generators, bounds, spans, offsets = (
            np.ascontiguousarray(array[:, ::every]).reshape(-1, *array.shape[2:]) for array in arrays
        )
        return Fields(generators, bounds, spans, offsets, self.nodes, link_table(self.link))

    @cached_property
    def _offsets(self) -> Integers:
        """Where row 0 of each column of nodes would lie in `nodes`."""
        offsets = np.cumsum(self.spans[..., 1] - self.spans[..., 0], dtype=np.int64)
        offsets -= self.spans[..., 1].ravel()
        return offsets.reshape(self.spans.shape[:-1])


def window_spans(window: Window, grid: Grid) -> Integers:
    """For each column of cells, the rows [start, stop) from the first to the last that touch the window."""
    x = grid.edges(0)
    y = grid.edges(1)
    shapely.prepare(window)
    touched = shapely.intersects(window, shapely.box(x[:-1, None], y[:-1], x[1:, None], y[1:]))
    spans = np.column_stack([touched.argmax(1), grid.shape[1] - touched[:, ::-1].argmax(1)])
    return spans * touched.any(1)[:, None]


@compiled
def node_spans(generators: Floats, window: Integers) -> Integers:
    """For each region and column of nodes, the rows [start, stop) at the corners of the region's cells.

    `generators` are in cells, and `window` comes from `window_spans`.
    """
    spans = np.zeros((len(generators), len(window) + 1, 2), np.int16)
    for region in range(len(generators)):
        for column in range(len(window)):
            start, stop = column_span(generators, region, column, window[column, 1], 1.001)
            start = max(start, window[column, 0])
            if start < stop:
                for side in (column, column + 1):
                    empty = spans[region, side, 1] == 0
                    spans[region, side, 0] = start if empty else min(start, spans[region, side, 0])
                    spans[region, side, 1] = max(stop + 1, spans[region, side, 1])
    return spans


@compiled
def pack_nodes(fields: Floats, spans: Integers) -> Integers:
    """The values within `spans` of fields with shape (regions, nx + 1, ny + 1). No others are read."""
    nodes = np.empty(fields.size, np.int16)
    count = 0
    for region in range(spans.shape[0]):
        for column in range(spans.shape[1]):
            for row in range(spans[region, column, 0], spans[region, column, 1]):
                nodes[count] = round(min(max(fields[region, column, row] / NODE_STEP, -32767.0), 32767.0))
                count += 1
    return nodes[:count].copy()
