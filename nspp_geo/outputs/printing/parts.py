"""What several printed pages have: a titled map or chart, and a box of warnings."""

from collections.abc import Mapping, Sequence
from typing import Any

from reportlab.platypus import Flowable, Spacer

from nspp_geo.outputs.chart_data import Chart
from nspp_geo.outputs.printing.bars import bar_chart
from nspp_geo.outputs.printing.maps import PrintedMap
from nspp_geo.outputs.printing.page import paragraph
from nspp_geo.outputs.themes import Theme
from nspp_geo.text.formatting import as_said, format_number
from nspp_geo.text.messages import Message
from nspp_geo.text.recognition import localised_remark

_MOST_WARNINGS = 4


def titled_map(theme: Theme[Any], drawn: PrintedMap) -> list[Flowable]:
    """A map under its title and its unit."""
    return [paragraph(theme.title, "heading"), paragraph(theme.unit or "", "small"), Spacer(0, 2), drawn]


def titled_chart(chart: Chart, width: float, height: float) -> list[Flowable]:
    """The same for a chart of categories."""
    return [
        paragraph(chart.title, "heading"),
        paragraph(chart.y_label, "small"),
        bar_chart(chart, width, height),
    ]


def warning_box(warnings: Sequence[str]) -> list[Flowable]:
    """The first few, and how many more there are. Nothing if there are none."""
    more = len(warnings) - _MOST_WARNINGS
    shown = [localised_remark(warning) for warning in warnings[:_MOST_WARNINGS]]
    shown += [Message("bulletin.more_warnings", count=more)] * (more > 0)
    return [paragraph(shown, "warning", as_list=len(shown) > 1)] if shown else []


def against_range(side: int) -> Message:
    """The words for a count that was above its range (1), within it (0) or below it (−1)."""
    return Message({1: "outcome.above", 0: "outcome.within", -1: "outcome.below"}[side])


def priority_cells(zone: Mapping[str, Any], expected: str) -> list[str]:
    """How a zone's row begins: its priority, its name, and the column `expected` with its range."""
    return [
        str(zone["priority"]),
        str(zone["name"]),
        format_number(as_said(zone[expected])),
        Message("bulletin.range", lower=zone[f"{expected}_lower"], upper=zone[f"{expected}_upper"]),
    ]
