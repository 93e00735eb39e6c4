"""Places as agencies publish them: unsigned, over several columns, nested, or as shapes."""

import json
import re

import geopandas
import openpyxl
import pytest
import shapely

from nspp_geo.adapters.inspection import inspect
from nspp_geo.adapters.points.centroids import on_shapes
from nspp_geo.errors import InputError

WINDOW = geopandas.GeoSeries([shapely.box(-60, -16, -52, -10)], crs=4326)
PLACE = pytest.approx([-55.51, -12.255], abs=1e-6)  # 55°30'36"W 12°15'18"S
SQUARE = shapely.Point(-55.51, -12.255).buffer(0.01, cap_style="square")


@pytest.mark.parametrize(
    "text",
    [
        "lat_grados,lat_minutos,lat_segundos,lon_grados,lon_minutos,lon_segundos\n-12,15,18,-55,30,36",
        "LONS,LONM,LOND,LATS,LATM,LATD\n36,30,-55,18,15,-12",
        "Latitude;Min;Seg;N/S;Longitude;Min;Seg;E/W\n12°;15';18,0;S;55°;30';36,0;W",
        "lat_deg,long_deg,lat_min,long_min\n-12,-55,15.3,30.6",
        "Clave,Latitud Sur,,,Longitud Oeste,,\n,G,M,S,G,M,S\nA,-12,15,18,-55,30,36",
        "Latitud,,,Longitud,,\n(deg),,,(deg),,\nG,M,S,G,M,S\n-12,15,18,-55,30,36",
        "lat,lat_dir,lon,lon_dir\n12.255,S,55.51,W",
        "Latitude (°S),longitud_oeste\n12.255,55.51",
        "lat,lon,lat_min,lon_min\n-12.255,-55.51,-13,-56",
        "lon,lat,dir\n-55.51,-12.255,N",
        'place,id\n"{""lat"": -12.255, ""lng"": -55.51}",1',
    ],
)
def test_an_angle_may_be_spread_over_columns(read, text):
    account = read(text)
    assert (account["centroid"], account["warnings"]) == (PLACE, [])


@pytest.mark.parametrize(
    "text", ["lon,lat,minutes\n5,6,30", "lon,lat,direction\n5,6,S", "lon_w,lat_s\n5,6", "lon,Lat (N/S)\n5,6"]
)
def test_other_columns_are_no_part_of_an_angle(read, text):
    assert read(text)["centroid"] == pytest.approx([5, 6])


def test_a_row_of_units_is_no_part_of_the_header(read):
    assert read("a,b,depth,height\ndeg,deg,m,m\n5,6,1,1\n5,6,1,1", x="a", y="b")["events"] == 2


