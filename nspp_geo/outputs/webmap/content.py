"""What the web map shows, as the JSON values that map.js takes."""

import math
import re
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from nspp_geo.errors import InputError
from nspp_geo.outputs import palette
from nspp_geo.outputs.captions import average_intensity, cluster_caption, headline, page_title, period_text
from nspp_geo.outputs.features import MOST_CIRCLES
from nspp_geo.outputs.layers import Layer, VectorLayer
from nspp_geo.outputs.pictures import block_means, block_size
from nspp_geo.outputs.themes import Theme, Themes
from nspp_geo.outputs.webmap.frame import Frame
from nspp_geo.outputs.webmap.rasters import Warp, pack_numbers
from nspp_geo.posterior.geometry.polygons import clip_to_window
from nspp_geo.study import Study
from nspp_geo.text.catalogue import TEMPLATES
from nspp_geo.text.formatting import format_chance, format_month, format_whole
from nspp_geo.text.languages import current_language
from nspp_geo.text.messages import Message, localised
from nspp_geo.text.recognition import localised_remark

MOST_DOTS = 10_000  # in a layer; of more, a random sample is drawn
_PIXELS_PER_MM = 4.5
MOST_PIXELS = 400_000  # with a value; finer rasters are averaged over blocks, to keep the page small


