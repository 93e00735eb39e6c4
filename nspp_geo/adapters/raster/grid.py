"""The grid that all covariates share, and the filling of its gaps."""

from dataclasses import dataclass
from typing import NamedTuple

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
_MAX_FILLED_SHARE = 0.15
_MAX_FAR_SHARE = 0.005  # allows for islets and ponds


class Filling(NamedTuple):
    """For each cell, the nearest one in the window that has a value; and what to say of any gap."""

    nearest: tuple[Integers, ...]
    notes: list[Message]
    warnings: list[Message]


@dataclass(frozen=True, eq=False)
class WindowGrid:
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
    def over(cls, window: ProjectedWindow, unit: str | None) -> "WindowGrid":
        """The grid of a window."""
        west, south, east, north = bounds = window.polygon.bounds
        grid = Grid.covering(bounds, max(east - west, north - south) / CELLS)
        image = rasterio.features.rasterize(
            [window.polygon], grid.shape[::-1], transform=grid_transform(grid), all_touched=True
        )
        return cls(window, grid, from_image(image) > 0, unit)

    def fill(self, known: Booleans, pixel: float, label: str, *, covariate: str | None = None) -> Filling:
        """How to fill the gaps in some values.

        Args:
            pixel: The side of the source's pixels, in cells.
            covariate: Its name, if they are a covariate's, whose holes are filled too.
        """
        missing = self.inside & ~known
        cells = self.inside.sum()
        distances, nearest = ndimage.distance_transform_edt(~(known & self.inside), return_indices=True)
        far = missing & (distances > max(_RIM_PIXELS * pixel, _RIM_CELLS))
        unfilled = far & ~ndimage.binary_fill_holes(known) if covariate else far
        share = percent(missing.sum() / cells)
        remedy = Message("covariate.mend_gap", name=covariate) if covariate else Message("raster.mend_gap")
        if missing.sum() > _MAX_FILLED_SHARE * cells or unfilled.sum() > _MAX_FAR_SHARE * cells:
            raise InputError(Message("raster.gap", file=label, share=share, remedy=remedy))
        if far.sum() > _MAX_FAR_SHARE * cells:
            warning = Message("raster.holes_filled", file=label, share=share, remedy=remedy)
            return Filling(tuple(nearest), [], [warning])
        notes = [Message("raster.gap_filled", file=label, share=share)] if missing.any() else []
        return Filling(tuple(nearest), notes, [])
