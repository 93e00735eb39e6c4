"""Estimates with their intervals, one to a row."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from nspp_geo.errors import InputError
from nspp_geo.outputs.captions import forecast_horizon, partition_title, period_text
from nspp_geo.outputs.features import TOP_ZONES
from nspp_geo.outputs.palette import ACCENT, FAINT, INK, QUIET
from nspp_geo.outputs.plots.figures import axes_for, plain_log_axis, set_title
from nspp_geo.outputs.products import Products
from nspp_geo.outputs.themes import Themes
from nspp_geo.posterior.regions.partition import bounds_are_informative
from nspp_geo.text.messages import Message


def zones_plot(themes: Themes, user_axes: Sequence[Axes]) -> Figure:
    """The densest zones."""
    products = themes.products
    zones = themes.ranked_zones()
    if zones is None:
        raise InputError(Message("plot.no_zones"))
    top = zones.content.head(TOP_ZONES)
    if products.forecast_map is not None:
        return _forecast_zones(user_axes, products, top)
    columns = ["expected_mean", "expected_lower", "expected_upper", "observed"]
    mean, lower, upper, observed = top[columns].to_numpy(float).T / top["area_km2"].to_numpy()
    figure, axes = _rows(user_axes, Message("plot.zones"), list(top["name"]), mean, lower, upper)
    axes.plot(observed, range(len(top)), "|", color=INK, markersize=10, label=Message("chart.observed"))
    axes.set(xlim=(0, None), xlabel=Message("plot.intensity_axis", period=period_text(products.result.study)))
    axes.legend(frameon=False, loc="lower right", fontsize=9)
    return figure


def _forecast_zones(user_axes: Sequence[Axes], products: Products, top: pd.DataFrame) -> Figure:
    mean, lower, upper = (
        top[["forecast", "forecast_lower", "forecast_upper"]].to_numpy(float).T / top["area_km2"].to_numpy()
    )
    interval = Message("chart.next_season")
    figure, axes = _rows(
        user_axes, Message("plot.forecast_zones"), list(top["name"]), mean, lower, upper, interval
    )
    axes.set(
        xlim=(0, None), xlabel=Message("plot.intensity_axis", period=forecast_horizon(products)["horizon"])
    )
    axes.legend(frameon=False, loc="lower right", fontsize=9)
    return figure


def bounds_plot(products: Products, user_axes: Sequence[Axes]) -> Figure:
    """λ* by region of the partition, or the mean intensity under a prior that leaves λ* meaningless."""
    regions = products.partition
    names = [Message("plot.region", number=number) for number in regions["region"]]
    parts = ("mean", "lower", "upper")
    if bounds_are_informative(products.result):
        title = Message("plot.bounds")
        limits = [regions[f"bound_{part}"] for part in parts]
    else:
        title = Message("plot.regions")
        limits = [regions[f"intensity_{part}"] for part in parts]
    figure, axes = _rows(user_axes, partition_title(products, title), names, *limits)
    plain_log_axis(axes)
    axes.set_xlabel(Message("plot.intensity_axis", period=period_text(products.result.study)))
    return figure


def coefficients_plot(products: Products, user_axes: Sequence[Axes]) -> Figure:
    """The coefficients for one standard deviation of each covariate, so that they share an axis."""
    coefficients = products.summary["coefficients"]
    result = products.result
    if not coefficients:
        raise InputError(Message("plot.no_coefficients"))
    names = []
    limits = []
    for name, scale in zip(result.study.covariates, result.covariate_scales, strict=True):
        for row in (coefficients[name], *coefficients[name].get("regions", ())):
            names.append(
                Message("plot.in_region", name=name, number=row["region"]) if "region" in row else name
            )
            limits.append([scale * row[part] for part in ("mean", "lower", "upper")])
    figure, axes = _rows(user_axes, Message("plot.coefficients"), names, *np.transpose(limits))
    axes.axvline(0, color=QUIET, linewidth=0.8)
    axes.set_xlabel(Message("plot.coefficient_axis"))
    return figure


def _rows(
    user_axes: Sequence[Axes],
    title: str,
    names: Sequence[str],
    mean: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    interval: str | None = None,
) -> tuple[Figure, Axes]:
    figure, (axes,) = axes_for(user_axes, 7, 1.3 + 0.26 * len(names))
    rows = np.arange(len(names))
    axes.hlines(
        rows, lower, upper, color=ACCENT, linewidth=2, alpha=0.5, label=interval or Message("plot.interval")
    )
    axes.plot(mean, rows, "o", color=ACCENT, markersize=5, label=Message("plot.mean"))
    labels = [name if len(name) <= 40 else f"{name[:39]}…" for name in map(str, names)]
    # Names come from users' files: "$" in one must not start a formula.
    axes.set_yticks(rows, labels, parse_math=False, usetex=False)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(axis="x", color=FAINT)
    axes.set_axisbelow(True)
    set_title(axes, title)
    return figure, axes
