"""map.html and report.html in real Chromium, with the network blocked."""

import io
import os
import re
from dataclasses import replace

import folium
import geopandas as gpd
import numpy as np
import pandas as pd
import pypdfium2 as pdfium
import pyproj
import pytest
import rasterio
import shapely
from PIL import Image
from playwright.sync_api import expect

import nspp_geo as nspp
from nspp_geo.outputs import palette
from nspp_geo.outputs.formats.geotiff import write_geotiff
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.products import gather
from nspp_geo.outputs.report import render_report
from nspp_geo.outputs.themes import Themes
from nspp_geo.outputs.webmap import build_map, content, render_map
from nspp_geo.posterior.regions.boundaries import boundary_probability
from tests.browser import chromium, find_chromium
from tests.comparison.periods import QUARTERS, period
from tests.conftest import in_seasons
from tests.english import english_in

NAMES = ["</script><script>window.ran = 1</script><!--", "{{ 7*7 }} {% if", "=1+1", "<img src=x> & São José"]
DESKTOP = {"viewport": {"width": 1200, "height": 760}}
PHONE = {"viewport": {"width": 360, "height": 680}, "is_mobile": True, "has_touch": True}
PATIENCE_MS = 60_000
SCREEN_POINTS = """places => places.map(place => {
    const point = map_nspp_geo.project(place).subtract(map_nspp_geo.getPixelBounds().min);
    return [point.x, point.y];
})"""
BROKEN_WORDS = """selector => [...document.querySelectorAll(selector)].flatMap(({ firstChild: text }) =>
    [...text.data.matchAll(/\\p{L}+/gu)].filter(word => {
        const range = new Range();
        range.setStart(text, word.index);
        range.setEnd(text, word.index + word[0].length);
        return range.getClientRects().length > 1;
    }).map(word => word[0])
)"""

# Elements whose text passes their own box, or the screen's side. A table scrolls in its own frame.
CLIPPED = """() => [...document.querySelectorAll(".nspp-card *, .nspp-place *, label, h1, h2, p, li, text")]
    .filter(node => {
        const box = node.getBoundingClientRect();
        const overflows = node.clientWidth && node.scrollWidth > node.clientWidth + 1 && !node.closest("svg");
        return box.width && (overflows || box.left < 0 || box.right > innerWidth);
    }).map(node => node.textContent)"""
ALL_TEXT = """() => [
    document.title,
    document.body.innerText,
    ...[...document.querySelectorAll("svg text")].map(node => node.textContent),
    ...[...document.querySelectorAll("[title], [aria-label]")].flatMap(node => [node.title, node.ariaLabel]),
].join(" ").replace(/nspp_geo.open\\S+|nspp-geo validate|lattice|Leaflet/g, "")"""


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with chromium() as launched:
        yield launched


@pytest.fixture
def show(browser, tmp_path):
    """Opens HTML or a map from disk. No script may fail, and no request be made unless the test lists it."""
    pages = []
    faults = []

    def open_page(html, device=DESKTOP, requests=faults):
        file = tmp_path / f"page{len(pages)}.html"
        file.write_text(html if isinstance(html, str) else html.get_root().render(), encoding="utf-8")
        page = browser.new_page(offline=True, **device)
        pages.append(page)
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: faults.append(error))

        def block(route):
            requests.append(route.request.url)
            route.abort()

        page.route(lambda url: url != file.as_uri(), block)
        page.goto(file.as_uri())
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not faults


@pytest.fixture(scope="module")
def products(result):
    corners = [(-50e3, -40e3), (0, -40e3), (-50e3, 0), (0, 0)]
    boxes = [shapely.box(x, y, x + 50e3, y + 40e3) for x, y in corners]
    zones = gpd.GeoDataFrame({"name": NAMES}, geometry=boxes, crs=result.study.crs)
    return gather(result, ExportOptions(pixel=1000, zones=zones, exceed="2x", forecast=True))


@pytest.fixture(scope="module")
def themes(products):
    return Themes(products)


