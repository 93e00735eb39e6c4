"""What an outlook's web map shows, as the JSON values that map.js takes."""

from dataclasses import replace
from typing import Any

import pandas as pd
import shapely

from nspp_geo.outlook.issue import Issue
from nspp_geo.outputs.destination import BULLETIN
from nspp_geo.outputs.outlook.wording import describe_large, describe_outlook, describe_season
from nspp_geo.outputs.themes import Theme
from nspp_geo.outputs.webmap import parts
from nspp_geo.outputs.webmap.frame import Frame
from nspp_geo.text.formatting import as_said, format_chance, format_whole
from nspp_geo.text.messages import Message, localised

_RADIUS = 5  # of a fire's circle, in pixels


def map_content(
    issue: Issue, themes: dict[str, Theme[Any]], title: str, tiles: str | None, credits: list[Message]
) -> dict[str, Any]:
    """All of it, in the current language."""
    study = issue.study
    frame = Frame.of(study)
    warnings = {"heading": Message("map.warnings", count=len(issue.warnings)), "items": issue.warnings}
    zones = themes.get("outlook_zones")
    rasters = {key: themes[key] for key in ("outlook", "anomaly")}
    own = {
        "title": title,
        "subtitle": Message(
            "page.sentences",
            sentences=[describe_outlook(issue), *describe_large(issue), describe_season(issue)],
        ),
        "warnings": warnings if issue.warnings else None,
        "link": {"href": BULLETIN, "text": Message("map.bulletin")},
    }
    return {
        **parts.setting(study, frame, tiles, credits),
        **localised(own),
        "zones": None if zones is None else _zones(zones, issue, frame),
        "overlays": [_fires(themes["active"], frame)] if issue.burning else [],
        **parts.rasters(rasters, rasters, study, frame),
    }


def _zones(theme: Theme[Any], issue: Issue, frame: Frame) -> dict[str, Any]:
    zones = theme.content[theme.content["priority"].notna()]
    labels = []
    for zone in zones.to_dict("records"):
        limits = {
            "mean": as_said(zone["outlook"]),
            "lower": zone["outlook_lower"],
            "upper": zone["outlook_upper"],
        }
        against = {"events": zone["so_far"], "usual": as_said(zone["so_far_usual"])}
        facts = [
            (Message("map.outlook"), Message("map.estimate", **limits)),
            (Message("map.priority"), Message("map.rank_among", rank=zone["priority"], count=len(zones))),
            (Message("bulletin.so_far"), Message("map.against_usual", **against)),
            *[(Message("bulletin.burning"), format_whole(zone["active"]))] * (issue.burning is not None),
        ]
        if "large_chance" in zone:
            facts.insert(2, (Message("large.chance"), format_chance(zone["large_chance"])))
        labels.append(
            localised({"name": str(zone["name"]), "facts": {"other": {"rows": facts}}, "figure": facts[0][1]})
        )
    drawn = parts.choropleth(
        replace(theme, content=zones), parts.within_window(zones, issue.study), labels, frame
    )
    return drawn | {"ranking": localised(Message("bulletin.zones"))}


def _fires(theme: Theme[Any], frame: Frame) -> dict[str, Any]:
    fires = theme.content
    circles = []
    for place, fire in zip(
        frame.latlngs(shapely.get_coordinates(fires.geometry)), fires.itertuples(), strict=True
    ):
        days = pd.Timestamp(fire.start).date(), pd.Timestamp(fire.last_detection).date()
        text = localised(Message("map.fire", count=fire.detections, days=days))
        circles.append({"at": place, "radius": _RADIUS, "text": text})
    return parts.overlay(theme, "circle", circles, theme.fact)
