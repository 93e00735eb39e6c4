"""The window: any polygons, dissolved into one, in a CRS where metres and areas are true."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
import shapely

from nspp_geo.adapters.paths import label_of
from nspp_geo.adapters.projection import (
    WGS84,
    crs_name,
    distortion,
    equal_area_crs,
    metres_per_unit,
    parse_crs,
    project_points,
)
from nspp_geo.adapters.spatstat import check_unit
from nspp_geo.adapters.vector.polygons import Geometries, gather_longitudes, project_polygons, scale_polygons
from nspp_geo.adapters.vector.sources import read_polygons
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window
from nspp_geo.text.messages import Message

_HEMISPHERE_RADIUS = 9.02e6  # metres from the centre of Lambert's projection


@dataclass(frozen=True, eq=False)
class ProjectedWindow:
    """A valid polygon in metres.

    Attributes:
        crs: None for a plot with no place on Earth.
        notes: What was assumed or done.
        given_crs: The caller's CRS for inputs that state none.
        jump: The least span in degrees of any edges that were drawn across the antimeridian.
    """

    polygon: Window
    crs: pyproj.CRS | None
    notes: tuple[Message, ...] = ()
    given_crs: pyproj.CRS | None = None
    jump: float | None = None


def read_window(
    source: Any,
    *,
    layer: str | None = None,
    where: Mapping[str, Any] | None = None,
    crs: Any = None,
    unit: str | None = None,
    long_way: bool = False,
) -> ProjectedWindow:
    """Read, dissolve and project a window. `unit` is that of a plot, whose `crs` is "local"."""
    label = label_of(source)
    features = read_polygons(source, layer=layer, where=where, crs=crs, long_way=long_way)
    polygons = features.geometry.to_numpy()
    notes = list(features.attrs["notes"])
    if len(polygons) > 1:
        notes.append(Message("window.union", features=len(polygons)))
    if features.crs is None:
        check_unit(features.attrs["unit"], unit, label)
        polygon = _dissolve(scale_polygons(polygons, metres_per_unit(unit)))
        chosen = None
    else:
        polygon, chosen, note = _project(polygons, features.crs, label)
        notes.append(note)
    return ProjectedWindow(polygon, chosen, tuple(notes), parse_crs(crs), features.attrs["jump"])


def _dissolve(polygons: Geometries) -> Window:
    """One polygon, whose vertices do not depend on the order or direction in which it was drawn."""
    return shapely.normalize(shapely.union_all(polygons))


def _project(polygons: Geometries, own: pyproj.CRS, label: str) -> tuple[Window, pyproj.CRS, Message]:
    whole = np.array([_dissolve(gather_longitudes(polygons) if own.is_geographic else polygons)], object)
    in_degrees = project_polygons(whole, own, WGS84)
    if in_degrees[0].is_empty:
        raise InputError(Message("window.outside_crs", file=label, crs=own.name))
    centred = equal_area_crs(*_centre(in_degrees))
    if not _within_hemisphere(project_points(shapely.get_coordinates(in_degrees), WGS84, centred)):
        centred = equal_area_crs(*(_circumcentre(in_degrees) or _centre(in_degrees)))
    name = crs_name(centred)
    note = Message("window.measured_in", crs=name)
    if own.is_projected:
        outline = shapely.segmentize(whole[0].convex_hull, whole[0].convex_hull.length / 100)
        fault = distortion(own, shapely.get_coordinates([outline, whole[0].centroid]), centred)
        if own.name.lower() in ("unknown", "unnamed"):
            named = Message("window.own_crs")
        else:
            named = Message("window.own_named_crs", name=crs_name(own))
        if fault is None:
            return whole[0], own, Message("window.measured_in", crs=named)
        note = Message("window.crs_replaced", crs=name, own=named, fault=fault)
    polygon = _dissolve(project_polygons(whole, own, centred))
    if polygon.is_empty or not _within_hemisphere(shapely.get_coordinates(polygon)):
        raise InputError(Message("window.too_large", file=label))
    return polygon, centred, note


def _within_hemisphere(xy: Floats) -> bool:
    return bool(np.hypot(*xy.T).max() <= _HEMISPHERE_RADIUS)


def _circumcentre(in_degrees: Geometries) -> tuple[float, float] | None:
    """The centre of the smallest cap that holds the polygons. None if no hemisphere does.

    It lies in the direction of the point of their convex hull, in space, that is nearest the Earth's centre.
    That is a problem of non-negative least squares (Lawson and Hanson, 1974, chapter 23).
    """
    from scipy.optimize import nnls

    lon, lat = np.radians(
        shapely.get_coordinates(shapely.segmentize(shapely.simplify(in_degrees, 0.01), 1))
    ).T
    vectors = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = vectors @ nnls(np.vstack([vectors, np.ones(len(lon))]), [0, 0, 0, 1])[0]
    if math.hypot(x, y, z) < 1e-6:
        return None
    return math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))


def _centre(in_degrees: Geometries) -> tuple[float, float]:
    """The middle of the polygons' box, or the pole that they circle."""
    west, south, east, north = map(float, shapely.total_bounds(gather_longitudes(in_degrees)))
    if east - west > 359:
        return 0.0, 90.0 if south + north > 0 else -90.0
    return (west + east) / 2, (south + north) / 2
