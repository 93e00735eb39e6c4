import subprocess
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import box

from nspp_geo.adapters import limits
from nspp_geo.adapters.loading import read_study
from nspp_geo.adapters.projection import crs_name, equal_area_crs, parse_crs, project_points
from nspp_geo.adapters.vector.windows import read_window
from nspp_geo.adapters.vector.zones import read_zones
from nspp_geo.errors import InputError
from nspp_geo.text.languages import in_language
from nspp_geo.text.messages import localised


def area_of_box(west, south, east, north):
    """Between two parallels and two meridians, by a cylindrical equal-area projection."""
    x, y = pyproj.Proj("+proj=cea +ellps=WGS84")([0, east - west], [south, north])
    return (x[1] - x[0]) * (y[1] - y[0])


def holds(window, longitude, latitude):
    return shapely.contains_xy(window.polygon, *project_points([longitude, latitude], 4326, window.crs)[0])


def drawn_in(crs, *bounds):
    return gpd.GeoSeries([shapely.segmentize(box(*bounds), 0.02)], crs=4326).to_crs(crs)


def test_a_box_in_degrees_follows_its_parallels():
    window = read_window(box(0, 55, 30, 65))
    assert window.polygon.area == pytest.approx(area_of_box(0, 55, 30, 65), rel=1e-6)
    assert [holds(window, 15.01, y) for y in (54.9999, 55.0001, 64.9999, 65.0001)] == [0, 1, 1, 0]
    assert any("WGS 84" in note and "no CRS" in note for note in window.notes)


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.floats(-180, 170), st.floats(-80, 70), st.floats(0.01, 9), st.sampled_from([4326, 3857, 6933]))
def test_the_area_is_true_anywhere_from_any_crs(west, south, size, crs):
    bounds = (west, south, west + size, south + size)
    window = read_window(gpd.GeoSeries([box(*bounds)], crs=4326).to_crs(crs))
    assert window.polygon.area == pytest.approx(area_of_box(*bounds), rel=1e-4)


@pytest.mark.parametrize(
    ("crs", "bounds", "reason"),
    [
        (31981, (-58, -13, -56, -11), None),
        (3035, (5, 45, 20, 55), None),  # northing comes first in this one
        (31981, (-62, -18, -50, -7), "areas are off"),
        (3857, (10, -0.1, 10.2, 0.1), "areas are off by up to 0.7%"),
        (2227, (-122, 37, -121, 38), "foot"),
        (2048, (18, -34, 19, -33), "axes"),
        ("ESRI:54008", (-122, 50, -120, 52), "stretches"),
    ],
)
def test_a_projected_crs_is_kept_only_where_it_is_true(crs, bounds, reason):
    window = read_window(drawn_in(crs, *bounds))
    assert (window.crs == pyproj.CRS(crs)) == (reason is None)
    assert (reason or "own CRS") in window.notes[-1]
    assert window.polygon.area == pytest.approx(area_of_box(*bounds), rel=1e-4 if reason else 0.005)


@pytest.mark.parametrize(
    "source",
    [
        shapely.MultiPolygon([box(177, -19, 180, -16), box(-180, -19, -178, -16)]),
        [box(-180, -19, -178, -16), box(177, -19, 180, -16)],
        box(177, -19, 182, -16),
        box(-183, -19, -178, -16),
        shapely.Polygon([(177, -19), (-178, -19), (-178, -16), (177, -16)]),
        shapely.Polygon([(177, -19), (180, -19), (-180, -19), (-178, -19), (-178, -16), (177, -16)]),
        shapely.Polygon(
            [(x, -19) for x in (177, 180, -180, -178)] + [(x, -16) for x in (-178, -180, 180, 177)]
        ),
        drawn_in(3832, 177, -19, 182, -16),
    ],
)
def test_a_window_across_the_antimeridian_is_one_piece(source):
    window = read_window(source)
    assert window.polygon.geom_type == "Polygon"
    assert window.polygon.area == pytest.approx(area_of_box(177, -19, 182, -16), rel=1e-5)
    assert all(holds(window, longitude, -17) for longitude in (178, 180, -179, 181))


