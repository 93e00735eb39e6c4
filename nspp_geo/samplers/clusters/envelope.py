"""Bounds on the centroids' intensity in each cell, between which Poisson processes are drawn by thinning."""

from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled, inlined, no_refcount
from nspp_geo.model.links import look_up
from nspp_geo.model.voronoi import column_span, nearest_generator
from nspp_geo.samplers.clusters.weights import Intensity
from nspp_geo.samplers.lattice.cells import bilinear, cell_corners
from nspp_geo.samplers.lattice.window import contains


class Envelope(NamedTuple):
    """An entry for each cell that a region may touch. There the intensity is the height times F.

    Attributes:
        cells: Its region, column and row.
        floors, peaks: The least and the greatest F. The floor is 0 where an edge may cut the cell.
        volume: The integral of the heights times the peaks.
    """

    cells: Integers
    heights: Floats
    floors: Floats
    peaks: Floats
    volume: float


@compiled
def build_envelope(intensity: Intensity) -> Envelope:
    """A bilinear field is least and greatest at a cell's corners, and F is monotone."""
    window, link, generators, bounds, nodes = intensity
    nx, ny = window.exposure.shape
    capacity = len(generators) * nx * ny
    cells = np.empty((capacity, 3), np.int64)
    heights = np.empty(capacity)
    floors = np.empty(capacity)
    peaks = np.empty(capacity)
    volume = 0.0
    count = 0
    for region in range(len(generators)):
        field = nodes[region]
        for i in range(nx):
            sure_start, sure_stop = column_span(generators, region, i, ny, -1.0)
            for j in range(*column_span(generators, region, i, ny, 1.0)):
                if window.exposure[i, j] > 0:
                    corners = cell_corners(field, i, j)
                    has_path = window.path_starts[i * ny + j] < window.path_starts[i * ny + j + 1]
                    is_whole = sure_start <= j < sure_stop and not has_path
                    cells[count, 0] = region
                    cells[count, 1] = i
                    cells[count, 2] = j
                    heights[count] = bounds[region] * window.exposure[i, j]
                    floors[count] = look_up(link, min(corners)) if is_whole else 0.0
                    peaks[count] = look_up(link, max(corners))
                    volume += heights[count] * peaks[count]
                    count += 1
    return Envelope(cells[:count], heights[:count], floors[:count], peaks[:count], volume)


@compiled
def draw_under(rng: np.random.Generator, intensity: Intensity, envelope: Envelope, share: float) -> Floats:
    """A Poisson process with a share of the intensity."""
    wait = rng.standard_exponential()
    kept = [0.0 for _ in range(0)]
    for entry in range(len(envelope.peaks)):
        wait -= share * envelope.heights[entry] * envelope.peaks[entry]
        while wait < 0:
            wait += rng.standard_exponential()
            x = rng.random()
            y = rng.random()
            if _is_under(intensity, envelope, entry, x, y, rng.random() * envelope.peaks[entry]):
                kept.append(envelope.cells[entry, 1] + x)
                kept.append(envelope.cells[entry, 2] + y)
    return np.array(kept).reshape(-1, 2)


@no_refcount
def count_above(rng: np.random.Generator, intensity: Intensity, envelope: Envelope, share: float) -> int:
    """The size of a Poisson process with a share of what lies between the intensity and the peaks."""
    wait = rng.standard_exponential()
    count = 0
    for entry in range(len(envelope.peaks)):
        floor = envelope.floors[entry]
        band = envelope.peaks[entry] - floor
        wait -= share * envelope.heights[entry] * band
        while wait < 0:
            wait += rng.standard_exponential()
            x = rng.random()
            y = rng.random()
            count += not _is_under(intensity, envelope, entry, x, y, floor + rng.random() * band)
    return count


@inlined
def _is_under(intensity: Intensity, envelope: Envelope, entry: int, x: float, y: float, value: float) -> bool:
    """Whether a point of an entry's cell lies in its region, and F is above a value there."""
    region = envelope.cells[entry, 0]
    i = envelope.cells[entry, 1]
    j = envelope.cells[entry, 2]
    is_under = value < look_up(intensity.link, bilinear(cell_corners(intensity.nodes[region], i, j), x, y))
    if envelope.floors[entry] > 0:
        return is_under
    owner = nearest_generator(intensity.generators, i + x, j + y, np.int64(-1))[0]
    return is_under and owner == region and contains(intensity.window, i + x, j + y)
