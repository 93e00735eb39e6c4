import gzip
import json
import zipfile
from pathlib import Path

import geopandas as gpd
import pyogrio
import pytest
import shapely
from shapely import box

from nspp_geo.adapters import limits
from nspp_geo.adapters.inspection import inspect
from nspp_geo.adapters.paths import split_source
from nspp_geo.adapters.vector.sources import read_features, read_polygons
from nspp_geo.errors import InputError

NAMES = ["Poconé", "São José"]


@pytest.fixture
def towns():
    shapes = [box(-57, -17, -56, -16) - box(-56.75, -16.75, -56.5, -16.5), box(-56, -17, -55, -16)]
    return gpd.GeoDataFrame({"Name": NAMES, "code": [51.0, 52.0]}, geometry=shapes, crs=4326)


def assert_same(features, towns):
    assert list(features["Name"]) == NAMES
    assert features.crs.to_epsg() == 4326
    assert features.geom_equals(towns.geometry).all()


def zip_folder(folder):
    with zipfile.ZipFile(folder.with_suffix(".zip"), "w") as archive:
        for file in folder.iterdir():
            archive.write(file, f"download/{file.name}")
            archive.writestr(f"__MACOSX/download/._{file.name}", "resource fork")
    return folder.with_suffix(".zip")


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp", "kml", "kmz", "parquet"])
@pytest.mark.parametrize("zipped", [False, True])
def test_each_format_gives_the_same_features(towns, tmp_path, suffix, zipped):
    path = tmp_path / "região 1" / f"towns.{suffix}"
    path.parent.mkdir()
    if suffix == "parquet":
        towns.to_parquet(path)
    else:
        towns.to_file(path, driver="LIBKML" if "km" in suffix else None)
    assert_same(read_polygons(zip_folder(path.parent) if zipped else path), towns)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("name", ["towns.geojson", "TOWNS.JSON", "towns.geojson.gz"])
def test_geojson_as_editors_save_it(towns, tmp_path, encoding, name):
    text = "\n" + towns.to_json(ensure_ascii=False, indent=2)
    content = text.replace("\n", "\r\n").encode(encoding)
    (tmp_path / name).write_bytes(gzip.compress(content) if name.endswith("gz") else content)
    assert_same(read_polygons(tmp_path / name), towns)


@pytest.mark.parametrize("encoding", ["utf-8", "latin1"])
def test_a_shapefile_without_its_cpg_and_prj(towns, tmp_path, encoding):
    towns.to_file(tmp_path / "towns.shp", encoding=encoding)
    for suffix in ("cpg", "prj"):
        (tmp_path / f"towns.{suffix}").unlink()
    assert_same(read_polygons(tmp_path / "towns.shp"), towns)
    (tmp_path / "towns.shx").unlink()
    with pytest.raises(InputError, match=r"lacks its \.shx"):
        read_polygons(tmp_path / "towns.shp")


def test_an_open_ring_with_heights_is_closed_and_flattened(tmp_path):
    ring = [[0, 0, 5], [1, 0, 5], [1, 1, 5], [0, 1, 5]]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    (polygon,) = read_polygons(tmp_path / "a.geojson").geometry
    assert polygon.equals(box(0, 0, 1, 1))
    assert not polygon.has_z


@pytest.mark.parametrize(
    ("good", "bad"), [('"Feature"', '"feature "'), ("-57.0", "null"), ("-56.75", '"-56.75"')]
)
def test_a_damaged_feature_or_hole_does_not_change_a_window_silently(towns, tmp_path, good, bad):
    (tmp_path / "a.geojson").write_text(towns.to_json().replace(good, bad, 1))
    with pytest.raises(InputError, match=r"a\.geojson is not valid GeoJSON: \d+ of its 15 vertices"):
        read_polygons(tmp_path / "a.geojson")


def test_geojson_in_metres_is_not_taken_for_degrees(towns, tmp_path):
    (tmp_path / "a.geojson").write_text(shapely.to_geojson(towns.to_crs(31981).geometry[0]))
    assert read_polygons(tmp_path / "a.geojson", crs=31981).crs.to_epsg() == 31981
    with pytest.raises(InputError, match=r"a\.geojson.*Give crs"):
        read_polygons(tmp_path / "a.geojson")


def test_a_files_own_crs_outranks_the_option(towns):
    assert read_polygons(towns, crs=31981).crs.to_epsg() == 4326


def test_the_only_layer_of_the_right_kind_is_the_default(towns, tmp_path):
    path = tmp_path / "all.gpkg"
    gpd.GeoSeries([shapely.Point(0, 0)], crs=4326).to_file(path, layer="fires")
    towns.to_file(path, layer="towns")
    assert list(read_features(path).geom_type) == ["Point"]
    assert_same(read_polygons(path), towns)
    towns[:1].to_file(path, layer="parks")
    assert_same(read_polygons(path, layer="Towns"), towns)
    assert len(read_polygons(f"{path}:parks")) == 1
    with pytest.raises(InputError, match=r"several layers: 'towns', 'parks'.*window_layer"):
        read_polygons(path)
    with pytest.raises(InputError, match=r"no layer 'lakes'.*'fires', 'towns', 'parks'"):
        read_polygons(path, layer="lakes")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "windows-1252"])
