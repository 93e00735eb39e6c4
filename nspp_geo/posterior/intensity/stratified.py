"""The paper's unbiased estimate of the intensity's integral over a polygon, by stratified sampling."""

import math

import numpy as np
import shapely
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window
from nspp_geo.posterior.drivers.exposure import exposure_at
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.output_grid import attributes
from nspp_geo.posterior.geometry.polygons import clip_to_window
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.parallel import POINTS_PER_BLOCK, slices
from nspp_geo.text.messages import Message

MOST_STRATA = 100_000
_MOST_SQUARES = 1_000_000  # in the polygon's box, which specks far apart hardly fill


def stratified_integral(
    intensity: FittedIntensity, polygon: Window, strata: int = 2000, seed: int = 0
) -> xr.DataArray:
    """Draws of the expected number of events in the part of a polygon that lies in the window."""
    if not (isinstance(strata, int | np.integer) and 1 <= strata <= MOST_STRATA):
        raise InputError(Message("totals.bad_strata", most=MOST_STRATA, given=strata))
    result = intensity.result
    (inside,) = clip_to_window([polygon], result.study.window)
    if inside.is_empty:
        raise InputError(Message("totals.polygon_elsewhere"))
    pieces = Strata(inside, strata)
    rng = np.random.default_rng(seed)
    shape = result.draws.shape
    totals: Floats = np.zeros(shape)
    for block in slices(len(pieces.areas), POINTS_PER_BLOCK // math.prod(shape)):
        points = pieces.sample(block, shape, rng)
        totals += (result.draws.paired_intensity(points) * exposure_at(result, points)) @ pieces.areas[block]
    draws = np.arange(shape[1])
    if intensity.has_clusters:
        totals = intensity.totals([inside], totals.reshape(1, -1)).reshape(shape[0], -1)
        draws = draws[:: intensity.cluster_mass.every]
    coords = [("chain", np.arange(shape[0])), ("draw", draws)]
    return xr.DataArray(totals, coords, name="integral", attrs=attributes(units=Message("unit.events")))


class Strata:
    """A polygon cut by a grid into about `count` pieces, each held as triangles."""

    def __init__(self, polygon: Window, count: int) -> None:
        spacing = math.sqrt(max(polygon.area / count, polygon.envelope.area / _MOST_SQUARES))
        grid = Grid.covering(polygon.bounds, spacing)
        indices = Overlap(polygon, grid).squares().indices
        pieces = shapely.box(*grid.from_cells(indices).T, *grid.from_cells(indices + 1).T)
        pieces = clip_to_window(pieces, polygon)
        triangles, owners = shapely.get_parts(
            shapely.constrained_delaunay_triangles(pieces), return_index=True
        )
        areas = shapely.area(triangles)
        self.areas = np.add.reduceat(areas, np.unique(owners, return_index=True)[1])
        self._corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
        self._triangle_ends = np.cumsum(areas)[:-1]
        self._piece_ends = np.cumsum(self.areas)

    def sample(self, pieces: slice, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        """Independent uniform points of some pieces, with shape (*shape, piece, 2)."""
        pick, first, second = rng.random((3, *shape, len(self.areas[pieces])))
        chosen = np.searchsorted(self._triangle_ends, self._piece_ends[pieces] - pick * self.areas[pieces])
        low = np.minimum(first, second)[..., None]
        high = np.maximum(first, second)[..., None]
        a = self._corners[chosen, 0]
        b = self._corners[chosen, 1]
        c = self._corners[chosen, 2]
        return a + low * (b - a) + (high - low) * (c - a)
