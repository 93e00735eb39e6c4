"""Each draw's average background over each pixel, handed on strip by strip so that memory stays small."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Grid
from nspp_geo.posterior.drivers.exposure import exposure_at
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.parallel import POINTS_PER_BLOCK, VALUES_PER_BLOCK, map_blocks, slices
from nspp_geo.posterior.thinning import thinned_draws


class Pixels(NamedTuple):
    """Some pixels of a few columns, by rising flat index, with their averages over their part of the window.

    `background` is in events per km², with shape (pixel, draw). Without clusters it is the intensity.
    """

    indices: Integers
    background: Floats
    exposures: Floats


def summarise_pixels(
    intensity: FittedIntensity, grid: Grid, summarise: Callable[[Pixels], Floats], layers: int, every: int = 1
) -> Floats:
    """Summaries with shape (layer, i, j), which are NaN where a pixel misses the window.

    `summarise` may overwrite its argument, and returns shape (layer, pixel). `every` thins the draws.
    """
    result = intensity.result
    rule = intensity.quadrature
    split = math.ceil(grid.spacing / rule.spacing)
    fine, skipped = _subdivide(grid, split, result.study.window.bounds)
    overlap = Overlap(result.study.window, fine)
    draws = len(thinned_draws(result, every))
    summaries = np.full((layers, *grid.shape), np.nan, np.float32)

    def summarise_strip(strip: slice) -> None:
        columns = slice(*(max(end * split - skipped[0], 0) for end in (strip.start, strip.stop)))
        squares = rule.refine(overlap.squares(columns, split, skipped), fine)
        if len(squares.areas):
            flat = np.ravel_multi_index(tuple(((squares.indices + skipped) // split).T), grid.shape)
            pixels, groups = np.unique(flat, return_inverse=True)
            weights = squares.areas / np.bincount(groups, squares.areas)[groups]
            at_risk = 1.0 if result.study.exposure is None else result.study.exposure.at(squares.points)
            exposures = np.bincount(groups, weights * at_risk).astype(float)
            weights *= exposure_at(result, squares.points)
            values = result.draws.weighted_sums(squares.points, weights * M2_PER_KM2, groups, every).T
            summaries.reshape(layers, -1)[:, pixels] = summarise(Pixels(pixels, values, exposures))

    pixels_at_once = min(VALUES_PER_BLOCK // draws, POINTS_PER_BLOCK // split**2)
    list(map_blocks(summarise_strip, slices(grid.shape[0], pixels_at_once // grid.shape[1])))
    return summaries


def _subdivide(grid: Grid, split: int, bounds: tuple[float, ...]) -> tuple[Grid, tuple[int, int]]:
    """The squares within a box that split each pixel's side, and how many lie west and south of the box."""
    spacing = grid.spacing / split
    most = np.array(grid.shape) * split
    corners = grid.to_cells(np.reshape(bounds, (2, 2))) * split
    first = np.clip(np.floor(corners[0]), 0, most - 1).astype(int)
    nx, ny = np.clip(np.ceil(corners[1]), first + 1, most).astype(int) - first
    west, south = grid.origin + first * spacing
    return Grid((west, south), spacing, (nx, ny)), (first[0], first[1])
