"""Polygons as RFC 7946 GeoJSON: WGS 84, right-hand rings, densified edges, cut at the antimeridian."""

import json
import math
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely
from shapely.affinity import translate

from nspp_geo.outputs.formats.strict_json import json_value

DEGREE_PRECISION = 1e-8  # about a millimetre
EDGES_PER_DIAGONAL = 500

# Readers take a file with no `crs` member for degrees. This is the one case that needs the old member.
_LOCAL_PLOT = {"type": "name", "properties": {"name": 'LOCAL_CS["Local plot",UNIT["metre",1]]'}}


def write_geojson(polygons: gpd.GeoDataFrame, path: Path) -> None:
    """Write polygons that are in a projected CRS. Those with no CRS keep their own metres."""
    collection: dict[str, Any] = {"type": "FeatureCollection", "name": path.stem}
    if polygons.crs is None:
        collection["crs"] = _LOCAL_PLOT
    shapes = shapely.orient_polygons(polygons.geometry.array if polygons.crs is None else _on_globe(polygons))
    rows = polygons.drop(columns=polygons.geometry.name).to_dict("records")
    collection["features"] = [
        {"type": "Feature", "properties": json_value(row), "geometry": json.loads(shape)}
        for row, shape in zip(rows, shapely.to_geojson(shapes), strict=True)
    ]
    text = json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    path.write_text(text + "\n", encoding="utf-8")


def _on_globe(polygons: gpd.GeoDataFrame) -> list[shapely.MultiPolygon]:
    """The polygons in longitude and latitude. GDAL's own cut loses area when a polygon holds a pole."""
    west, south, east, north = polygons.total_bounds
    dense = polygons.segmentize(math.hypot(east - west, north - south) / EDGES_PER_DIAGONAL)
    in_degrees = dense.to_crs(pyproj.CRS("OGC:CRS84"))
    return [
        shapely.MultiPolygon([piece for part in _polygons(shape) for piece in _cut_at_antimeridian(part)])
        for shape in in_degrees
    ]


def _cut_at_antimeridian(polygon: shapely.Polygon) -> list[shapely.Polygon]:
    rounded = shapely.set_precision(polygon, DEGREE_PRECISION, mode="pointwise")
    west, _, east, _ = rounded.bounds
    if east - west < 180 and rounded.is_valid:  # nearly always; the overlays below take far longer
        return [rounded]
    shell = _enclosed_by(polygon.exterior)
    holes = [_enclosed_by(ring) for ring in polygon.interiors]
    return _polygons(shapely.difference(shell, shapely.union_all(holes), grid_size=DEGREE_PRECISION))


def _enclosed_by(ring: shapely.LinearRing) -> shapely.Geometry:
    """The area within a ring, between 180°W and 180°E."""
    vertices = shapely.get_coordinates(ring)
    longitudes = np.unwrap(vertices[:, 0], period=360)
    vertices[:, 0] = longitudes
    if abs(longitudes[-1] - longitudes[0]) > 180:  # the ring goes round a pole
        pole = math.copysign(90, vertices[:, 1].mean())
        vertices = np.vstack([vertices, [longitudes[-1], pole], [longitudes[0], pole]])
    area = shapely.make_valid(shapely.Polygon(vertices), method="structure", keep_collapsed=False)
    if np.abs(longitudes).max() <= 180:
        return area
    world = shapely.box(-180, -90, 180, 90)
    turns = [_polygons(translate(area, shift).intersection(world)) for shift in (-360, 0, 360)]
    return shapely.union_all([piece for turn in turns for piece in turn], grid_size=DEGREE_PRECISION)


def _polygons(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """The parts that have area: an overlay may also leave lines and points."""
    return [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0]
