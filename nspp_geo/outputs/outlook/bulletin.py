"""bulletin.pdf: one page that answers how many, where, why, and how far to trust it."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from reportlab.graphics.shapes import Drawing, Line, PolyLine, String
from reportlab.lib.colors import HexColor
from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from nspp_geo.adapters.projection import WGS84, project_points
from nspp_geo.outlook.issue import Issue
from nspp_geo.outputs import palette
from nspp_geo.outputs.outlook import wording
from nspp_geo.outputs.outlook.running_totals import Chart, running_totals
from nspp_geo.outputs.printing import page
from nspp_geo.outputs.printing.maps import Marks, PrintedMap
from nspp_geo.outputs.printing.page import paragraph, side_by_side, table
from nspp_geo.outputs.themes import Theme
from nspp_geo.outputs.webmap.parts import within_window
from nspp_geo.text.formatting import format_number, format_whole
from nspp_geo.text.languages import current_language
from nspp_geo.text.messages import Message

_LEFT = 96 * mm
_RIGHT = page.WIDTH - _LEFT - page.GAP
_TOP_ZONES = 10
_TOP_FIRES = 7
_MOST_WARNINGS = 4
_LEAST_LISTED = 0.05  # events: a zone that would print as 0 is no priority
_LINES = {"past": ("#b4bec8", 0.6), "usual": (palette.INK, 0.9), "current": (palette.ACCENT, 1.8)}
_LABEL_SIZE = 6.2


def write_bulletin(issue: Issue, themes: dict[str, Theme[Any]], title: str, path: Path) -> None:
    """In the current language."""
    zones = themes["outlook_zones"].content if "outlook_zones" in themes else None
    borders = [] if zones is None else list(zones.geometry[zones["priority"].notna()])
    worst = (
        None
        if zones is None
        else zones[zones["priority"].notna() & (zones["outlook"] >= _LEAST_LISTED)][:_TOP_ZONES]
    )
    fires = themes["active"]
    marks = (
        Marks(shapely.get_coordinates(fires.content.geometry), fires.layer.colour, fires.fact)
        if issue.burning
        else None
    )
    numbered = [] if worst is None else list(within_window(worst, issue.study))
    tables = [*([] if worst is None else _zones(worst)), *_fires(issue, fires.content)]
    map_width = _LEFT if tables else page.WIDTH
    outlook = _titled(
        themes["outlook"],
        PrintedMap(themes["outlook"], issue.study.window, (map_width, 98 * mm), borders, numbered, marks),
    )
    anomaly = PrintedMap(themes["anomaly"], issue.study.window, (_RIGHT, 52 * mm), borders)
    chart = running_totals(issue)
    content = [
        paragraph(title, "title", longest=120),
        paragraph(wording.describe_outlook(issue), "lead"),
        paragraph(wording.describe_season(issue), "lead"),
        *_warnings(issue),
        *([side_by_side(outlook, tables, _LEFT)] if tables else outlook),
        side_by_side(
            [paragraph(chart.title, "heading"), _drawn(chart, _LEFT, 62 * mm)],
            _titled(themes["anomaly"], anomaly),
            _LEFT,
        ),
        side_by_side(
            [
                paragraph(Message("bulletin.why"), "heading"),
                paragraph(wording.describe_drivers(issue) or wording.describe_outlook(issue)),
            ],
            [
                paragraph(Message("bulletin.trust"), "heading"),
                paragraph(wording.describe_track_record(issue)),
            ],
            _LEFT,
        ),
        Spacer(0, 3 * mm),
        paragraph(wording.describe_basis(issue), "small"),
    ]
    page.write_pages([content], title, path)


def _warnings(issue: Issue) -> list[Flowable]:
    more = len(issue.warnings) - _MOST_WARNINGS
    shown = issue.warnings[:_MOST_WARNINGS] + [Message("bulletin.more_warnings", count=more)] * (more > 0)
    return [paragraph(shown, "warning")] if shown else []


def _titled(theme: Theme[Any], drawn: PrintedMap) -> list[Flowable]:
    return [paragraph(theme.title, "heading"), paragraph(theme.unit or "", "small"), Spacer(0, 2), drawn]


def _zones(worst: pd.DataFrame) -> list[Flowable]:
    if worst.empty:
        return []
    rows = [
        [
            str(zone["priority"]),
            str(zone["name"]),
            format_number(wording.rounded(zone["outlook"])),
            Message("bulletin.range", lower=zone["outlook_lower"], upper=zone["outlook_upper"]),
            format_whole(zone["so_far"]),
            format_number(wording.rounded(zone["so_far_usual"])),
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
    return [paragraph(Message("bulletin.zones"), "heading"), table(columns, rows, widths.tolist(), texts=2)]


def _fires(issue: Issue, fires: Any) -> list[Flowable]:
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
            fire.get("zone") or Message("bulletin.place", y=y, x=x),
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


def _drawn(chart: Chart, width: float, height: float) -> Drawing:
    drawing = Drawing(width, height)
    most = max(1.0, *(line.values.max(initial=0) for line in chart.lines))
    step = max(palette.round_step(most / 5), 1)
    corner = np.array([24.0, 11.0])
    scale = (np.array([width - 34, height - 6]) - corner) / [max(chart.days - 1, 1), most]
    right = corner[0] + scale[0] * (chart.days - 1)

    def write(
        x: float, y: float, text: str, anchor: str = "start", colour: Any = page.QUIET, font: str = page.FONT
    ) -> None:
        drawing.add(
            String(x, y, text, fontName=font, fontSize=_LABEL_SIZE, fillColor=colour, textAnchor=anchor)
        )

    for events in np.arange(0, most * 1.001, step):
        y = corner[1] + scale[1] * events
        drawing.add(Line(corner[0], y, right, y, strokeColor=page.FAINT, strokeWidth=0.4))
        write(corner[0] - 3, y - 2, format_number(events), "end")
    for day, month in chart.months.items():
        x = corner[0] + scale[0] * day
        drawing.add(Line(x, corner[1], x, corner[1] - 7, strokeColor=page.FAINT, strokeWidth=0.4))
        write(x + 1.5, 3, month)
    labelled: list[float] = []
    for line in chart.lines:
        if len(line.values):
            colour, weight = _LINES[line.role]
            points = corner + scale * np.column_stack([np.arange(len(line.values)), line.values])
            dashes = [3, 2] if line.role == "usual" else None
            drawing.add(
                PolyLine(
                    points.ravel().tolist(),
                    strokeColor=HexColor(colour),
                    strokeWidth=weight,
                    strokeDashArray=dashes,
                    strokeLineJoin=1,
                )
            )
    for line in reversed(chart.lines):
        if len(line.values):
            x, y = corner + scale * [len(line.values) - 1, line.values[-1]]
            if line.role == "current":
                write(max(x, corner[0] + 22), y + 3, line.label, "end", HexColor(palette.ACCENT), page.BOLD)
            elif all(abs(y - other) > _LABEL_SIZE for other in labelled):
                labelled.append(y)
                write(x + 2, y - 2, line.label, colour=page.INK if line.role == "usual" else page.QUIET)
    return drawing
