"""The places at which a window's weather is downloaded."""

import numpy as np
import shapely
from scipy.cluster.vq import vq

from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window

MOST_PLACES = 16  # twelve years at so many fit the free service's allowance for one hour
SPACING = 50_000.0  # metres. An outlook blurs its stations over about this, and ERA5's cells are half as wide
_CANDIDATES = 3000
_ROUNDS = 20


def weather_places(window: Window) -> Floats:
    """Points in a window in metres, each standing for a compact part of it. A far island gets its own.

    They are k-means centres, begun from points as far apart as can be, and moved onto the land.

    >>> weather_places(shapely.box(0, 0, 100e3, 40e3)).round(-4).tolist()
    [[20000.0, 20000.0], [50000.0, 20000.0], [80000.0, 20000.0]]
    """
    candidates = _candidates(window)
    chosen = [candidates[vq(np.array(window.centroid.coords), candidates)[0][0]]]
    while len(chosen) < MOST_PLACES and (distances := vq(candidates, np.array(chosen))[1]).max() > SPACING:
        chosen.append(candidates[distances.argmax()])
    centres = np.array(chosen)
    for _ in range(_ROUNDS):
        nearest, _ = vq(candidates, centres)
        centres = np.array([candidates[nearest == centre].mean(axis=0) for centre in np.unique(nearest)])
    return candidates[np.unique(vq(centres, candidates)[0])]


def _candidates(window: Window) -> Floats:
    west, south, east, north = window.bounds
    step = max(np.sqrt(window.area / _CANDIDATES), max(east - west, north - south) / 1000)
    x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step))
    inside = shapely.contains_xy(window, x, y)
    return np.vstack([np.column_stack([x[inside], y[inside]]), window.representative_point().coords])
