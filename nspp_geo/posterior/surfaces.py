"""The intensity's posterior as rasters: each draw's average over each pixel, summarised strip by strip."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.posterior.clipping import Coverage
from nspp_geo.posterior.intervals import STATISTICS, describe_draws
from nspp_geo.posterior.output_grid import M2_PER_KM2, as_raster, attributes, output_grid
from nspp_geo.posterior.parallel import POINTS_PER_BLOCK, VALUES_PER_BLOCK, map_blocks, slices
from nspp_geo.posterior.quadrature import Quadrature, exposure_at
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
    "rate_mean": ("raster.rate", "unit.rate"),
}
Summary: TypeAlias = Callable[[Floats, Floats], Floats]


def surfaces(result: Result, pixel: float | None = None, exceed: float | str | None = None) -> xr.Dataset:
    """The mean, sd, lower and upper limit of each pixel's average intensity, in events per km².

    `exceed` adds `exceedance`, whose attribute `threshold` is in events per km². An exposure adds
    `rate_mean`, the mean over the pixel's exposure, which is NaN where that is 0.
    """
    study = result.study
    grid = output_grid(study.window, pixel)
    threshold = None if exceed is None else exceedance_threshold(study, exceed)
    names = [
        *STATISTICS,
        *["exceedance"] * (exceed is not None),
        *["rate_mean"] * (study.exposure is not None),
    ]

    def summarise(values: Floats, exposures: Floats) -> Floats:
        layers = {} if threshold is None else {"exceedance": (values > threshold).mean(axis=1)}
        layers |= describe_draws(values)
        layers["rate_mean"] = layers["mean"] / np.where(exposures > 0, exposures, np.nan)
        return np.array([layers[name] for name in names])

    maps = {}
    for name, values in zip(names, summarise_pixels(result, grid, summarise, len(names)), strict=True):
        title, units = map(Message, _LABELS[name])
        maps[name] = as_raster(values, grid, study.crs).assign_attrs(attributes(long_name=title, units=units))
    if threshold is not None:
        maps["exceedance"].attrs["threshold"] = threshold
    return xr.Dataset(maps, attrs={} if study.period is None else attributes(period=period_label(study)))


def period_label(study: Study) -> Message:
    """The observed period, as a raster's metadata give it."""
    if study.period is None:
        return Message("raster.not_dated")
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


def summarise_pixels(result: Result, grid: Grid, summarise: Summary, layers: int) -> Floats:
    """Summaries with shape (layer, i, j), which are NaN where a pixel misses the window.

    `summarise(values, exposures)` gets some pixels' averages over their part of the window: events per km²
    with shape (pixel, draw), which it may overwrite, and the exposure. It returns (layer, pixel).
    """
    rule = Quadrature(result)
    split = math.ceil(grid.spacing / rule.spacing)
    fine, skipped = _subdivide(grid, split, result.study.window.bounds)
    coverage, draws = Coverage(result.study.window, fine), math.prod(result.draws.shape)
    summaries = np.full((layers, *grid.shape), np.nan, np.float32)

    def summarise_strip(strip: slice) -> None:
        columns = slice(*(max(end * split - skipped[0], 0) for end in (strip.start, strip.stop)))
        squares = rule.refine(coverage.squares(columns, split, skipped), fine)
        if len(squares.areas):
            flat = np.ravel_multi_index(tuple(((squares.indices + skipped) // split).T), grid.shape)
            pixels, groups = np.unique(flat, return_inverse=True)
            weights = squares.areas / np.bincount(groups, squares.areas)[groups]
            weights *= exposure_at(result, squares.points)
            exposures = np.bincount(groups, weights).astype(float)
            values = result.draws.weighted_sums(squares.points, weights * M2_PER_KM2, groups).T.copy()
            summaries.reshape(layers, -1)[:, pixels] = summarise(values, exposures)

    pixels_at_once = min(VALUES_PER_BLOCK // draws, POINTS_PER_BLOCK // split**2)
    list(map_blocks(summarise_strip, slices(grid.shape[0], pixels_at_once // grid.shape[1])))
    return summaries


def _subdivide(grid: Grid, split: int, bounds: tuple[float, ...]) -> tuple[Grid, tuple[int, int]]:
    """The squares within a box that split each pixel's side, and how many lie west and south of the box."""
    spacing, most = grid.spacing / split, np.array(grid.shape) * split
    corners = grid.to_cells(np.reshape(bounds, (2, 2))) * split
    first = np.clip(np.floor(corners[0]), 0, most - 1).astype(int)
    nx, ny = np.clip(np.ceil(corners[1]), first + 1, most).astype(int) - first
    west, south = grid.origin + first * spacing
    return Grid((west, south), spacing, (nx, ny)), (first[0], first[1])
