"""The score of a map against a case. It uses none of nspp-geo's own scoring, and treats all methods alike."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyproj
import rasterio
import shapely
import xarray as xr
from affine import Affine
from scipy import ndimage

from benchmarks.case import Case
from nspp_geo.model.arrays import Floats

_POINTS = 400_000  # spread evenly, for a map's average over the window
_FLAT_SHARE = 0.01  # mixed in, so that one zero does not decide a score
_SLACK = 2  # pixels: a point this far off a map takes the nearest value
_MOST_OFF_THE_MAP = 0.002


class Surface(NamedTuple):
    """Events per km², with rows from the north and NaN off the window."""

    values: Floats
    transform: Affine
    crs: pyproj.CRS

    @classmethod
    def read(cls, path: Path) -> "Surface":
        with rasterio.open(path) as file:
            return cls(file.read(1, masked=True).astype(float).filled(np.nan), file.transform, file.crs)

    @classmethod
    def of(cls, raster: xr.DataArray) -> "Surface":
        return cls(raster.to_numpy(), raster.rio.transform(), raster.rio.crs)

    def at(self, places: Floats, crs: pyproj.CRS) -> Floats:
        """The values of the pixels that hold some places."""
        values = np.pad(self.values, _SLACK + 1, constant_values=np.nan)
        moved = pyproj.Transformer.from_crs(crs, self.crs, always_xy=True).transform(*places.T)
        pixels = np.floor((~self.transform @ moved)[::-1]).astype(int) + _SLACK + 1
        pixels = tuple(np.clip(pixels.T, 0, np.array(values.shape) - 1).T)
        distances, nearest = ndimage.distance_transform_edt(np.isnan(values), return_indices=True)
        if np.mean(distances[pixels] > _SLACK) > _MOST_OFF_THE_MAP:
            raise SystemExit("A map does not cover its window.")
        return values[tuple(nearest)][pixels]


class Score(NamedTuple):
    """How a map fared.

    Attributes:
        gain: The mean log of the map over its average at the test events, in nats per event.
        integral: Over the number of training events.
        squared_error: The mean at the places of truth.csv, or NaN without one.
    """

    gain: float
    integral: float
    squared_error: float


def score(case: Case, surface: Surface) -> Score:
    """Score a map of the intensity, or a forecast."""
    error = math.nan
    if is_simulated(case):
        error = np.mean((surface.at(case.places("truth"), case.crs) - case.table("truth")["intensity"]) ** 2)
    integral = _average(case, surface) * case.window.area / 1e6 / len(case.table("train"))
    return Score(gain(case, surface, case.places("test")), integral, error)


def gain(case: Case, surface: Surface, events: Floats) -> float:
    """`Score.gain` on some events, in the case's CRS."""
    relative = surface.at(events, case.crs) / _average(case, surface)
    return np.log((1 - _FLAT_SHARE) * relative + _FLAT_SHARE).mean()


def _average(case: Case, surface: Surface) -> float:
    west, south, east, north = case.window.bounds
    step = math.sqrt(case.window.area / _POINTS)
    x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step))
    return surface.at(np.dstack([x, y])[shapely.contains_xy(case.window, x, y)], case.crs).mean()


def coverage(case: Case, fit: Path) -> float:
    """The share of a simulation's places whose true intensity lies within a fit's 95% interval."""
    places = case.places("truth")
    truth = case.table("truth")["intensity"]
    lower, upper = (
        Surface.read(fit / f"intensity_{end}.tif").at(places, case.crs) for end in ("lower", "upper")
    )
    return float(truth.between(lower, upper).mean())


def is_simulated(case: Case) -> bool:
    """Whether the truth is known."""
    return (case.folder / "truth.csv").exists()
