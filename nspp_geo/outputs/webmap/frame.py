"""Where a study lies on the web map: on the Web Mercator globe, or on a plane of its own."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
import shapely

from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import window_diagonal
from nspp_geo.study import Study

MOST_VERTICES = 100_000  # in one layer; past it, outlines are drawn more coarsely

_MERCATOR_RADIUS = 6_378_137.0
_MERCATOR_LAST_LATITUDE = 85.0


@dataclass(frozen=True)
class Frame:
    """A study's metres as Leaflet's coordinates.

    Leaflet has two kinds: "places" (longitude and latitude) for vectors, and the "plane" (EPSG:3857) in which
    it stretches images. Longitudes run on past ±180°, so a window across the antimeridian stays in one piece.
    Without `to_degrees`, both kinds are the study's own metres.
    """

    diagonal: float
    to_degrees: pyproj.Transformer | None = None
    meridian: float = 0.0

    @classmethod
    def of(cls, study: Study) -> "Frame":
        """The globe, unless the study has no CRS or lies too near a pole for Web Mercator."""
        diagonal = window_diagonal(study.window)
        if study.crs is None:
            return cls(diagonal)
        to_degrees = pyproj.Transformer.from_crs(study.crs, 4326, always_xy=True)
        meridian, _ = to_degrees.transform(*study.window.centroid.coords[0])
        globe = cls(diagonal, to_degrees, meridian)
        hull = globe.places(shapely.get_coordinates(study.window.convex_hull.segmentize(diagonal / 100)))
        around_pole = np.abs(np.diff(hull[:, 0])).max() > 180
        return cls(diagonal) if around_pole or np.abs(hull[:, 1]).max() > _MERCATOR_LAST_LATITUDE else globe

    @property
    def on_globe(self) -> bool:
        """Whether places are degrees, so that a basemap fits under them."""
        return self.to_degrees is not None

    def places(self, points: Floats) -> Floats:
        """Points with shape (n, 2) as longitude and latitude."""
        if self.to_degrees is None:
            return points
        longitude, latitude = self.to_degrees.transform(points[:, 0], points[:, 1])
        return np.column_stack([(longitude - self.meridian + 180) % 360 + self.meridian - 180, latitude])

    def to_plane(self, points: Floats) -> Floats:
        """Points with shape (n, 2) in the plane."""
        if self.to_degrees is None:
            return points
        longitude, latitude = np.radians(self.places(points)).T
        return _MERCATOR_RADIUS * np.column_stack([longitude, np.arcsinh(np.tan(latitude))])

    def from_plane(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The inverse of `to_plane`."""
        if self.to_degrees is None:
            return x, y
        longitude, latitude = np.degrees([x / _MERCATOR_RADIUS, np.arctan(np.sinh(y / _MERCATOR_RADIUS))])
        return self.to_degrees.transform((longitude + 180) % 360 - 180, latitude, direction="INVERSE")

    def latlngs(self, points: Floats) -> list[list[float]]:
        """Points in Leaflet's order, north first, rounded to 1/50,000 of the window."""
        step = self.diagonal / 50_000 / (111_000 if self.on_globe else 1)
        return self.places(points)[:, ::-1].round(max(0, math.ceil(-math.log10(step)))).tolist()

    def outlines(self, geometries: Any) -> list[list[list[list[float]]]]:
        """Each polygon's rings, holes and islands alike, with no more vertices than the page needs."""
        shapes = np.asarray(geometries, object)
        for fineness in (8000, 2000, 500):
            shapes = shapely.simplify(shapes, self.diagonal / fineness, preserve_topology=False)
            if shapely.get_num_coordinates(shapes).sum() <= MOST_VERTICES:
                break
        # Edges that are straight in the study's CRS are curves on the globe.
        shapes = shapely.segmentize(shapes, self.diagonal / 100)
        parts, owners = shapely.get_parts(shapes, return_index=True)
        rings, parents = shapely.get_rings(parts, return_index=True)
        vertices = self.latlngs(shapely.get_coordinates(rings))
        counts = shapely.get_num_coordinates(rings)
        outlines: list[list[list[list[float]]]] = [[] for _ in shapes]
        for owner, stop, count in zip(owners[parents], counts.cumsum(), counts, strict=True):
            outlines[owner].append(vertices[stop - count : stop - 1])
        return outlines
