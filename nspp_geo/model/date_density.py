"""h, the density of dates near a place. It is a plug-in: estimated once from the events, then held fixed.

One density for the whole window would not do. Where the season differs from place to place, passing
clusters would take that up.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.model.compiled import no_refcount
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window, window_diagonal

_SQUARES_PER_DIAGONAL = 67
_BIN_DAYS = 2.0
_MOST_BINS = 1500
_SMOOTHING = 2.0  # in squares, and in bins
_PRIOR_EVENTS = 30.0  # the weight of the whole window's density, in events


class DateDensity(NamedTuple):
    """Days count from the start of the period, which has `period` of them.

    Attributes:
        cumulative: The chance of a date before each bin's end, with shape (nx, ny, bins), on square cells.
        observed: Which bins hold a day that was observed. h is 0 in the others.
    """

    west: float
    south: float
    spacing: float
    period: float
    cumulative: Floats
    observed: Booleans


NO_DATES = DateDensity(0.0, 0.0, 1.0, 0.0, np.ones((1, 1, 1), np.float32), np.ones(1, bool))


def estimate_date_density(
    places: Floats, days: Floats, period: float, window: Window, observed: Booleans | None = None
) -> DateDensity:
    """A kernel estimate that leaves out each square's own events, shrunk toward the whole window's."""
    dated = np.isfinite(days)
    if not dated.any():
        return NO_DATES
    grid = Grid.covering(window.bounds, window_diagonal(window) / _SQUARES_PER_DIAGONAL)
    shape = *grid.shape, min(math.ceil(period / _BIN_DAYS), _MOST_BINS)
    where = np.column_stack([grid.to_cells(places[dated]), days[dated] / period * shape[2]])
    counts = np.zeros(shape, np.float32)
    np.add.at(counts, tuple(np.clip(where, 0, np.subtract(shape, 1)).astype(int).T), 1)
    counts = ndimage.gaussian_filter1d(counts, _SMOOTHING, axis=2)
    in_season = np.ones(shape[2], bool) if observed is None else _bins_observed(observed, shape[2])
    if not in_season.all():  # or h would sag at each season's ends
        counts *= in_season / np.maximum(ndimage.gaussian_filter1d(1.0 * in_season, _SMOOTHING), 1e-9)
    own_weight = ndimage.gaussian_filter(np.ones((1, 1)), _SMOOTHING, mode="constant").item()
    near = ndimage.gaussian_filter(counts, (_SMOOTHING, _SMOOTHING, 0), mode="constant") / own_weight - counts
    overall = counts.sum((0, 1)) + in_season / in_season.sum()  # one more event, so that no day is impossible
    cumulative = np.cumsum(np.maximum(near, 0) + _PRIOR_EVENTS * overall / overall.sum(), axis=2, dtype=float)
    cumulative /= cumulative[..., -1:]
    return DateDensity(*grid.origin, grid.spacing, float(period), cumulative.astype(np.float32), in_season)


def _bins_observed(observed: Booleans, bins: int) -> Booleans:
    edges = np.linspace(0, len(observed), bins + 1)
    so_far = np.r_[0, np.cumsum(observed)]
    return so_far[np.ceil(edges[1:]).astype(int)] > so_far[edges[:-1].astype(int)]


def density_at(density: DateDensity, places: Floats, days: Floats) -> Floats:
    """h per day, at each place and day. A day that is NaN gives no value of any meaning."""
    table = density.cumulative
    scales = density.spacing, density.spacing, max(density.period, 1e-9) / table.shape[2]
    where = np.column_stack([places - (density.west, density.south), np.nan_to_num(days)]) / scales
    i, j, end = np.clip(where, 0, np.subtract(table.shape, 1)).astype(int).T
    chance = table[i, j, end].astype(float) - np.where(end > 0, table[i, j, end - 1], 0)
    return np.maximum(chance, 1e-9) / scales[2]


@no_refcount
def is_observed(density: DateDensity, day: float) -> bool:
    """Whether a day lies in the period, and in a season."""
    return 0 <= day < density.period and density.observed[int(day / density.period * len(density.observed))]


@no_refcount
def draw_day(rng: np.random.Generator, density: DateDensity, x: float, y: float) -> float:
    """A day from h at a place."""
    nx, ny, bins = density.cumulative.shape
    i = min(max(int((x - density.west) / density.spacing), 0), nx - 1)
    j = min(max(int((y - density.south) / density.spacing), 0), ny - 1)
    quantile = rng.random()
    lowest = 0
    highest = bins - 1
    while lowest < highest:
        middle = (lowest + highest) // 2
        if density.cumulative[i, j, middle] < quantile:
            lowest = middle + 1
        else:
            highest = middle
    return (lowest + rng.random()) * density.period / bins
