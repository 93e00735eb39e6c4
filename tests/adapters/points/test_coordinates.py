import geopandas
import pytest
import shapely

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
        ('wkt\n"LINESTRING (0 0, 1 1)"', {}, "unreadable coordinates"),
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
