"""Where the draws put the edges between regions, and how firmly. Only the parts in the window count.

An edge that the data support stays put; a needless one wanders.
"""

import math
from numbers import Real

import geopandas as gpd
import numpy as np
import shapely
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import window_diagonal
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.output_grid import as_raster, attributes, output_grid
from nspp_geo.posterior.parallel import POINTS_PER_BLOCK, map_blocks, slices
from nspp_geo.posterior.regions.edges import DEFAULT_DISTANCE, Edges, count_near, region_edges
from nspp_geo.posterior.regions.matching import Matching
from nspp_geo.posterior.result import Result
from nspp_geo.text.messages import Message

POINTS_PER_BOUNDARY = 16


def boundary_probability(
    result: Result, pixel: float | None = None, distance: float | None = None
) -> xr.DataArray:
    """The share of draws with a region's edge within `distance` metres of each pixel's centre.

    By default that is 1% of the window's diagonal, or half a pixel's diagonal if that is more, so that no
    edge slips between the centres. The attribute `distance_m` states it.
    """
    window = result.study.window
    grid = output_grid(window, pixel)
    if distance is None:
        distance = max(DEFAULT_DISTANCE * window_diagonal(window), grid.spacing / math.sqrt(2))
    distance = checked_distance(distance)
    segments, owners, _ = region_edges(result.draws.generators, window)
    segments = grid.to_cells(segments) - 0.5
    overlap = Overlap(window, grid)
    reach = min(distance, 2 * (window_diagonal(window) + grid.spacing)) / grid.spacing

    def strip_shares(strip: slice) -> Floats:
        inside = overlap.shares(strip) > 0
        counts = count_near(segments, owners, reach, strip.start, inside.shape) if len(segments) else 0
        return np.where(inside, counts / math.prod(result.draws.shape), np.nan).astype(np.float32)

    strips = slices(grid.shape[0], POINTS_PER_BLOCK // grid.shape[1])
    shares = np.concatenate(list(map_blocks(strip_shares, strips)))
    return as_raster(shares, grid, result.study.crs).assign_attrs(
        attributes(long_name=Message("raster.boundaries"), units=Message("unit.probability")),
        distance_m=distance,
    )


def checked_distance(distance: float) -> float:
    """A distance to a boundary, in metres."""
    if not (isinstance(distance, Real) and 0 < distance < math.inf):
        raise InputError(Message("boundaries.bad_distance", given=distance))
    return float(distance)


def boundary_concentration(
    result: Result, matching: Matching, distance: float | None = None
) -> gpd.GeoDataFrame:
    """One line for each pair of neighbouring regions in `partition`.

    The columns are `region_a`, `region_b`, `length_km`, `concentration` (the mean share of the line that has
    any edge of a draw within `distance` metres, by default 1% of the diagonal) and `shift_m` (the median
    distance from the line to a draw's nearest edge).
    """
    window = result.study.window
    distance = checked_distance(DEFAULT_DISTANCE * window_diagonal(window) if distance is None else distance)
    reference = region_edges(matching.generators, window)
    pairs, pair_of = np.unique(reference.regions, axis=0, return_inverse=True)
    lines = [shapely.multilinestrings(reference.segments[pair_of == pair]) for pair in range(len(pairs))]
    lines = shapely.intersection(np.array(lines, object), window)
    kept = shapely.length(lines) > 0
    lines = lines[kept]
    pairs = pairs[kept]
    along = (np.arange(POINTS_PER_BOUNDARY) + 0.5) / POINTS_PER_BOUNDARY
    points = shapely.line_interpolate_point(lines[:, None], along, normalized=True)
    edges = region_edges(result.draws.generators, window)
    shifts = np.hstack([_distances(points, edges, draw) for draw in range(math.prod(result.draws.shape))])
    columns = {
        "region_a": pairs[:, 0] + 1,
        "region_b": pairs[:, 1] + 1,
        "length_km": shapely.length(lines) / 1000,
        "concentration": (shifts <= distance).mean(axis=1),
        "shift_m": np.median(shifts, axis=1),
    }
    return gpd.GeoDataFrame(columns, geometry=lines, crs=result.study.crs)


def _distances(points: shapely.Geometry, edges: Edges, draw: int) -> Floats:
    """From points to the nearest edge of one draw, which between islands may have none."""
    segments = edges.segments[slice(*np.searchsorted(edges.owners, [draw, draw + 1]))]
    if not len(segments):
        return np.full(points.shape, np.inf)
    return shapely.distance(points, shapely.multilinestrings(segments))