def on_screen(page, products, points):
    """Where points of a study lie on the page, by pyproj and Leaflet alone."""
    x, y = np.transpose(points)
    crs = products.result.study.crs
    if crs:
        x, y = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
        x += 360 * np.round((page.evaluate("map_nspp_geo.getCenter().lng") - x) / 360)
    return np.array(page.evaluate(SCREEN_POINTS, np.column_stack([y, x]).tolist()))


def choose(page, layer):
    page.get_by_label(layer, exact=True).dispatch_event("click")
    return page


def ask(page, products, point, tap=False):
    """The text that answers a click on a point of the study."""
    page.keyboard.press("Escape")
    page.evaluate("void map_nspp_geo.stop()")
    expect(page.locator(".nspp-place")).to_have_count(0)
    (page.touchscreen.tap if tap else page.mouse.click)(*on_screen(page, products, [point])[0].round())
    return page.locator(".nspp-place").inner_text()


def numbers_in(answer):
    """The mean and its limits, per km²."""
    mean, area, *limits = re.search(
        r"(\S+)\s+events per ([\d,]*) ?km².*\s+95% interval (\S+) to (\S+)", answer
    ).groups()
    area = float(area.replace(",", "") or 1)
    return [float(f"{float(text.replace(',', '')) / area:.3g}") for text in (mean, *limits)]


def rounded_values(products, point):
    pixel = products.surfaces.sel(x=point[0], y=point[1], method="nearest")
    return [float(f"{float(pixel[name]):.3g}") for name in ("mean", "lower", "upper")]


def screenshot(page):
    return np.array(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))


def test_a_click_gives_the_geotiffs_value_and_interval(show, products, themes, tmp_path):
    page = choose(show(render_map(themes)), "Intensity")
    for point in [(22_500, -7_500), (500, -30_500), (-500, 20_500), (45_500, 35_500)]:
        stored = []
        for name in ("mean", "lower", "upper"):
            write_geotiff(products.surfaces[name], tmp_path / "layer.tif")
            with rasterio.open(tmp_path / "layer.tif") as file:
                stored.append(float(f"{next(file.sample([point]))[0]:.3g}"))
        assert numbers_in(ask(page, products, point)) == stored


def test_a_click_names_the_risk_class(show, products, themes):
    forecast = products.forecast_map
    peak = forecast.isel(forecast.argmax(...))
    popup = ask(show(render_map(themes)), products, (float(peak.x), float(peak.y)))
    assert re.search(r"^Forecast risk\s+\S+ · Very high\s+events per .*same season next year", popup)
    assert len(popup.splitlines()) < 22


def test_a_click_in_a_hole_gives_no_value(show, products, themes):
    page = show(render_map(themes))
    page.evaluate("opened = 0; void map_nspp_geo.on('popupopen', () => opened++)")
    page.mouse.click(*on_screen(page, products, [(-27_500, -17_500)])[0])
    ask(page, products, (22_500, -7_500))
    assert page.evaluate("opened") == 1


def test_the_legend_and_the_colours_follow_the_layer(show, products, themes):
    page = show(render_map(themes))
    point = (12_500, -30_500)
    page.get_by_label("Zone names").uncheck()
    column, row = on_screen(page, products, [point])[0].astype(int)
    maps = products.surfaces
    density = products.zones.set_index("name")["forecast_density"]
    boundaries = boundary_probability(products.result, 1000)
    layers = {
        "Uncertainty": (maps["sd"], palette.uncertainty_scale(maps["sd"]), "km², 1 Jun to 30 Sep 2024"),
        "Exceedance": (maps["exceedance"], palette.probability_scale(), "2 times the average"),
        "Forecast": (
            products.forecast_map,
            palette.risk_scale(products.forecast_map),
            "same season next year",
        ),
        "Boundaries, provisional": (boundaries, palette.probability_scale(), "edge within 1.3 km"),
        "Zones": (density, palette.zone_scale(density), "same season next year"),
        "Intensity": (maps["mean"], palette.intensity_scale(maps["mean"]), "km², 1 Jun to 30 Sep 2024"),
    }
    for name, (values, scale, unit) in layers.items():
        page.get_by_label(name, exact=True).check()
        expect(page.locator(".nspp-legend")).to_contain_text(unit)
        assert page.locator(".nspp-classes li").all_inner_texts() == list(scale.labels[::-1])
        page.wait_for_function("[...document.images].every(image => image.complete)")
        value = values[NAMES[1]] if name == "Zones" else values.sel(x=point[0], y=point[1])
        assert "#" + bytes(screenshot(page)[row, column]).hex() == scale.colours[scale.classify(value)]