def test_a_workbook_with_two_rows_of_header_and_no_signs(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Latitud", None, None, "Longitud", None, None, "Fecha"])
    book.active.append(["Grados", "Minutos", "Segundos"] * 2)
    book.active.append([12, 15, 18, 55, 30, 36, "2024-05-03"])
    book.active.append([12, 75, 18, 55, 30, 36, "2024-05-04"])
    book.save(tmp_path / "a.xlsx")
    account = inspect(tmp_path / "a.xlsx", WINDOW)
    assert (account["centroid"], account["dropped"]) == (PLACE, {"unreadable coordinates": 1})


@pytest.mark.parametrize(
    ("row", "sides"),
    [
        ("55.51,-12.255", "as west,"),
        ("-55.51,12.255", "its latitudes as south"),
        ("55.51,12.255", "west and"),
    ],
)
def test_the_window_supplies_a_missing_sign(read, row, sides):
    account = read(f"lon,lat\n{row}", window=WINDOW)
    assert account["centroid"] == PLACE
    assert sides in account["warnings"][0]


def test_a_sign_that_is_in_doubt_is_not_supplied(read):
    rows = "55.51,-12.255\n40,-12\n41,-12"
    with pytest.raises(InputError, match=r"1 row that lies in the window only.*Longitude W"):
        read(f"lon,lat\n{rows}", window=WINDOW)
    assert read(f"Longitude W,lat\n{rows}", window=WINDOW)["centroid"] == PLACE
    account = read("lon,lat\n-55.51,-12.255\n55,-12", window=WINDOW)
    assert account["centroid"] == PLACE
    assert "1 row that lies in the window only" in account["warnings"][0]
    assert read("lon,lat\n-55.51,-12.255\n55,-12\n-70,-12\n-71,-12", window=WINDOW)["warnings"] == []


@pytest.mark.parametrize(
    ("record", "options"),
    [
        ({"coordenadas": [{"x": -55.51, "y": -12.255}]}, {}),
        ({"coordenadas": [{"x": -55.51, "y": -12.255}]}, {"x": "x", "y": "y"}),
        ({"a": {"b": {"Y": -12.255, "X": -55.51}}}, {}),
        ({"at": [{"p": -55.51, "q": -12.255}]}, {"x": "at.p", "y": "at.q"}),
        ({"lon": -55.51, "lat": -12.255, "crews": [{"x": 1, "y": 2}, {"x": 3, "y": 4}]}, {}),
    ],
)
def test_coordinates_may_be_nested_in_json(write, record, options):
    account = inspect(write(json.dumps([record]), "a.json"), **options)
    assert (account["events"], account["centroid"]) == (1, PLACE)


def test_each_place_in_a_records_list_is_a_row(write):
    days = [{"date": f"2024-05-0{day}", "fires": [{"lon": day, "lat": 2}] * day} for day in (1, 3)]
    account = inspect(write(json.dumps(days), "a.json"), start="2024-05-02")
    assert (account["read"], account["events"], account["centroid"]) == (4, 3, pytest.approx([3, 2]))
    assert "4 places in 2 records" in account["notes"][0]


@pytest.mark.parametrize(
    "wkt",
    [
        "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0), (1 1, 8 1, 8 8, 1 8, 1 1))",
        "POLYGON ((0 0, 4 4, 4 0, 0 4, 0 0))",
        "POLYGON ((0 0, 1 1, 2 2, 0 0))",
        "MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)), ((8 8, 9 8, 9 9, 8 8)))",
        "LINESTRING (0 0, 4 0, 4 3)",
        "MULTILINESTRING ((0 0, 0 1), (5 0, 5 3))",
        "GEOMETRYCOLLECTION (POINT (9 9), POLYGON ((0 0, 1 0, 1 1, 0 0)))",
    ],
)
def test_a_shapes_point_is_on_it(wkt):
    shapes = shapely.from_wkt([wkt])
    (point,) = on_shapes(shapes, in_degrees=True)
    assert point.geom_type == "Point"
    assert point.distance(shapely.make_valid(shapes[0])) < 1e-9


@pytest.mark.parametrize(
    "wkt", ["POLYGON ((179 0, -179 0, -179 2, 179 2, 179 0))", "LINESTRING (179 1, -179 1)"]
)
def test_a_shape_may_cross_the_antimeridian(wkt):
    (point,) = on_shapes(shapely.from_wkt([wkt]), in_degrees=True)
    assert (point.x % 360, point.y) == (180, 1)


@pytest.mark.parametrize("form", ["geojson", "gpkg", "shp", "kml", "wkt", "wkb", "json"])
def test_perimeters_are_events_by_the_option_that_the_stop_names(tmp_path, form):
    burns = geopandas.GeoDataFrame(
        {"FIREDATE": ["2022-05-01", "2022-06-01"]}, geometry=[SQUARE] * 2, crs=4326
    )
    cells = {
        "wkt": SQUARE.wkt.replace(" ", "\u00a0"),
        "wkb": SQUARE.wkb_hex,
        "json": shapely.to_geojson(SQUARE),
    }
    path = tmp_path / f"burns.{'csv' if form in cells else form}"
    if form in cells:
        burns[["FIREDATE"]].assign(outline=cells[form]).to_csv(path, index=False)
    else:
        burns.to_file(path, driver="KML" if form == "kml" else None)
    with pytest.raises(InputError, match="add centroids"):
        inspect(path)
    account = inspect(path, WINDOW, centroids=True)
    assert (account["events"], account["centroid"]) == (2, PLACE)
    assert any("each of 2 polygons" in note for note in account["notes"])


def test_a_few_shapes_among_points_are_dropped_or_kept():
    features = geopandas.GeoSeries([SQUARE, SQUARE.centroid, SQUARE.centroid, None], crs=4326)
    assert re.search("shape other than a point.*centroids", inspect(features)["warnings"][1])
    assert inspect(features, centroids=True)["dropped"] == {"no coordinates": 1}


def test_a_boundary_beside_the_events_is_not_taken_for_one(tmp_path):
    WINDOW.to_file(tmp_path / "a.gpkg", layer="park")
    WINDOW.representative_point().to_file(tmp_path / "a.gpkg", layer="fires")
    with pytest.raises(InputError, match="several layers: 'park', 'fires'"):
        inspect(tmp_path / "a.gpkg", centroids=True)


@pytest.mark.parametrize(
    ("extra", "hours", "options", "is_noted"),
    [
        ("Satelit", [1], {}, True),
        ("power", [1, 2, 3], {}, True),
        ("power", [1], {}, False),
        ("Satelit", [1], {"merge": False}, False),
    ],
)
def test_detections_from_other_services_bring_a_note(read, extra, hours, options, is_noted):
    rows = "".join(f"{lon},5,2025-05-07 0{hour}:00,1\n" for lon in range(6) for hour in hours)
    notes = read(f"lon,lat,date,{extra}\n{rows}", **options)["notes"]
    assert any("add merge=True" in note for note in notes) == is_noted
