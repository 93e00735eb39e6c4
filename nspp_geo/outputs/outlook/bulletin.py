"""bulletin.pdf: one page that answers how many, where, why, and how far to trust it."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from nspp_geo.adapters.projection import WGS84, project_points
from nspp_geo.outlook.issue import Issue
from nspp_geo.outputs.outlook import wording
from nspp_geo.outputs.outlook.printed_chart import printed_chart
from nspp_geo.outputs.outlook.running_totals import running_totals
from nspp_geo.outputs.printing import page
from nspp_geo.outputs.printing.maps import Marks, PrintedMap
from nspp_geo.outputs.printing.page import paragraph, side_by_side, table
from nspp_geo.outputs.printing.parts import priority_cells, titled_map, warning_box
from nspp_geo.outputs.themes import Theme
from nspp_geo.outputs.webmap.parts import within_window
from nspp_geo.text.formatting import as_said, format_chance, format_number, format_place, format_whole
from nspp_geo.text.languages import current_language
from nspp_geo.text.messages import Message

_LEFT = 96 * mm
_RIGHT = page.WIDTH - _LEFT - page.GAP
_TOP_ZONES = 10
_TOP_FIRES = 7
_LEAST_LISTED = 0.05  # events: a zone that would print as 0 is no priority


def write_bulletin(
    issue: Issue, themes: dict[str, Theme[Any]], title: str, credits: list[Message], path: Path
) -> None:
    """In the current language."""
    zones = themes["outlook_zones"].content.dropna(subset="priority") if "outlook_zones" in themes else None
    why = wording.describe_drivers(issue) or [wording.describe_outlook(issue)]
    content = [
        paragraph(title, "title"),
        paragraph([wording.describe_outlook(issue), *wording.describe_large(issue)], "lead"),
        paragraph(wording.describe_season(issue), "lead"),
        *warning_box(issue.warnings),
        *_next_days(issue, themes, zones),
        _season_so_far(issue, themes["anomaly"], zones),
        side_by_side(
            [paragraph(Message("bulletin.why"), "heading"), paragraph(why)],
            [
                paragraph(Message("bulletin.trust"), "heading"),
                paragraph(wording.describe_track_record(issue)),
            ],
            _LEFT,
        ),
        Spacer(0, 3 * mm),
        paragraph([*wording.describe_basis(issue), *credits], "small"),
    ]
    page.write_pages([content], title, path)


def _next_days(issue: Issue, themes: dict[str, Theme[Any]], zones: gpd.GeoDataFrame | None) -> list[Flowable]:
    """The map, beside the tables of zones and of fires if there are any."""
    fires = themes["active"]
    tables = _fires(issue, fires.content)
    borders = []
    numbered = []
    if zones is not None:
        worst = zones[zones["outlook"] >= _LEAST_LISTED].head(_TOP_ZONES)
        tables = _zones(worst) + tables
        borders = list(zones.geometry)
        numbered = list(within_window(worst, issue.study))
    marks = Marks(shapely.get_coordinates(fires.content.geometry), fires.layer.colour, fires.fact)
    size = _LEFT if tables else page.WIDTH, 98 * mm
    drawn = PrintedMap(
        themes["outlook"], issue.study.window, size, borders, numbered, marks if issue.burning else None
    )
    titled = titled_map(themes["outlook"], drawn)
    return [side_by_side(titled, tables, _LEFT)] if tables else titled


def _season_so_far(issue: Issue, anomaly: Theme[Any], zones: gpd.GeoDataFrame | None) -> Flowable:
    chart = running_totals(issue)
    totals = [paragraph(chart.title, "heading"), printed_chart(chart, _LEFT, 62 * mm)]
    borders = [] if zones is None else list(zones.geometry)
    drawn = PrintedMap(anomaly, issue.study.window, (_RIGHT, 52 * mm), borders)
    return side_by_side(totals, titled_map(anomaly, drawn), _LEFT)


def _zones(worst: pd.DataFrame) -> list[Flowable]:
    if worst.empty:
        return []
    rows = [
        [
            *priority_cells(zone, "outlook"),
            format_whole(zone["so_far"]),
            format_number(as_said(zone["so_far_usual"])),
        ]
        for zone in worst.to_dict("records")
    ]
    columns = [
        "",
        *map(
            Message,
            ("bulletin.zone", "bulletin.expected", "bulletin.interval", "bulletin.so_far", "bulletin.usual"),
        ),
    ]
    widths = _RIGHT * np.array([0.05, 0.3, 0.17, 0.17, 0.13, 0.18])
    if "large_chance" in worst:
        columns.insert(4, Message("large.chance_column"))
        widths = _RIGHT * np.array([0.05, 0.23, 0.16, 0.15, 0.14, 0.12, 0.15])
        for row, chance in zip(rows, worst["large_chance"], strict=True):
            row.insert(4, format_chance(chance))
    return [paragraph(Message("bulletin.zones"), "heading"), table(columns, rows, widths.tolist(), texts=2)]


def _fires(issue: Issue, fires: gpd.GeoDataFrame) -> list[Flowable]:
    """Nothing where rows are not detections, which alone show that a fire still burns."""
    if issue.burning is None:
        return []
    heading = paragraph(Message("layer.active.title", count=len(fires)), "heading")
    if fires.empty:
        return [heading, paragraph(Message("bulletin.none_burning"))]
    largest = fires.head(_TOP_FIRES)
    places = shapely.get_coordinates(largest.geometry)
    if issue.study.crs is not None:
        places = project_points(places, issue.study.crs, WGS84)
    rows = [
        [
            fire.get("zone") or format_place(x, y, issue.study.crs is not None),
            *(
                current_language().day(pd.Timestamp(fire[time]).date(), False)
                for time in ("start", "last_detection")
            ),
            format_whole(fire["detections"]),
        ]
        for fire, (x, y) in zip(largest.to_dict("records"), places.tolist(), strict=True)
    ]
    columns = list(
        map(Message, ("bulletin.where", "bulletin.start", "bulletin.last_seen", "bulletin.detections"))
    )
    widths = _RIGHT * np.array([0.38, 0.2, 0.21, 0.21])
    return [
        heading,
        table(columns, rows, widths.tolist(), texts=1),
        Spacer(0, 2),
        paragraph(Message("bulletin.largest"), "small"),
    ]
