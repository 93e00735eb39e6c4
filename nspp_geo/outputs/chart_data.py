"""Line charts as numbers and words, which can be drawn as SVG for the report or with matplotlib."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from nspp_geo.model.arrays import Floats
from nspp_geo.outputs.palette import ACCENT, CHAIN_COLOURS
from nspp_geo.posterior.k_function import KFunction
from nspp_geo.text.formatting import format_number

_MOST_LAGS = 50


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
    """

    title: str
    x_label: str
    y_label: str
    x: Floats
    series: tuple[Series, ...]
    level: float | None = None


def k_function_chart(curve: KFunction) -> Chart:
    """The K-function over π r², on which scale an excess of close pairs is plain to see."""
    unit, metres = ("km", 1000) if curve.radii[-1] > 2000 else ("m", 1)
    envelope = np.array([curve.lower, curve.upper]) / curve.expected
    return Chart(
        title="Clustering beyond the map",
        x_label=f"Distance r ({unit})",
        y_label="Pairs within r over those expected, K(r) / πr²",
        x=curve.radii / metres,
        series=(
            Series(f"{curve.simulations} simulations from the fit", "#d5dce2", envelope),
            Series("Observed", ACCENT, curve.observed / curve.expected),
        ),
        level=1,
    )


def likelihood_charts(likelihood: xr.Dataset) -> tuple[Chart, Chart]:
    """The trace of the pseudo log-likelihood, and its autocorrelation."""
    trace = likelihood["trace"].to_numpy()
    correlation = likelihood["autocorrelation"].to_numpy()[:, : min(_MOST_LAGS, trace.shape[1] // 2) + 1]
    rhat, ess = format_number(float(likelihood["rhat"])), format_number(float(likelihood["ess"]))
    return (
        Chart(
            title="Trace",
            x_label="Stored draw",
            y_label=f"Pseudo log-likelihood (R-hat {rhat}, ESS {ess})",
            x=np.arange(1.0, trace.shape[1] + 1),
            series=_by_chain(trace),
        ),
        Chart(
            title="Autocorrelation",
            x_label="Lag, in stored draws",
            y_label="Correlation of the pseudo log-likelihood",
            x=np.arange(float(correlation.shape[1])),
            series=_by_chain(correlation),
            level=0,
        ),
    )


def _by_chain(values: Floats) -> tuple[Series, ...]:
    named = len(values) <= len(CHAIN_COLOURS)
    return tuple(
        Series(f"Chain {chain + 1}" if named else "", CHAIN_COLOURS[chain % len(CHAIN_COLOURS)], row)
        for chain, row in enumerate(values)
    )
