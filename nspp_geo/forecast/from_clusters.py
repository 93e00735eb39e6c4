"""The model's own forecast: clusters keep a share of their predicted mass, and the rest is the background."""

import numpy as np
import xarray as xr

from nspp_geo.forecast.guide import draw_smoothed, guide_map
from nspp_geo.forecast.history import YEAR
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import window_diagonal
from nspp_geo.posterior.clusters.kernels import KernelsOnGrid
from nspp_geo.posterior.clusters.mass import returning_kernels
from nspp_geo.posterior.clusters.probable import tells_lasting
from nspp_geo.posterior.geometry.output_grid import from_raster, output_grid
from nspp_geo.posterior.geometry.smoothing import Bins, Smoother
from nspp_geo.posterior.parallel import POINTS_PER_BLOCK, slices
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.thinning import thinned_draws, thinning
from nspp_geo.study import Study, days_in_period
from nspp_geo.text.messages import Message

# One season cannot tell all that lasts from all that passes, and its background holds that year's luck. So
# passing clusters keep a share too, and a share of the background gives way to the events, smoothed over so
# many diagonals. They are what forecast fires best from one season. With S seasons they are divided by S.
PASSING = np.array([1 / 6, 1 / 3])
SMOOTHED = {1 / 1000: 0.03, 1 / 200: 0.07, 1 / 25: 0.1, np.inf: 0.12}
_DRAWS = 50


def forecast_from_clusters(result: Result, background: xr.DataArray) -> tuple[Floats, list[Message]]:
    """The pixels of a map like the background, with its total; and a sentence that says how it was made."""
    study = result.study
    values = background.to_numpy()
    area = Bins(study.window, from_raster(background)[1]).area.T[::-1]
    seasons = _seasons_fitted(study)
    kept = np.r_[PASSING / seasons, seasons / (seasons + 2) if tells_lasting(result) else PASSING[0]]
    returning = _returning_density(result, kept, background)
    total = float(np.nansum(values * area))
    share = min(float(np.sum(returning * area)) / total, 1.0)
    smoothed = sum(SMOOTHED.values()) / seasons
    rest = (1 - smoothed) * values + total / seasons * _smoothed_events(result, background)
    parts = {
        "clusters": share,
        "background": (1 - share) * (1 - smoothed),
        "smoothed": (1 - share) * smoothed,
    }
    return returning + (1 - share) * rest, [Message("forecast.from_clusters", **parts)]


def _seasons_fitted(study: Study) -> float:
    years = days_in_period(study)[1] / YEAR if study.seasons is None else study.seasons.count
    return max(years, 1.0)


def _returning_density(result: Result, kept: Floats, like: xr.DataArray) -> Floats:
    grid = from_raster(like)[1]
    kernels = KernelsOnGrid(returning_kernels(result, kept), result, grid)
    columns, rows = grid.shape
    strips = slices(columns, POINTS_PER_BLOCK // rows)
    values = [kernels.over(np.arange(strip.start * rows, strip.stop * rows))[:, 0] for strip in strips]
    return np.concatenate(values).reshape(grid.shape).T[::-1]


def _smoothed_events(result: Result, like: xr.DataArray) -> Floats:
    """Per km², with the shares of SMOOTHED. A cluster of m events counts for √m."""
    study = result.study
    layers = result.draws.clusters
    assert layers is not None
    leaders = (layers.leaders[at] for at in thinned_draws(result, thinning(result, _DRAWS)))
    weights = np.mean([np.bincount(each)[each] ** -0.5 for each in leaders], axis=0)
    bins = Bins(study.window, output_grid(study.window))
    diagonal = window_diagonal(study.window)
    counts = bins.count(study.events, weights)
    guide = guide_map(result, bins)
    maps = [Smoother(bins, width * diagonal, guide)(counts) for width in SMOOTHED]
    return draw_smoothed(study, bins, np.tensordot(list(SMOOTHED.values()), maps, 1), like)
