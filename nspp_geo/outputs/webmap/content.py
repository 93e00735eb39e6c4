"""What the web map shows, as the JSON values that map.js takes."""

import re
from typing import Any

import folium
import geopandas as gpd
import numpy as np
import shapely

from nspp_geo.errors import InputError
from nspp_geo.outputs import palette
from nspp_geo.outputs.legends import (
    Legend,
    average_intensity,
    headline,
    page_title,
    ranked_zones,
    raster_themes,
    zone_legend,
)
from nspp_geo.outputs.pictures import block_means, block_size
from nspp_geo.outputs.products import Products
from nspp_geo.outputs.webmap.frame import Frame
from nspp_geo.outputs.webmap.overlay import Warp, pack_numbers
from nspp_geo.outputs.webmap.page import SelfContainedMap
from nspp_geo.posterior.totals import clip_to_window
from nspp_geo.study import Study
from nspp_geo.text.formatting import format_chance, format_number, format_whole
from nspp_geo.text.messages import Message, written

MOST_EVENTS = 10_000  # drawn as dots; of more, a random sample is drawn
MOST_PIXELS = 400_000  # with a value; finer rasters are averaged over blocks, to keep the page small

# A layer's line in the answer to a click.
_FACTS = {
    "mean": "Intensity",
    "sd": "Standard deviation",
    "rate": "Rate per exposure",
    "exceedance": "Chance of exceedance",
    "forecast": "Forecast per km²",
    "boundaries": "Chance of a boundary",
}


def build_map(products: Products, tiles: str | None = None) -> folium.Map:
    """The interactive map. `tiles` is the URL template of a basemap, unless coordinates are local."""
    check_tiles(tiles)
    study = products.result.study
    frame, zones = Frame.of(study), ranked_zones(products)
    return SelfContainedMap(
        {
            "title": page_title(study),
            "subtitle": _period_on_own_line(headline(study)),
            "warnings": _warnings(products.summary),
            "onGlobe": frame.on_globe,
            "tiles": _basemap(tiles) if tiles and frame.on_globe else None,
            "average": average_intensity(study),
            "colours": {
                "ink": palette.INK,
                "zone": palette.ZONE_COLOUR,
                "region": palette.REGION_COLOUR,
                "event": palette.EVENT_COLOUR,
            },
            "window": frame.outlines([study.window])[0],
            "regions": frame.outlines(products.partition.geometry),
            "zones": None if zones is None else _zones(zones, study, frame),
            "events": _events(study, frame),
            **_rasters(products, frame),
        }
    )


def check_tiles(tiles: str | None) -> None:
    """Refuse a basemap that a browser could not load."""
    if tiles is None:
        return
    # Leaflet fills in a server as {s} and a screen's density as {r}, and fails on any other name.
    if set(re.findall(r"\{([^{}]*)\}", tiles.replace("{-y}", "{y}"))) - {"s", "r"} != {"x", "y", "z"}:
        raise InputError(Message("map.bad_tiles", given=tiles))


def _basemap(url: str) -> dict[str, str]:
    host = re.match(r"https?://(?:[^/]*@)?(?:\{s\}\.)?([^/:]+)", url)
    return {"url": url, "credit": written(Message("map.basemap", host=host[1])) if host else ""}


def _warnings(summary: dict[str, Any]) -> dict[str, Any] | None:
    """The fit's warnings: a map travels without its report."""
    items, converged = summary["warnings"], summary["diagnostics"]["converged"]
    heading = Message("map.warnings", count=len(items)) if converged else Message("map.provisional")
    return written({"heading": heading, "items": items}) if items or not converged else None


def _legend(legend: Legend) -> dict[str, Any]:
    return {
        "name": legend.name,
        "title": legend.title,
        "unit": _period_on_own_line(legend.unit),
        "reading": legend.reading,
        "breaks": legend.scale.breaks,
        "colours": legend.scale.colours,
        "labels": legend.scale.labels,
    }


def _period_on_own_line(text: str) -> str:
    return text.replace("km², ", "km²,\n").replace(" like ", "\nlike ")


def _rasters(products: Products, frame: Frame) -> dict[str, Any]:
    themes, maps = raster_themes(products), products.surfaces
    size = block_size(maps["mean"], MOST_PIXELS)
    rasters = {key: theme.raster for key, theme in themes.items()}
    rasters |= {"lower": maps["lower"], "upper": maps["upper"]}
    rasters = {key: block_means(raster, size) for key, raster in rasters.items()}
    warp = Warp.of(rasters["mean"], products.result.study.window, frame)
    layers = [
        _legend(theme)
        | {"key": key, "fact": _FACTS[key], "isChance": theme.scale == palette.probability_scale()}
        | {"picture": warp.picture(rasters[key], theme.scale)}
        for key, theme in themes.items()
    ]
    return {
        "warp": warp.describe(),
        "themes": layers,
        "numbers": {key: pack_numbers(raster.to_numpy()) for key, raster in rasters.items()},
        "coarsened": written(Message("map.coarsened", size=size)) if size > 1 else None,
    }


def _zones(zones: gpd.GeoDataFrame, study: Study, frame: Frame) -> dict[str, Any]:
    legend = zone_legend(zones, study)
    shapes = _within_window(zones, study)
    centres = frame.latlngs(shapely.get_coordinates(shapely.point_on_surface(shapes)))
    colours = [legend.scale.colours[index] for index in legend.scale.classify(zones["density"])]
    items = [
        {"name": str(zone["name"]), "facts": _zone_facts(zone, len(zones))}
        | {"rings": rings, "centre": centre, "colour": colour}
        for zone, rings, centre, colour in zip(
            zones.to_dict("records"), frame.outlines(shapes), centres, colours, strict=True
        )
    ]
    return _legend(legend) | {"items": items}


def _within_window(zones: gpd.GeoDataFrame, study: Study) -> Any:
    """The zones' parts that their figures describe. Those nearly whole are left as they are, for speed."""
    shapes = zones.geometry.to_numpy().copy()
    cut = zones["share_inside"].to_numpy() < 0.95
    shapes[cut] = clip_to_window(list(shapes[cut]), study.window)
    return shapes


def _zone_facts(zone: dict[str, Any], count: int) -> list[tuple[str, str]]:
    mean, lower, upper = (zone[f"expected_{part}"] for part in ("mean", "lower", "upper"))
    facts = [
        (Message("map.rank"), Message("map.rank_among", rank=zone["rank"], count=count)),
        (Message("map.observed"), format_whole(zone["observed"])),
        (Message("map.expected"), Message("map.estimate", mean=mean, lower=lower, upper=upper)),
        (Message("map.top_tenth"), format_chance(zone["top_tenth"])),
    ]
    if "forecast" in zone:
        facts.append((Message("map.forecast"), format_number(zone["forecast"])))
    return written(facts)


def _events(study: Study, frame: Frame) -> dict[str, Any]:
    events, caption = study.events, f"{len(study.events):,} events"
    if len(events) > MOST_EVENTS:
        events = np.random.default_rng(0).choice(events, MOST_EVENTS, replace=False)
        caption = f"{MOST_EVENTS:,} of the {caption}, at random"
    return {"places": frame.latlngs(events), "caption": caption}
