"""An outlook's maps and its running totals, as matplotlib figures."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nspp_geo.options.checks import one_of
from nspp_geo.outlook.issue import Issue
from nspp_geo.outputs import palette
from nspp_geo.outputs.outlook.layers import Morning, themes_of
from nspp_geo.outputs.outlook.running_totals import running_totals
from nspp_geo.outputs.plots.figures import axes_for, set_title
from nspp_geo.outputs.plots.maps import theme_map

_COLOURS = {"past": palette.BAND, "usual": palette.INK, "current": palette.ACCENT}


def plot(issue: Issue, kind: str, user_axes: Sequence[Axes]) -> Figure:
    """One of the kinds that `Outlook.plot` names."""
    if one_of("outlook", "anomaly", "season")("kind", kind) != "season":
        return theme_map(themes_of(Morning(issue))[kind], issue.study, user_axes)
    chart = running_totals(issue)
    figure, (axes,) = axes_for(user_axes, 7, 4)
    for line in chart.lines:
        axes.plot(line.values, color=_COLOURS[line.role], linestyle="--" if line.role == "usual" else "-")
        if len(line.values):
            axes.annotate(f" {line.label}", (len(line.values) - 1, line.values[-1]), fontsize=8, va="center")
    axes.set_xticks(list(chart.months), list(chart.months.values()))
    axes.set_ylim(bottom=0)
    set_title(axes, chart.title)
    return figure
