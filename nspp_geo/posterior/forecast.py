"""The expected pattern of the same season next year.

The fitted intensity resolves clusters that do not come back, and its background blurs the few places that
burn every year. The forecast blends the background with the events smoothed at many scales, in shares that
the dates choose.
"""

import numpy as np
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Raster
from nspp_geo.model.links import apply_link
from nspp_geo.model.problem import window_diagonal
from nspp_geo.posterior.blend import BANDWIDTHS, Blend, choose_blend
from nspp_geo.posterior.history import History, read_history
from nspp_geo.posterior.output_grid import attributes, from_raster, output_grid
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.smoothing import Canvas, Smoother
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_LEAST_EFFECT = 1e-3  # of the average: covariates make a place unlikely, and only exposure rules it out
# What the smoothing follows, by whether there is an exposure and whether there are covariates.
_GUIDES = {
    (True, False): "forecast.follows_exposure",
    (False, True): "forecast.follows_covariates",
    (True, True): "forecast.follows_both",
}


def has_dates(study: Study) -> bool:
    """Whether any event has a date, without which there is no forecast."""
    return study.times is not None and not np.isnat(study.times).all()


def check_forecastable(study: Study) -> None:
    """Refuse a study that cannot give a forecast. It needs no fit, so call it first."""
    if not has_dates(study):
        sources = study.account.sources.get("points") or [Message("forecast.the_input")]
        raise InputError(Message("forecast.no_dates", sources=sources))


def forecast(result: Result, mean: xr.DataArray) -> xr.DataArray:
    """Events per km² in the same season next year, with the grid and the total of the background's `mean`.

    The attribute `smoothing` is a message that says how it was made.
    """
    study = result.study
    check_forecastable(study)
    # The shares are chosen on the default grid, so that they do not depend on the pixel asked for.
    canvas, history = Canvas(study.window, output_grid(study.window)), read_history(study)
    base = _covariate_effect(result, canvas)
    if study.exposure is not None:
        base *= study.exposure.averaged_onto(canvas.grid) / study.exposure.values.max()
    bandwidths = BANDWIDTHS * window_diagonal(study.window)
    smoothers = [Smoother(canvas, bandwidth, base) for bandwidth in bandwidths]
    blend = choose_blend(history, canvas, smoothers)

    counts, total = canvas.count(history.events, history.weights), np.sum(canvas.read(mean) * canvas.area)
    density = np.tensordot(blend.kernels, [smoother(counts) for smoother in smoothers], 1)
    smoothed = canvas.draw(total * density, mean)
    if study.exposure is not None:
        smoothed.data *= _exposure_detail(study.exposure, canvas, mean)
    blended = smoothed.copy(data=(smoothed.data + blend.fit * mean.data).astype(np.float32))
    return blended.rename("forecast").assign_attrs(
        attributes(long_name=Message("raster.forecast"), units=Message("unit.intensity")),
        smoothing=_describe(result, history, blend, bandwidths),
    )


def _covariate_effect(result: Result, canvas: Canvas) -> Floats:
    """How the covariates alone raise or lower each cell in a typical region, relative to the average."""
    draws, inside = result.draws, canvas.area > 0
    slopes = draws.coefficients.mean(axis=(0, 1, 2)) / result.covariate_scales
    trend = np.zeros(canvas.grid.shape)
    for slope, covariate in zip(slopes, result.study.covariates.values(), strict=True):
        trend += slope * covariate.averaged_onto(canvas.grid)
    trend -= np.average(trend, weights=canvas.area)
    level, spread = np.median(draws.field_parameters[..., :2], axis=(0, 1, 2))
    # The link's mean over the field: exact for the probit, and close for the logistic.
    effect = apply_link(draws.link, (level + trend) / np.hypot(1, spread))
    return np.maximum(effect / effect[inside].mean(), _LEAST_EFFECT)


def _exposure_detail(exposure: Raster, canvas: Canvas, like: xr.DataArray) -> Floats:
    """The factor that restores the exposure's detail to a map whose pixels are finer than the canvas."""
    blurred, pixels = from_raster(canvas.draw(exposure.averaged_onto(canvas.grid), like))
    if pixels.spacing >= canvas.grid.spacing:
        return np.ones(like.shape)
    return (exposure.averaged_onto(pixels) / np.where(blurred > 0, blurred, np.inf)).T[::-1]


def _describe(result: Result, history: History, blend: Blend, bandwidths: Floats) -> Message:
    smoothings = [
        Message(
            "forecast.smoothing",
            share=blend.kernels[scales].sum(),
            shortest=bandwidths[scales][0],
            longest=bandwidths[scales][-1],
        )
        for scales in (slice(0, 2), slice(2, 4), slice(4, 7))
    ]
    study, shares = (
        result.study,
        "forecast.shares" if result.draws.clusters is None else "forecast.background",
    )
    sentences = [Message(shares, fit=blend.fit, smoothings=smoothings, even=blend.kernels[-1])]
    if guide := _GUIDES.get((study.exposure is not None, bool(study.covariates))):
        sentences.append(Message(guide))
    sentences.append(Message("forecast.tested" if blend.tested else "forecast.untested", gap=history.gap))
    if recent := history.just_before.sum():
        sentences.append(Message("forecast.just_before", count=recent))
    if years := history.earlier_years:
        events = Message("count.events", count=history.of_earlier_years.sum())
        sentences.append(Message("forecast.earlier_years", events=events, count=years))
    return Message("forecast.method", sentences=sentences)
