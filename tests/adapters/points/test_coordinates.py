import csv
import io

import geopandas
import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from nspp_geo.adapters.projection import project_points
from nspp_geo.errors import InputError

UTM = "EPSG:32721"  # 500000, 8500000 lies at PLACE
PLACE = pytest.approx([-57.0, -13.5685], abs=1e-4)
WINDOW = geopandas.GeoSeries([shapely.box(-60, -16, -52, -10)], crs=4326)


@pytest.mark.parametrize(
    "text",
    [
        "Longitud,Latitud\n-55.5,-12.25",
        "decimalLatitude,decimalLongitude\n-12.25,-55.5",
        "gps_lng,gps_lat\n-55.5,-12.25",
        "X,Y\n-55.5,-12.25",
        "X,lon,lat\n1,-55.5,-12.25",
        "x,y,lon,lat\n663000,8645000,-55.5,-12.25",
        "X,Y,lon,lat\n-55.500001,-12.250001,-55.5,-12.25",
        "id,WKT\n1,POINT (-55.5 -12.25)",
        'id;geom\n1;"SRID=4326;POINT Z (-55.5 -12.25 300)"',
        "geometry\nMULTIPOINT ((-55.5 -12.25))",
        "lon,lat\n304.5,-12.25",
        "lon,lat\n−55.5,－１２.２５",
        "lon,lat\n(55.5),12.25-",
        "lon,lat\n-5.55E+01,-12.25°",
        "lon;lat\n55°30'00\"W;12°15'S",
        "lon;lat\n55º 30´ 0,0´´ O;S 12 15",
    ],
)
def test_coordinates_are_found_and_read(read, text):
    assert read(text)["centroid"] == pytest.approx([-55.5, -12.25], abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "easting,northing\n500000,8500000",
        "Este;Norte\n500.000,0;8.500.000,0",
        "x;y\n500.000;8.500.000",
        'x,y\n"500,000","8,500,000.0"',
        "x;y\n500 000;8\u00a0500\u00a0000,0",
        "x,y,lon,lat\n500000,8500000,-50,-10",
        "lon,lat\n-57,-13.5685",
    ],
)
def test_projected_numbers_are_read_in_the_given_crs(read, text):
    assert read(text, crs=UTM)["centroid"] == PLACE


