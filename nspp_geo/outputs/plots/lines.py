"""The line charts that check a fit, as matplotlib figures."""

from matplotlib.figure import Figure

from nspp_geo.errors import InputError
from nspp_geo.outputs.chart_data import Chart, k_function_chart, likelihood_charts
from nspp_geo.outputs.palette import QUIET
from nspp_geo.outputs.plots.figures import new_figure, set_title
from nspp_geo.outputs.products import Products
from nspp_geo.posterior.k_function import FEWEST_EVENTS
from nspp_geo.posterior.pseudo_likelihood import pseudo_log_likelihood
from nspp_geo.text.messages import Message


def k_function_plot(products: Products) -> Figure:
    """The inhomogeneous K-function, against simulations from the fit."""
    curve = products.checks.k_function
    if curve is None:
        raise InputError(Message("plot.no_k_function", fewest=FEWEST_EVENTS))
    return _side_by_side(k_function_chart(curve))


def trace_plot(products: Products) -> Figure:
    """The trace and the autocorrelation of the pseudo log-likelihood, by chain."""
    return _side_by_side(*likelihood_charts(pseudo_log_likelihood(products.result)))


def _side_by_side(*charts: Chart) -> Figure:
    figure, row = new_figure(5.5 * len(charts), 4, len(charts))
    for axes, chart in zip(row, charts, strict=True):
        for series in chart.series:
            if series.values.ndim == 2:
                axes.fill_between(chart.x, *series.values, color=series.colour, label=series.name)
            else:
                axes.plot(chart.x, series.values, color=series.colour, label=series.name, linewidth=1.2)
        if chart.level is not None:
            axes.axhline(chart.level, color=QUIET, linewidth=0.8)
        axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
        set_title(axes, chart.title)
    if any(series.name for series in charts[-1].series):
        row[-1].legend(frameon=False, fontsize=9)
    return figure
