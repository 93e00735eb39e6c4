"""The chance that a place's share of the events is rising from season to season.

A straight line is fitted to its shares, and the chance is that of a positive slope under a flat prior. The
scatter about the line is the place's own, so clusters and bad years widen it. Where nothing changes, the
chance is uniform: it passes 95% in one place of 20.
"""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy import special

from nspp_geo.forecast.past import Past, past_seasons
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.posterior.geometry.output_grid import attributes, blank_raster, output_grid
from nspp_geo.posterior.geometry.smoothing import Bins, kernel_matrix
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

FEWEST_SEASONS = 3  # whole ones, with events
SURE = 0.95
_ANOMALY = 0.1  # ψ, for the seasons' weights alone
_ROUNDING = 1 / 12  # the least variance of a count
_EVENTS_IN_KERNEL = 10  # in a season, at an average place
_BANDWIDTHS = 1 / 60, 1 / 15  # in diagonals


def has_trends(study: Study) -> bool:
    """Whether a study has enough seasons to show any."""
    past = past_seasons(study)
    return past is not None and len(past.whole_years) >= FEWEST_SEASONS


def zone_trends(study: Study, zones: Sequence[Window]) -> Floats:
    """The chance for each zone. NaN with too few seasons, and for a zone with no events."""
    past = past_seasons(study)
    if past is None or not has_trends(study):
        return np.full(len(zones), np.nan)
    counts = past.whole_counts(zones)
    return np.where(counts.any(axis=0), _chance_of_rise(past, counts), np.nan)


def trend_map(study: Study, pixel: float | None = None) -> xr.DataArray:
    """The chance for the surroundings of each pixel, whose attribute `bandwidth_m` gives their size."""
    past = past_seasons(study)
    bins = Bins(study.window, output_grid(study.window))
    assert past is not None
    bandwidth = math.sqrt(_EVENTS_IN_KERNEL * study.window.area / past.usual_total / (2 * math.pi))
    bandwidth = float(np.clip(bandwidth, *np.multiply(_BANDWIDTHS, window_diagonal(study.window))))
    across, up = (kernel_matrix(size, bandwidth / bins.grid.spacing) for size in bins.grid.shape)
    counts = np.array([across @ bins.count(past.of(year)) @ up for year in past.whole_years])
    chances = _chance_of_rise(past, counts.reshape(len(counts), -1)).reshape(bins.grid.shape)
    labels = attributes(long_name=Message("raster.trend"), units=Message("unit.probability"))
    like = blank_raster(study.window, output_grid(study.window, pixel), study.crs)
    return bins.draw(chances, like).rename("trend").assign_attrs(labels, bandwidth_m=bandwidth)


def _chance_of_rise(past: Past, counts: Floats) -> Floats:
    """From counts with shape (season, place), by weighted least squares."""
    years = np.array(past.whole_years, float)[:, None]
    totals = past.whole_totals[:, None]
    shares = counts / totals
    usual = counts.sum(axis=0) / totals.sum()
    weights = totals / (1 + _ANOMALY * usual * totals)
    years, shares = (each - (weights * each).sum(axis=0) / weights.sum(axis=0) for each in (years, shares))
    spread = (weights * years**2).sum(axis=0)
    slopes = (weights * years * shares).sum(axis=0) / spread
    degrees = len(counts) - 2
    variance = (weights * (shares - slopes * years) ** 2).sum(axis=0) / degrees
    variance = np.maximum(variance, _ROUNDING * (weights / totals**2).mean(axis=0))
    return special.stdtr(degrees, slopes * np.sqrt(spread / variance))