def test_the_regimes_are_a_layer_and_answer_a_click(show, products, themes):
    page = show(render_map(themes))
    point = (12_500, -30_500)
    regimes = themes.by_key["regimes"]
    index = regimes.content.contains(shapely.Point(point)).idxmax()
    page.get_by_label("Zone names").uncheck()
    page.get_by_label("Regimes").check()
    expect(page.locator(".nspp-legend")).to_contain_text("An edge is no break")
    column, row = on_screen(page, products, [point])[0].astype(int)
    assert "#" + bytes(screenshot(page)[row, column]).hex() == regimes.colours[index]
    page.mouse.click(int(column), int(row))
    expect(page.locator(".nspp-place")).to_contain_text(f"Regime {index + 1}")


def test_events_are_drawn_on_a_canvas_and_thinned_past_a_stated_count(show, themes, monkeypatch):
    monkeypatch.setattr(content, "MOST_DOTS", 250)
    page = show(render_map(themes))
    nodes = page.locator(".leaflet-map-pane *").count()
    page.get_by_label("Events").check()
    expect(page.locator(".nspp-legend")).to_contain_text("250 of the 600 events")
    dots = "Object.values(map_nspp_geo._layers).filter(layer => layer instanceof L.CircleMarker).length"
    assert page.evaluate(dots) == 250
    assert page.locator(".leaflet-map-pane *").count() == nodes


@pytest.mark.parametrize(
    "centre", ["+lat_0=60 +lon_0=15", "+lat_0=-17 +lon_0=179", "+lat_0=90 +lon_0=0", None], ids=str
)
def test_the_overlay_meets_its_boundary_within_a_pixel(show, make_result, centre):
    """At 60°N, across the antimeridian, round a pole and with no CRS. The window follows pixels' edges."""
    window = shapely.box(-600e3, -500e3, 600e3, 500e3) - shapely.box(-400e3, -300e3, -100e3, 100e3)
    crs = centre and pyproj.CRS(f"+proj=laea {centre} +datum=WGS84")
    products = gather(make_result(window=window, crs=crs, events=25), ExportOptions(pixel=20_000))
    page = show(render_map(Themes(products)))
    assert page.evaluate("map_nspp_geo.options.crs.code") == (
        None if centre in (None, "+lat_0=90 +lon_0=0") else "EPSG:3857"
    )
    border = "Object.values(map_nspp_geo._layers).find(layer => layer instanceof L.Polygon).getLatLngs()"
    outer, hole = page.evaluate(border)
    vector = shapely.Polygon(page.evaluate(SCREEN_POINTS, outer), [page.evaluate(SCREEN_POINTS, hole)])

    page.add_style_tag(content="canvas, .leaflet-control, .nspp-card { visibility: hidden }")
    pixels = screenshot(page)
    painted = (pixels != pixels[0, 0]).any(axis=-1)
    y, x = np.indices(painted.shape) + 0.5
    astray = painted != shapely.contains_xy(vector, x, y)
    assert painted.mean() > 0.25
    assert shapely.distance(vector.boundary, shapely.points(x[astray], y[astray])).max(initial=0) < 1

    choose(page, "Intensity")
    flat = page.evaluate("map_nspp_geo.options.crs === L.CRS.Simple")
    seen = replace(products, result=make_result(window=window, crs=None, events=25)) if flat else products
    for point in [(-550e3, 450e3), (550e3, -450e3)]:
        assert numbers_in(ask(page, seen, point)) == rounded_values(products, point)


def test_zone_names_stay_text_on_the_map(show, products, themes):
    page = show(render_map(themes))
    assert set(page.locator(".nspp-name").all_text_contents()) == set(NAMES)
    points = [(-10_500, -30_500), (10_500, -30_500), (-10_500, 20_500), (10_500, 20_500)]
    for name, point in zip(NAMES, points, strict=True):
        assert name in ask(page, products, point)
    assert page.evaluate("window.ran") is None