def map_content(themes: Themes, tiles: str | None) -> dict[str, Any]:
    """All of it, in the current language."""
    check_tiles(tiles)
    products = themes.products
    study = products.result.study
    frame = Frame.of(study)
    zones = themes.ranked_zones()
    has_clusters = products.result.draws.clusters is not None
    words = {}
    for code in TEMPLATES:
        if code.startswith("script."):
            words[code.removeprefix("script.")] = localised(Message(code))
    return {
        "language": current_language().tag,
        "words": words,
        "title": localised(page_title(study)),
        "subtitle": _period_on_own_line(headline(study)),
        "period": localised(period_text(study)),
        "warnings": _warnings(products.summary),
        "onGlobe": frame.on_globe,
        "tiles": _basemap(tiles) if tiles and frame.on_globe else None,
        "average": average_intensity(study),
        "colours": {"ink": palette.INK, "zone": palette.ZONE_COLOUR},
        "window": frame.outlines([study.window])[0],
        "zones": None if zones is None else _zones(zones, study, frame, has_clusters),
        "regimes": _regimes(themes.by_key["regimes"], frame),
        "overlays": [_overlay(theme, frame) for theme in themes.overlays()],
        **_rasters(themes, frame),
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


def _warnings(summary: dict[str, Any]) -> dict[str, Any] | None:
    """The fit's warnings: a map travels without its report."""
    items = list(map(localised_remark, summary["warnings"]))
    converged = summary["diagnostics"]["converged"]
    heading = Message("map.warnings", count=len(items)) if converged else Message("map.provisional")
    return localised({"heading": heading, "items": items}) if items or not converged else None


def _legend(theme: Theme[Layer]) -> dict[str, Any]:
    legend = {
        "name": theme.name,
        "title": theme.title,
        "unit": _period_on_own_line(theme.unit),
        "reading": theme.reading,
        "breaks": theme.scale.breaks,
        "colours": theme.scale.colours,
        "labels": theme.scale.labels,
        "classNames": theme.scale.names,
        "isChance": theme.scale.of_chances,
    }
    return localised(legend)


def _period_on_own_line(text: Message | None) -> str:
    if text is None:
        return ""
    periods = {
        name: "\n" + localised(text.values[name]) for name in ("period", "horizon") if name in text.values
    }
    return localised(Message(text.code, **text.values | periods))


def _rasters(themes: Themes, frame: Frame) -> dict[str, Any]:
    products = themes.products
    size = block_size(products.surfaces["mean"], MOST_PIXELS)
    clicked = themes.rasters("map", "limit")
    rasters = {key: block_means(theme.content, size) for key, theme in clicked.items()}
    warp = Warp.of(rasters["mean"], products.result.study.window, frame)
    layers = [
        _legend(theme)
        | {"key": key, "fact": localised(theme.fact), "picture": warp.picture(rasters[key], theme.scale)}
        for key, theme in themes.rasters("map").items()
    ]
    return {
        "warp": warp.describe(),
        "themes": layers,
        "numbers": {key: pack_numbers(raster.to_numpy()) for key, raster in rasters.items()},
        "coarsened": localised(Message("map.coarsened", size=size)) if size > 1 else None,
    }


def _zones(theme: Theme[VectorLayer], study: Study, frame: Frame, has_clusters: bool) -> dict[str, Any]:
    zones = theme.content
    labels = [
        {"name": str(zone["name"]), "facts": _zone_facts(zone, len(zones), has_clusters)}
        for zone in zones.to_dict("records")
    ]
    heading = Message("map.forecast_ranking" if "forecast" in zones else "map.ranking")
    return _choropleth(theme, _within_window(zones, study), labels, frame) | {"ranking": localised(heading)}


def _regimes(theme: Theme[VectorLayer], frame: Frame) -> dict[str, Any]:
    labels = []
    for regime in theme.content.to_dict("records"):
        fact = Message("map.regime", number=regime["regime"]), _estimate(regime, "intensity")
        labels.append({"name": str(regime["regime"]), "facts": localised([fact])})
    return _choropleth(theme, theme.content.geometry.to_numpy(), labels, frame)


def _choropleth(
    theme: Theme[VectorLayer], shapes: Any, labels: list[dict[str, Any]], frame: Frame
) -> dict[str, Any]:
    """Polygons in their classes' colours, each with its `name` and the `facts` that answer a click."""
    centres = frame.latlngs(shapely.get_coordinates(shapely.point_on_surface(shapes)))
    items = [
        label | {"rings": rings, "centre": centre, "colour": colour}
        for label, rings, centre, colour in zip(
            labels, frame.outlines(shapes), centres, theme.colours, strict=True
        )
    ]
    return _legend(theme) | {"items": items}


def _within_window(zones: gpd.GeoDataFrame, study: Study) -> Any:
    """The zones' parts that their figures describe. Those nearly whole are left as they are, for speed."""
    shapes = zones.geometry.to_numpy().copy()
    cut = zones["share_inside"].to_numpy() < 0.95
    shapes[cut] = clip_to_window(list(shapes[cut]), study.window)
    return shapes


def _zone_facts(zone: dict[str, Any], count: int, has_clusters: bool) -> list[tuple[str, str]]:
    facts = [
        (Message("map.rank"), Message("map.rank_among", rank=zone["rank"], count=count)),
        (Message("map.observed"), format_whole(zone["observed"])),
        (Message("map.expected"), _estimate(zone, "expected")),
    ]
    if has_clusters:
        facts.append((Message("map.background"), _estimate(zone, "background")))
    facts.append((Message("map.top_tenth"), format_chance(zone["top_tenth"])))
    return localised([*_forecast_facts(zone, count), *facts] if "forecast" in zone else facts)


def _forecast_facts(zone: dict[str, Any], count: int) -> list[tuple[Message, str]]:
    limits = {"mean": zone["forecast"], "lower": zone["forecast_lower"], "upper": zone["forecast_upper"]}
    facts = [
        (Message("map.forecast_rank"), Message("map.rank_among", rank=zone["forecast_rank"], count=count)),
        (Message("map.forecast"), Message("map.estimate", **limits)),
        (Message("map.peak_month"), format_month(zone["peak_month"])),
    ]
    if math.isfinite(zone["trend"]):
        facts.append((Message("map.trend"), format_chance(zone["trend"])))
    return facts


def _estimate(zone: dict[str, Any], total: str) -> Message:
    return Message("map.estimate", **{part: zone[f"{total}_{part}"] for part in ("mean", "lower", "upper")})


def _overlay(theme: Theme[VectorLayer], frame: Frame) -> dict[str, Any]:
    shapes = theme.content.geometry.to_numpy()
    caption = theme.fact
    drawn: dict[str, Any]
    if theme.layer.look == "dots":
        points = shapely.get_coordinates(shapes)
        if len(points) > MOST_DOTS:
            points = np.random.default_rng(0).choice(points, MOST_DOTS, replace=False)
            caption = Message("map.sampled", shown=MOST_DOTS, all=caption)
        drawn = {"shape": "dot", "items": frame.latlngs(points)}
    elif theme.layer.look == "circles":
        if len(shapes) > MOST_CIRCLES:
            caption = Message("map.largest", shown=MOST_CIRCLES, all=caption)
        drawn = {"shape": "circle", "items": _circles(theme.content.head(MOST_CIRCLES), theme.layer, frame)}
    else:
        drawn = {"shape": "line", "items": frame.outlines(shapes)}
    return drawn | localised(
        {"name": theme.name, "colour": theme.layer.colour, "text": caption, "visible": theme.layer.visible}
    )


def _circles(clusters: gpd.GeoDataFrame, layer: VectorLayer, frame: Frame) -> list[dict[str, Any]]:
    places = frame.latlngs(shapely.get_coordinates(clusters.geometry))
    radii = (_PIXELS_PER_MM * layer.size * palette.circle_diameters(clusters["events"]) / 2).round(1)
    return [
        {"at": place, "radius": radius, "text": localised(cluster_caption(cluster))}
        for place, radius, cluster in zip(places, radii.tolist(), clusters.to_dict("records"), strict=True)
    ]
