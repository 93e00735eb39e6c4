"""Remake the pictures in docs/images, from the folders that two fits wrote.

nspp-geo fit fires.csv --window state.gpkg --season 05-01:08-31 --zones municipalities.gpkg --out fires
nspp-geo demo --out bei
python -m benchmarks.pictures fires bei
"""

import argparse
import io
import tempfile
from pathlib import Path

import pypdfium2 as pdfium
from PIL import Image
from playwright.sync_api import Browser, Page

import nspp_geo as nspp
from tests.browser import chromium

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def open_page(browser: Browser, file: Path, width: int, height: int) -> Page:
    """A page from disk, with no network."""
    page = browser.new_page(offline=True, viewport={"width": width, "height": height})
    page.set_default_timeout(120_000)
    page.goto(file.resolve().as_uri())
    return page


def save(picture: bytes, name: str) -> None:
    """Save a screenshot in 256 colours, which makes it a third of the size."""
    image = Image.open(io.BytesIO(picture)).convert("RGB")
    image.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1).save(IMAGES / name, optimize=True)


def fire_pictures(browser: Browser, folder: Path) -> None:
    """The forecast, the same with a click on the first zone, and the report's table of zones."""
    page = open_page(browser, folder / "map.html", 1200, 740)
    save(page.screenshot(), "map.png")
    label = page.locator(".nspp-name span").first.bounding_box()
    page.mouse.click(label["x"] + label["width"] / 2, label["y"])
    page.locator(".nspp-place").wait_for()
    page.wait_for_timeout(2000)  # the popup fades in, and the map pans to make room for it
    save(page.screenshot(), "forecast.png")
    page = open_page(browser, folder / "report.html", 1040, 486)
    page.evaluate("document.querySelector('#zones').scrollIntoView()")
    save(page.screenshot(), "report.png")


def printed_plan(folder: Path) -> None:
    """Its two pages side by side, in Portuguese."""
    with tempfile.TemporaryDirectory() as scratch:
        nspp.open(folder / "posterior.nc").export(scratch, zones=folder / "zones.gpkg", language="pt")
        pages = [
            page.render(1.2).to_pil() for page in pdfium.PdfDocument(Path(scratch, "plan.pdf").read_bytes())
        ]
    sheet = Image.new("RGB", (2 * pages[0].width + 8, pages[0].height), "lightgrey")
    for number, page in enumerate(pages):
        sheet.paste(page, (number * (page.width + 8), 0))
    picture = io.BytesIO()
    sheet.save(picture, "png")
    save(picture.getvalue(), "plan.png")


def main() -> None:
    """Write map.png, forecast.png, report.png, plan.png and bei.png."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("fires", type=Path, help="a result with zones and a forecast")
    parser.add_argument("bei", type=Path, help="the result of the demo")
    folders = parser.parse_args()
    printed_plan(folders.fires)
    with chromium() as browser:
        fire_pictures(browser, folders.fires)
        save(open_page(browser, folders.bei / "map.html", 1200, 480).screenshot(), "bei.png")


if __name__ == "__main__":
    main()
