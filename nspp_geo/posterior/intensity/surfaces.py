"""The intensity's posterior as rasters: each draw's average over each pixel, summarised strip by strip."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Grid
from nspp_geo.posterior.clusters.kernels import KernelsOnGrid
from nspp_geo.posterior.clusters.mass import cluster_mass
from nspp_geo.posterior.drivers.exposure import exposure_at
from nspp_geo.posterior.geometry.clipping import Coverage
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, as_raster, attributes, output_grid
from nspp_geo.posterior.intensity.quadrature import Quadrature
from nspp_geo.posterior.intensity.with_clusters import realise
from nspp_geo.posterior.intervals import STATISTICS, describe_draws, mean_and_sd
from nspp_geo.posterior.parallel import POINTS_PER_BLOCK, VALUES_PER_BLOCK, map_blocks, slices
from nspp_geo.posterior.result import Result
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


class Pixels(NamedTuple):
    """Some pixels of a few columns, by rising flat index, with their averages over their part of the window.

    `background` is in events per km², with shape (pixel, draw). Without clusters it is the intensity.
    """

    indices: Integers
    background: Floats
    exposures: Floats


def surfaces(result: Result, pixel: float | None = None, exceed: float | str | None = None) -> xr.Dataset:
    """The mean, sd, lower and upper limit of each pixel's average intensity, in events per km².

    BACKGROUND follows. `exceed` adds `exceedance`, whose attribute `threshold` is in events per km². An
    exposure adds `rate_mean`, the mean over the pixel's exposure, which is NaN where that is 0.
    """
    study = result.study
    grid = output_grid(study.window, pixel)
    threshold = None if exceed is None else exceedance_threshold(study, exceed)
    names = [
        *STATISTICS,
        *BACKGROUND,
        *["exceedance"] * (exceed is not None),
        *["rate_mean"] * (study.exposure is not None),
    ]

    describe = _describe_plain if result.draws.clusters is None else _cluster_describer(result, grid)

    def summarise(pixels: Pixels) -> Floats:
        layers = describe(pixels, threshold)
        layers["rate_mean"] = layers["mean"] / np.where(pixels.exposures > 0, pixels.exposures, np.nan)
        return np.array([layers[name] for name in names])

    maps = _rasters(result, grid, summarise, names)
    if threshold is not None:
        maps["exceedance"].attrs["threshold"] = threshold
    return maps


def background_surfaces(result: Result, pixel: float | None = None) -> xr.Dataset:
    """BACKGROUND alone, which spares the clusters' kernels."""
    grid = output_grid(result.study.window, pixel)
    return _rasters(result, grid, lambda pixels: np.array(mean_and_sd(pixels.background)), BACKGROUND)


def _rasters(
    result: Result, grid: Grid, summarise: Callable[[Pixels], Floats], names: Sequence[str]
) -> xr.Dataset:
    study = result.study
    maps = {}
    for name, values in zip(names, summarise_pixels(result, grid, summarise, len(names)), strict=True):
        title, units = map(Message, _LABELS[name])
        maps[name] = as_raster(values, grid, study.crs).assign_attrs(attributes(long_name=title, units=units))
    return xr.Dataset(maps, attrs={} if study.period is None else attributes(period=period_label(study)))


def _describe_plain(pixels: Pixels, threshold: float | None) -> dict[str, Floats]:
    layers = _exceedance(pixels.background, threshold) | describe_draws(pixels.background)
    return layers | {"background_mean": layers["mean"], "background_sd": layers["sd"]}


def _cluster_describer(result: Result, grid: Grid) -> Callable[[Pixels, float | None], dict[str, Floats]]:
    mass = cluster_mass(result)
    drawn, expected = (KernelsOnGrid(each, result, grid) for each in (mass.drawn, mass.expected))

    def describe(pixels: Pixels, threshold: float | None) -> dict[str, Floats]:
        indices, background, _ = pixels
        seen = drawn.over(indices)
        seen_mean = expected.over(indices)[:, 0]
        realised = realise(result, background, seen, seen_mean, grid.spacing**2, per_m2=1 / M2_PER_KM2)
        layers = _exceedance(realised.draws, threshold) | realised.describe()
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


def summarise_pixels(
    result: Result, grid: Grid, summarise: Callable[[Pixels], Floats], layers: int
) -> Floats:
    """Summaries with shape (layer, i, j), which are NaN where a pixel misses the window.

    `summarise` may overwrite its argument, and returns shape (layer, pixel).
    """
    rule = Quadrature(result)
    split = math.ceil(grid.spacing / rule.spacing)
    fine, skipped = _subdivide(grid, split, result.study.window.bounds)
    coverage = Coverage(result.study.window, fine)
    draws = math.prod(result.draws.shape)
    summaries = np.full((layers, *grid.shape), np.nan, np.float32)

    def summarise_strip(strip: slice) -> None:
        columns = slice(*(max(end * split - skipped[0], 0) for end in (strip.start, strip.stop)))
        squares = rule.refine(coverage.squares(columns, split, skipped), fine)
        if len(squares.areas):
            flat = np.ravel_multi_index(tuple(((squares.indices + skipped) // split).T), grid.shape)
            pixels, groups = np.unique(flat, return_inverse=True)
            weights = squares.areas / np.bincount(groups, squares.areas)[groups]
            at_risk = 1.0 if result.study.exposure is None else result.study.exposure.at(squares.points)
            exposures = np.bincount(groups, weights * at_risk).astype(float)
            weights *= exposure_at(result, squares.points)
            values = result.draws.weighted_sums(squares.points, weights * M2_PER_KM2, groups).T.copy()
            summaries.reshape(layers, -1)[:, pixels] = summarise(Pixels(pixels, values, exposures))

    pixels_at_once = min(VALUES_PER_BLOCK // draws, POINTS_PER_BLOCK // split**2)
    list(map_blocks(summarise_strip, slices(grid.shape[0], pixels_at_once // grid.shape[1])))
    return summaries


def _subdivide(grid: Grid, split: int, bounds: tuple[float, ...]) -> tuple[Grid, tuple[int, int]]:
    """The squares within a box that split each pixel's side, and how many lie west and south of the box."""
    spacing = grid.spacing / split
    most = np.array(grid.shape) * split
    corners = grid.to_cells(np.reshape(bounds, (2, 2))) * split
    first = np.clip(np.floor(corners[0]), 0, most - 1).astype(int)
    nx, ny = np.clip(np.ceil(corners[1]), first + 1, most).astype(int) - first
    west, south = grid.origin + first * spacing
    return Grid((west, south), spacing, (nx, ny)), (first[0], first[1])
