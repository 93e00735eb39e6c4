"""Where a window's pieces go on a printed map. Far islands become insets, so that the mainland fills it."""

from typing import NamedTuple

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window, window_diagonal

_APART = 0.06  # of the diagonal: pieces that are nearer stay together
_MOST_IN_INSET = 0.2  # of the area
_LEAST_GAIN = 1.25  # in the mainland's scale, for an inset to be worth its confusion
_MOST_INSETS = 3
_INSET_SIDE = 0.36  # of the map's, at most
_PADDING = 3.0  # points


class Panel(NamedTuple):
    """Some ground, in metres, and where it lies on the map: its south-west corner, and points per metre."""

    ground: shapely.Polygon
    corner: tuple[float, float]
    scale: float

    def on_page(self, places: Floats) -> Floats:
        """The points of some places."""
        return (places - self.ground.bounds[:2]) * self.scale + self.corner

    @property
    def box(self) -> tuple[float, float, float, float]:
        """Its left, bottom, width and height."""
        width, height = _size(self.ground) * self.scale
        return *self.corner, width, height


def lay_out(window: Window, width: float, height: float) -> list[Panel]:
    """The mainland's panel, and then the insets'."""
    page = np.array([width, height])
    mainland, islands = _split(window, page)
    ground = _with_margin(mainland)
    scale = _fitting(ground, page)
    left, bottom = (page - _size(ground) * scale) / 2
    panels = [Panel(ground, (left, bottom), scale)]
    for island in islands:
        ground = _with_margin(island)
        largest = min(scale, _fitting(ground, page * _INSET_SIDE))
        choices = [
            Panel(ground, tuple((page - _size(ground) * largest * shrunk) * corner), largest * shrunk)
            for shrunk in (1, 0.8, 0.6, 0.45)
            for corner in ((0, 0), (1, 0), (0, 1), (1, 1))
        ]
        panels.append(choices[emptiest([choice.box for choice in choices], window, panels)])
    return panels


def emptiest(boxes: list[tuple[float, float, float, float]], window: Window, panels: list[Panel]) -> int:
    """Which of some boxes on the page would hide the least of the coast and of the insets."""
    frames = shapely.segmentize(
        [inset.ground for inset in panels[1:]], [1 / inset.scale for inset in panels[1:]]
    )
    coast = shapely.get_coordinates(window.segmentize(window_diagonal(window) / 500))
    taken = [panels[0].on_page(coast[shapely.intersects_xy(panels[0].ground, *coast.T)])]
    taken += [
        inset.on_page(shapely.get_coordinates(frame)) for inset, frame in zip(panels[1:], frames, strict=True)
    ]
    dots = np.unique(np.concatenate(taken).round() @ np.array([1, 1j]))
    hidden = [
        np.count_nonzero(
            (abs(dots.real - left - width / 2) < width / 2 + _PADDING)
            & (abs(dots.imag - bottom - height / 2) < height / 2 + _PADDING)
        )
        for left, bottom, width, height in boxes
    ]
    return int(np.argmin(hidden))


def _split(window: Window, page: Floats) -> tuple[Window, list[Window]]:
    """The window less its far groups of islands, and those groups."""
    pieces = shapely.get_parts(window)
    reach = _APART * window_diagonal(window) / 2
    boxes = shapely.box(*(shapely.bounds(pieces) + reach * np.array([-1, -1, 1, 1])).T)
    centres = shapely.get_coordinates(shapely.centroid(boxes))
    groups = [
        shapely.multipolygons(pieces[shapely.intersects_xy(together, *centres.T)])
        for together in shapely.get_parts(shapely.union_all(boxes))
    ]
    mainland, *others = sorted(groups, key=lambda group: -group.area)
    islands = []
    for group in others:
        joined = shapely.multipolygons(shapely.get_parts([mainland, group]))
        if group.area < _MOST_IN_INSET * window.area and _fitting(mainland, page) > _LEAST_GAIN * _fitting(
            joined, page
        ):
            islands.append(group)
        else:
            mainland = joined
    return (mainland, islands) if len(islands) <= _MOST_INSETS else (window, [])


def _with_margin(shape: Window) -> shapely.Polygon:
    return shape.envelope.buffer(window_diagonal(shape) / 80).envelope


def _size(shape: Window) -> Floats:
    return np.diff(np.reshape(shape.bounds, (2, 2)), axis=0)[0]


def _fitting(shape: Window, page: Floats) -> float:
    return float((page / _size(shape)).min())
