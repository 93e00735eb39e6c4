"""What a comparison's web map shows, as the JSON values that map.js takes."""

from dataclasses import replace
from typing import Any

from nspp_geo.comparison.change import Change
from nspp_geo.outputs.comparison import wording
from nspp_geo.outputs.comparison.layers import MAPS, ZONES
from nspp_geo.outputs.destination import COMPARISON
from nspp_geo.outputs.themes import Theme
from nspp_geo.outputs.webmap import parts
from nspp_geo.outputs.webmap.frame import Frame
from nspp_geo.text.messages import Message, localised


def map_content(
    change: Change, themes: dict[str, Theme[Any]], title: str, tiles: str | None, credits: list[Message]
) -> dict[str, Any]:
    """All of it, in the current language."""
    study = change.study
    frame = Frame.of(study)
    zones = themes.get(ZONES.key)
    findings = [
        wording.describe_level(change),
        wording.describe_pattern(change, None if zones is None else zones.content),
    ]
    warnings = {"heading": Message("map.warnings", count=len(change.warnings)), "items": change.warnings}
    own = {
        "title": title,
        "subtitle": "\n".join(localised([*wording.describe_sides(change), *findings])),
        "warnings": warnings if change.warnings else None,
        "link": {"href": COMPARISON, "text": Message("compare.open_page")},
    }
    shown = {key: themes[key] for key in MAPS}
    limits = {name: themes[f"ratio_{name}"] for name in ("lower", "upper")}
    rasters = parts.rasters(shown, shown | limits, study, frame, {"ratio": ("lower", "upper")})
    for legend in rasters["themes"]:
        marks = themes[f"{legend['key']}_change"]
        legend["reading"] += " " + localised(wording.describe_marks())
        legend["hatched"] = {
            "items": frame.outlines(list(marks.content.geometry)),
            "colour": marks.layer.colour,
            "text": localised(marks.fact),
        }
    return {
        **parts.setting(study, frame, tiles, credits),
        **localised(own),
        "zones": None if zones is None else _zones(zones, change, frame),
        "overlays": [],
        **rasters,
    }


def _zones(theme: Theme[Any], change: Change, frame: Frame) -> dict[str, Any] | None:
    zones = theme.content.dropna(subset="rank")
    if zones.empty:
        return None
    labels = [
        {
            "name": str(zone["name"]),
            "facts": {"other": {"rows": list(wording.zone_facts(zone).items())}},
            "figure": wording.zone_figure(zone),
        }
        for zone in zones.to_dict("records")
    ]
    shapes = parts.within_window(zones, change.study)
    drawn = parts.choropleth(replace(theme, content=zones), shapes, localised(labels), frame)
    return drawn | {"ranking": localised(Message("compare.zones"))}
