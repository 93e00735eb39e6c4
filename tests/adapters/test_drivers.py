"""Covariates made from features and from elevations."""

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import rioxarray  # noqa: F401
import shapely
import xarray as xr

from nspp_geo.adapters.loading import read_study
from nspp_geo.adapters.raster import distances, resampling
from nspp_geo.errors import InputError

PLOT = shapely.box(0, 0, 10_000, 5000)
NORTH = shapely.box(10, 60, 10.2, 60.1)


@pytest.fixture(autouse=True)
def _coarse(monkeypatch):
    monkeypatch.setattr(distances, "CELLS", 200)


def on_plot(**options):
    return read_study([(10, 10), (900, 900)], PLOT, crs="local", unit="m", **options)


def in_the_north(**options):
    return read_study([(10.1, 60.05)], NORTH, **options)


SHAPES = {
    "a line": shapely.LineString([(0, 0), (4000, 5000)]),
    "points": shapely.MultiPoint([(100, 100), (9000, 4000)]),
    "a polygon with a hole": shapely.box(2000, 1000, 6000, 4000) - shapely.box(3000, 2000, 5000, 3000),
    "a line beyond the window": shapely.LineString([(12_000, -9000), (12_000, 90_000)]),
    "a line of no length": shapely.LineString([(500, 500), (500, 500)]),
    "a mixture": shapely.GeometryCollection([shapely.Point(50, 50), shapely.box(7000, 0, 8000, 900)]),
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_a_distance_is_to_the_nearest_feature(shape):
    raster = on_plot(distances={"d": shape}).covariates["d"]
    truth = shapely.distance(shapely.points(raster.grid.centres()), shapely.make_valid(shape))
    assert raster.values == pytest.approx(truth, abs=raster.grid.spacing / 3, rel=0.003)


@pytest.mark.parametrize(
    "damaged", ['"linestring ", "coordinates": [[0, 0]', '"LineString", "coordinates": [[null, 0]']
)
def test_a_damaged_road_is_not_passed_over(tmp_path, damaged):
    shapes = [f'{{"type": {damaged}, [9, 9]]}}', '{"type": "Point", "coordinates": [5, 5]}']
    features = ", ".join(f'{{"type": "Feature", "properties": {{}}, "geometry": {each}}}' for each in shapes)
    (tmp_path / "roads.geojson").write_text(f'{{"type": "FeatureCollection", "features": [{features}]}}')
    with pytest.raises(InputError, match="2 of its 3 vertices are damaged"):
        on_plot(distances={"roads": tmp_path / "roads.geojson"})


def test_a_name_with_several_sources_takes_the_nearest_of_all():
    one = SHAPES["a line"]
    other = SHAPES["points"]
    found = on_plot(distances={"both": [one, other], "one": one, "other": other}).covariates
    assert found["both"].values == pytest.approx(
        np.minimum(found["one"].values, found["other"].values), rel=0.005
    )


@pytest.mark.parametrize("crs", [4326, 3857, 25832])
def test_it_is_in_metres_on_the_ground_whatever_the_file(tmp_path, crs):
    gpd.GeoSeries([shapely.LineString([(10, 59), (10, 61)])], crs=4326).to_crs(crs).to_file(
        tmp_path / "r.gpkg"
    )
    study = in_the_north(distances={"road": tmp_path / "r.gpkg"})
    truth = pyproj.Geod(ellps="WGS84").inv(10, 60.05, 10.1, 60.05)[2]
    assert study.covariates["road"].at(study.events) == pytest.approx([truth], rel=0.02)
    assert study.files == (tmp_path / "r.gpkg",)


def heights(crs, gap=False):
    """A plane that rises 3 m eastward and 4 m northward in 50 m."""
    west, south, east, north = gpd.GeoSeries([NORTH.buffer(0.01)], crs=4326).to_crs(crs).total_bounds
    x = np.linspace(west, east, 300)
    y = np.linspace(north, south, 200)
    ground = pyproj.Transformer.from_crs(crs, "+proj=laea +lat_0=60.05 +lon_0=10.1", always_xy=True)
    eastward, northward = ground.transform(*np.meshgrid(x, y))
    values = 500 + 0.06 * eastward + 0.08 * northward + 1e-7 * northward**2
    values[100, 100:103] = np.nan if gap else values[100, 100:103]
    return xr.DataArray(values, {"y": y, "x": x}, ("y", "x")).rio.write_crs(crs)


@pytest.mark.parametrize("crs", [4326, 3857, 25832, 3035, "+proj=sinu +lon_0=-60 +R=6371007"])
def test_a_slope_is_in_degrees_whatever_the_crs(crs, monkeypatch):
    monkeypatch.setattr(resampling, "_STRIP_PIXELS", 5000)
    slopes = in_the_north(slopes={"s": heights(crs, gap=True)}).covariates["s"].values
    np.testing.assert_allclose(slopes, np.degrees(np.arctan(0.1)), rtol=0.02)


def test_ridges_finer_than_a_cell_keep_their_slope():
    x = np.arange(1, 10_000, 2.0)
    y = np.arange(1, 5000, 100.0)
    ridges = abs(x % 16 - 8) * (1 + y[:, None] / 5000)
    slopes = on_plot(slopes={"s": xr.DataArray(ridges, {"y": y, "x": x}, ("y", "x"))}).covariates["s"]
    assert slopes.values.min() > 30  # the flanks have 45° or more, and the crests are level


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"distances": {"d": shapely.Point(1e6, 1e6)}}, "no feature in or near the window"),
        ({"distances": {"d": shapely.box(-1, -1, 2e4, 1e4)}}, "d"),
        ({"distances": {"d": shapely.Point()}}, "no feature"),
        ({"distances": {"d": SHAPES["points"]}, "slopes": {"d": "a.tif"}}, "two kinds of covariate"),
        ({"distances": {"d": SHAPES["points"]}, "curves": ["e"]}, "'e', which is not a covariate of numbers"),
        ({"curves": "height"}, "'height', which is not a covariate"),
    ],
)
def test_what_cannot_be_a_driver_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        on_plot(**options)


