"""Charts as numbers and words, which can be drawn as SVG for the report or with matplotlib."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.outputs.palette import ACCENT, BAND, CHAIN_COLOURS
from nspp_geo.posterior.checks.k_function import KFunction
from nspp_geo.text.messages import Message

_MOST_LAGS = 50
_BARS_WIDTH = 0.76  # of a category


class LengthUnit(NamedTuple):
    """The unit of an axis or a scale bar."""

    symbol: str
    metres: int


METRE = LengthUnit("m", 1)
KILOMETRE = LengthUnit("km", 1000)


def map_unit(window: Window) -> LengthUnit:
    """The unit for a map of a window."""
    return KILOMETRE if window_diagonal(window) > 10_000 else METRE


def distance_unit(longest: float) -> LengthUnit:
    """The unit for an axis of distances, the longest of which is given in metres."""
    return KILOMETRE if longest > 2000 else METRE


@dataclass(frozen=True, eq=False)
class Series:
    """A line, with shape (n,), or a band, with shape (2, n). One with no name stays out of the legend."""

    name: str
    colour: str
    values: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Chart:
    """Lines and bands over common values of x.

    Attributes:
        level: A value of y to mark.
        categories: The names of x = 0, 1, 2 ... Lines are then bars from 0, and bands are floating bars.
    """

    title: str
    x_label: str
    y_label: str
    x: Floats
    series: tuple[Series, ...]
    level: float | None = None
    categories: tuple[str, ...] = ()

    def bars(self, series: Series) -> Floats:
        """A series as rows of left, right, bottom and top. Bars of one category stand side by side."""
        present = np.array([np.isfinite(np.atleast_2d(other.values)[0]) for other in self.series])
        own = self.series.index(series)
        width = _BARS_WIDTH / np.maximum(present.sum(axis=0), 1)
        left = self.x - _BARS_WIDTH / 2 + width * present[:own].sum(axis=0)
        heights = series.values if series.values.ndim == 2 else (np.zeros(len(self.x)), series.values)
        return np.column_stack([left, left + width, *heights])[present[own]]

    def named_categories(self, most_characters: int) -> list[tuple[int, str]]:
        """The categories whose names fit side by side, with their places. The last is among them."""
        step = math.ceil(len(self.categories) * (max(map(len, self.categories)) + 1) / most_characters)
        return list(enumerate(self.categories))[::-step][::-1]


def k_function_chart(curve: KFunction) -> Chart:
    """The K-function over π r², on which scale an excess of close pairs is plain to see."""
    unit = distance_unit(curve.radii[-1])
    envelope = np.array([curve.lower, curve.upper]) / curve.expected
    return Chart(
        title=Message("chart.k_function"),
        x_label=Message("chart.distance", unit=unit.symbol),
        y_label=Message("chart.pairs"),
        x=curve.radii / unit.metres,
        series=(
            Series(Message("chart.simulations", count=curve.simulations), BAND, envelope),
            Series(Message("chart.observed"), ACCENT, curve.observed / curve.expected),
        ),
        level=1,
    )


def likelihood_charts(likelihood: xr.Dataset) -> tuple[Chart, Chart]:
    """The trace of the pseudo log-likelihood, and its autocorrelation."""
    trace = likelihood["trace"].to_numpy()
    correlation = likelihood["autocorrelation"].to_numpy()[:, : min(_MOST_LAGS, trace.shape[1] // 2) + 1]
    rhat = float(likelihood["rhat"])
    ess = float(likelihood["ess"])
    return (
        Chart(
            title=Message("chart.trace"),
            x_label=Message("chart.draw"),
            y_label=Message("chart.likelihood", rhat=rhat, ess=ess),
            x=np.arange(1.0, trace.shape[1] + 1),
            series=_by_chain(trace),
        ),
        Chart(
            title=Message("chart.autocorrelation"),
            x_label=Message("chart.lag"),
            y_label=Message("chart.correlation"),
            x=np.arange(float(correlation.shape[1])),
            series=_by_chain(correlation),
            level=0,
        ),
    )


def _by_chain(values: Floats) -> tuple[Series, ...]:
    named = len(values) <= len(CHAIN_COLOURS)
    return tuple(
        Series(
            Message("chart.chain", number=chain + 1) if named else "",
            CHAIN_COLOURS[chain % len(CHAIN_COLOURS)],
            row,
        )
        for chain, row in enumerate(values)
    )
