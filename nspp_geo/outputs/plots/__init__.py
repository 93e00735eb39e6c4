"""A fit's plots as matplotlib figures."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nspp_geo.errors import InputError
from nspp_geo.outputs.layers import LAYERS, FitContext, RasterLayer
from nspp_geo.outputs.plots.intervals import bounds_plot, coefficients_plot, zones_plot
from nspp_geo.outputs.plots.lines import effects_plot, k_function_plot, seasons_plot, trace_plot
from nspp_geo.outputs.plots.maps import events_map, regimes_map, theme_map
from nspp_geo.outputs.products import Products
from nspp_geo.outputs.themes import Themes
from nspp_geo.text.messages import Message

_RASTERS = {layer.key: layer for layer in LAYERS if isinstance(layer, RasterLayer) and layer.role != "limit"}
_OTHERS: dict[str, Callable[[Products, Sequence[Axes]], Figure]] = {
    "partition": events_map,
    "coefficients": coefficients_plot,
    "effects": effects_plot,
    "seasons": seasons_plot,
    "bounds": bounds_plot,
    "trace": trace_plot,
    "k_function": k_function_plot,
}
OF_A_FORECAST = ("forecast", "large_forecast", "large_share", "trend", "seasons")
KINDS = tuple(sorted((*_RASTERS, *_OTHERS, "regimes", "zones")))


def plot(themes: Themes, kind: str = "mean", ax: Axes | Sequence[Axes] | None = None) -> Figure:
    """One of `KINDS`, on the caller's axes or in a figure that pyplot does not manage."""
    if kind not in KINDS:
        raise InputError(Message("plot.unknown", kind=kind, kinds=KINDS))
    user_axes = [] if ax is None else list(np.array(ax, object).flat)
    if not all(isinstance(axes, Axes) for axes in user_axes):
        raise InputError(Message("plot.not_axes", kind=type(ax).__name__))
    if kind == "zones":
        return zones_plot(themes, user_axes)
    products = themes.products
    if kind == "regimes":
        return regimes_map(themes.by_key[kind], products.result.study, user_axes)
    if kind in _OTHERS:
        return _OTHERS[kind](products, user_axes)
    result = products.result
    need = _RASTERS[kind].needs
    if need and not need.is_met(FitContext.of(result, products.options)):
        raise InputError(Message(need.refusal, kind=kind))
    return theme_map(themes.by_key[kind], result.study, user_axes)
