import json

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st

from nspp_geo.outputs.formats.geojson import write_geojson
from nspp_geo.posterior.regions.partition import region_polygons

RING = shapely.Point(0, 0).buffer(500e3, 4).difference(shapely.box(-50e3, -150e3, 150e3, -20e3))
WINDOW = RING.union(shapely.box(520e3, 0, 600e3, 90e3))


def centred_on(longitude, latitude):
    return pyproj.CRS(f"+proj=laea +lon_0={longitude} +lat_0={latitude} +datum=WGS84")


def written(path, polygons, crs, **columns):
    write_geojson(gpd.GeoDataFrame(columns, geometry=polygons, crs=crs), path)
    collection = json.loads(path.read_bytes(), parse_constant=pytest.fail)
    return collection, [shapely.geometry.shape(feature["geometry"]) for feature in collection["features"]]


def true_areas(shapes):
    in_degrees = gpd.GeoSeries(shapely.segmentize(shapes, 0.05), crs="OGC:CRS84")
    return in_degrees.to_crs("+proj=cea +datum=WGS84").area.to_numpy()


@settings(derandomize=True, deadline=None, max_examples=20)
@given(longitude=st.integers(170, 190), latitude=st.integers(-80, 80), regions=st.integers(1, 8))
@example(longitude=-56, latitude=-13, regions=8)
@example(longitude=180, latitude=0, regions=3)
@example(longitude=30, latitude=-88, regions=1)
@example(longitude=0, latitude=90, regions=5)
@example(longitude=0, latitude=-89.3, regions=1)
def test_regions_tile_the_window_anywhere_on_earth(tmp_path_factory, longitude, latitude, regions):
    generators = np.random.default_rng(regions).uniform(-330e3, 330e3, (regions, 2))
    polygons = region_polygons(generators, WINDOW)
    path = tmp_path_factory.mktemp("tiles") / "partition.geojson"
    collection, shapes = written(path, polygons, centred_on(longitude, latitude))

    assert "crs" not in collection
    assert shapely.is_valid(shapes).all()
    assert (np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all()
    for part in shapely.get_parts(shapes):
        assert part.exterior.is_ccw
        assert not any(hole.is_ccw for hole in part.interiors)
    assert true_areas(shapes) == pytest.approx(shapely.area(polygons), rel=1e-4)
    assert shapely.union_all(shapes).area == pytest.approx(shapely.area(shapes).sum(), rel=1e-8)
    assert true_areas([shapely.union_all(shapes)]) == pytest.approx(WINDOW.area, rel=1e-4)


def test_a_long_edge_stays_where_it_was(tmp_path):
    crs = centred_on(10, 60)
    _, [shape] = written(tmp_path / "box.geojson", [shapely.box(-500e3, 0, 500e3, 500e3)], crs)
    middle = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(1234, 500e3)
    assert shape.boundary.distance(shapely.Point(middle)) < 1e-5


def test_a_missing_value_is_null(tmp_path):
    collection, _ = written(tmp_path / "one.geojson", [RING], centred_on(0, 0), events=[3], mean=[np.nan])
    assert collection["features"][0]["properties"] == {"events": 3, "mean": None}


def test_a_local_plot_keeps_its_metres_and_is_not_taken_for_degrees(tmp_path):
    plot = shapely.box(0, 0, 100, 50)
    written(tmp_path / "plot.geojson", [plot], None)
    read = gpd.read_file(tmp_path / "plot.geojson")
    assert read.geometry[0].equals(plot)
    assert read.crs.is_engineering
