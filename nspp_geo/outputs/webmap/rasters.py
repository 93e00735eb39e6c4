"""Rasters for the page: pictures warped to the map's plane, and the numbers that a click reads."""

import base64
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
import xarray as xr

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.problem import Window
from nspp_geo.outputs.palette import Scale
from nspp_geo.outputs.pictures import class_picture
from nspp_geo.outputs.webmap.frame import Frame

PICTURE_SIDE = 1400  # pixels along a picture's longer side
_MESH_NODES = 49  # each way; between them the warp is bilinear, and true to a small part of a pixel
_LEAST_DECADE = -36
_DECADES = 72


@dataclass(frozen=True, eq=False)
class Warp:
    """From a box in the map's plane to the pixels of a raster.

    Attributes:
        box: West, south, east and north.
        mesh: The raster's column and row at evenly spaced nodes of the box, from its north-west corner, with
            shape (2, nodes, nodes). The page holds it too, so a click reads the pixel that is painted there.
        sources: For each pixel of a picture, the flat index of the raster's pixel; −1 off the raster.
    """

    box: tuple[float, float, float, float]
    mesh: Floats
    sources: Integers
    raster_shape: tuple[int, int]

    @classmethod
    def of(cls, raster: xr.DataArray, window: Window, frame: Frame) -> "Warp":
        """The warp for all rasters on this one's grid."""
        transform = raster.rio.transform()
        overhang = min(1.5 * transform.a, frame.diagonal / 10)  # of the pixels that the boundary cuts
        rim = window.convex_hull.buffer(overhang, quad_segs=2).segmentize(frame.diagonal / 100)
        corners = frame.to_plane(shapely.get_coordinates(rim))
        west, south = corners.min(0)
        east, north = corners.max(0)
        nodes = np.meshgrid(np.linspace(west, east, _MESH_NODES), np.linspace(north, south, _MESH_NODES))
        x, y = frame.from_plane(*nodes)
        mesh = np.array([(x - transform.c) / transform.a, (y - transform.f) / transform.e])
        mesh = np.nan_to_num(mesh, nan=-1e6, posinf=-1e6, neginf=-1e6).round(3)
        height, width = raster.shape
        pixel = max(east - west, north - south) / PICTURE_SIDE
        places = _spread((north - south) / pixel) @ mesh.astype(np.float32) @ _spread((east - west) / pixel).T
        columns, rows = np.floor(places, out=places).astype(np.int32)
        inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        sources = np.where(inside, rows * width + columns, -1)
        return cls((west, south, east, north), mesh, sources, (height, width))

    def picture(self, raster: xr.DataArray, scale: Scale) -> str:
        """A raster's classes as a data URL of a PNG that fills the box."""
        classes = np.append(scale.classify(raster.values), -1).astype(np.int8)
        return class_picture(classes.take(self.sources), scale)

    def describe(self) -> dict[str, Any]:
        """What the page needs to place the pictures and to find a pixel."""
        height, width = self.raster_shape
        columns, rows = self.mesh.tolist()
        return {"box": self.box, "columns": columns, "rows": rows, "width": width, "height": height}


def pack_numbers(values: Floats) -> str:
    """Values of 0 or more, to three significant digits, in the form that `unpack` in map.js reads.

    Each is a 16-bit code: 0 for NaN, 1 for zero, and from 2 on, 900 to a decade. Differences between
    neighbours, with low bytes before high ones, deflate to well under a byte a pixel.
    """
    numbers = np.asarray(values, float).ravel()
    shown = numbers >= 10.0**_LEAST_DECADE
    positive = np.minimum(numbers[shown], 10.0 ** (_LEAST_DECADE + _DECADES))
    decade = np.floor(np.log10(positive))
    codes = (~np.isnan(numbers)).astype("<u2")
    codes[shown] = 2 + 900 * (decade - _LEAST_DECADE) + np.rint(positive / 10 ** (decade - 2)) - 100
    steps = np.diff(codes, prepend=np.uint16(0))
    return base64.b64encode(zlib.compress(steps.view(np.uint8).reshape(-1, 2).T.tobytes(), 3)).decode()


def _spread(length: float) -> Floats:
    """The weights that interpolate the mesh's nodes to the centres of about `length` pixels."""
    count = max(1, round(length))
    positions = (np.arange(count) + 0.5) / count * (_MESH_NODES - 1)
    return np.maximum(1 - np.abs(positions[:, None] - np.arange(_MESH_NODES)), 0).astype(np.float32)
