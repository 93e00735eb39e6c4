"""The points that a caller asks about, in the study's metres."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from nspp_geo.adapters.projection import WGS84, metres_per_unit, project_points
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.study import Study
from nspp_geo.text.messages import Message


def read_places(points: Any, study: Study) -> Floats:
    """Shape (n, 2), from pairs, shapely points, a GeoSeries or a GeoDataFrame.

    Without a CRS of their own they are longitude and latitude, or in the unit of local coordinates.
    """
    own_crs = points.crs if isinstance(points, gpd.GeoSeries | gpd.GeoDataFrame) else None
    places = _coordinates(points.geometry if isinstance(points, gpd.GeoDataFrame) else points)
    if study.crs is None:
        return places * metres_per_unit(study.unit)
    if own_crs is None and np.any(np.abs(places) > (360, 90)):
        raise InputError(Message("places.not_degrees"))
    return project_points(places, own_crs or WGS84, study.crs)


def _coordinates(points: Any) -> Floats:
    try:
        items = np.atleast_1d(points)
        if items.dtype == object and shapely.is_geometry(items).all():
            items = np.column_stack([shapely.get_x(items), shapely.get_y(items)])  # NaN for other shapes
        places = np.atleast_2d(items.astype(float))
    except (TypeError, ValueError, shapely.errors.GEOSException):
        places = np.empty(0)
    if not (places.ndim == 2 and places.shape[1] == 2 and len(places) and np.isfinite(places).all()):
        raise InputError(Message("places.not_pairs"))
    return places
