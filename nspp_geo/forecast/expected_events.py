"""The map of the events to expect next season: the fit's own forecast, mixed with smoothed past seasons."""

import numpy as np
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.forecast.from_clusters import forecast_from_clusters
from nspp_geo.forecast.guide import draw_smoothed, guide_map, guide_sentences
from nspp_geo.forecast.mixture import describe_mixture, is_mixed, learn_weights, smoothed_seasons
from nspp_geo.forecast.past import Past, expected_count, past_seasons
from nspp_geo.forecast.trials import trials_of
from nspp_geo.forecast.without_clusters import forecast_without_clusters
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.posterior.geometry.output_grid import attributes, from_raster, output_grid
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.intensity.surfaces import background_surfaces
from nspp_geo.posterior.result import Hindcast, Result
from nspp_geo.study import Study
from nspp_geo.text.messages import Message


def has_dates(study: Study) -> bool:
    """Whether any event has a date, without which there is no forecast."""
    return study.times is not None and not np.isnat(study.times).all()


def check_forecastable(study: Study) -> None:
    """Refuse a study that cannot give a forecast. It needs no fit, so call it first."""
    if not has_dates(study):
        sources = study.account.sources.get("points") or [Message("forecast.the_input")]
        raise InputError(Message("forecast.no_dates", sources=sources))


def forecast(result: Result, background: xr.DataArray) -> xr.DataArray:
    """Events per km² in the next season, or the next period like the study's, on the background's grid.

    The attribute `smoothing` is a message that says how it was made.
    """
    study = result.study
    check_forecastable(study)
    values, sentences = _own_forecast(result, background)
    past = past_seasons(study)
    if past is not None and is_mixed(past, result.draws.clusters is not None):
        values, mixing = _mixed(result, past, values, background)
        sentences += mixing
    if study.seasons is None:
        method = Message("forecast.method", sentences=sentences)
    else:
        values = values / study.seasons.count
        method = Message("forecast.season_method", sentences=sentences, total=expected_count(study))
    raster = background.copy(data=values.astype(np.float32)).rename("forecast")
    raster.attrs = {"_FillValue": np.nan, "smoothing": method}
    return raster.assign_attrs(
        attributes(long_name=Message("raster.forecast"), units=Message("unit.intensity"))
    )


def hindcast(result: Result, grid: Grid) -> Hindcast:
    """What a fit of earlier seasons says of the next, on one of the output grids."""
    background = background_surfaces(result, grid.spacing)["background_mean"]
    pattern = from_raster(background.copy(data=_own_forecast(result, background)[0]))[0]
    guide = guide_map(result, Bins(result.study.window, grid))
    return Hindcast(grid, {"background": np.nan_to_num(pattern).astype(np.float32)}, guide.astype(np.float32))


def _own_forecast(result: Result, background: xr.DataArray) -> tuple[Floats, list[Message]]:
    """It has the background's total."""
    method = forecast_without_clusters if result.draws.clusters is None else forecast_from_clusters
    return method(result, background)


def _mixed(result: Result, past: Past, own: Floats, background: xr.DataArray) -> tuple[Floats, list[Message]]:
    study = result.study
    trials = trials_of(result)
    weights = learn_weights(past, trials)
    pixels = from_raster(background)[1]
    usual = output_grid(study.window)
    # Regridding blurs the finest smoothing, so the map's own pixels serve unless they are far from usual.
    bins = Bins(study.window, pixels if 0.5 < pixels.spacing / usual.spacing < 1.5 else usual)
    density = np.tensordot(weights[1:], smoothed_seasons(past, bins, guide_map(result, bins)), 1)
    total = np.sum(bins.read(background) * bins.area)
    sentences = [*describe_mixture(past, weights, trials, study.window), *guide_sentences(study)]
    return weights[0] * own + draw_smoothed(study, bins, total * density, background), sentences
