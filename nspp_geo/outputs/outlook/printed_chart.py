"""The running totals on a printed page."""

import numpy as np
from reportlab.graphics import shapes
from reportlab.lib.colors import HexColor

from nspp_geo.model.arrays import Floats
from nspp_geo.outputs import palette
from nspp_geo.outputs.outlook.running_totals import Chart, Line
from nspp_geo.outputs.printing import page
from nspp_geo.text.formatting import format_number

# By role: the colour, the width in points, and the dashes.
_STROKES = {
    "past": ("#b4bec8", 0.6, None),
    "usual": (palette.INK, 0.9, [3, 2]),
    "current": (palette.ACCENT, 1.8, None),
}
_ORIGIN = np.array([24.0, 11.0])  # in points, past the axes' labels
_MARGIN = np.array([34.0, 6.0])  # to the right and above, for the lines' labels


def printed_chart(chart: Chart, width: float, height: float) -> shapes.Drawing:
    """With its size in points."""
    most = max(1.0, *(line.values.max(initial=0) for line in chart.lines))
    scale = (np.array([width, height]) - _MARGIN - _ORIGIN) / [max(chart.days - 1, 1), most]
    drawing = shapes.Drawing(width, height, *_axes(chart, most, scale))
    lines = [line for line in chart.lines if len(line.values)]
    for line in lines:
        colour, weight, dashes = _STROKES[line.role]
        points = _ORIGIN + scale * np.column_stack([np.arange(len(line.values)), line.values])
        stroke = {"strokeColor": HexColor(colour), "strokeWidth": weight, "strokeDashArray": dashes}
        drawing.add(shapes.PolyLine(points.ravel().tolist(), strokeLineJoin=1, **stroke))
    for label in _labels(lines, scale):
        drawing.add(label)
    return drawing


def _axes(chart: Chart, most: float, scale: Floats) -> list[shapes.Shape]:
    left, bottom = _ORIGIN
    right = left + scale[0] * (chart.days - 1)
    faint = {"strokeColor": page.FAINT, "strokeWidth": 0.4}
    drawn = []
    for events in np.arange(0, most * 1.001, max(palette.round_step(most / 5), 1)):
        y = bottom + scale[1] * events
        drawn += [
            shapes.Line(left, y, right, y, **faint),
            page.label(left - 3, y - 2, format_number(events), "end"),
        ]
    for day, month in chart.months.items():
        x = left + scale[0] * day
        drawn += [shapes.Line(x, bottom, x, bottom - 7, **faint), page.label(x + 1.5, 3, month)]
    return drawn


def _labels(lines: list[Line], scale: Floats) -> list[shapes.String]:
    """At the lines' ends, from the top one down, but for any that would cover another."""
    labels = []
    heights: list[float] = []
    for line in reversed(lines):
        x, y = _ORIGIN + scale * [len(line.values) - 1, line.values[-1]]
        if line.role == "current":
            labels.append(
                page.label(max(x, _ORIGIN[0] + 22), y + 3, line.label, "end", palette.ACCENT, page.BOLD)
            )
        elif all(abs(y - other) > page.LABEL_SIZE for other in heights):
            heights.append(y)
            labels.append(page.label(x + 2, y - 2, line.label))
    return labels