@pytest.mark.parametrize(
    "cap", [box(-180, 80, 180, 90), shapely.Polygon([(x, 80) for x in range(-180, 180, 30)])]
)
def test_a_window_may_hold_a_pole(cap):
    window = read_window(cap)
    assert window.polygon.area == pytest.approx(area_of_box(0, 80, 180, 90) * 2, rel=1e-5)


def test_the_whole_globe_is_refused():
    with pytest.raises(InputError, match="hemisphere"):
        read_window(box(-180, -90, 180, 90))


def test_a_bow_tie_keeps_both_halves():
    window = read_window(shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), crs="local")
    assert (window.polygon.area, window.polygon.is_valid, window.crs) == (2, True, None)
    assert "repaired 1" in window.notes[0]


def test_dissolving_keeps_holes_and_islands_and_counts_overlaps_once():
    overlapping = shapely.MultiPolygon([box(3, 0, 5, 4), box(4, 0, 6, 4)])
    parts = [box(0, 0, 4, 4) - box(1, 1, 2, 2), overlapping, box(8, 8, 9, 9), shapely.Point(20, 20), None]
    window = read_window(parts, crs="local", unit="km")
    assert window.polygon == shapely.normalize(read_window(parts[::-1], crs="local", unit="km").polygon)
    assert window.polygon.area == 24e6
    assert sorted(len(part.interiors) for part in window.polygon.geoms) == [0, 1]


def test_numbers_that_are_not_degrees_need_a_crs():
    plot = box(500_000, 8_600_000, 501_000, 8_601_000)
    assert read_window(plot, crs="epsg:31981").crs.to_epsg() == 31981
    with pytest.raises(InputError, match=r"not degrees.*Give crs"):
        read_window(plot)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (shapely.LineString([(0, 0), (1, 1)]), {}, "no polygon.*LineString"),
        (gpd.GeoDataFrame(geometry=[]), {}, "no features"),
        (box(30, 100, 31, 101), {}, "longitude first"),
        (box(0, 0, 1, np.inf), {}, "not numbers"),
        (box(0, 0, 1, 1), {"crs": "EPSG:0"}, "not a known map CRS"),
        (box(0, 0, 1, 1), {"crs": "local", "unit": "miles"}, "m or km"),
        (42, {}, "no geometry"),
    ],
)
def test_refusals_name_the_cause(source, options, message):
    with pytest.raises(InputError, match=message):
        read_window(source, **options)


def test_too_many_vertices_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_VERTICES", 4)
    with pytest.raises(InputError, match=r"5 vertices.*limit is 4"):
        read_window(box(0, 0, 1, 1))


def test_points_are_given_longitude_first():
    assert project_points([[-57, 0]], parse_crs("4326"), 32621) == pytest.approx(np.array([[500_000, 0]]))
    assert parse_crs(" Local ") is None


@pytest.fixture
def saved_in_our_crs(tmp_path):
    """A GeoTIFF and a GeoPackage, each centred on 55.93° W, 12.7° S."""
    crs = equal_area_crs(-55.93, -12.7)
    transform = rasterio.Affine(2, 0, -1, 0, -2, 1)
    with rasterio.open(tmp_path / "a.tif", "w", "COG", 1, 1, 1, crs, transform, "uint8") as raster:
        raster.write(np.ones((1, 1, 1), "uint8"))
    gpd.GeoSeries([box(-1, -1, 1, 1)], crs=crs).to_file(tmp_path / "a.gpkg")
    return crs, tmp_path / "a.tif", tmp_path / "a.gpkg"


