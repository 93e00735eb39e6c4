import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from PIL import Image
from shapely.affinity import translate

from nspp_geo.model.grid import Grid, Raster
from nspp_geo.outputs import palette
from nspp_geo.outputs.export import write_for_gis
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.products import gather
from nspp_geo.outputs.themes import Themes
from tests.english import english_in
from tests.planted_clusters import PLANTED, plant_clusters

NAMES = ["[% 7*7 %]", "<script>…</script>", "{{ 7*7 }}", "=1+1"]
PLACES = ["full", "national", "antimeridian", "plot"]


@pytest.fixture(scope="module")
def products(make_result, result):
    boxes = [shapely.box(x, y, x + 50e3, y + 40e3) for x in (-50e3, 0) for y in (-40e3, 0)]
    zones = gpd.GeoDataFrame({"name": NAMES}, geometry=boxes, crs=result.study.crs)
    exposure = Raster(Grid((-50e3, -50e3), 100e3, (1, 1)), np.array([[0.5]]))
    others = {
        # Its CRS has the northing first.
        "national": {"crs": pyproj.CRS("EPSG:3035"), "window": translate(result.study.window, 4e6, 3e6)},
        "antimeridian": {"crs": pyproj.CRS("+proj=laea +lat_0=-17 +lon_0=179.9 +datum=WGS84")},
        "plot": {"crs": None, "window": shapely.box(0, 0, 100e3, 50e3), "dated": False},
    }
    options = ExportOptions(pixel=2000, zones=zones, exceed="2x", forecast=True)
    plain = {name: gather(make_result(**study), ExportOptions(pixel=5000)) for name, study in others.items()}
    full = gather(plant_clusters(make_result(exposure=exposure)), options)
    named = full.zones.assign(name=["Vila Bela da Santíssima Trindade", "Cláudia", "Sinop", "Juína"])
    translated = {
        language: replace(full, zones=named, options=replace(options, language=language))
        for language in ("pt", "es")
    }
    return {"full": full, **plain, **translated}


@pytest.fixture(scope="module")
def folders(products, tmp_path_factory):
    """Each is moved after it is written, so only relative paths can work."""
    root = tmp_path_factory.mktemp("projects")
    moved = {}
    for name, gathered in products.items():
        (root / name).mkdir()
        write_for_gis(Themes(gathered), root / name)
        moved[name] = (root / name).rename(root / f"São José & {name}")
    return moved


@pytest.fixture(scope="module")
def seen(in_qgis, folders):
    return in_qgis("open_folders.py", folders)


def pixels(view):
    return np.asarray(Image.open(view["picture"]).convert("RGB"))


def colours_at(view, x, y):
    image = pixels(view)
    west, south, east, north = view["shown"]
    rows = (north - y) / (north - south) * image.shape[0]
    columns = (x - west) / (east - west) * image.shape[1]
    return [f"#{bytes(colour).hex()}" for colour in image[rows.astype(int), columns.astype(int)]]


def is_same_crs(wkt, crs):
    move = pyproj.Transformer.from_crs(wkt, crs, always_xy=True)
    return move.transform(4e6, 3e6) == pytest.approx((4e6, 3e6), abs=0.01)


@pytest.mark.parametrize("place", PLACES)
def test_the_project_opens_on_the_window(seen, products, place):
    project = seen[place]
    study = products[place].result.study
    assert project["opened"]
    assert project["title"].startswith("600 events")
    assert is_same_crs(project["crs"], study.crs) if study.crs else project["crs"] == ""
    view = shapely.box(*project["extent"])
    assert view.contains(study.window)
    assert view.area < 1.3 * study.window.envelope.area


@pytest.mark.parametrize("place", PLACES)
def test_each_layer_draws_and_looks_the_same_alone(seen, folders, products, place):
    own_looks = {Path(layer["file"]).name: layer for layer in seen[place]["layers"]}
    unlisted = {"zones.csv"} if place == "full" else {"background_mean.tif", "background_sd.tif"}
    assert set(own_looks) == set(seen[place]["alone"]) - unlisted
    for name, layer in own_looks.items():
        alone = seen[place]["alone"][name]
        crs = products[place].result.study.crs
        assert Path(layer["file"]) == folders[place] / name
        assert (layer["valid"], layer["errors"]) == (True, [])
        assert layer["abstract"]
        assert (pixels(layer) < 255).any(), name
        assert np.array_equal(pixels(layer), pixels(alone)), name
        if crs is not None and not name.endswith(".geojson"):
            assert is_same_crs(layer["crs"], crs)
            assert is_same_crs(alone["crs"], crs)


@pytest.mark.parametrize("place", PLACES)
def test_the_partition_lies_on_the_window(seen, place):
    window = pixels(seen[place]["alone"]["window_used.gpkg"]).min(-1)
    regions = pixels(seen[place]["alone"]["partition.geojson"]).min(-1)
    assert (regions[window < 100] < 255).all()


