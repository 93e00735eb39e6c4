"""The intensity at chosen points: its intervals, and its correlation with the rest of the map."""

import math

import geopandas as gpd
import numpy as np
import shapely
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.posterior.clusters.kernels import KernelsOnGrid, kernels_at
from nspp_geo.posterior.drivers.exposure import exposure_at
from nspp_geo.posterior.geometry.output_grid import (
    M2_PER_KM2,
    MOST_PIXELS,
    as_raster,
    attributes,
    output_grid,
)
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.pixels import Pixels, summarise_pixels
from nspp_geo.posterior.intervals import STATISTICS, describe_draws
from nspp_geo.posterior.parallel import VALUES_PER_BLOCK, slices
from nspp_geo.posterior.result import Result
from nspp_geo.text.messages import Message

MOST_VALUES = 4 * MOST_PIXELS  # in all the correlation maps of one call


def intensity_at(intensity: FittedIntensity, points: Floats) -> gpd.GeoDataFrame:
    """The `mean`, `sd`, `lower` and `upper` of events per km² at points. NaN off the window."""
    result = intensity.result
    inside = np.flatnonzero(in_window(result, points))
    table = {name: np.full(len(points), np.nan) for name in STATISTICS}
    for block in slices(len(inside), VALUES_PER_BLOCK // math.prod(result.draws.shape)):
        for name, values in _describe_at(intensity, points[inside[block]]).items():
            table[name][inside[block]] = values
    return gpd.GeoDataFrame(table, geometry=shapely.points(points), crs=result.study.crs)


def correlation_maps(intensity: FittedIntensity, points: Floats, pixel: float | None = None) -> xr.DataArray:
    """The correlation, over draws, of the intensity at each point with each pixel's: dims (point, y, x).

    It is NaN where either never varies, as under zero exposure. The unseen clusters stand at their mean.
    """
    result = intensity.result
    grid = output_grid(result.study.window, pixel)
    outside = np.flatnonzero(~in_window(result, points))
    if len(outside):
        raise InputError(Message("correlation.outside", number=outside[0] + 1))
    if len(points) * math.prod(grid.shape) > MOST_VALUES:
        raise InputError(Message("correlation.too_many", count=len(points), most=MOST_VALUES))
    anchors = _background_at(result, points)
    kernels = None
    if intensity.has_clusters:
        drawn = intensity.cluster_mass.drawn
        anchors = intensity.unseen(anchors) + kernels_at(drawn, result, points)
        kernels = KernelsOnGrid(drawn, result, grid)
    anchors = _standardised(anchors)

    def correlate(pixels: Pixels) -> Floats:
        values = pixels.background
        if kernels is not None:
            values = intensity.unseen(values) + kernels.over(pixels.indices)
        return np.clip(np.einsum("ad,pd->ap", anchors, _standardised(values)), -1, 1)

    maps = [
        as_raster(correlations, grid, result.study.crs)
        for correlations in summarise_pixels(intensity, grid, correlate, len(points))
    ]
    stacked = xr.concat(maps, "point").assign_coords(point=np.arange(1, len(points) + 1))
    return stacked.rename("correlation").assign_attrs(attributes(long_name=Message("raster.correlation")))


def in_window(result: Result, points: Floats) -> Booleans:
    """Which points lie in the window or on its edge."""
    shapely.prepare(result.study.window)
    return shapely.intersects_xy(result.study.window, *points.T)


def _describe_at(intensity: FittedIntensity, points: Floats) -> dict[str, Floats]:
    result = intensity.result
    background = _background_at(result, points)
    if not intensity.has_clusters:
        return describe_draws(background)
    mass = intensity.cluster_mass
    seen = kernels_at(mass.drawn, result, points)
    seen_mean = kernels_at(mass.expected, result, points)[:, 0]
    area = mass.widths[-2] ** 2  # the narrowest cluster's
    return intensity.with_clusters(background, seen, seen_mean, area, per_m2=1 / M2_PER_KM2).describe()


def _background_at(result: Result, points: Floats) -> Floats:
    """Events per km², with shape (point, draw)."""
    weights = exposure_at(result, points) * M2_PER_KM2
    return result.draws.weighted_sums(points, weights, np.arange(len(points))).T


def _standardised(values: Floats) -> Floats:
    """Rows with mean 0 and length 1. Double precision, since the squares of a faint intensity underflow."""
    centred = values - values.mean(axis=1, keepdims=True, dtype=float)
    lengths = np.linalg.norm(centred, axis=1, keepdims=True)
    return centred / np.where(lengths > 0, lengths, np.nan)
