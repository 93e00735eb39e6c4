"""How well a fit, its forecast and simpler maps predict events that they have not seen."""

from typing import Any

import numpy as np
import xarray as xr

from nspp_geo.forecast.large.next_season import forecast_large
from nspp_geo.forecast.next_season import Forecast
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import window_diagonal
from nspp_geo.posterior.geometry.output_grid import from_raster, output_grid
from nspp_geo.posterior.geometry.smoothing import Bins, Smoother, log_scores
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.surfaces import surfaces
from nspp_geo.posterior.result import Result

TOP_PERCENTS = (5, 10, 20)

_KERNEL_BANDWIDTHS = np.geomspace(1 / 500, 1 / 4, 22)  # in diagonals of the window
_TILE_SIDE = 1 / 20  # in diagonals: events in different tiles are taken as independent


def score_fit(
    result: Result,
    forecast: Forecast | None,
    events: Floats,
    pixel: float | None = None,
    large_events: Floats | None = None,
) -> tuple[dict[str, Any], xr.DataArray | None]:
    """The number of `events`, which lie in the window, and under `maps` the scores of each map on them.

    The forecast's map comes with them.

    The maps are `flat`, `exposure` where there is one, `kernel`, `fit`, and `forecast` where the fit has
    dates. See `score_map` for the scores. Where the fit has sizes, `large` has the same for the
    `large_events`.
    """
    study = result.study
    rasters = surfaces(FittedIntensity(result), pixel)
    mean = rasters["mean"]
    fitted, grid = from_raster(mean)
    pixels = Bins(study.window, grid)
    bins = Bins(study.window, output_grid(study.window))
    kernel, bandwidth = kernel_estimate(bins, study.events)
    maps: dict[str, Floats] = {"flat": np.ones(grid.shape)}
    if study.exposure is not None:
        maps["exposure"] = study.exposure.averaged_onto(grid)
    maps |= {"kernel": from_raster(bins.draw(kernel, mean))[0], "fit": fitted}
    details: dict[str, dict[str, Any]] = {"kernel": {"bandwidth_m": bandwidth}}
    of_large = {}
    next_period = None
    if forecast is not None:
        next_period = forecast.raster(rasters["background_mean"])
        maps["forecast"] = from_raster(next_period)[0]
        details["forecast"] = {"smoothing": next_period.attrs["smoothing"]}
        if large_events is not None and (large := forecast_large(forecast, next_period)):
            rivals = {"forecast": maps["forecast"], "large_forecast": maps["forecast"] * large.share}
            on_large = {name: score_map(pixels, values, large_events) for name, values in rivals.items()}
            of_large = {
                "large": {"events": len(large_events), "forecast": large.law.total.mean, "maps": on_large}
            }
    scores = {
        name: score_map(pixels, values, events) | details.get(name, {}) for name, values in maps.items()
    }
    return {"events": len(events), "maps": scores, **of_large}, next_period


def score_map(bins: Bins, values: Floats, events: Floats) -> dict[str, Any]:
    """Scores of a map's pattern, whatever its total.

    `log_score` is in nats per event, and 0 for a flat map. Its `standard_error` allows for clustering, and is
    None if all events lie together. `top_5` is the share of events in the highest 5% of the area, and so on.
    Without events all are None.
    """
    if not len(events):
        return dict.fromkeys(["log_score", "standard_error", *(f"top_{percent}" for percent in TOP_PERCENTS)])
    inside = bins.area > 0
    known = np.nan_to_num(values).astype(float)
    area = bins.area[inside]
    at_events = known[bins.cells(events)]
    scores = log_scores(at_events / np.average(known[inside], weights=area))
    return {
        "log_score": round(float(scores.mean()), 6) + 0.0,  # adding 0 turns −0 into 0
        "standard_error": _standard_error(scores, events, bins),
        **_caught(known[inside], area, at_events),
    }


def kernel_estimate(bins: Bins, events: Floats) -> tuple[Floats, float]:
    """A Gaussian heat map, and its bandwidth in metres: the best by leave-one-out likelihood."""
    counts = bins.count(events)
    even = np.ones(bins.grid.shape)
    occupied = counts > 0
    average = 1 / bins.area.sum()

    def likelihood(bandwidth: float) -> float:
        others = Smoother(bins, bandwidth, even).leave_one_out(counts)
        return float(counts[occupied] @ log_scores(others[occupied] / average))

    best = float(max(_KERNEL_BANDWIDTHS * window_diagonal(bins.window), key=likelihood))
    return Smoother(bins, best, even)(counts), best


def _caught(values: Floats, areas: Floats, at_events: Floats) -> dict[str, float]:
    """The shares of events in the top parts of the area. Tied pixels are taken in proportion."""
    levels, index = np.unique(values, return_inverse=True)
    events = np.bincount(np.searchsorted(levels[:-1], at_events), minlength=len(levels))
    area_above = np.append(0, np.cumsum(np.bincount(index, areas)[::-1]))
    events_above = np.append(0, np.cumsum(events[::-1]))
    shares = np.interp(
        np.divide(TOP_PERCENTS, 100), area_above / area_above[-1], events_above / len(at_events)
    )
    return {
        f"top_{percent}": round(float(share), 6) for percent, share in zip(TOP_PERCENTS, shares, strict=True)
    }


def _standard_error(scores: Floats, events: Floats, bins: Bins) -> float | None:
    """The standard error of the mean score, from the scatter of its sums over tiles."""
    tiles = Bins(bins.window, Grid.covering(bins.window.bounds, _TILE_SIDE * window_diagonal(bins.window)))
    sums = tiles.count(events, scores - scores.mean())[tiles.count(events) > 0]
    if len(sums) < 2:
        return None
    return round(float(np.sqrt(sums @ sums * len(sums) / (len(sums) - 1)) / len(scores)), 6)
