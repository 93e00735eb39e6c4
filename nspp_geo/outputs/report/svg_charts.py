"""The report's charts as SVG. Importing matplotlib would take longer than the rest of the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.outputs.chart_data import Chart, Series
from nspp_geo.outputs.palette import round_step
from nspp_geo.text.formatting import format_number

WIDTH = 480
HEIGHT = 270
_TOP = 10
_RIGHT = WIDTH - 18
_BOTTOM = HEIGHT - 42
_CHARACTER_WIDTH = 8


@dataclass(frozen=True)
class _Axis:
    """Round numbers that span some values, from the position `start` on the page to `end`."""

    ticks: Floats
    start: float
    end: float
    names: Sequence[tuple[int, str]] = ()  # of categories, in place of the numbers

    def place(self, values: Any) -> Floats:
        return np.interp(values, self.ticks[[0, -1]], (self.start, self.end)).round(1)

    def marks(self) -> list[tuple[float, str]]:
        if self.names:
            return [(float(self.place(at)), name) for at, name in self.names]
        return list(zip(self.place(self.ticks).tolist(), _labels(self.ticks), strict=True))


def lay_out(chart: Chart) -> dict[str, Any]:
    """A chart with the positions of its ticks and the points of its shapes."""
    heights = [series.values.ravel() for series in chart.series]
    marked = [*([] if chart.level is None else [chart.level]), *([0] if chart.categories else [])]
    y = _Axis(_ticks(np.concatenate([*heights, marked])), _BOTTOM, _TOP)
    left = 10 + _CHARACTER_WIDTH * max(map(len, _labels(y.ticks)))
    if chart.categories:
        names = chart.named_categories((_RIGHT - left) // _CHARACTER_WIDTH)
        x = _Axis(np.array([-0.5, len(chart.x) - 0.5]), left, _RIGHT, names)
    else:
        x = _Axis(_ticks(chart.x), left, _RIGHT)
    return {
        "chart": chart,
        "size": (WIDTH, HEIGHT),
        "x": x,
        "y": y,
        "level": None if chart.level is None else y.place(chart.level),
        "shapes": [
            (series, _bars(chart.bars(series), x, y) if chart.categories else _points(chart.x, series, x, y))
            for series in chart.series
        ],
    }


def _ticks(values: Floats) -> Floats:
    finite = values[np.isfinite(values)]
    low = finite.min() if finite.size else 0
    high = finite.max() if finite.size else 1
    step = round_step((high - low) / 6 or 1)
    first = math.floor(low / step)
    return step * np.arange(first, max(math.ceil(high / step), first + 1) + 1)


def _labels(ticks: Floats) -> list[str]:
    return [format_number(tick, 10) for tick in ticks]


def _bars(bars: Floats, x: _Axis, y: _Axis) -> str:
    """The data of a path."""
    corners = np.column_stack([x.place(bars[:, :2]), y.place(bars[:, 2:])])
    return "".join(f"M{left},{bottom}V{top}H{right}V{bottom}Z" for left, right, bottom, top in corners)


def _points(along: Floats, series: Series, x: _Axis, y: _Axis) -> str:
    """A line's vertices, or a band's: out along its lower edge and back along its upper one."""
    values = series.values
    if values.ndim == 2:
        along = np.append(along, along[::-1])
        values = np.append(values[0], values[1, ::-1])
    known = np.isfinite(values)
    return " ".join(map("{},{}".format, x.place(along[known]), y.place(values[known])))
