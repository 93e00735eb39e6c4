"""What polygons hold: their part of the window, their events, and their total of a raster."""

from collections.abc import Sequence

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.clipping import Coverage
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
    """An event on a border between zones counts in the first of them only."""
    tree = shapely.STRtree(shapely.points(events))
    zone, event = tree.query(polygons, "contains_properly")
    touching_zone, touched = tree.query(polygons, "intersects")
    on_border = ~np.isin(touched, event)
    _, first = np.unique(touched[on_border], return_index=True)
    return np.bincount(np.concatenate([zone, touching_zone[on_border][first]]), minlength=len(polygons))


def raster_totals(values: Floats, grid: Grid, polygons: Sequence[Window]) -> Floats:
    """The integral over each polygon of some values per km²."""
    raster = Raster(grid, np.nan_to_num(values))
    totals = np.zeros(len(polygons))
    for index, polygon in enumerate(polygons):
        if not polygon.is_empty:
            _, areas, points = Coverage(polygon, _pixels_under(polygon, grid)).squares()
            totals[index] = areas @ raster.at(points) / M2_PER_KM2
    return totals


def _pixels_under(polygon: Window, grid: Grid) -> Grid:
    corners = grid.to_cells(np.reshape(polygon.bounds, (2, 2)))
    first = np.floor(corners[0])
    west, south = grid.from_cells(first)
    nx, ny = (np.floor(corners[1]) + 1 - first).astype(int)
    return Grid((west, south), grid.spacing, (nx, ny))