@pytest.mark.parametrize("place", PLACES)
def test_the_printed_page_shows_the_whole_window_with_a_scale(seen, products, place):
    page = seen[place]["page"]
    window = products[place].result.study.window
    assert shapely.box(*page["shown"]).contains(window)
    assert page["bar_segment"] == 10e3  # metres, on a window 100 km wide
    red, _, blue = np.moveaxis(pixels(page).astype(int), -1, 0)
    assert (red - blue > 20).mean() > 0.15


def test_layers_are_ordered_and_named(seen):
    layers = seen["full"]["layers"]
    assert [Path(layer["file"]).stem for layer in layers] == [
        *("clusters", "clusters", "events_used", "zones", "window_used", "partition", "zones", "zones"),
        *("regimes", "boundary_probability", "exceedance", "forecast", "rate_mean", "background_mean"),
        *("intensity_mean", "intensity_upper", "intensity_lower", "intensity_sd", "background_sd"),
    ]
    assert [Path(layer["file"]).stem for layer in layers if layer["visible"]] == [
        "clusters",
        "zones",
        "window_used",
        "forecast",
    ]
    assert layers[14]["name"] == "Mean intensity (events per 100 km², 1 Jun to 30 Sep 2024)"
    assert [label.split(" (")[0] for label in layers[11]["legend"]] == [
        "Very low",
        "Low",
        "Moderate",
        "High",
        "Very high",
    ]


@pytest.mark.parametrize(
    ("name", "scale_of"),
    [("intensity_mean.tif", palette.intensity_scale), ("forecast.tif", palette.risk_scale)],
)
def test_every_pixel_has_the_colour_of_its_class(seen, folders, name, scale_of):
    with rasterio.open(folders["full"] / name) as file:
        values = file.read(1).ravel()
        x, y = np.reshape(file.xy(*np.indices(file.shape).reshape(2, -1)), (2, -1))
    scale = scale_of(values)
    expected = np.array([*scale.colours, "#ffffff"])[scale.classify(values)]
    assert colours_at(seen["full"]["alone"][name], x, y) == list(expected)


def test_only_the_lasting_sources_are_marked(seen):
    sources = seen["full"]["layers"][0]
    x, y = np.transpose([place for _, place, *_ in PLANTED.values()])
    assert [colour != "#ffffff" for colour in colours_at(sources, x, y)] == [True, False, True, False]
    assert sources["legend"] == ["6 events", "24 events"]


def test_zones_have_the_colour_of_their_density(seen, products):
    zones = products["full"].zones
    scale = palette.intensity_scale(zones["density"])
    colours = colours_at(seen["full"]["alone"]["zones.gpkg"], *(zones.bounds.to_numpy()[:, :2] + 3e3).T)
    assert colours == list(np.array(scale.colours)[scale.classify(zones["density"])])


def test_names_stay_text(seen, products, folders):
    expected = {f"{zone.forecast_rank}. {zone.name}" for zone in products["full"].zones.itertuples()}
    assert {label.replace("\n", " ") for label in seen["full"]["view"]["labels"]} == expected
    [table] = seen["full"]["page"]["tables"]
    assert {f"{rank}. {name}" for rank, name, *_ in table} == expected
    with zipfile.ZipFile(folders["full"] / "project.qgz") as archive:
        assert b"7*7" not in archive.read("project.qgs")


def test_the_table_of_zones_does_not_take_the_layers_style(seen):
    table = seen["full"]["alone"]["zones.csv"]
    assert (table["valid"], table["renderer"]) == (True, None)


@pytest.mark.parametrize("language", ["pt", "es"])
def test_a_translated_project_has_no_english_and_fits_its_page(seen, language):
    def words(project):
        layers = [[layer["name"], layer["abstract"], *layer["legend"]] for layer in project["layers"]]
        return " ".join(map(" ".join, [[project["title"]], project["page"]["words"], *layers]))

    assert len(english_in(words(seen["full"]), language)) > 50
    assert english_in(words(seen[language]), language) == set()
    page = pixels(seen[language]["page"])
    assert (page[:, -12:] == 255).all()
    assert (page[-12:] == 255).all()


def test_the_pages_title_alone_is_bold(seen):
    (title,) = seen["full"]["page"]["bold"]
    assert title.startswith("Where to expect events")


def test_every_bold_font_names_its_style_as_qgis_4_needs(folders):
    """Qt 6 takes the weights 50 and 75 for thin."""
    with zipfile.ZipFile(folders["full"] / "project.qgz") as archive:
        project = ElementTree.fromstring(archive.read("project.qgs"))
    styles = [style for style in project.iter("text-style") if style.get("fontWeight") == "75"]
    fonts = [font for font in project.iter() if ",75," in font.get("description", "")]
    assert min(len(styles), len(fonts)) >= 2
    assert {(style.get("namedStyle"), style.get("forcedBold")) for style in styles} == {("Bold", "1")}
    assert {font.get("style") for font in fonts} == {"Bold"}
