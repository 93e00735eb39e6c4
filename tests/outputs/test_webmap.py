import base64
import json
import re
import zlib
from dataclasses import replace

import folium
import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from nspp_geo.errors import InputError
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.pictures import block_means
from nspp_geo.outputs.products import gather
from nspp_geo.outputs.themes import Themes
from nspp_geo.outputs.webmap import build_map, frame, parts, render_map
from nspp_geo.outputs.webmap.rasters import Warp, pack_numbers
from nspp_geo.posterior.geometry.output_grid import as_raster, output_grid


@pytest.fixture(scope="module")
def products(result):
    return gather(result, ExportOptions(pixel=2000))


def page_of(products, tiles=None):
    return render_map(Themes(products), tiles)


def content_of(page):
    return json.loads(re.search(r"showResult\(map_nspp_geo, (.*)\);", page)[1])


def unpack(text):
    low, high = np.frombuffer(zlib.decompress(base64.b64decode(text)), np.uint8).reshape(2, -1).astype(int)
    codes = np.cumsum(low + 256 * high) % 65_536 - 2
    return np.select(
        [codes == -2, codes == -1], [np.nan, 0], (100 + codes % 900) * 10.0 ** (codes // 900 - 38)
    )


@pytest.mark.parametrize("in_notebook", [False, True])
def test_the_map_links_to_nothing(products, in_notebook):
    page = build_map(Themes(products)).get_root().render() if in_notebook else page_of(products)
    assert not re.findall(r"<script[^>]* src=|<link[^>]* href=\"(?!data:)|sourceMappingURL", page)
    assert "Volodymyr Agafonkin" in page
    assert "Redistribution and use" in page


def test_the_same_result_gives_the_same_page_however_often_it_is_rendered(products):
    web_map = build_map(Themes(products))
    assert isinstance(web_map, folium.Map)
    assert web_map.get_root().render() == web_map.get_root().render()
    assert page_of(products) == page_of(products)
    assert content_of(web_map.get_root().render()) == content_of(page_of(products)) | {"link": None}


@settings(derandomize=True, deadline=None)
@given(st.lists(st.floats(1e-35, 1e35) | st.sampled_from([0, np.nan, 999.6, 1e-3]), min_size=1))
def test_packed_numbers_keep_three_significant_digits(values):
    np.testing.assert_allclose(unpack(pack_numbers(np.array(values))), values, rtol=0.00501)


@pytest.mark.parametrize("centre", ["+lat_0=60 +lon_0=15", "+lat_0=-15 +lon_0=-179"])
def test_the_warp_agrees_with_proj_over_a_continent(result, centre):
    window = shapely.box(-2e6, -1.5e6, 2e6, 1.5e6)
    crs = pyproj.CRS(f"+proj=laea {centre} +datum=WGS84")
    grid = output_grid(window)
    raster = as_raster(np.zeros(grid.shape), grid, crs)
    warp = Warp.of(raster, window, frame.Frame.of(replace(result.study, window=window, crs=crs)))
    west, south, east, north = warp.box
    height, width = warp.sources.shape
    rows, columns = np.argwhere(warp.sources >= 0)[::101].T
    x, y = pyproj.Transformer.from_crs(3857, crs, always_xy=True).transform(
        west + (columns + 0.5) / width * (east - west), north - (rows + 0.5) / height * (north - south)
    )
    row, column = np.unravel_index(warp.sources[rows, columns], raster.shape)
    offsets = np.array([raster.x.values[column] - x, raster.y.values[row] - y]) / grid.spacing
    assert np.abs(offsets).max() < 0.6  # 0.5 is a pixel's own edge


def test_a_fine_raster_is_averaged_and_the_page_says_so(products, monkeypatch):
    monkeypatch.setattr(parts, "MOST_PIXELS", 300)
    shown = content_of(page_of(products))
    mean = products.surfaces["mean"]
    assert "3 × 3" in shown["coarsened"]
    values = unpack(shown["numbers"]["mean"]).reshape(shown["warp"]["height"], -1)
    assert values[8, 12] == pytest.approx(float(mean[24:27, 36:39].mean()), rel=0.005)
    assert block_means(mean, 3).rio.transform()[:6] == (6000, 0, -50e3, 0, -6000, 40e3)


def test_detailed_outlines_are_simplified_to_the_limit(result, monkeypatch):
    monkeypatch.setattr(frame, "MOST_VERTICES", 1000)
    angles = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    radii = 30e3 + 30 * np.sin(2000 * angles)
    wavy = shapely.Polygon(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]))
    ((ring,),) = frame.Frame.of(result.study).outlines([wavy])
    assert 50 < len(ring) < 1000


def test_a_shared_map_says_when_the_chains_disagree(products):
    summary = products.summary | {"warnings": ["Two satellites."]}
    for converged, heading in ((False, "Provisional"), (True, "1 warning")):
        diagnostics = summary["diagnostics"] | {"converged": converged}
        judged = replace(products, summary=summary | {"diagnostics": diagnostics})
        warnings = content_of(page_of(judged))["warnings"]
        assert warnings["heading"].startswith(heading)
        assert warnings["items"] == ["Two satellites."]


@pytest.mark.parametrize("tiles", ["OpenStreetMap", "https://tiles.invalid/{z}/{x}/{y}?{key}", ""])
def test_an_address_that_cannot_give_tiles_is_refused(products, tiles):
    with pytest.raises(InputError, match=r"^tiles.*\{z\}"):
        build_map(Themes(products), tiles)


def test_a_local_plot_has_no_basemap(make_result):
    local = gather(make_result(crs=None, events=25, dated=False), ExportOptions(pixel=5000))
    shown = content_of(page_of(local, "https://tiles.invalid/{z}/{x}/{y}.png"))
    assert (shown["onGlobe"], shown["tiles"]) == (False, None)
    assert shown["themes"][0]["unit"] == "events per 100 km², \nover the observed period"
