"""A QGIS project that opens every layer, ordered, named and styled, wherever its folder is moved."""

import textwrap
import zipfile
from pathlib import Path
from typing import Any

import pyproj

from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.outputs.captions import forecast_horizon, headline, page_title, subtitle
from nspp_geo.outputs.chart_data import map_unit
from nspp_geo.outputs.layers import Layer, RasterLayer, VectorLayer
from nspp_geo.outputs.products import Products
from nspp_geo.outputs.qgis.styles import TEMPLATES, look_of, style_elements
from nspp_geo.outputs.themes import Theme, Themes
from nspp_geo.text.messages import Message, localised

MARGIN = 0.03  # round the window in the first view, in diagonals
PRINTED_MAP = 190, 162  # width and height in millimetres
LEGEND_CHARACTERS = 36  # in a line of the printed legend


def write_project(themes: Themes, path: Path) -> None:
    """Write a .qgz for the layers that lie beside it."""
    study = themes.products.result.study
    in_files = [theme for theme in themes.listed().values() if theme.layer.file]
    rasters = [theme for theme in in_files if theme.layer.visible and isinstance(theme.layer, RasterLayer)]
    covered = rasters[1:]  # the highest hides the others
    text = TEMPLATES.get_template("project.qgs").render(
        title=headline(study),
        headings=_headings(themes.products),
        crs=_crs(study.crs),
        extent=_view(study.window),
        map_size=PRINTED_MAP,
        page_extent=_view(study.window, PRINTED_MAP[0] / PRINTED_MAP[1]),
        scale_unit=map_unit(study.window),
        entries=[
            _entry(theme, study.crs, theme.layer.visible and theme not in covered) for theme in in_files
        ],
    )
    with zipfile.ZipFile(path, "w") as archive:
        member = zipfile.ZipInfo(f"{path.stem}.qgs")  # with no date, so that equal results give equal bytes
        member.external_attr = 0o644 << 16
        archive.writestr(member, text, zipfile.ZIP_DEFLATED)


def _headings(products: Products) -> list[str]:
    """The printed page's title, and the lines under it. QGIS would run what a label has between [% and %]."""
    next_season = products.next_season
    lines = [page_title(products), subtitle(products)]
    if next_season is not None:
        figures = {key: next_season[key] for key in ("events", "lower", "upper")}
        horizon = forecast_horizon(products)["horizon"]
        lines.insert(1, Message("project.expect", **figures, horizon=horizon))
    if not products.summary["diagnostics"]["converged"]:
        lines.append(Message("map.provisional"))
    return [line.replace("[%", "[ %") for line in localised(lines)]


def _view(window: Window, aspect: float | None = None) -> dict[str, float]:
    """The box round a window, widened or heightened to a ratio of width to height if one is given."""
    west, south, east, north = window.envelope.buffer(MARGIN * window_diagonal(window)).bounds
    width = east - west
    height = north - south
    across = 0 if aspect is None else max(height * aspect - width, 0)
    up = 0 if aspect is None else max(width / aspect - height, 0)
    return {
        "xmin": west - across / 2,
        "ymin": south - up / 2,
        "xmax": east + across / 2,
        "ymax": north + up / 2,
    }


def _entry(theme: Theme[Layer], crs: pyproj.CRS | None, visible: bool) -> dict[str, Any]:
    file = theme.layer.file
    look = look_of(theme.layer)
    stem, suffix = str(file).split(".")
    if suffix == "geojson" and crs is not None:
        crs = pyproj.CRS.from_epsg(4326)
    return {
        "theme": theme,
        "look": look,
        "visible": visible,
        "id": f"nspp_geo_{stem}_{'raster' if suffix == 'tif' else theme.layer.key}",
        "source": f"./{file}|layername={stem}{_filter(theme.layer)}" if suffix == "gpkg" else f"./{file}",
        "provider": "gdal" if suffix == "tif" else "ogr",
        "crs": _crs(crs),
        "legend": _legend_lines(theme),
        "style": style_elements(theme),
    }


def _filter(layer: Layer) -> str:
    return f"|subset={layer.subset}" if isinstance(layer, VectorLayer) and layer.subset else ""


def _legend_lines(theme: Theme[Layer]) -> dict[str, list[str]]:
    """Headings that fit the printed legend. A raster's first row would name its band, and gives the unit."""
    is_raster = isinstance(theme.layer, RasterLayer)
    texts = (
        {"title-label": theme.title, "label-0": theme.unit} if is_raster else {"title-label": theme.heading}
    )
    return {key: textwrap.wrap(text, LEGEND_CHARACTERS) for key, text in localised(texts).items()}


def _crs(crs: pyproj.CRS | None) -> dict[str, str] | None:
    if crs is None:
        return None
    code = crs.to_json_dict().get("id")  # `to_authority` would search PROJ's whole database
    authority = f"{code['authority']}:{code['code']}" if code else ""
    return {"wkt": crs.to_wkt(), "authority": authority, "name": crs.name}