def codes(study):
    return [warning.code for warning in study.account.warnings]


def roads(*eastings):
    return shapely.MultiLineString([[(x, 0), (x, 5000)] for x in eastings])


TOWNS = np.random.default_rng(0).uniform((0, 0), (10_000, 5000), (300, 2))
STREETS = roads(*range(100, 10_000, 400)) | shapely.LineString([(0, 2500), (10_000, 2500)])
PARTS = {
    "roads in the west": roads(500, 1500, 2500, 3500, 4500),
    "streets but in one corner": STREETS - shapely.box(5000, 2000, 10_000, 5000),
    "towns in the south": shapely.MultiPoint(TOWNS[TOWNS[:, 1] < 3000]),
    "farms in the east": shapely.MultiPoint(TOWNS[TOWNS[:, 0] > 6000]).buffer(40),
}
WHOLES = {
    "streets": STREETS,
    "two roads": roads(1000, 3000),
    "many towns": shapely.MultiPoint(TOWNS),
    "five towns": shapely.MultiPoint(TOWNS[:5]),
    "one town": shapely.Point(900, 900),
    "a winding river": shapely.LineString([(1000 + 300 * np.sin(y / 400), y) for y in range(0, 5000, 50)]),
    "a park": shapely.box(0, 0, 3000, 3000) - shapely.box(2000, 2000, 3000, 3000),
    "a coast beyond the window": roads(12_000),
}


@pytest.mark.parametrize("name", PARTS | WHOLES)
def test_a_network_that_covers_part_of_the_window_is_named(name):
    study = on_plot(distances={name: (PARTS | WHOLES)[name]})
    assert codes(study) == ["distance.covers_part"] * (name in PARTS)
    assert all(name in warning for warning in study.account.warnings)


def test_covariates_that_hide_each_other_are_named_and_no_others():
    x = np.arange(50, 10_000, 100.0)
    y = np.arange(50, 5000, 100.0)
    noises = np.random.default_rng(0).normal(size=(4, len(y), len(x)))
    height, rain, wind, error = (xr.DataArray(noise, {"y": y, "x": x}, ("y", "x")) for noise in noises)

    def named(**covariates):
        return [warning.values["names"] for warning in on_plot(covariates=covariates).account.warnings]

    assert named(height=height, wind=wind, heat=20 - 6 * height + error) == [["height", "heat"]]
    assert named(height=height, rain=rain, wind=wind, fuel=rain + wind) == [["rain", "wind", "fuel"]]
    assert named(height=height, heat=height + 0.7 * error) == []


def test_two_distances_to_the_same_roads_are_named():
    study = on_plot(distances={"roads": STREETS, "power": shapely.transform(STREETS, lambda xy: xy + 2)})
    assert codes(study) == ["covariate.coincide"]


@pytest.mark.parametrize(("stated", "unit"), [("metres", "m"), ("mm", "mm"), ("", "")])
def test_a_covariate_keeps_the_unit_that_its_raster_states(stated, unit):
    study = in_the_north(covariates={"z": heights(4326).assign_attrs(units=stated)})
    assert study.drivers["z"].unit == unit