def test_the_ranking_leads_to_each_zone(show, products, themes):
    page = show(render_map(themes))
    buttons = page.locator(".nspp-ranking button")
    ranked = products.zones.sort_values("priority")
    assert buttons.all_text_contents() == list(ranked["name"])
    buttons.first.click()
    expect(page.locator(".nspp-place h2")).to_have_text(ranked["name"].iloc[0])
    corners = on_screen(page, products, np.reshape(ranked.geometry.iloc[0].bounds, (2, 2)))
    assert (corners > 0).all()
    assert (corners < [1200, 760]).all()


def test_a_zone_is_found_by_its_name_and_marked_with_the_keyboard_alone(show, products, themes):
    page = show(render_map(themes))
    before = screenshot(page)
    while not page.evaluate("document.activeElement.type === 'search'"):
        page.keyboard.press("Tab")
    page.keyboard.type("nowhere")
    expect(page.locator(".nspp-ranking")).to_contain_text("No zone has that name.")
    page.get_by_role("searchbox").fill("SAO jose")
    page.keyboard.press("Enter")
    zone = products.zones.set_index("name").loc[NAMES[3]]
    expect(page.locator(".nspp-place h2")).to_have_text(NAMES[3])
    expect(page.locator(".nspp-place")).to_contain_text(f"({zone.forecast_lower} to {zone.forecast_upper})")
    selection = list(bytes.fromhex(palette.SELECTION_COLOUR[1:]))
    assert (screenshot(page) == selection).all(axis=-1).sum() > 500
    assert not (before == selection).all(axis=-1).any()
    page.keyboard.press("Escape")
    expect(page.locator(".nspp-place")).to_have_count(0)
    page.locator("#map_nspp_geo").focus()
    page.keyboard.press("Enter")
    expect(page.locator(".nspp-place")).to_contain_text("Forecast risk")
    expect(page.get_by_role("link", name="Read the report")).to_have_attribute("href", "report.html")


def test_the_answer_follows_the_layer(show, products, themes):
    page = show(render_map(themes))
    ask(page, products, (10_500, -30_500))
    choose(page, "Zones")
    theme = themes.ranked_zones()
    drawn = theme.scale.factor * theme.content.set_index("name").loc[NAMES[1], "forecast_density"]
    expect(page.locator(".nspp-value")).to_have_text(f"{drawn:.3g}")
    choose(page, "Intensity")
    expect(page.locator(".nspp-place")).to_contain_text("Observed events")
    expect(page.locator(".nspp-place")).not_to_contain_text("Events to expect")


def test_the_map_is_usable_on_a_phone_either_way_up(show, products, themes):
    page = choose(show(render_map(themes), PHONE), "Intensity")
    point = (22_500, -7_500)
    for width, height in ((360, 680), (680, 360)):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function("map_nspp_geo.getSize().y === map_nspp_geo.getContainer().clientHeight")
        free = page.locator("#map_nspp_geo").bounding_box()
        corners = on_screen(page, products, [(-50e3, 40e3), (50e3, -40e3)])
        assert (corners > 0).all()
        assert (corners < [free["width"], free["height"]]).all()
        assert np.ptp(corners[:, 0]) > 300
        expect(page.get_by_role("searchbox")).to_be_in_viewport()
        expect(page.locator(".nspp-legend")).to_be_hidden()
        assert numbers_in(ask(page, products, point, tap=True)) == rounded_values(products, point)
        expect(page.locator(".nspp-card .nspp-value")).to_be_in_viewport()
        assert page.evaluate(CLIPPED) == []
        page.locator(".nspp-close").tap()
    page.locator(".leaflet-control-layers-toggle").tap()
    page.get_by_label("Forecast").tap()
    page.locator(".nspp-folding > summary").tap()
    expect(page.locator(".nspp-legend")).to_contain_text("Very high")


@pytest.mark.parametrize("landscape", [False, True])
def test_the_printed_map_keeps_its_colours_and_its_legend(show, themes, landscape):
    printed = pdfium.PdfDocument(show(render_map(themes)).pdf(format="A4", landscape=landscape))
    assert len(printed) == 1
    assert "Very high" in printed[0].get_textpage().get_text_range()
    pixels = np.array(printed[0].render(2).to_pil().convert("RGB"), int)
    for colour in themes.by_key["forecast"].scale.colours:
        assert (abs(pixels - list(bytes.fromhex(colour[1:]))).max(axis=-1) < 4).mean() > 0.003


