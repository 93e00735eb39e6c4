"""A fit's plots as matplotlib figures."""

from collections.abc import Callable

from matplotlib.figure import Figure

from nspp_geo.errors import InputError
from nspp_geo.outputs.legends import raster_themes
from nspp_geo.outputs.plots.intervals import bounds_plot, coefficients_plot, zones_plot
from nspp_geo.outputs.plots.lines import k_function_plot, trace_plot
from nspp_geo.outputs.plots.maps import events_map, residuals_map, theme_map
from nspp_geo.outputs.products import Products
from nspp_geo.text.messages import Message

_THEMES = ("mean", "sd", "rate", "exceedance", "forecast", "boundaries")
_THEME_NEEDS = {
    "rate": "plot.needs_exposure",
    "exceedance": "plot.needs_threshold",
    "forecast": "plot.needs_forecast",
}
_OTHERS: dict[str, Callable[[Products], Figure]] = {
    "partition": events_map,
    "zones": zones_plot,
    "coefficients": coefficients_plot,
    "bounds": bounds_plot,
    "trace": trace_plot,
    "residuals": residuals_map,
    "k_function": k_function_plot,
}
KINDS = (*_THEMES, *_OTHERS)


def plot(products: Products, kind: str = "mean") -> Figure:
    """One of `KINDS`, as a figure that pyplot does not manage: save it, or let a notebook show it."""
    if kind not in KINDS:
        raise InputError(Message("plot.unknown", kind=kind, kinds=KINDS))
    if kind in _OTHERS:
        return _OTHERS[kind](products)
    themes = raster_themes(products)
    if kind not in themes:
        raise InputError(Message(_THEME_NEEDS[kind], kind=kind))
    return theme_map(themes[kind], products.result.study)
