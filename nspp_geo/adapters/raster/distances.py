"""A covariate made from features: the distance to the nearest line, point or polygon."""

from typing import Any

import numpy as np
import pyproj
import rasterio.features
import shapely
from scipy.spatial import KDTree

from nspp_geo.adapters.limits import MAX_VERTICES, check_vertices
from nspp_geo.adapters.paths import as_tiles, label_of
from nspp_geo.adapters.projection import LOCAL, metres_per_unit, project_points
from nspp_geo.adapters.raster.resampling import from_image, grid_transform
from nspp_geo.adapters.vector.polygons import (
    Geometries,
    clean_polygons,
    densify,
    polygon_parts,
    project_polygons,
    scale_polygons,
)
from nspp_geo.adapters.vector.sources import read_shapes
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.problem import window_diagonal
from nspp_geo.text.messages import Message

CELLS = 1000  # along the longer side of the window's box: finer than other covariates, since a road is narrow
_SLACK = 0.002  # relative; an exact search is slow far from a long line


def read_distance(source: Any, window: ProjectedWindow, unit: str | None) -> tuple[Raster, list[Message]]:
    """Metres from each cell's centre to the nearest feature of one or more sources, and what was assumed.

    It is 0 within a polygon. Features beyond the window count, up to a diagonal away.
    """
    west, south, east, north = bounds = window.polygon.bounds
    grid = Grid.covering(bounds, max(east - west, north - south) / CELLS)
    reach = shapely.box(*window.polygon.envelope.buffer(window_diagonal(window.polygon)).bounds)
    inside = np.zeros(grid.shape, bool)
    outlines = []
    notes = []
    for tile in as_tiles(source):
        areas, others, assumed = _project(tile, window, unit)
        near = shapely.clip_by_rect(np.r_[shapely.boundary(areas), others], *reach.bounds)
        if shapely.is_empty(near).all():
            raise InputError(Message("distance.elsewhere", file=label_of(tile)))
        inside |= _covered(areas, grid)
        outlines.append(near)
        notes += assumed
    shapes = np.concatenate(outlines)
    step = max(grid.spacing / 2, shapely.length(shapes).sum() / MAX_VERTICES)
    vertices = shapely.get_coordinates(shapely.segmentize(shapes, step))
    tree = KDTree(vertices, leafsize=32, compact_nodes=False, balanced_tree=False)
    distances = tree.query(grid.centres(), eps=_SLACK, workers=-1)[0]
    return Raster(grid, np.where(inside, 0, distances).astype(np.float32)), notes


def _project(
    source: Any, window: ProjectedWindow, unit: str | None
) -> tuple[Geometries, Geometries, list[Message]]:
    """A source's polygons, and its lines and points, in metres in the study's CRS."""
    features = read_shapes(source, crs=LOCAL if window.crs is None else window.given_crs)
    shapes = shapely.force_2d(features.geometry.to_numpy())
    check_vertices(shapes, label_of(source))
    parts = shapely.get_parts(shapely.get_parts(shapes))
    if not shapely.get_num_coordinates(parts).any():
        raise InputError(Message("distance.no_features", file=label_of(source)))
    if not np.isfinite(shapely.get_coordinates(parts)).all():
        raise InputError(Message("vector.not_numbers", file=label_of(source)))
    areas = clean_polygons(polygon_parts(parts), features.crs)
    others = parts[shapely.get_dimensions(parts) < 2]
    # A line of no length cannot be clipped.
    others = np.where(shapely.length(others) > 0, others, shapely.centroid(others))
    if window.crs is None:
        factor = metres_per_unit(features.attrs["unit"] or unit)
        return scale_polygons(areas, factor), scale_polygons(others, factor), features.attrs["notes"]
    areas = project_polygons(areas, features.crs, window.crs)
    return areas, _project_lines(others, features.crs, window.crs), features.attrs["notes"]


def _project_lines(shapes: Geometries, from_crs: pyproj.CRS, to_crs: pyproj.CRS) -> Geometries:
    """Lines and points, less those that the CRS cannot hold. A line that jumps at 180° is not drawn back."""
    west, _, east, _ = shapely.bounds(shapes).T
    whole = ~(from_crs.is_geographic & (east - west > 180))
    dense = np.r_[densify(shapes[whole], from_crs), shapes[~whole]]
    moved = shapely.transform(dense, lambda xy: project_points(xy, from_crs, to_crs))
    return moved[np.isfinite(shapely.bounds(moved)).all(axis=1)]


def _covered(areas: Geometries, grid: Grid) -> Booleans:
    areas = areas[~shapely.is_empty(areas)]
    if not len(areas):
        return np.zeros(grid.shape, bool)
    return (
        from_image(rasterio.features.rasterize(areas, grid.shape[::-1], transform=grid_transform(grid))) > 0
    )
