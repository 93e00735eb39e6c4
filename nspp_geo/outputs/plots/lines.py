"""The charts that the report has too, as matplotlib figures."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nspp_geo.errors import InputError
from nspp_geo.outputs.chart_data import Chart, k_function_chart, likelihood_charts
from nspp_geo.outputs.drivers import curve_charts, describe_effects
from nspp_geo.outputs.palette import QUIET
from nspp_geo.outputs.plots.figures import axes_for, set_title
from nspp_geo.outputs.products import Products
from nspp_geo.outputs.seasons import season_charts
from nspp_geo.posterior.checks.k_function import FEWEST_EVENTS
from nspp_geo.posterior.checks.pseudo_likelihood import pseudo_log_likelihood
from nspp_geo.text.messages import Message

_AXIS_CHARACTERS = 60


def k_function_plot(products: Products, user_axes: Sequence[Axes]) -> Figure:
    """The inhomogeneous K-function, against simulations from the fit."""
    curve = products.checks.k_function
    if curve is None:
        raise InputError(Message("plot.no_k_function", fewest=FEWEST_EVENTS))
    return _side_by_side(user_axes, k_function_chart(curve))


def trace_plot(products: Products, user_axes: Sequence[Axes]) -> Figure:
    """The trace and the autocorrelation of the pseudo log-likelihood, by chain."""
    return _side_by_side(user_axes, *likelihood_charts(pseudo_log_likelihood(products.intensity)))


def effects_plot(products: Products, user_axes: Sequence[Axes]) -> Figure:
    """The effect of each distance, and of each covariate that may bend."""
    charts = curve_charts(products.result.study, describe_effects(products.result))
    if not charts:
        raise InputError(Message("plot.no_curves"))
    return _side_by_side(user_axes, *charts)


def seasons_plot(products: Products, user_axes: Sequence[Axes]) -> Figure:
    """The calendar; and with several seasons, their counts and the forecast's track record."""
    assert products.forecast is not None
    assert products.next_season is not None
    return _side_by_side(
        user_axes, *filter(None, season_charts(products.forecast, products.next_season).values())
    )


def _side_by_side(user_axes: Sequence[Axes], *charts: Chart) -> Figure:
    figure, row = axes_for(user_axes, 5.5 * len(charts), 4, len(charts))
    for axes, chart in zip(row, charts, strict=False):
        for series in chart.series:
            if chart.categories:
                left, right, bottom, top = chart.bars(series).T
                axes.bar(
                    left,
                    top - bottom,
                    right - left,
                    bottom,
                    align="edge",
                    color=series.colour,
                    label=series.name,
                )
            elif series.values.ndim == 2:
                axes.fill_between(chart.x, *series.values, color=series.colour, label=series.name)
            else:
                axes.plot(chart.x, series.values, color=series.colour, label=series.name, linewidth=1.2)
        if chart.level is not None:
            axes.axhline(chart.level, color=QUIET, linewidth=0.8)
        if chart.categories:
            axes.set_xticks(*zip(*chart.named_categories(_AXIS_CHARACTERS), strict=True))
        axes.set_xlabel(chart.x_label, parse_math=False)
        axes.set_ylabel(chart.y_label)
        set_title(axes, chart.title)
        if (chart.categories or axes is row[-1]) and any(series.name for series in chart.series):
            axes.legend(frameon=False, fontsize=9)
    return figure
