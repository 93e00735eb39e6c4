"""The grid that all covariates share, and the filling of its gaps."""

from dataclasses import dataclass

import rasterio.features
from scipy import ndimage

from nspp_geo.adapters.raster.resampling import from_image, grid_transform
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.adapters.wording import percent
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Integers
from nspp_geo.model.grid import Grid
from nspp_geo.text.messages import Message

CELLS = 600  # along the longer side of the window's box

# A gap is a rim while it lies this close to a value, in the source's pixels or in cells.
_RIM_PIXELS = 1.5
_RIM_CELLS = 6
_MAX_RIM_SHARE = 0.15
_MAX_FAR_SHARE = 0.005  # allows for islets and ponds


@dataclass(frozen=True, eq=False)
class Canvas:
    """A grid over a window's box.

    Attributes:
        inside: The cells that the window touches.
        unit: That of a plot's files.
    """

    window: ProjectedWindow
    grid: Grid
    inside: Booleans
    unit: str | None

    @classmethod
    def over(cls, window: ProjectedWindow, unit: str | None) -> "Canvas":
        """The canvas of a window."""
        west, south, east, north = bounds = window.polygon.bounds
        grid = Grid.covering(bounds, max(east - west, north - south) / CELLS)
        image = rasterio.features.rasterize(
            [window.polygon], grid.shape[::-1], transform=grid_transform(grid), all_touched=True
        )
        return cls(window, grid, from_image(image) > 0, unit)

    def fill(self, known: Booleans, pixel: float, label: str) -> tuple[tuple[Integers, ...], list[Message]]:
        """For each cell, the nearest one in the window that has a value; and a note of any gap.

        Args:
            pixel: The side of the source's pixels, in cells.
        """
        known = known & self.inside
        missing = self.inside & ~known
        share = missing.sum() / self.inside.sum()
        distances, nearest = ndimage.distance_transform_edt(~known, return_indices=True)
        far = missing & (distances > max(_RIM_PIXELS * pixel, _RIM_CELLS))
        if share > _MAX_RIM_SHARE or far.sum() > _MAX_FAR_SHARE * self.inside.sum():
            raise InputError(Message("raster.gap", file=label, share=percent(share)))
        note = Message("raster.gap_filled", file=label, share=percent(share))
        return tuple(nearest), [note] if share else []
