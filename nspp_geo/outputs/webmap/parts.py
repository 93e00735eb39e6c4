"""The parts of any web map, as the JSON values that map.js takes, in the current language."""

import re
from typing import Any

import geopandas as gpd
import shapely

from nspp_geo.errors import InputError
from nspp_geo.outputs import palette
from nspp_geo.outputs.formats.strict_json import json_value
from nspp_geo.outputs.layers import Layer, VectorLayer
from nspp_geo.outputs.pictures import block_means, block_size
from nspp_geo.outputs.themes import Theme
from nspp_geo.outputs.webmap.frame import Frame
from nspp_geo.outputs.webmap.rasters import Warp, pack_numbers
from nspp_geo.posterior.geometry.polygons import clip_to_window
from nspp_geo.study import Study
from nspp_geo.text.catalogue import TEMPLATES
from nspp_geo.text.languages import current_language
from nspp_geo.text.messages import Message, localised

MOST_PIXELS = 400_000  # with a value; finer rasters are averaged over blocks, to keep the page small


def setting(study: Study, frame: Frame, tiles: str | None, credits: list[Message]) -> dict[str, Any]:
    """The script's words, the window and what lies under it."""
    check_tiles(tiles)
    codes = [code for code in TEMPLATES if code.startswith("script.")]
    return {
        "language": current_language().tag,
        "words": {code.removeprefix("script."): localised(Message(code)) for code in codes},
        "onGlobe": frame.on_globe,
        "tiles": _basemap(tiles) if tiles and frame.on_globe else None,
        "credits": localised(credits),
        "colours": {"ink": palette.INK, "zone": palette.ZONE_COLOUR, "selection": palette.SELECTION_COLOUR},
        "window": frame.outlines([study.window])[0],
    }


def check_tiles(tiles: str | None) -> None:
    """Refuse a basemap that a browser could not load."""
    if tiles is None:
        return
    # Leaflet fills in a server as {s} and a screen's density as {r}, and fails on any other name.
    if set(re.findall(r"\{([^{}]*)\}", tiles.replace("{-y}", "{y}"))) - {"s", "r"} != {"x", "y", "z"}:
        raise InputError(Message("map.bad_tiles", given=tiles))


def _basemap(url: str) -> dict[str, str]:
    host = re.match(r"https?://(?:[^/]*@)?(?:\{s\}\.)?([^/:]+)", url)
    return {"url": url, "credit": localised(Message("map.basemap", host=host[1])) if host else ""}


def _legend(theme: Theme[Layer]) -> dict[str, Any]:
    legend = {
        "name": theme.name,
        "title": theme.title,
        "unit": period_on_own_line(theme.unit),
        "reading": theme.reading,
        "breaks": theme.scale.breaks,
        "colours": theme.scale.colours,
        "labels": theme.scale.labels,
        "classNames": theme.scale.names,
        "isChance": theme.scale.of_chances,
        "factor": theme.scale.factor,
        "key": theme.layer.key,
    }
    return localised(legend)


def period_on_own_line(text: Message | None) -> str:
    if text is None:
        return ""
    periods = {
        name: "\n" + localised(text.values[name]) for name in ("period", "horizon") if name in text.values
    }
    return localised(Message(text.code, **text.values | periods))


def rasters(
    shown: dict[str, Theme[Any]],
    clicked: dict[str, Theme[Any]],
    study: Study,
    frame: Frame,
    intervals: dict[str, tuple[str, str]] | None = None,
) -> dict[str, Any]:
    """The pictures of some rasters on one grid, and the numbers of those that answer a click.

    `intervals` has, by a raster's key, the keys of its lower and upper limit.
    """
    size = block_size(next(iter(shown.values())).content, MOST_PIXELS)
    blocks = {key: block_means(theme.content, size) for key, theme in clicked.items()}
    warp = Warp.of(next(iter(blocks.values())), study.window, frame)
    layers = [
        _legend(theme) | {"picture": warp.picture(blocks[key], theme.scale)} for key, theme in shown.items()
    ]
    return {
        "warp": warp.describe(),
        "themes": layers,
        "intervals": intervals or {},
        "numbers": {key: pack_numbers(raster.to_numpy()) for key, raster in blocks.items()},
        "coarsened": localised(Message("map.coarsened", size=size)) if size > 1 else None,
    }


def choropleth(
    theme: Theme[VectorLayer], shapes: Any, labels: list[dict[str, Any]], frame: Frame
) -> dict[str, Any]:
    """Polygons in their classes' colours, each with its `name` and the `facts` that answer a click.

    Those are `rows` with any `period`, by the key of the layer that they go with, or else under "other".
    """
    centres = frame.latlngs(shapely.get_coordinates(shapely.point_on_surface(shapes)))
    values = json_value(theme.content[theme.layer.column].tolist())
    items = [
        label | {"rings": rings, "centre": centre, "colour": colour, "value": value}
        for label, rings, centre, colour, value in zip(
            labels, frame.outlines(shapes), centres, theme.colours, values, strict=True
        )
    ]
    return _legend(theme) | {"items": items}


def within_window(zones: gpd.GeoDataFrame, study: Study) -> Any:
    """The zones' parts that their figures describe. Those nearly whole are left as they are, for speed."""
    shapes = zones.geometry.to_numpy().copy()
    cut = zones["share_inside"].to_numpy() < 0.95
    shapes[cut] = clip_to_window(list(shapes[cut]), study.window)
    return shapes


def overlay(theme: Theme[VectorLayer], shape: str, items: list[Any], caption: str) -> dict[str, Any]:
    """Features over the rasters: a "dot", a "circle" or a "line" each, with their line in the legend."""
    words = localised({"name": theme.name, "text": caption})
    return {
        "shape": shape,
        "items": items,
        "colour": theme.layer.colour,
        "visible": theme.layer.visible,
        **words,
    }