@pytest.mark.parametrize("language", ["en", "pt"])
def test_the_report_prints_on_a4_with_every_digit_of_every_zone(show, plan, language):
    many = pd.concat([plan.zones] * 70, ignore_index=True).assign(
        name=[f"Vila Bela da Santíssima Trindade {number}" for number in range(70)],
        priority=range(1, 71),
        observed=range(1_234_500, 1_234_570),
    )
    wide = replace(plan, zones=many, options=replace(plan.options, language=language))
    page = show(render_report(Themes(wide)))
    pages = [
        sheet.get_textpage().get_text_range()
        for sheet in pdfium.PdfDocument(page.pdf(prefer_css_page_size=True))
    ]
    digits = re.sub("[.,]", "", " ".join(pages))
    assert all(str(count) in digits for count in many["observed"])
    headings = set(page.locator("h2").all_inner_texts())
    assert not [text for text in pages if text.strip().splitlines()[-1] in headings]
    assert not re.search(r"chains|cadeias|--\w", pages[0])


def test_a_map_in_a_folded_notebook_cell_fits_once_it_is_shown(show, products, themes):
    page = show(f"<div hidden>{build_map(themes)._repr_html_()}</div>")
    page.evaluate("document.querySelector('div').hidden = false")
    cell = page.frames[1]
    cell.get_by_label("Forecast").check()
    expect(cell.locator(".nspp-legend")).to_contain_text("Very high")
    corners = on_screen(cell, products, [(-50e3, 40e3), (50e3, -40e3)])
    assert 0 < corners[0, 0] < corners[1, 0] - 500 < 700


def test_tiles_are_requested_only_from_the_address_given(show, themes):
    requests = []
    show(render_map(themes, "https://tiles.invalid/{z}/{x}/{y}.png"), requests=requests)
    assert requests
    assert all(re.fullmatch(r"https://tiles\.invalid/\d+/\d+/\d+\.png", url) for url in requests)


def test_a_callers_own_folium_elements_join_the_map(show, themes):
    web_map = build_map(themes)
    requests = []
    folium.CircleMarker((-13, -56), radius=77).add_to(web_map)
    page = show(web_map, requests=requests)
    assert page.evaluate("Object.values(map_nspp_geo._layers).some(layer => layer.options.radius === 77)")
    assert any("jquery" in url for url in requests)


def test_the_report_shows_names_as_text_and_fits_a_phone(show, themes):
    page = show(render_report(themes), PHONE)
    assert set(NAMES) <= set(page.locator("td").all_text_contents())
    assert page.locator("script").count() == 0
    assert page.locator("figure svg").count() == 9
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    interval = page.locator(".zones td").nth(3).bounding_box()
    assert interval["x"] + interval["width"] <= 360


@pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_no_name_breaks_within_a_word(show, products, device):
    names = ["Vila Bela da Santíssima Trindade", "Paranatinga", "Llanfairpwllgwyngyll", "Querência"]
    named = replace(products, zones=products.zones.assign(name=names))
    assert show(render_report(Themes(named)), device).evaluate(BROKEN_WORDS, "td.text") == []
    assert (
        show(render_map(Themes(named)), device).evaluate(
            BROKEN_WORDS, ".nspp-ranking button, .nspp-name span"
        )
        == []
    )


@pytest.fixture(scope="module")
def plan(clustered, tmp_path_factory):
    study = clustered.study
    zones = tmp_path_factory.mktemp("zones") / "municipios.gpkg"
    gpd.GeoDataFrame({"name": ["Querência"]}, geometry=[study.window], crs=study.crs).to_file(zones)
    result = in_seasons(clustered)
    study = replace(result.study, account=replace(result.study.account, sources={"points": ["focos.csv"]}))
    return gather(replace(result, study=study), ExportOptions(pixel=2000, zones=zones, exceed="2x"))


