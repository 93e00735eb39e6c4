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

from nspp_geo.forecast.history import History, has_dates, read_history
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.posterior.geometry.output_grid import attributes, blank_raster, output_grid
from nspp_geo.posterior.geometry.smoothing import Bins, kernel_matrix
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_FEWEST_SEASONS = 3  # whole ones with events: a line through two leaves no scatter
_ROUNDING = 1 / 12  # the least variance of a count
_EVENTS_IN_KERNEL = 10  # in a season, at an average place: it sets how local the map is
_BANDWIDTHS = 1 / 60, 1 / 15  # in diagonals


def has_trends(study: Study) -> bool:
    """Whether a study has enough seasons to show any."""
    return has_dates(study) and len(read_history(study).whole_years) >= _FEWEST_SEASONS


def zone_trends(history: History, zones: Sequence[Window]) -> Floats:
    """The chance for each zone. NaN with too few seasons, and for a zone with no events."""
    if len(history.whole_years) < _FEWEST_SEASONS:
        return np.full(len(zones), np.nan)
    counts = history.whole_counts(zones)
    return np.where(counts.any(axis=0), _chance_of_rise(history, counts), np.nan)


def trend_map(study: Study, pixel: float | None = None) -> xr.DataArray:
    """The chance for the surroundings of each pixel, whose attribute `bandwidth_m` gives their size."""
    history = read_history(study)
    bins = Bins(study.window, output_grid(study.window))
    usual_total = len(history.events) / history.seasons.count
    bandwidth = math.sqrt(_EVENTS_IN_KERNEL * study.window.area / usual_total / (2 * math.pi))
    bandwidth = float(np.clip(bandwidth, *np.multiply(_BANDWIDTHS, window_diagonal(study.window))))
    across = kernel_matrix(bins.grid.shape[0], bandwidth / bins.grid.spacing)
    up = kernel_matrix(bins.grid.shape[1], bandwidth / bins.grid.spacing)
    counts = np.array([across @ bins.count(history.of(year)) @ up for year in history.whole_years])
    chances = _chance_of_rise(history, counts.reshape(len(counts), -1)).reshape(bins.grid.shape)
    labels = attributes(long_name=Message("raster.trend"), units=Message("unit.probability"))
    like = blank_raster(study.window, output_grid(study.window, pixel), study.crs)
    return bins.draw(chances, like).rename("trend").assign_attrs(labels, bandwidth_m=bandwidth)


def _chance_of_rise(history: History, counts: Floats) -> Floats:
    """From counts with shape (season, place), by weighted least squares."""
    years = np.array(history.whole_years, float)[:, None]
    totals = history.whole_totals[:, None]
    shares = counts / totals
    weights = np.broadcast_to(totals, shares.shape)  # a share's variance falls with its season's total
    years = years - (weights * years).sum(axis=0) / weights.sum(axis=0)
    shares = shares - np.average(shares, axis=0, weights=weights)
    spread = (weights * years**2).sum(axis=0)
    slopes = (weights * years * shares).sum(axis=0) / spread
    degrees = len(counts) - 2
    variance = (weights * (shares - slopes * years) ** 2).sum(axis=0) / degrees
    variance = np.maximum(variance, _ROUNDING * (weights / totals**2).mean(axis=0))
    return special.stdtr(degrees, slopes * np.sqrt(spread / variance))
