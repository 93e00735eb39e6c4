"""Maps as matplotlib figures, in the study's CRS."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter
from shapely.plotting import patch_from_polygon

from nspp_geo.model.problem import window_diagonal
from nspp_geo.outputs import palette
from nspp_geo.outputs.captions import headline, partition_title
from nspp_geo.outputs.chart_data import map_unit
from nspp_geo.outputs.layers import RasterLayer, VectorLayer
from nspp_geo.outputs.plots.figures import axes_for, set_title
from nspp_geo.outputs.products import Products
from nspp_geo.outputs.themes import Theme
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_LEGEND: dict[str, Any] = {"frameon": False, "fontsize": 9}
_NUMBER: dict[str, Any] = {
    "ha": "center",
    "va": "center",
    "fontweight": "bold",
    "path_effects": [withStroke(linewidth=3, foreground="white")],
}


def theme_map(theme: Theme[RasterLayer], study: Study, user_axes: Sequence[Axes]) -> Figure:
    """A raster in its classes, with its legend."""
    figure, axes = _map_axes(user_axes, study, theme.title, theme.unit or "")
    west, south, east, north = theme.content.rio.bounds()
    colours = theme.scale.colours
    axes.imshow(
        np.ma.masked_less(theme.scale.classify(theme.content), 0),
        cmap=ListedColormap(colours),
        vmin=-0.5,
        vmax=len(colours) - 0.5,
        extent=(west, east, south, north),
        interpolation_stage="rgba",
    )
    _legend(figure, axes, theme.scale, beside_axes=bool(user_axes))
    return figure


def regimes_map(theme: Theme[VectorLayer], study: Study, user_axes: Sequence[Axes]) -> Figure:
    """The regimes in their classes, numbered as in the tables."""
    figure, axes = _map_axes(user_axes, study, theme.title, theme.unit or "")
    for polygon, colour in zip(shapely.orient_polygons(theme.content.geometry), theme.colours, strict=True):
        axes.add_patch(patch_from_polygon(polygon, facecolor=colour, edgecolor=palette.INK, linewidth=0.6))
    _number(axes, theme.content.geometry, palette.INK)
    _legend(figure, axes, theme.scale, beside_axes=bool(user_axes))
    return figure


def events_map(products: Products, user_axes: Sequence[Axes]) -> Figure:
    """The events, with the regions of the most typical draw, numbered as in the tables."""
    study = products.result.study
    subtitle = Message("plot.partition_subtitle", headline=headline(study))
    title = partition_title(products, Message("plot.partition"))
    figure, axes = _map_axes(user_axes, study, title, subtitle)
    size = np.clip(8000 / len(study.events), 0.3, 12)
    x, y = study.events.T
    axes.scatter(x, y, s=size, color=palette.EVENT_COLOUR, linewidths=0, rasterized=True)
    _outline(axes, products.partition.geometry, palette.REGION_COLOUR)
    if len(products.partition) > 1:
        _number(axes, products.partition.geometry, palette.REGION_COLOUR)
    return figure


def _number(axes: Axes, polygons: Any, colour: str) -> None:
    for number, place in enumerate(shapely.point_on_surface(polygons), 1):
        axes.annotate(str(number), (place.x, place.y), color=colour, **_NUMBER)


def _legend(figure: Figure, axes: Axes, scale: palette.Scale, *, beside_axes: bool) -> None:
    patches = [Patch(facecolor=colour, edgecolor=palette.QUIET, linewidth=0.3) for colour in scale.colours]
    if beside_axes:
        axes.legend(patches[::-1], scale.labels[::-1], loc="center left", bbox_to_anchor=(1, 0.5), **_LEGEND)
    else:
        figure.legend(patches[::-1], scale.labels[::-1], loc="outside right center", **_LEGEND)


def _map_axes(user_axes: Sequence[Axes], study: Study, title: str, subtitle: str) -> tuple[Figure, Axes]:
    west, south, east, north = study.window.bounds
    figure, (axes,) = axes_for(
        user_axes, 8, float(np.clip(5.8 * (north - south) / (east - west) + 1.1, 3, 7.5))
    )
    if not user_axes:
        figure.set_layout_engine("compressed", w_pad=0.15, h_pad=0.1)
    set_title(axes, f"{title}\n")
    axes.annotate(subtitle, (0, 1), (0, 7), "axes fraction", "offset points", color=palette.QUIET, fontsize=9)
    _outline(axes, study.window, palette.INK)
    margin = window_diagonal(study.window) / 100
    axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin), aspect="equal")
    unit = map_unit(study.window)
    for axis, name in ((axes.xaxis, "x"), (axes.yaxis, "y")):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / unit.metres + 0:,.10g}"))
        axis.set_label_text(f"{name} ({unit.symbol})", fontsize=9, color=palette.QUIET)
    return figure, axes


def _outline(axes: Axes, polygons: object, colour: str) -> None:
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(polygons))]
    axes.add_collection(LineCollection(rings, colors=colour, linewidths=0.8), autolim=False)
