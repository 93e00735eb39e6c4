"""Repairing polygons, and projecting them so that their edges stay where they were drawn."""

from collections import defaultdict
from typing import Any, TypeAlias

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray
from shapely import affinity

from nspp_geo.adapters.projection import WGS84, project_points
from nspp_geo.model.arrays import Floats

Geometries: TypeAlias = NDArray[np.object_]

# A parallel strays from a chord this long by about 10 cm at 60° of latitude.
_EDGE_DEGREES = 0.02
_EDGE_METRES = 2000.0
_MAX_ADDED_VERTICES = 1_000_000
_HALF_EARTH_M2 = 2.55e14


def polygon_parts(geometries: Any) -> Geometries:
    """The single polygons within geometries of any type."""
    parts = shapely.get_parts(geometries)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    return parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]


def repair(geometry: shapely.Geometry | None) -> shapely.Geometry:
    """The valid polygon or multipolygon that a geometry covers: both halves of a bow-tie, with any holes."""
    parts = polygon_parts(geometry)
    whole = parts[0] if len(parts) == 1 else shapely.MultiPolygon(list(parts))
    if whole.is_valid:
        return whole
    if shapely.get_num_interior_rings(parts).any():
        whole = _nested(parts)
    return shapely.make_valid(whole, method="structure", keep_collapsed=False)


def _nested(parts: Geometries) -> shapely.MultiPolygon:
    """The rings as shells and holes by where they lie, for converters that list them in any order.

    A ring within a shell is its hole, and one within a hole is an island. Parts that overlap stay land.
    """
    rings, owners = shapely.get_rings(parts, return_index=True)
    is_first = np.diff(owners, prepend=-1) > 0
    areas = shapely.make_valid(shapely.polygons(rings), method="structure", keep_collapsed=False)
    sizes = shapely.area(areas)
    around: defaultdict[int, list[int]] = defaultdict(list)
    for outer, inner in shapely.STRtree(shapely.point_on_surface(areas)).query(areas, "contains").T:
        if sizes[outer] > sizes[inner] and (owners[outer] == owners[inner] or not is_first[inner]):
            around[inner].append(outer)
    holes: dict[int, list[shapely.LinearRing]] = {}  # by their shell
    for ring in np.argsort(-sizes, kind="stable"):
        enclosing = [outer for outer in around[ring] if outer in holes or areas[outer].covers(areas[ring])]
        nearest = min(
            enclosing, key=lambda outer: (owners[outer] != owners[ring], sizes[outer]), default=None
        )
        if nearest in holes:
            holes[nearest].append(rings[ring])
        else:
            holes[ring] = []
    return shapely.MultiPolygon([shapely.Polygon(rings[shell], inner) for shell, inner in holes.items()])


def jump_widths(geometries: Any) -> Floats:
    """The degrees of longitude that each edge spans which `unwrap` takes the short way round."""
    bounds = shapely.bounds(geometries)
    rings = shapely.get_rings(polygon_parts(geometries[bounds[:, 2] - bounds[:, 0] > 180]))
    coordinates, owners = shapely.get_coordinates(rings, return_index=True)
    widths = np.abs(np.diff(coordinates[:, 0]))[np.diff(owners) == 0]
    return widths[(widths > 180) & ~np.isclose(widths, 360)]


def unwrap(geometry: shapely.Geometry) -> shapely.Geometry:
    """Redraw rings in degrees that jump from 180° to −180°, so that they run on past 180°."""
    west, _, east, _ = shapely.bounds(geometry)
    if not east - west > 180:
        return geometry
    parts = []
    for part in polygon_parts(geometry):
        shell, *holes = (_unwrap_ring(shapely.get_coordinates(ring)) for ring in shapely.get_rings(part))
        middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
        holes = [hole + np.array([360 * round((middle - hole[0, 0]) / 360), 0]) for hole in holes]
        parts.append(shapely.Polygon(shell, holes))
    return shapely.MultiPolygon(parts)


def _unwrap_ring(ring: Floats) -> Floats:
    steps = np.diff(ring[:, 0])
    jumps = np.abs(steps) > 180
    whole_turns = np.isclose(np.abs(steps), 360)
    if not (jumps & ~whole_turns).any() and _is_band(ring, whole_turns):
        return ring
    ring[1:, 0] -= 360 * np.cumsum(np.sign(steps) * jumps)
    if abs(ring[-1, 0] - ring[0, 0]) > 180:  # it circles a pole
        pole = np.copysign(90, ring[:, 1].mean())
        ring = np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole]])
    return ring


def _is_band(ring: Floats, whole_turns: Any) -> bool:
    """Whether a ring's edges from −180° to 180° go round the globe, rather than step across the seam."""
    others = np.diff(ring[:, 0])[~whole_turns]
    return bool(not others.any() or abs(others.sum()) > 180)


def gather_longitudes(geometries: Geometries) -> Geometries:
    """The polygons within geometries in degrees, moved by whole turns so that neighbours meet at 180°."""
    parts = polygon_parts(geometries)
    bounds = shapely.bounds(parts)
    middles = (bounds[:, 0] + bounds[:, 2]) / 2
    centre = np.angle(np.sum(shapely.area(parts) * np.exp(1j * np.radians(middles))), deg=True)
    coordinates, owners = shapely.get_coordinates(parts, return_index=True)
    coordinates[:, 0] += 360 * np.round((centre - middles) / 360)[owners]
    return shapely.set_coordinates(parts, coordinates)


def clean_polygons(geometries: Any, crs: pyproj.CRS | None) -> Geometries:
    """Each geometry as a flat, valid polygon or multipolygon, which is empty if it had no area."""
    flat = shapely.force_2d(np.asarray(geometries, object))
    is_geographic = crs is not None and crs.is_geographic
    return np.array([repair(unwrap(polygon) if is_geographic else polygon) for polygon in flat], object)


def project_polygons(polygons: Geometries, from_crs: pyproj.CRS, to_crs: Any) -> Geometries:
    """Clean polygons in another CRS. Those that it cannot hold, on the far side of the Earth, are empty."""
    if from_crs == to_crs:
        return polygons
    moved = shapely.transform(densify(polygons, from_crs), lambda xy: project_points(xy, from_crs, to_crs))
    # A polygon round the antipode of the centre turns inside out, and would cover everything.
    with np.errstate(invalid="ignore"):
        moved[~(shapely.area(moved) < _HALF_EARTH_M2)] = None
    return clean_polygons(moved, pyproj.CRS(to_crs))


def in_degrees(polygon: shapely.Geometry, crs: pyproj.CRS) -> shapely.Geometry:
    """A polygon in WGS 84 with longitudes from −180° to 180°, cut in two if it crosses 180°."""
    (whole,) = project_polygons(np.array([polygon], object), crs, WGS84)
    turns = [affinity.translate(whole, shift) for shift in (-360, 0, 360)]
    return shapely.union_all(polygon_parts(shapely.intersection(turns, shapely.box(-180, -90, 180, 90))))


def densify(shapes: Geometries, crs: pyproj.CRS) -> Geometries:
    """Shapes with edges so short that they stay straight in another CRS."""
    edge = _EDGE_DEGREES if crs.is_geographic else _EDGE_METRES / crs.axis_info[0].unit_conversion_factor
    return shapely.segmentize(shapes, max(edge, shapely.length(shapes).sum() / _MAX_ADDED_VERTICES))


def scale_polygons(polygons: Geometries, factor: float) -> Geometries:
    """Polygons in a unit that is `factor` times shorter."""
    return shapely.transform(polygons, lambda xy: xy * factor)
