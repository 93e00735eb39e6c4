"""comparison.pdf: one page that says whether the level changed, whether the pattern did, and where."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from nspp_geo.comparison.change import Change
from nspp_geo.outputs.comparison import wording
from nspp_geo.outputs.comparison.layers import MAPS, ZONES
from nspp_geo.outputs.printing import page
from nspp_geo.outputs.printing.maps import Outlines, PrintedMap
from nspp_geo.outputs.printing.page import paragraph, side_by_side, table
from nspp_geo.outputs.printing.parts import titled_map, warning_box
from nspp_geo.outputs.themes import Theme
from nspp_geo.outputs.webmap.parts import within_window
from nspp_geo.text.messages import Message

_HALF = (page.WIDTH - page.GAP) / 2
_TOP_ZONES = 12


def write_printed(
    change: Change, themes: dict[str, Theme[Any]], title: str, credits: list[Message], path: Path
) -> None:
    """In the current language."""
    zones = themes[ZONES.key].content.dropna(subset="rank") if ZONES.key in themes else None
    ratio, pattern = (_titled_map(change, themes, name, zones) for name in MAPS)
    content = [
        paragraph(title, "title"),
        *map(paragraph, wording.describe_sides(change)),
        Spacer(0, 2 * mm),
        paragraph(wording.describe_level(change), "lead"),
        paragraph(wording.describe_pattern(change, zones), "lead"),
        *warning_box(change.warnings),
        side_by_side(ratio, pattern, _HALF),
        *([] if zones is None or zones.empty else _zones(zones)),
        paragraph(Message("compare.reading"), "heading"),
        paragraph([wording.describe_marks(), *wording.describe_method(change)]),
        Spacer(0, 3 * mm),
        paragraph([wording.describe_sources(change), *credits], "small"),
    ]
    page.write_pages([content], title, path)


def _titled_map(
    change: Change, themes: dict[str, Theme[Any]], name: str, zones: gpd.GeoDataFrame | None
) -> list[Flowable]:
    theme = themes[name]
    marks = themes[f"{name}_change"]
    borders = [] if zones is None else list(zones.geometry)
    numbered = []
    if zones is not None and name == MAPS[0]:
        numbered = list(within_window(_marked(zones).head(_TOP_ZONES), change.study))
    hatching = Outlines(list(marks.content.geometry), marks.fact, is_hatched=True)
    size = _HALF, (110 if zones is None else 84) * mm
    drawn = PrintedMap(theme, change.study.window, size, borders, numbered, outlines=hatching)
    return [*titled_map(theme, drawn), paragraph(theme.reading, "small")]


def _marked(zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return zones[(zones["ratio_change"] != 0) | (zones["pattern_change"] != 0)]


def _zones(zones: gpd.GeoDataFrame) -> list[Flowable]:
    listed = zones.head(_TOP_ZONES).to_dict("records")
    rows = [[str(zone["rank"]), str(zone["name"]), *wording.zone_facts(zone).values()] for zone in listed]
    columns = ["", Message("bulletin.zone"), *wording.zone_facts(listed[0])]
    widths = page.WIDTH * np.array([0.03, 0.25, 0.08, 0.08, 0.12, 0.2, 0.12, 0.12])
    more = len(_marked(zones)) - _TOP_ZONES
    notes = [Message("compare.zones_order")] + [Message("compare.more_zones", more=more)] * (more > 0)
    return [
        paragraph(Message("compare.zones"), "heading"),
        table(columns, rows, widths.tolist(), texts=2),
        Spacer(0, 2),
        paragraph(notes, "small"),
    ]
