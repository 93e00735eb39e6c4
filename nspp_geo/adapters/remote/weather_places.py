"""The places at which a window's weather is downloaded."""

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats
from nspp_geo.model.even_points import even_points, nearest
from nspp_geo.model.problem import Window

MOST_PLACES = 16  # twelve years at so many fit the free service's allowance for one hour
SPACING = 50_000.0  # metres. An outlook blurs its stations over about this, and ERA5's cells are half as wide
_CANDIDATES = 3000


def weather_places(window: Window) -> Floats:
    """Points in a window in metres, each standing for a compact part of it. A far island gets its own.

    They are `even_points`, moved onto the land.

    >>> weather_places(shapely.box(0, 0, 100e3, 40e3)).round(-4).tolist()
    [[20000.0, 20000.0], [50000.0, 20000.0], [80000.0, 20000.0]]
    """
    candidates = _candidates(window)
    centres = even_points(candidates, np.ones(len(candidates)), MOST_PLACES, SPACING)
    return candidates[np.unique(nearest(candidates, centres))]


def _candidates(window: Window) -> Floats:
    west, south, east, north = window.bounds
    step = max(np.sqrt(window.area / _CANDIDATES), max(east - west, north - south) / 1000)
    x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step))
    inside = shapely.contains_xy(window, x, y)
    return np.vstack([np.column_stack([x[inside], y[inside]]), window.representative_point().coords])