@pytest.mark.parametrize(("language", "tag"), [("pt", "pt-BR"), ("es", "es-CL")])
def test_translated_pages_have_no_english_and_no_clipped_text_on_a_phone(show, plan, language, tag):
    assert len(english_in(show(render_report(Themes(plan))).evaluate(ALL_TEXT), language)) > 100
    translated = replace(plan, options=replace(plan.options, language=language))
    themes = Themes(translated)
    report = show(render_report(themes), PHONE)
    page = show(render_map(themes), PHONE)
    texts = [report.evaluate(ALL_TEXT)]
    clipped = report.evaluate(CLIPPED)
    page.locator(".nspp-folding > summary").tap()
    page.locator(".nspp-warnings summary").tap()
    page.locator(".leaflet-control-layers-toggle").tap()
    for box in page.locator(".leaflet-control-layers input").all():
        box.dispatch_event("click")
        texts.append(page.evaluate(ALL_TEXT))
        clipped += page.evaluate(CLIPPED)
    page.locator(".nspp-warnings summary").tap()
    page.evaluate("void map_nspp_geo.fire('click', { latlng: map_nspp_geo.getCenter() })")
    expect(page.locator(".nspp-value")).to_be_visible()
    page.wait_for_function("!map_nspp_geo._panAnim?._inProgress")
    assert english_in(" ".join([*texts, page.evaluate(ALL_TEXT)]), language) == set()
    assert clipped + page.evaluate(CLIPPED) == []
    assert [shown.evaluate("document.documentElement.lang") for shown in (report, page)] == [tag, tag]


@pytest.mark.filterwarnings("ignore::nspp_geo.NsppWarning")
def test_an_outlook_answers_a_tap_and_shows_its_ranking_on_a_phone(show, plan, tmp_path):
    study = plan.result.study
    places = gpd.GeoSeries(shapely.points(study.events[:200]), crs=study.crs).to_crs(4326)
    rows = pd.DataFrame(
        {"lon": places.x, "lat": places.y, "date": np.datetime64("2025-06-01") + np.arange(200) % 50}
    )
    outlook = nspp.Posterior(plan.result).outlook(rows, date="2025-07-21", pixel=2000)
    zones = gpd.GeoDataFrame({"name": NAMES[:1]}, geometry=[study.window], crs=study.crs)
    outlook.export(tmp_path / "today", zones=zones, title=NAMES[3], language="pt")
    page = show((tmp_path / "today" / "map.html").read_text(encoding="utf-8"), PHONE)
    expect(page.locator("h1")).to_have_text(NAMES[3])
    expect(page.locator(".nspp-ranking button")).to_be_in_viewport()
    expect(page.locator(".nspp-legend")).to_be_hidden()
    point = (21_000, -7_000)
    page.touchscreen.tap(*on_screen(page, plan, [point])[0])
    area = re.search(r"por ([\d.]+) km²", page.locator(".nspp-place").inner_text())[1].replace(".", "")
    shown = float(page.locator(".nspp-value").inner_text().replace(",", ".")) / float(area)
    assert shown == pytest.approx(float(outlook.intensity().sel(x=point[0], y=point[1])), rel=0.01)
    page.wait_for_function("!map_nspp_geo._panAnim?._inProgress")
    assert page.evaluate(CLIPPED) == []


def test_a_comparison_answers_a_click_and_hatches_each_map_with_its_own_marks(show, products, tmp_path):
    comparison = period(1).compare(period(2, 2000, in_disc=5), pixel=2000)
    comparison.export(tmp_path / "change", zones=QUARTERS, language="es")
    page = show((tmp_path / "change" / "map.html").read_text(encoding="utf-8"))
    expect(page.locator(".nspp-legend")).to_contain_text("como mucho el 5%")
    expect(page.locator(".nspp-legend li").last).to_have_text("Diferencia clara")
    page.get_by_label("Patrón", exact=True).check()
    expect(page.locator(".nspp-legend li").last).to_have_text("Cambio claro de proporción")
    assert "▲ más" in ask(page, products, (21_000, 11_000))
    shown = float(page.locator(".nspp-value").inner_text().replace(",", "."))
    assert shown == pytest.approx(float(comparison.ratio()["pattern"].sel(x=21_000, y=11_000)), rel=0.01)
    assert not english_in(page.evaluate(ALL_TEXT), "es")
