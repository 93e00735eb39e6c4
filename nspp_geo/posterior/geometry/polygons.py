"""What polygons hold: their part of the window, their events, and their total of a raster."""

from collections.abc import Sequence

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2


def clip_to_window(shapes: Sequence[shapely.Geometry], window: Window) -> list[shapely.MultiPolygon]:
    """The part of each shape that lies in the window. It may be empty."""
    clipped = shapely.make_valid(np.array(shapes, object), method="structure", keep_collapsed=False)
    shapely.prepare(window)
    clipped[~shapely.intersects(window, clipped)] = None
    crossing = ~shapely.contains_properly(window, clipped)
    clipped[crossing] = shapely.intersection(clipped[crossing], window)
    return [polygonal_part(shape) for shape in clipped]


def polygonal_part(shape: shapely.Geometry | None) -> shapely.MultiPolygon:
    """The parts of a shape that have area: an overlay may also leave lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def count_events(events: Floats, polygons: Sequence[Window]) -> Integers:
    """The number that `events_within` gives each polygon."""
    return np.bincount(events_within(events, polygons)[0], minlength=len(polygons))


def events_within(events: Floats, polygons: Sequence[Window]) -> tuple[Integers, Integers]:
    """Pairs of a polygon and an event in it. An event on a border is in the first of its polygons only."""
    tree = shapely.STRtree(shapely.points(events))
    inner = tree.query(polygons, "contains_properly")
    touching = tree.query(polygons, "intersects")
    on_border = touching[:, ~np.isin(touching[1], inner[1])]
    _, first = np.unique(on_border[1], return_index=True)
    zones, members = np.hstack([inner, on_border[:, first]])
    return zones, members


def raster_totals(values: Floats, grid: Grid, polygons: Sequence[Window]) -> Floats:
    """The integral over each polygon of some values per km². Leading axes hold further maps."""
    maps = np.nan_to_num(values)
    totals = np.zeros((*maps.shape[:-2], len(polygons)))
    for index, polygon in enumerate(polygons):
        if not polygon.is_empty:
            _, areas, points = Overlap(polygon, _pixels_under(polygon, grid)).squares()
            columns, rows = np.clip(grid.to_cells(points).astype(int), 0, np.array(grid.shape) - 1).T
            totals[..., index] = maps[..., columns, rows] @ areas / M2_PER_KM2
    return totals


def _pixels_under(polygon: Window, grid: Grid) -> Grid:
    corners = grid.to_cells(np.reshape(polygon.bounds, (2, 2)))
    first = np.floor(corners[0])
    west, south = grid.from_cells(first)
    nx, ny = (np.floor(corners[1]) + 1 - first).astype(int)
    return Grid((west, south), grid.spacing, (nx, ny))
