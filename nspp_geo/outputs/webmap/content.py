"""What a fit's web map shows, as the JSON values that map.js takes."""

import math
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from nspp_geo.forecast.large.wording import size_range, size_unit
from nspp_geo.outputs import palette
from nspp_geo.outputs.captions import average_intensity, cluster_caption, headline, page_title, period_text
from nspp_geo.outputs.features import MOST_CIRCLES
from nspp_geo.outputs.layers import VectorLayer
from nspp_geo.outputs.themes import Theme, Themes
from nspp_geo.outputs.webmap import parts
from nspp_geo.outputs.webmap.frame import Frame
from nspp_geo.sizes import Sizing
from nspp_geo.study import Study
from nspp_geo.text.formatting import as_said, format_chance, format_month, format_number, format_whole
from nspp_geo.text.messages import Message, localised
from nspp_geo.text.recognition import localised_remark

MOST_DOTS = 10_000  # in a layer; of more, a random sample is drawn
_PIXELS_PER_MM = 4.5


def map_content(themes: Themes, tiles: str | None) -> dict[str, Any]:
    """All of it, in the current language."""
    products = themes.products
    study = products.result.study
    frame = Frame.of(study)
    zones = themes.ranked_zones()
    has_clusters = products.result.draws.clusters is not None
    lead = {
        "key": "mean",
        "title": Message("map.lead", title=themes.by_key["mean"].title, period=period_text(study)),
        "unit": Message("map.unit"),
        "factor": 1,
        "average": average_intensity(study),
    }
    return {
        **parts.setting(study, frame, tiles),
        "title": localised(page_title(study)),
        "subtitle": parts.period_on_own_line(headline(study)),
        "lead": localised(lead),
        "warnings": _warnings(products.summary),
        "zones": None if zones is None else _zones(zones, study, frame, has_clusters),
        "regimes": _regimes(themes.by_key["regimes"], frame),
        "overlays": [_overlay(theme, frame) for theme in themes.overlays()],
        **parts.rasters(themes.rasters("map"), themes.rasters("map", "limit"), study, frame),
    }


def _warnings(summary: dict[str, Any]) -> dict[str, Any] | None:
    """The fit's warnings: a map travels without its report."""
    items = list(map(localised_remark, summary["warnings"]))
    converged = summary["diagnostics"]["converged"]
    heading = Message("map.warnings", count=len(items)) if converged else Message("map.provisional")
    return localised({"heading": heading, "items": items}) if items or not converged else None


def _zones(theme: Theme[VectorLayer], study: Study, frame: Frame, has_clusters: bool) -> dict[str, Any]:
    zones = theme.content
    labels = [
        {"name": str(zone["name"]), "facts": _zone_facts(zone, len(zones), has_clusters, study.sizing)}
        for zone in zones.to_dict("records")
    ]
    heading = Message("map.forecast_ranking" if "forecast" in zones else "map.ranking")
    return parts.choropleth(theme, parts.within_window(zones, study), labels, frame) | {
        "ranking": localised(heading)
    }


def _regimes(theme: Theme[VectorLayer], frame: Frame) -> dict[str, Any]:
    labels = []
    for regime in theme.content.to_dict("records"):
        fact = Message("map.regime", number=regime["regime"]), _estimate(regime, "intensity")
        labels.append({"name": str(regime["regime"]), "facts": localised([fact])})
    return parts.choropleth(theme, theme.content.geometry.to_numpy(), labels, frame)


def _zone_facts(
    zone: dict[str, Any], count: int, has_clusters: bool, sizing: Sizing | None
) -> list[tuple[str, str]]:
    facts = [
        (Message("map.rank"), Message("map.rank_among", rank=zone["rank"], count=count)),
        (Message("map.observed"), format_whole(zone["observed"])),
        (Message("map.expected"), _estimate(zone, "expected")),
    ]
    if has_clusters:
        facts.append((Message("map.background"), _estimate(zone, "background")))
    facts.append((Message("map.top_tenth"), format_chance(zone["top_tenth"])))
    if "forecast" not in zone:
        return localised(facts)
    of_large = [] if sizing is None else _large_facts(zone, count, sizing)
    return localised([*_forecast_facts(zone, count), *of_large, *facts])


def _large_facts(zone: dict[str, Any], count: int, sizing: Sizing) -> list[tuple[Message, str]]:
    return [
        (Message("large.heading"), format_number(as_said(zone["large_forecast"]))),
        (Message("large.chance"), format_chance(zone["large_chance"])),
        (Message("large.rank"), Message("map.rank_among", rank=zone["large_rank"], count=count)),
        (Message("large.size", unit=size_unit(sizing)), size_range(zone)),
    ]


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
        return parts.overlay(theme, "circle", circles, caption)
    return parts.overlay(theme, "line", frame.outlines(shapes), caption)


def _circles(clusters: gpd.GeoDataFrame, layer: VectorLayer, frame: Frame) -> list[dict[str, Any]]:
    places = frame.latlngs(shapely.get_coordinates(clusters.geometry))
    radii = (_PIXELS_PER_MM * layer.size * palette.circle_diameters(clusters["events"]) / 2).round(1)
    return [
        {"at": place, "radius": radius, "text": localised(cluster_caption(cluster))}
        for place, radius, cluster in zip(places, radii.tolist(), clusters.to_dict("records"), strict=True)
    ]