def test_named_columns_override_the_usual_ones(read):
    text = "lon,lat,Ponto A,Ponto B,forma\n1,2,3,4,POINT (5 6)"
    assert read(text, x="ponto_a", y=" PONTO B")["centroid"] == [3, 4]
    assert read(text, x="ponto a")["centroid"] == [3, 2]
    assert read("id,forma\n1,POINT (5 6)", x="forma")["centroid"] == [5, 6]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x,y\n500000,8500000", {}, "not degrees.*with crs"),
        ("x,y\n10,120\n30,5\n50,150", {}, 'crs="local"'),
        ("x,y\n500000,8500000", {"crs": "EPSG:4326"}, "not degrees"),
        ("lon,lat\n-33.9,151.2", {}, 'look swapped. Use x="lat" and y="lon"'),
        ("lon,lat\n-12.2,-55.5", {"window": WINDOW}, 'look swapped. Use x="lat" and y="lon"'),
        ("wkt\nPOINT (-12.2 -55.5)", {"window": WINDOW}, "look swapped"),
        ("x,y\n8500000,500000", {"window": WINDOW, "crs": UTM}, "look swapped"),
        ("lon,lat\n10,50", {"window": WINDOW}, "No point of points.csv lies in the window.* 10, 50 "),
        ("lon_start,lat_start,lon_end,lat_end\n1,2,3,4", {}, "'lon_start', 'lon_end'.*with x"),
        ("lon,lat,lat\n1,2,3", {}, "different coordinates"),
        ("lon;lat\n-5.325.002;-131.854", {}, "spreadsheet"),
        ("lon,lat\n1,\n2,", {}, "2 rows with no coordinates"),
        ('wkt\n"LINESTRING (0 0, 1 1)"', {}, "a shape other than a point"),
        ("lon,lat,data_pas\n1,2,2025-05-01", {"crs": "local"}, "not a plot"),
        ("lon,lat\n1,2", {"x": "lat", "y": "lat"}, "both name 'lat'"),
        ("lon,lat\n1,2", {"x": "east"}, "no column 'east'"),
    ],
)
def test_doubtful_coordinates_stop_the_reading(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_mostly_swapped_points_give_a_warning(read):
    account = read("lon,lat\n-55.5,-12.2\n" + "-12.2,-55.5\n" * 9, window=WINDOW)
    assert "look swapped" in account["warnings"][0]


def test_faulty_rows_are_counted_and_pointed_out(read):
    account = read("name,lon,lat\na,1,2\n\nb,,\nc,#REF!,2\nd,-999,-999\nSmith, J,1,2\ne,3,4\nf,2,3\n")
    assert (account["read"], account["events"], account["centroid"]) == (7, 3, [2, 3])
    assert account["dropped"] == {
        "more cells than the header": 1,
        "no coordinates": 1,
        "unreadable coordinates": 1,
        "impossible coordinates": 1,
    }
    assert "row 5 (lon '#REF!', lat '2')" in account["warnings"][2]


def angle(value, sides):
    minutes, seconds = divmod(round(abs(value) * 3600, 3), 60)
    return f"{minutes // 60:.0f}°{minutes % 60:.0f}'{seconds:.3f}\"{sides[value < 0]}"


PAIRS = [
    ("Location", "({lat:.6f}, {lon:.6f})".format),
    ("Geo Point", "{lat:.6f},{lon:.6f}".format),
    ("onde", lambda lon, lat: f"{lat:.6f}; {lon:.6f}".replace(".", ",")),
    ("gps", "{lat:.6f} {lon:.6f} 310.5 4.0".format),
    ("address", "12 Mill St (rear)\n({lat:.6f}, {lon:.6f})".format),
    ("lon_lat", "{lon:.6f} {lat:.6f}".format),
    ("Lat, Long", "{lat:.6f}, {lon:.6f}".format),
    ("coordinates", "[{lon:.6f}, {lat:.6f}]".format),
    (".geo", '{{"type":"Point","coordinates":[{lon:.6f},{lat:.6f}]}}'.format),
    ("place", lambda lon, lat: f"{angle(lat, 'NS')} {angle(lon, 'EW')}"),
    ("place", lambda lon, lat: f"{'EW'[lon < 0]} {abs(lon):.6f}, {'NS'[lat < 0]} {abs(lat):.6f}"),
    ("shape", "POINT ({lon:.6f} {lat:.6f})".format),
    (
        "geom",
        lambda lon, lat: shapely.to_wkb(
            shapely.set_srid(shapely.Point(lon, lat), 4326), True, include_srid=True
        ),
    ),
]
SEEDED = settings(derandomize=True, max_examples=12, deadline=None, suppress_health_check=list(HealthCheck))


@pytest.mark.parametrize(("name", "spell"), PAIRS, ids=[name for name, _ in PAIRS])
@SEEDED
@given(lon=st.integers(-17_900, 17_900), lat=st.integers(-8900, 8900), separator=st.sampled_from(",;\t"))
def test_one_column_may_hold_both_coordinates(read, name, spell, lon, lat, separator):
    lon = lon / 100 + 0.003
    lat = lat / 100 + 0.004
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([["id", name], [1, spell(lon=lon, lat=lat)], [2, ""]])
    account = read(text.getvalue())
    assert account["centroid"] == pytest.approx([lon, lat], abs=1e-6)
    assert account["dropped"] == {"no coordinates": 1}


def test_the_order_of_a_pair_follows_the_evidence_and_is_said(read):
    assert read("id;where\n1;151.2, -33.9")["centroid"] == [151.2, -33.9]
    assert read("id;where\n1;500000.1, 8500000.1", crs=UTM)["centroid"] == PLACE
    for cell, order in (("-12.2, -55.5", "as latitude, then"), ("-55.5, -12.2", "as longitude")):
        account = read(f"id;where\n1;{cell}", window=WINDOW)
        assert account["centroid"] == pytest.approx([-55.5, -12.2])
        assert any(order in note for note in account["notes"])


@pytest.mark.parametrize("text", ["a,b\n1.5,2.5", "a b\n1.5 2.5", "id;size\n1;12,5", "id;score\n1;3, 4"])
def test_other_numbers_are_no_pairs(read, text):
    with pytest.raises(InputError, match="no columns that are named like coordinates"):
        read(text)


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("utm_zone", (21, 22)),
        ("Fuso", ("21S", "22 S")),
        ("zone", ("21L", "22L")),
        ("huso", ("", 22.0)),
        ("EPSG", (32721, 32722)),
    ],
)
@SEEDED
@given(west=st.floats(-59, -54.1), east=st.floats(-53.9, -49), lat=st.floats(-15, -9))
def test_each_row_is_read_in_its_own_zone(read, name, labels, west, east, lat):
    places = project_points([west, lat], 4326, 32721)[0], project_points([east, lat], 4326, 32722)[0]
    text = f"{name},x,y\n" + "".join(
        f"{label},{x},{y}\n" for label, (x, y) in zip(labels, places, strict=True)
    )
    account = read(text, crs=UTM)
    assert account["centroid"] == pytest.approx([(west + east) / 2, lat], abs=1e-6)
    assert name in account["warnings"][0]


def test_zones_may_lie_on_both_sides_of_the_equator(read):
    text = "utm_zone,x,y\n21N,500000,100000\n21S,500000,9900000"
    assert read(text, crs=UTM)["centroid"] == pytest.approx([-57, 0], abs=1e-6)


@pytest.mark.parametrize("zones", [(1, 2), (21, 4), ("north", 21)])
def test_a_surveys_zones_are_not_utm_zones(read, zones):
    assert read("zone,x,y\n{},500000,8500000\n{},500000,8500000".format(*zones), crs=UTM)["centroid"] == PLACE


@pytest.mark.parametrize(
    ("text", "crs"), [("lon,lat\n0.0,-0\n-57,-13.5685", None), ("x,y\n0,0\n500000,8500000", UTM)]
)
def test_zeros_are_no_place_except_on_a_plot(read, text, crs):
    account = read(text, crs=crs)
    assert (account["centroid"], account["dropped"]) == (PLACE, {"no coordinates": 1})
    assert "0, 0" in account["warnings"][0]
    assert read(text, crs="local")["events"] == read("lon,lat\n0,51.5\n-78,0")["events"] == 2
