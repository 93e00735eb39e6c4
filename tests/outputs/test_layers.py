"""Every output follows from the table of layers."""

import html
import json
import re
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

from nspp_geo.model.grid import Grid, Raster
from nspp_geo.outputs.export import export
from nspp_geo.outputs.layers import LAYERS, RasterLayer, VectorLayer
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.plots import plot
from nspp_geo.outputs.products import gather
from nspp_geo.outputs.themes import Themes
from tests.conftest import in_seasons, with_sizes
from tests.planted_clusters import plant_clusters


def layers_where(test):
    return pytest.mark.parametrize("layer", list(filter(test, LAYERS)), ids=lambda layer: layer.key)


@pytest.fixture(scope="module")
def products(make_result):
    """A fit that has every layer."""
    result = make_result(exposure=Raster(Grid((-50e3, -50e3), 100e3, (1, 1)), np.array([[0.5]])))
    zones = gpd.GeoDataFrame(geometry=[shapely.box(0, -40e3, 50e3, 40e3)], crs=result.study.crs)
    return gather(
        with_sizes(in_seasons(plant_clusters(result))), ExportOptions(pixel=4000, zones=zones, exceed="2x")
    )


@pytest.fixture(scope="module")
def themes(products):
    return Themes(products)


@pytest.fixture(scope="module")
def folder(products, tmp_path_factory):
    folder = tmp_path_factory.mktemp("layers")
    export(products.result, folder, products.options)
    return folder


@pytest.fixture(scope="module")
def one_season(clustered, tmp_path_factory):
    folder = tmp_path_factory.mktemp("season")
    export(clustered, folder, ExportOptions(pixel=4000, forecast=True))
    return folder


def page_content(folder):
    page = (folder / "map.html").read_text(encoding="utf-8")
    return json.loads(re.search(r"showResult\(map_nspp_geo, (.*)\);", page)[1])


@layers_where(lambda layer: layer.file)
def test_a_layer_has_its_file_its_style_and_its_place_in_the_project(layer, themes, folder):
    files = json.loads((folder / "summary.json").read_text())["files"]
    for path in (folder / layer.file, (folder / layer.file).with_suffix(".qml")):
        assert (path.is_file(), path.name in files) == (True, True)
    with zipfile.ZipFile(folder / "project.qgz") as archive:
        project = html.unescape(archive.read("project.qgs").decode())
    assert f'name="{themes.by_key[layer.key].heading}" source="./{layer.file}' in project


@layers_where(lambda layer: isinstance(layer, RasterLayer) and layer.role == "map")
def test_a_map_is_in_both_pages_and_has_a_plot(layer, themes, folder):
    theme = themes.by_key[layer.key]
    content = page_content(folder)
    (shown,) = [entry for entry in content["themes"] if entry["key"] == layer.key]
    assert (shown["title"], layer.key in content["numbers"]) == (theme.title, True)
    assert f"<h3>{theme.title}</h3>" in html.unescape((folder / "report.html").read_text(encoding="utf-8"))
    assert plot(themes, layer.key).axes[0].get_title("left").strip() == theme.title
    with rasterio.open(folder / layer.file) as file:
        np.testing.assert_array_equal(file.read(1), theme.content)


@layers_where(lambda layer: isinstance(layer, VectorLayer) and layer.overlay)
def test_an_overlay_has_all_its_features_in_the_web_map(layer, themes, folder):
    theme = themes.by_key[layer.key]
    (shown,) = [overlay for overlay in page_content(folder)["overlays"] if overlay["name"] == theme.name]
    assert len(shown["items"]) == len(theme.content)


@pytest.mark.parametrize(
    ("file", "description"),
    [
        ("intensity_mean.tif", "Mean intensity: events per km², 1 Jun to 30 Sep 2024"),
        ("forecast.tif", "Forecast risk: events per km² in the next period like 1 Jun to 30 Sep 2024"),
    ],
)
def test_a_band_is_described_as_released(one_season, file, description):
    with rasterio.open(one_season / file) as raster:
        assert raster.descriptions == (description,)


def test_the_clusters_file_has_its_columns_and_the_report_its_sources(one_season):
    folder = one_season
    table = gpd.read_file(folder / "clusters.gpkg", layer="clusters")
    assert list(table) == ["events", "radius_m", "first_date", "last_date", "lasting", "geometry"]
    assert (table["events"].tolist(), str(table["first_date"][1])[:10]) == ([24, 12, 6, 4], "2024-07-31")
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert "again and again at <strong>2 places</strong>" in report
    assert report.count("<circle") == 2
    content = page_content(folder)
    assert [entry["key"] for entry in content["themes"][:2]] == ["forecast", "background"]
    assert [entry["name"] for entry in content["overlays"] if entry["visible"]] == ["Lasting sources"]


def test_without_clusters_the_background_is_the_intensity_and_is_not_shown_twice(result, tmp_path):
    summary = export(result, tmp_path, ExportOptions(pixel=4000))
    assert (summary["clusters"], "clusters.gpkg" in summary["files"]) == (None, False)
    for part in ("mean", "sd"):
        with (
            rasterio.open(tmp_path / f"background_{part}.tif") as background,
            rasterio.open(tmp_path / f"intensity_{part}.tif") as intensity,
        ):
            np.testing.assert_array_equal(background.read(1), intensity.read(1))
    assert "background" not in page_content(tmp_path)["numbers"]


def test_one_region_has_its_files_and_no_map_of_boundaries(make_result, tmp_path):
    summary = export(make_result(generators=[(0.5, 0.5)], bounds=[1]), tmp_path, ExportOptions(pixel=4000))
    assert {"boundary_probability.tif", "partition.geojson"} < set(summary["files"])
    assert "boundaries" not in page_content(tmp_path)["numbers"]
    assert "has one region" in (tmp_path / "report.html").read_text(encoding="utf-8")
