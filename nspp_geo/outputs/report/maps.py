"""The report's maps: a picture under an SVG outline, which stays sharp and costs a tenth of a plot."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
import xarray as xr

from nspp_geo.model.problem import Window
from nspp_geo.outputs.features import MOST_CIRCLES
from nspp_geo.outputs.layers import RasterLayer, VectorLayer
from nspp_geo.outputs.palette import circle_diameters
from nspp_geo.outputs.pictures import block_means, block_size, class_picture
from nspp_geo.outputs.themes import Theme
from nspp_geo.text.formatting import format_length

_MOST_PIXELS = 400_000
_SIDE = 2000  # the SVG units along a map's longer side
_LEAST_RADIUS = 9  # in those units


@dataclass(frozen=True)
class Sheet:
    """What all maps of a report share, in SVG units from the rasters' north-west corner.

    Attributes:
        corner: That corner, in metres.
        outline: The window, as the data of an SVG path.
        bar: The scale bar's share of the width, and its label.
    """

    width: float
    height: float
    units_per_metre: float
    corner: tuple[float, float]
    outline: str
    bar: tuple[float, str]

    @classmethod
    def of(cls, raster: xr.DataArray, window: Window) -> "Sheet":
        """The sheet for rasters on this one's grid."""
        west, south, east, north = raster.rio.bounds()
        units = _SIDE / max(east - west, north - south)
        decade = 10 ** np.floor(np.log10((east - west) / 4))
        bar = max(multiple * decade for multiple in (1, 2, 5) if multiple * decade <= (east - west) / 3.99)
        return cls(
            width=round((east - west) * units, 1),
            height=round((north - south) * units, 1),
            units_per_metre=units,
            corner=(west, north),
            outline=_path(_on_sheet(window, (west, north), units)),
            bar=(bar / (east - west), format_length(bar)),
        )

    def figure(self, theme: Theme[RasterLayer], marked: Theme[VectorLayer] | None = None) -> dict[str, Any]:
        """A theme with its picture, the picture's size on the sheet, and any clusters to mark on it."""
        raster = block_means(theme.content, block_size(theme.content, _MOST_PIXELS))
        pixel = raster.rio.transform().a * self.units_per_metre
        return {
            "theme": theme,
            "picture": class_picture(theme.scale.classify(raster), theme.scale),
            "height": round(raster.shape[0] * pixel, 1),
            "width": round(raster.shape[1] * pixel, 1),
            "shapes": [],
            "marked": marked,
            "circles": [] if marked is None else self._circles(marked),
        }

    def choropleth(self, theme: Theme[VectorLayer]) -> dict[str, Any]:
        """A theme of polygons, each with its path, its colour and a place for its number."""
        drawn = _on_sheet(theme.content.geometry.to_numpy(), self.corner, self.units_per_metre)
        places = shapely.get_coordinates(shapely.point_on_surface(drawn)).round().tolist()
        shapes = list(zip(map(_path, drawn), theme.colours, places, strict=True))
        return {"theme": theme, "picture": None, "shapes": shapes, "marked": None, "circles": []}

    def _circles(self, theme: Theme[VectorLayer]) -> list[list[int]]:
        """The x, y and radius of each of the largest."""
        clusters = theme.content.head(MOST_CIRCLES)
        units = self.units_per_metre
        centres = (shapely.get_coordinates(clusters.geometry) - self.corner) * (units, -units)
        radii = _LEAST_RADIUS * circle_diameters(clusters["events"])
        return np.column_stack([centres, radii]).round().astype(int).tolist()


def _on_sheet(shapes: Any, corner: tuple[float, float], units_per_metre: float) -> Any:
    return shapely.transform(shapes, lambda points: (points - corner) * (units_per_metre, -units_per_metre))


def _path(drawn: Window) -> str:
    """The data of an SVG path."""
    rings = shapely.get_rings(shapely.get_parts(drawn.simplify(1, preserve_topology=False)))
    paths = (" ".join(f"{x:.0f},{y:.0f}" for x, y in ring.coords) for ring in rings)
    return "".join(f"M{path}Z" for path in paths)
