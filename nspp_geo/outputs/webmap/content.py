"""What a fit's web map shows, as the JSON values that map.js takes."""

import math
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from nspp_geo.forecast.large.wording import size_range, size_unit
from nspp_geo.outputs import palette
from nspp_geo.outputs.captions import (
    cluster_caption,
    credits_of,
    forecast_horizon,
    page_title,
    period_text,
    subtitle,
)
from nspp_geo.outputs.destination import REPORT
from nspp_geo.outputs.features import MOST_CIRCLES
from nspp_geo.outputs.layers import VectorLayer
from nspp_geo.outputs.products import Products
from nspp_geo.outputs.themes import Theme, Themes
from nspp_geo.outputs.webmap import parts
from nspp_geo.outputs.webmap.frame import Frame
from nspp_geo.text.formatting import as_said, format_chance, format_month, format_number, format_whole
from nspp_geo.text.messages import Message, localised
from nspp_geo.text.recognition import localised_remark

MOST_DOTS = 10_000  # in a layer; of more, a random sample is drawn
_PIXELS_PER_MM = 4.5


def map_content(themes: Themes, tiles: str | None, is_in_folder: bool) -> dict[str, Any]:
    """All of it, in the current language. A map in the fit's folder links to the report."""
    products = themes.products
    study = products.result.study
    frame = Frame.of(study)
    zones = themes.ranked_zones()
    listed = themes.rasters("map")
    return {
        **parts.setting(study, frame, tiles, credits_of(study, products.summary["outputs"]["zones"])),
        "title": localised(page_title(products)),
        "subtitle": localised(subtitle(products)),
        "link": localised({"href": REPORT, "text": Message("map.report")}) if is_in_folder else None,
        "warnings": _warnings(products.summary),
        "zones": None if zones is None else _zones(zones, products, frame),
        "regimes": _regimes(themes.by_key["regimes"], frame),
        "overlays": [_overlay(theme, frame) for theme in themes.overlays()],
        **parts.rasters(listed, themes.rasters("map", "limit"), study, frame, {"mean": ("lower", "upper")}),
    }


def _warnings(summary: dict[str, Any]) -> dict[str, Any] | None:
    """The fit's warnings: a map travels without its report."""
    items = list(map(localised_remark, summary["warnings"]))
    converged = summary["diagnostics"]["converged"]
    heading = Message("map.warnings", count=len(items)) if converged else Message("map.provisional")
    return localised({"heading": heading, "items": items}) if items or not converged else None


def _zones(theme: Theme[VectorLayer], products: Products, frame: Frame) -> dict[str, Any]:
    zones = theme.content
    study = products.result.study
    labels = []
    for zone in zones.to_dict("records"):
        facts = _zone_facts(zone, len(zones), products)
        figure = facts["forecast" if "forecast" in zone else "other"]["rows"][0][1]
        labels.append(localised({"name": str(zone["name"]), "facts": facts, "figure": figure}))
    heading = Message("map.forecast_ranking" if "forecast" in zones else "map.ranking")
    return parts.choropleth(theme, parts.within_window(zones, study), labels, frame) | {
        "ranking": localised(heading)
    }


def _regimes(theme: Theme[VectorLayer], frame: Frame) -> dict[str, Any]:
    labels = [
        {
            "name": str(regime["regime"]),
            "title": localised(Message("map.regime", number=regime["regime"])),
            "limits": [regime["intensity_lower"], regime["intensity_upper"]],
        }
        for regime in theme.content.to_dict("records")
    ]
    return parts.choropleth(theme, theme.content.geometry.to_numpy(), labels, frame)


def _zone_facts(zone: dict[str, Any], count: int, products: Products) -> dict[str, dict[str, Any]]:
    """A few `rows` for the layer that is shown, by its key, with the `period` that they are of."""
    study = products.result.study
    priority = Message("map.priority"), Message("map.rank_among", rank=zone["priority"], count=count)
    past = [(Message("map.observed"), format_whole(zone["observed"])), priority]
    if "forecast" not in zone:
        return {"other": {"period": period_text(study), "rows": past}}
    horizon = forecast_horizon(products)["horizon"]
    limits = {
        "mean": as_said(zone["forecast"]),
        "lower": zone["forecast_lower"],
        "upper": zone["forecast_upper"],
    }
    ahead = [
        (Message("map.forecast"), Message("map.estimate", **limits)),
        priority,
        (Message("map.peak_month"), format_month(zone["peak_month"])),
    ]
    facts = {
        **{key: {"period": horizon, "rows": ahead} for key in ("forecast", "forecast_zones")},
        "other": {"period": period_text(study), "rows": past[:1]},
    }
    if math.isfinite(zone["trend"]):
        rising = [(Message("map.trend"), format_chance(zone["trend"]))]
        facts["trend"] = {"period": period_text(study), "rows": rising}
    if study.sizing is not None:
        large = [
            (Message("large.heading"), format_number(as_said(zone["large_forecast"]))),
            (Message("large.chance"), format_chance(zone["large_chance"])),
            (Message("large.rank"), Message("map.rank_among", rank=zone["large_rank"], count=count)),
            (Message("large.size", unit=size_unit(study.sizing)), size_range(zone)),
        ]
        facts |= {key: {"period": horizon, "rows": large} for key in ("large_forecast", "large_share")}
    return facts


def _overlay(theme: Theme[VectorLayer], frame: Frame) -> dict[str, Any]:
    shapes = theme.content.geometry.to_numpy()
    caption = theme.fact
    if theme.layer.look == "dots":
        points = shapely.get_coordinates(shapes)
        if len(points) > MOST_DOTS:
            points = np.random.default_rng(0).choice(points, MOST_DOTS, replace=False)
            caption = Message("map.sampled", shown=MOST_DOTS, all=caption)
        return parts.overlay(theme, "dot", frame.latlngs(points), caption)
    if theme.layer.look == "circles":
        if len(shapes) > MOST_CIRCLES:
            caption = Message("map.largest", shown=MOST_CIRCLES, all=caption)
        circles = _circles(theme.content.head(MOST_CIRCLES), theme.layer, frame)
        sizes = [
            {
                "radius": _PIXELS_PER_MM * theme.layer.size * circle.diameter / 2,
                "text": localised(circle.label),
            }
            for circle in palette.circle_classes(theme.content["events"])
        ]
        return parts.overlay(theme, "circle", circles, caption) | {"sizes": sizes}
    return parts.overlay(theme, "line", frame.outlines(shapes), caption)


def _circles(clusters: gpd.GeoDataFrame, layer: VectorLayer, frame: Frame) -> list[dict[str, Any]]:
    places = frame.latlngs(shapely.get_coordinates(clusters.geometry))
    radii = (_PIXELS_PER_MM * layer.size * palette.circle_diameters(clusters["events"]) / 2).round(1)
    return [
        {"at": place, "radius": radius, "text": localised(cluster_caption(cluster))}
        for place, radius, cluster in zip(places, radii.tolist(), clusters.to_dict("records"), strict=True)
    ]
