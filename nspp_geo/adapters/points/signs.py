"""Degrees west or south that were written with no sign, as agencies within one hemisphere often do."""

from dataclasses import replace

import numpy as np
import shapely

from nspp_geo.adapters.points.coordinates import Places
from nspp_geo.adapters.points.placing import inside
from nspp_geo.adapters.projection import project_points
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.text.messages import Message

_MIRRORS = {"signs.west": (True, False), "signs.south": (False, True), "signs.both": (True, True)}


def with_lost_signs(source: str, places: Places, window: ProjectedWindow) -> Places:
    """The places with a minus sign, where that alone puts most in the window and none is near it without.

    Where it would only put some there, the file may be of another country. That is a refusal, or a warning if
    other rows are in place.
    """
    if places.crs is None or window.crs is None or not places.crs.is_geographic:
        return places
    outline = shapely.segmentize(window.polygon.convex_hull, window.polygon.convex_hull.length / 100)
    corners = project_points(shapely.get_coordinates(outline), window.crs, places.crs)

    def in_box(xy: Floats) -> Booleans:
        return ((xy >= corners.min(axis=0)) & (xy <= corners.max(axis=0))).all(axis=1)

    located = places.xy[np.isfinite(places.xy).all(axis=1) & places.xy.any(axis=1)]
    # A longitude may be counted to 360, and then it has no sign to lose.
    astray = located[~in_box(located) & (located[:, 0] <= 180)]
    mirrored = {code: np.where(axes, -np.abs(astray), astray) for code, axes in _MIRRORS.items()}
    counts = {
        code: np.count_nonzero(inside(window, project_points(xy[in_box(xy)], places.crs, window.crs)))
        for code, xy in mirrored.items()
    }
    best = max(counts, key=lambda code: counts[code])
    is_most = counts[best] > len(astray) / 2
    are_all_astray = len(astray) == len(located) and (located[:, _MIRRORS[best]] >= 0).all()
    if is_most and are_all_astray:
        warning = Message("signs.added", file=source, angles=Message(best))
        xy = np.where(_MIRRORS[best], -places.xy, places.xy)
        return replace(places, xy=xy, warnings=(*places.warnings, warning))
    doubt = Message("signs.lacking", file=source, count=counts[best], angles=Message(best))
    if counts[best] and are_all_astray:
        raise InputError(doubt)
    return replace(places, warnings=(*places.warnings, doubt)) if is_most else places
