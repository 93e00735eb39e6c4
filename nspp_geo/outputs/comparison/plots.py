"""A comparison's maps, as matplotlib figures."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from shapely.plotting import patch_from_polygon

from nspp_geo.comparison.change import Change
from nspp_geo.options.checks import one_of
from nspp_geo.outputs.comparison.layers import MAPS, Pair, themes_of
from nspp_geo.outputs.plots.maps import theme_map


def plot(change: Change, kind: str, user_axes: Sequence[Axes]) -> Figure:
    """One of the kinds that `Comparison.plot` names."""
    one_of(*MAPS)("kind", kind)
    themes = themes_of(Pair(change))
    figure = theme_map(themes[kind], change.study, user_axes)
    axes = user_axes[0] if user_axes else figure.axes[0]
    marks = themes[f"{kind}_change"]
    for patch in marks.content.geometry:
        axes.add_patch(patch_from_polygon(patch, fill=False, edgecolor=marks.layer.colour, hatch="///"))
    return figure