def test_our_crs_survives_geotiff_and_geopackage(saved_in_our_crs):
    crs, tiff, package = saved_in_our_crs
    with rasterio.Env(GDAL_PAM_ENABLED="NO"), rasterio.open(tiff) as raster:
        stored = [pyproj.CRS(raster.crs), gpd.read_file(package).crs]
    assert stored == [crs, crs]
    assert {each.name for each in stored} == {"WGS 84 / Lambert equal-area at 12.7S 55.93W"}
    with in_language("es"):
        assert all(localised(crs_name(each)).endswith("12,7S 55,93O") for each in stored)
        assert localised(crs_name(pyproj.CRS(3035))) == pyproj.CRS(3035).name


QGIS_SCRIPT = """
import os, sys
from qgis import core
application = core.QgsApplication([], False)
application.initQgis()
for layer in core.QgsRasterLayer(sys.argv[1]), core.QgsVectorLayer(sys.argv[2]):
    degrees = core.QgsCoordinateReferenceSystem("EPSG:4326")
    transform = core.QgsCoordinateTransform(layer.crs(), degrees, core.QgsProject.instance())
    print(*transform.transform(layer.extent().center()), flush=True)
os._exit(0)
"""


@pytest.mark.skipif(not Path("/usr/lib/python3/dist-packages/qgis").exists(), reason="needs python3-qgis")
def test_qgis_places_our_crs(saved_in_our_crs, tmp_path):
    command = ["/usr/bin/python3", "-c", QGIS_SCRIPT, *saved_in_our_crs[1:]]
    environment = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)}
    printed = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
    assert [float(number) for number in printed.split()] == pytest.approx([-55.93, -12.7] * 2)


def test_zones_keep_their_order_and_take_the_column_that_names_them():
    shapes = [box(-57, -13, -56, -12), box(-56, -13, -55, -12), box(-55, -13, -54, -12)]
    table = {"CD_MUN": ["3", "2", "1"], "NM_UF": ["MT"] * 3, "NM_MUN": ["Poconé", "=1+1", None]}
    source = gpd.GeoDataFrame(table, geometry=shapes, crs=4674)
    crs = equal_area_crs(-55, -12)
    zones = read_zones(source, crs)
    assert (list(zones), zones.crs) == (["name", "geometry"], crs)
    assert list(zones["name"]) == ["Poconé", "=1+1", "Zone 3"]
    assert list(zones.area) == pytest.approx([area_of_box(0, -13, 1, -12)] * 3, rel=1e-6)
    assert list(read_zones(source, crs, name="cd_mun")["name"]) == ["3", "2", "1"]
    assert list(source.geometry) == shapes
    with pytest.raises(InputError, match=r"no column 'town'.*NM_MUN"):
        read_zones(source, crs, name="town")


def test_a_zone_round_the_antipode_does_not_cover_the_window():
    zones = read_zones([box(120, 5, 130, 20), box(-56, -13, -55, -12)], equal_area_crs(-55, -12))
    assert list(zones["name"]) == ["Zone 2"]


@pytest.mark.parametrize(
    ("longitudes", "span", "way"),
    [((10, 100, -100), (-30, 160), "as drawn"), ((10, 175, -100), (160, 330), "short way")],
)
def test_a_wide_box_goes_the_way_that_holds_the_points(longitudes, span, way):
    study = read_study([(longitude, 55) for longitude in longitudes], box(-30, 40, 160, 70))
    assert len(study.events) == 2
    assert study.window.area == pytest.approx(area_of_box(0, 40, 10, 70) * (span[1] - span[0]) / 10, rel=1e-5)
    assert way in study.account.warnings[0]
    assert "antimeridian" in study.account.warnings[0]


def test_a_narrow_box_across_the_antimeridian_needs_no_warning():
    assert read_study([(179, 60)], box(-178, 55, 177, 65)).account.warnings == ()


def test_a_window_may_fit_a_hemisphere_only_about_another_centre():
    boxes = [(-55, 2, -52, 6), (0, 40, 20, 60), (170, 62, 185, 70)]
    window = read_window([box(*each) for each in boxes])
    assert window.polygon.area == pytest.approx(sum(area_of_box(*each) for each in boxes), rel=1e-5)