def test_the_folders_of_a_kml_file_are_read_together(tmp_path, encoding):
    ring = "<outerBoundaryIs><LinearRing><coordinates>0,0 1,0 1,1 0,0</coordinates></LinearRing>"
    folders = "".join(
        f"<Folder><name>{name}</name><Placemark><name>{name}</name>"
        f"<Polygon>{ring}</outerBoundaryIs></Polygon></Placemark></Folder>"
        for name in NAMES
    )
    text = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'
    (tmp_path / "a.kml").write_text(f'<?xml version="1.0" encoding="{encoding}"?>{text}', encoding)
    assert list(read_polygons(tmp_path / "a.kml")["Name"]) == NAMES


@pytest.mark.parametrize(
    ("where", "expected"),
    [({"name": "sao jose"}, NAMES[1:]), ({"code": "51"}, NAMES[:1]), ({"CODE": [52, 51]}, NAMES)],
)
def test_features_are_picked_as_people_type(towns, where, expected):
    assert list(read_features(towns, where=where)["Name"]) == expected


def test_a_value_that_no_feature_has_is_refused_and_stays_text(towns):
    with pytest.raises(InputError, match="Pick from: 'Poconé', 'São José'"):
        read_features(towns, where={"Name": ["Poconé", "' OR 1=1 --"]})


def test_geojson_in_memory(towns):
    assert_same(read_polygons(towns.__geo_interface__), towns)


@pytest.mark.parametrize(
    "name", ["a.gpkg", "a.geojson", "a.kml", "a.parquet", "a.zip", "a.geojson.gz", "a.rds"]
)
@pytest.mark.parametrize("content", [b"", b'{"type": "FeatureCollection", "features": [{"ty'])
def test_a_damaged_file_is_named(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=name):
        read_polygons(tmp_path / name)


def test_archives_past_the_limit_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.geojson", " " * 101)
    for name in ("a.geojson.gz", "a.rds"):
        (tmp_path / name).write_bytes(gzip.compress(b" " * 101))
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            read_polygons(path)


@pytest.mark.parametrize(
    ("text", "path", "part"),
    [
        (r"C:\maps\rain.tif", r"C:\maps\rain.tif", None),
        (r"C:\maps\rain.tif:3", r"C:\maps\rain.tif", "3"),
        ("rain 12:30.tif", "rain 12:30.tif", None),
        ("rain 12:30.tif:total:3", "rain 12:30.tif", "total:3"),
    ],
)
def test_paths_may_hold_colons(monkeypatch, text, path, part):
    monkeypatch.setattr("os.path.exists", {path, "C", "rain 12"}.__contains__)
    assert split_source(text) == (Path(path), part)


def test_a_missing_file_is_not_split_at_its_drive(monkeypatch):
    monkeypatch.setattr("os.path.exists", {"C"}.__contains__)
    with pytest.raises(InputError, match=r"rain\.tif:3 does not exist"):
        split_source(r"C:\maps\rain.tif:3")


def test_empty_layers_are_passed_over(tmp_path):
    path = tmp_path / "a.gpx"
    path.write_text('<?xml version="1.0"?><gpx version="1.1" creator="a"><wpt lat="2" lon="1"/></gpx>')
    assert inspect(path)["centroid"] == [1, 2]


@pytest.mark.parametrize(
    "mark",
    [
        {"exceededTransferLimit": True},
        {"properties": {"exceededTransferLimit": True}},
        {"numberMatched": 9, "numberReturned": 2},
    ],
)
@pytest.mark.parametrize("name", ["a.geojson", "query"])
def test_one_page_of_a_servers_answer_is_refused_before_gdal_sees_it(
    towns, tmp_path, monkeypatch, mark, name
):
    path = tmp_path / name
    whole = json.loads(towns.to_json())
    path.write_text(
        json.dumps(whole | {"exceededTransferLimit": False, "numberMatched": 2, "numberReturned": 2})
    )
    assert len(read_polygons(path)) == len(towns)
    path.write_text(json.dumps(whole | mark))
    monkeypatch.delattr(pyogrio, "list_layers")
    for read in (read_polygons, inspect):
        with pytest.raises(InputError, match=r"server cut the download .* short"):
            read(path)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb", "geojson", "kml", "parquet"])
def test_too_many_features_are_refused_before_they_are_loaded(tmp_path, monkeypatch, suffix):
    points = gpd.GeoDataFrame(geometry=gpd.points_from_xy([1, 2, 3], [1, 2, 3]), crs=4326)
    path = tmp_path / f"a.{suffix}"
    points.to_parquet(path) if suffix == "parquet" else points.to_file(
        path, driver="KML" if suffix == "kml" else None
    )
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    monkeypatch.delattr(pyogrio, "read_dataframe")
    monkeypatch.delattr(gpd, "read_parquet")
    for read in (read_features, inspect):
        with pytest.raises(InputError, match="limit of 2 rows"):
            read(path)
