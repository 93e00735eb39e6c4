"""Features from any source: a vector file, an object in memory, a spatstat object or a place's name."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from nspp_geo.adapters.limits import check_vertices
from nspp_geo.adapters.paths import is_path, label_of, split_source
from nspp_geo.adapters.projection import (
    WGS84,
    check_proj,
    in_units_of,
    is_local,
    looks_like_degrees,
    parse_crs,
    usable_crs,
)
from nspp_geo.adapters.remote.geoboundaries import read_geoboundaries
from nspp_geo.adapters.remote.geobr import read_geobr
from nspp_geo.adapters.remote.services import GEOBOUNDARIES, GEOBR, is_place_name
from nspp_geo.adapters.spatstat import R_SUFFIXES, read_spatstat_features
from nspp_geo.adapters.vector.attributes import select_features
from nspp_geo.adapters.vector.files import read_vector_file
from nspp_geo.adapters.vector.polygons import clean_polygons, jump_widths
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_GIVE_CRS = Message("vector.give_crs")


def read_features(
    source: Any, *, layer: str | None = None, where: Mapping[str, Any] | None = None, crs: Any = None
) -> gpd.GeoDataFrame:
    """Read features as they are. Of several layers, the only one of points is the default.

    Args:
        source: A path, "PATH:LAYER", a place's name, a GeoDataFrame, a GeoSeries, or shapely geometries.
        where: Keeps the features that have, in each column, the value or one of the values.
        crs: For a source that states none. With "local", and only then, the result has no CRS.

    Returns:
        The features. `attrs["notes"]` says what was assumed, and `attrs["unit"]` is a spatstat object's.
    """
    return _read(source, layer, where, crs, "Point")


def read_shapes(source: Any, *, layer: str | None = None, crs: Any = None) -> gpd.GeoDataFrame:
    """As `read_features`, but no kind of layer is preferred."""
    return _read(source, layer, None, crs, "")


def read_polygons(
    source: Any,
    *,
    layer: str | None = None,
    where: Mapping[str, Any] | None = None,
    crs: Any = None,
    long_way: bool = False,
) -> gpd.GeoDataFrame:
    """As `read_features`, but only the features with an area, repaired. A spatstat ppp gives its window.

    An edge that spans over 180° is taken the short way round, unless `long_way`. `attrs["jump"]` is the least
    span of such edges, or None.
    """
    label = label_of(source)
    features = _read(source, layer, where, crs, "Polygon")
    if features.empty:
        raise InputError(Message("vector.no_features", file=label))
    drawn = features.geometry.to_numpy()
    check_vertices(drawn, label)
    if not np.isfinite(shapely.get_coordinates(drawn)).all():
        raise InputError(Message("vector.not_numbers", file=label))
    jumps = jump_widths(drawn) if features.crs is not None and features.crs.is_geographic else np.empty(0)
    polygons = clean_polygons(shapely.segmentize(drawn, 90) if long_way else drawn, features.crs)
    has_area = shapely.area(polygons) > 0
    if not has_area.any():
        found = sorted(set(features.geom_type.dropna())) or [Message("vector.empty_shapes")]
        has_lines = any("Line" in kind for kind in found)
        raise InputError(
            Message("vector.no_area" if has_lines else "vector.no_polygons", file=label, shapes=found)
        )
    notes = list(features.attrs["notes"])
    if repaired := int((has_area & ~shapely.is_valid(drawn)).sum()):
        notes.append(Message("vector.repaired", file=label, polygons=repaired))
    if skipped := int((~has_area).sum()):
        notes.append(Message("vector.left_out", file=label, features=skipped))
    features[features.geometry.name] = gpd.GeoSeries(polygons, features.index, features.crs)
    kept = features[has_area]
    kept.attrs = {**features.attrs, "notes": notes, "jump": jumps.min() if len(jumps) else None}
    return kept


def _read(
    source: Any, layer: str | None, where: Mapping[str, Any] | None, crs: Any, kind: str
) -> gpd.GeoDataFrame:
    check_proj()
    label = label_of(source)
    features = _open(source, layer, kind)
    attrs = dict(features.attrs)
    features = select_features(features, where or {}, label).reset_index(drop=True)
    settled, notes = (None, []) if is_local(crs) else _settle_crs(features, parse_crs(crs), label)
    features = features.set_crs(settled, allow_override=True)
    if settled is not None and (factor := in_units_of(settled, attrs.get("unit"))) != 1:
        features = features.set_geometry(features.scale(factor, factor, origin=(0, 0)))
    features.attrs = {"notes": notes, "unit": attrs.get("unit")}
    return features


def _open(source: Any, layer: str | None, kind: str) -> gpd.GeoDataFrame:
    if is_place_name(source, GEOBR):
        return read_geobr(source)
    if is_place_name(source, GEOBOUNDARIES):
        return read_geoboundaries(source)
    if not is_path(source):
        return _from_memory(source)
    path, part = split_source(source)
    if path.suffix.lower() in R_SUFFIXES:
        return read_spatstat_features(path, layer or part, points=kind == "Point")
    return read_vector_file(path, layer or part, kind)


def _from_memory(source: Any) -> gpd.GeoDataFrame:
    if isinstance(source, gpd.GeoDataFrame) and source.active_geometry_name is not None:
        return source
    if isinstance(source, shapely.Geometry):
        source = [source]
    if isinstance(source, list | tuple | np.ndarray | pd.Series) and shapely.is_valid_input(source).all():
        return gpd.GeoDataFrame(geometry=gpd.GeoSeries(source))
    try:
        mapping = getattr(source, "__geo_interface__", source)
        if mapping["type"] in ("Feature", "FeatureCollection"):
            return gpd.GeoDataFrame.from_features(mapping.get("features", [mapping]))
        return gpd.GeoDataFrame(geometry=[shapely.geometry.shape(mapping)])
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(Message("vector.no_geometry", file=label_of(source))) from error


def _settle_crs(
    features: gpd.GeoDataFrame, given: pyproj.CRS | None, label: str
) -> tuple[pyproj.CRS | None, list[Message]]:
    """The source's own CRS, or else the one given, or else WGS 84 for degrees; and what was assumed."""
    own = usable_crs(features.crs)
    bounds = shapely.bounds(features.geometry.to_numpy())
    bounds = bounds[np.isfinite(bounds).all(axis=1)]
    # By the median, so that a few stray points are dropped later instead of condemning the file.
    degrees = not len(bounds) or looks_like_degrees(np.median(bounds, axis=0))
    if own is not None and (own.is_projected or degrees):
        return own, []
    if given is not None and (given.is_projected or degrees):
        return given, [Message("vector.crs_given", file=label, crs=given.name)]
    if "unit" in features.attrs:
        raise InputError(Message("r.no_crs", file=label, remedy=_GIVE_CRS))
    if degrees:
        return pyproj.CRS(WGS84), [Message("vector.crs_assumed", file=label)]
    if looks_like_degrees(np.median(bounds, axis=0)[[1, 0, 3, 2]]):
        raise InputError(Message("vector.swapped", file=label, remedy=_GIVE_CRS))
    raise InputError(Message("vector.no_crs", file=label, remedy=_GIVE_CRS))
