"""The intensity's posterior as rasters: the mean, spread and exceedance of each pixel's average."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.posterior.clusters.kernels import KernelsOnGrid
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, as_raster, attributes, output_grid
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.pixels import Pixels, summarise_pixels
from nspp_geo.posterior.intervals import STATISTICS, describe_draws, mean_and_sd
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.thinning import thinning
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

# The codes of each raster's long name and unit.
_LABELS = {
    "mean": ("raster.mean", "unit.intensity"),
    "sd": ("raster.sd", "unit.intensity"),
    "lower": ("raster.lower", "unit.intensity"),
    "upper": ("raster.upper", "unit.intensity"),
    "exceedance": ("raster.exceedance", "unit.probability"),
    "background_mean": ("raster.background_mean", "unit.intensity"),
    "background_sd": ("raster.background_sd", "unit.intensity"),
    "rate_mean": ("raster.rate", "unit.rate"),
}
BACKGROUND = "background_mean", "background_sd"
_DRAWS_FOR_FORECAST = 250  # a fit's 800 to 1,000 are worth about 400 independent ones


def surfaces(
    intensity: FittedIntensity, pixel: float | None = None, exceed: float | str | None = None
) -> xr.Dataset:
    """The mean, sd, lower and upper limit of each pixel's average intensity, in events per km².

    BACKGROUND follows. `exceed` adds `exceedance`, whose attribute `threshold` is in events per km². An
    exposure adds `rate_mean`, the mean over the pixel's exposure, which is NaN where that is 0.
    """
    study = intensity.result.study
    grid = output_grid(study.window, pixel)
    threshold = None if exceed is None else exceedance_threshold(study, exceed)
    names = [*STATISTICS, *BACKGROUND]
    if exceed is not None:
        names.append("exceedance")
    if study.exposure is not None:
        names.append("rate_mean")
    describe = _cluster_describer(intensity, grid) if intensity.has_clusters else _describe_plain

    def summarise(pixels: Pixels) -> Floats:
        layers = describe(pixels, threshold)
        layers["rate_mean"] = layers["mean"] / np.where(pixels.exposures > 0, pixels.exposures, np.nan)
        return np.array([layers[name] for name in names])

    maps = _rasters(intensity, grid, summarise, names)
    if threshold is not None:
        maps["exceedance"].attrs["threshold"] = threshold
    return maps


def background_surfaces(result: Result, pixel: float | None = None) -> xr.Dataset:
    """BACKGROUND alone, which spares the clusters' kernels."""
    grid = output_grid(result.study.window, pixel)
    intensity = FittedIntensity(result)
    return _rasters(intensity, grid, lambda pixels: np.array(mean_and_sd(pixels.background)), BACKGROUND)


def mean_background(result: Result, pixel: float | None = None) -> xr.DataArray:
    """`background_mean` for a forecast: from fewer of the draws, where there are many."""
    grid = output_grid(result.study.window, pixel)
    every = thinning(result, _DRAWS_FOR_FORECAST)
    name = BACKGROUND[0]
    intensity = FittedIntensity(result)
    return _rasters(intensity, grid, lambda pixels: pixels.background.mean(axis=1)[None], [name], every)[name]


def _rasters(
    intensity: FittedIntensity,
    grid: Grid,
    summarise: Callable[[Pixels], Floats],
    names: Sequence[str],
    every: int = 1,
) -> xr.Dataset:
    study = intensity.result.study
    maps = {}
    for name, values in zip(
        names, summarise_pixels(intensity, grid, summarise, len(names), every), strict=True
    ):
        title, units = _LABELS[name]
        labels = attributes(long_name=Message(title), units=Message(units))
        maps[name] = as_raster(values, grid, study.crs).assign_attrs(labels)
    return xr.Dataset(maps, attrs={} if study.period is None else attributes(period=period_label(study)))


def _describe_plain(pixels: Pixels, threshold: float | None) -> dict[str, Floats]:
    layers = _exceedance(pixels.background, threshold) | describe_draws(pixels.background)
    return layers | {"background_mean": layers["mean"], "background_sd": layers["sd"]}


def _cluster_describer(
    intensity: FittedIntensity, grid: Grid
) -> Callable[[Pixels, float | None], dict[str, Floats]]:
    drawn = KernelsOnGrid(intensity.cluster_mass.drawn, intensity.result, grid)
    expected = KernelsOnGrid(intensity.cluster_mass.expected, intensity.result, grid)

    def describe(pixels: Pixels, threshold: float | None) -> dict[str, Floats]:
        indices, background, _ = pixels
        seen = drawn.over(indices)
        seen_mean = expected.over(indices)[:, 0]
        values = intensity.with_clusters(background, seen, seen_mean, grid.spacing**2, per_m2=1 / M2_PER_KM2)
        layers = _exceedance(values.draws, threshold) | values.describe()
        return layers | dict(zip(BACKGROUND, mean_and_sd(background), strict=True))

    return describe


def _exceedance(draws: Floats, threshold: float | None) -> dict[str, Floats]:
    return {} if threshold is None else {"exceedance": (draws > threshold).mean(axis=1)}


def period_label(study: Study) -> Message:
    """The observed period, as a raster's metadata give it."""
    if study.period is None:
        return Message("raster.not_dated")
    if study.seasons is not None:
        return Message(
            "raster.seasons", first=study.period[0], last=study.period[1], season=study.seasons.season
        )
    return Message("raster.period", first=study.period[0], last=study.period[1])


def exceedance_threshold(study: Study, exceed: float | str) -> float:
    """Events per km², from such a number or from a multiple of the window's average such as "2x"."""
    text = str(exceed).strip().lower()
    multiple = text.endswith(("x", "×"))
    try:
        number = float(text[:-1] if multiple else text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise InputError(Message("exceed.bad_threshold", given=exceed))
    return number * len(study.events) / study.window.area * M2_PER_KM2 if multiple else number
