"""A chart of categories on a printed page."""

import numpy as np
from reportlab.graphics import shapes
from reportlab.lib.colors import HexColor
from reportlab.pdfbase.pdfmetrics import stringWidth

from nspp_geo.outputs import palette
from nspp_geo.outputs.chart_data import Chart
from nspp_geo.outputs.printing import page
from nspp_geo.text.formatting import format_number
from nspp_geo.text.messages import localised

_LEFT = 26.0  # points, for the labels of the axis
_LINE = 10.0
_SWATCH = 6.0


def bar_chart(chart: Chart, width: float, height: float) -> shapes.Drawing:
    """With its size in points. The legend lies under it."""
    page.load_fonts()
    named = [series for series in chart.series if series.name]
    bottom = _LINE * (1.2 + bool(named))
    most = max(float(np.nanmax(series.values, initial=0)) for series in chart.series) or 1.0
    step = palette.round_step(most / 4)
    ticks = step * np.arange(np.ceil(most / step - 1e-9) + 1)
    across = (width - _LEFT) / len(chart.x)
    up = (height - bottom - 4) / ticks[-1]
    drawing = shapes.Drawing(width, height)
    for tick in ticks:
        y = bottom + up * tick
        drawing.add(shapes.Line(_LEFT, y, width, y, strokeColor=page.FAINT, strokeWidth=0.4))
        drawing.add(page.label(_LEFT - 3, y - 2, format_number(tick), "end"))
    for series in chart.series:
        look = {"fillColor": HexColor(series.colour), "strokeColor": None}
        for left, right, low, high in chart.bars(series):
            corner = _LEFT + across * (left + 0.5), bottom + up * low
            drawing.add(shapes.Rect(*corner, across * (right - left), up * (high - low), **look))
    for index, name in chart.named_categories(int((width - _LEFT) / (0.62 * page.LABEL_SIZE))):
        drawing.add(page.label(_LEFT + across * (index + 0.5), bottom - 8, name, "middle"))
    left = _LEFT
    for series in named:
        name = localised(series.name)
        drawing.add(
            shapes.Rect(left, 1, _SWATCH, _SWATCH, fillColor=HexColor(series.colour), strokeColor=None)
        )
        drawing.add(page.label(left + _SWATCH + 2, 2, name))
        left += 2 * _SWATCH + 4 + stringWidth(name, page.FONT, page.LABEL_SIZE)
    return drawing
