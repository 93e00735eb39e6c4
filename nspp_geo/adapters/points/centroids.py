"""One point for each polygon or line, such as a burnt area or a fire front."""

import numpy as np
import shapely

from nspp_geo.adapters.vector.polygons import Geometries, repair, unwrap
from nspp_geo.model.arrays import Booleans
from nspp_geo.text.messages import Message


def on_shapes(geometry: Geometries, in_degrees: bool) -> Geometries:
    """Each polygon's centroid or, where that is off it, a point inside; each line's middle. Points stay.

    >>> on_shapes(np.array([shapely.box(0, 0, 2, 4), shapely.LineString([(0, 0), (1, 0), (6, 0)])]), False)
    array([<POINT (1 2)>, <POINT (3 0)>], dtype=object)
    """
    points = geometry.copy()
    is_shape = (shapely.get_dimensions(geometry) > 0) & ~shapely.is_empty(geometry)
    is_shape &= np.isfinite(shapely.length(geometry))
    shapes = geometry[is_shape]
    west, _, east, _ = shapely.bounds(shapes).T
    crosses = (east - west > 180) & in_degrees
    for at in np.flatnonzero(crosses | ~shapely.is_valid(shapes)):
        area = repair(unwrap(shapes[at]) if crosses[at] else shapes[at])
        if area.area:
            shapes[at] = area
        elif crosses[at]:
            shapes[at] = shapely.transform(shapes[at], lambda xy: xy + (xy < 0) * [360, 0])
    chosen = shapely.centroid(shapes)
    is_off = ~shapely.intersects(shapes, chosen)
    chosen[is_off] = shapely.point_on_surface(shapes[is_off])
    kinds = shapely.GeometryType
    is_line = np.isin(shapely.get_type_id(shapes), (kinds.LINESTRING, kinds.MULTILINESTRING))
    chosen[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    points[is_shape] = chosen
    return points


def centroid_notes(source: str, were_shapes: Booleans) -> tuple[Message, ...]:
    """How many shapes became points, if any did."""
    count = np.count_nonzero(were_shapes)
    return (Message("rows.centroids", file=source, count=count),) if count else ()
