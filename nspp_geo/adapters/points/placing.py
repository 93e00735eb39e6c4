"""Points brought into the window's CRS, and the check that x and y are the right way round."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from nspp_geo.adapters.points.coordinates import Places, swap_remedy
from nspp_geo.adapters.projection import from_earth_centre, metres_per_unit, project_points
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.text.messages import Message

_TELLING_SHARE = 0.05  # fewer can fall in a window by chance
_TELLING_RATIO = 5
_SAMPLE = 2000  # rows enough to compare the two orders of the axes


def in_metres(places: Places, unit: str | None) -> Floats:
    """A plot's coordinates in metres."""
    return places.xy * metres_per_unit(unit)


def to_window(source: str, places: Places, unit: str | None, window: ProjectedWindow) -> Floats:
    """The places in the window's CRS."""
    if places.crs is None and window.crs is None:
        return in_metres(places, unit)
    if places.crs is None or window.crs is None:
        if places.crs is None:
            raise InputError(Message("coordinates.plot_in_placed_window", file=source))
        raise InputError(Message("coordinates.placed_in_plot", file=source))
    return project_points(places.xy, places.crs, window.crs)


def inside(window: ProjectedWindow, xy: Floats) -> Booleans:
    """Which points lie in the window or on its edge."""
    shapely.prepare(window.polygon)
    return shapely.intersects_xy(window.polygon, xy[:, 0], xy[:, 1])


def in_likelier_order(source: str, places: Places, unit: str | None, window: ProjectedWindow) -> Places:
    """Pairs that do not say which number is which, in the order that puts them in the window."""
    if places.y_first is None:
        return places
    share, share_swapped = (_share_inside(source, places, order, unit, window) for order in (1, -1))
    if share_swapped <= _TELLING_RATIO * share:
        return places
    return replace(places, xy=places.xy[:, ::-1], y_first=not places.y_first)


def _share_inside(
    source: str, places: Places, order: int, unit: str | None, window: ProjectedWindow
) -> float:
    sample = replace(places, xy=places.xy[:: len(places.xy) // _SAMPLE + 1, ::order])
    return inside(window, to_window(source, sample, unit, window)).mean()


def check_axis_order(
    source: str, places: Places, xy: Floats, unit: str | None, window: ProjectedWindow
) -> Message | None:
    """Refuse points that are in the window only if swapped, and return a warning if far more are so."""
    share_swapped = _share_inside(source, places, -1, unit, window)
    if share_swapped < _TELLING_SHARE:
        return None
    share = np.count_nonzero(inside(window, xy)) / len(places.xy)
    if share_swapped <= _TELLING_RATIO * share:
        return None
    doubt = Message(
        "coordinates.swapped_for_window",
        file=source,
        share=share,
        swapped=share_swapped,
        remedy=swap_remedy(places),
    )
    if not share:
        raise InputError(doubt)
    return doubt


def in_space_and_time(rows: pd.DataFrame, on_earth: bool) -> tuple[Floats, Floats]:
    """Places in metres, with shape (row, 3), and seconds. Undated rows have one time, far from all others."""
    lonlat = rows[["lon", "lat"]].to_numpy()
    places = from_earth_centre(lonlat) if on_earth else np.pad(lonlat, ((0, 0), (0, 1)))
    return places, rows["time"].to_numpy().astype("datetime64[s]").astype(np.int64).astype(float)
