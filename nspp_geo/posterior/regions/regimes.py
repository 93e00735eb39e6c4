"""Regimes: the Voronoi partition that best summarises the mean background. Their edges are no breaks."""

import math

import geopandas as gpd
import numpy as np
import shapely

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window
from nspp_geo.model.voronoi import region_labels
from nspp_geo.posterior.drivers.exposure import exposure_at
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intervals import describe_draws
from nspp_geo.posterior.regions.partition import region_polygons
from nspp_geo.posterior.regions.regime_search import Cells, find_generators
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.thinning import thinning

_CELLS = 1500  # in the window, so 75 to each of 20 regimes
_MOST_CELLS = 100_000  # in its box, which islands far apart hardly fill
_SPLIT = 2  # points along a cell's side
_EXACT_DRAWS = 16


def find_regimes(intensity: FittedIntensity, count: int | None = None) -> gpd.GeoDataFrame:
    """`count` regimes, or as many as the events can tell apart, numbered from the densest down.

    The columns are `regime`, `area_km2`, `events`, and the background's `intensity_mean`, `intensity_lower`
    and `intensity_upper` in events per km². They depend on the draws alone, and not on any pixel.
    """
    result = intensity.result
    study = result.study
    clusters = result.draws.clusters
    independent = len(study.events) if clusters is None else float(clusters.number.mean())
    coarse = _CoarseBackground(result)
    generators = coarse.to_metres(find_generators(coarse.cells(), independent, count))
    polygons = region_polygons(generators, study.window)
    areas = shapely.area(polygons) / M2_PER_KM2
    totals = describe_draws(_totals(intensity, polygons, coarse.totals(generators)))
    divisors = np.where(areas > 0, areas, np.nan)
    columns = {
        "area_km2": areas,
        "events": np.bincount(region_labels(generators, study.events), minlength=len(generators)),
        **{f"intensity_{name}": totals[name] / divisors for name in ("mean", "lower", "upper")},
    }
    table = gpd.GeoDataFrame(columns, geometry=polygons, crs=study.crs)
    table = table[table["area_km2"] > 0].sort_values("intensity_mean", ascending=False, ignore_index=True)
    table.insert(0, "regime", table.index + 1)
    return table


def _totals(intensity: FittedIntensity, polygons: list[Window], rough: Floats) -> Floats:
    """Draws of the events in each polygon, with shape (polygon, draw).

    The quadrature of all draws would take longer than the search. So that of a few corrects the level of the
    `rough` totals, which have shape (polygon, chain, draw).
    """
    every = thinning(intensity.result, _EXACT_DRAWS)
    exact = intensity.quadrature.integrate(polygons, every).mean(axis=(1, 2))
    rough = np.maximum(rough, 1e-30)
    corrections = exact / rough[:, :, ::every].mean(axis=(1, 2))
    return rough.reshape(len(polygons), -1) * corrections[:, None]


class _CoarseBackground:
    """Each draw's events in about `_CELLS` square cells."""

    def __init__(self, result: Result) -> None:
        window = result.study.window
        self._side = math.sqrt(max(window.area / _CELLS, window.envelope.area / _MOST_CELLS))
        indices, areas, points = Overlap(window, Grid.covering(window.bounds, self._side / _SPLIT)).squares()
        cell_of: Integers = np.unique(indices // _SPLIT, axis=0, return_inverse=True)[1]
        self._events = result.draws.weighted_sums(points, areas * exposure_at(result, points), cell_of)
        self._shape = result.draws.shape
        self._areas = np.bincount(cell_of, areas)
        moments = np.column_stack([np.bincount(cell_of, areas * axis) for axis in points.T])
        self._centres = moments / self._areas[:, None]

    def cells(self) -> Cells:
        """The mean of the draws, for the search."""
        masses = self._events.mean(axis=0, dtype=float) + 1e-30 * self._areas  # an exposure may miss them all
        places = (self._centres - self._centres.mean(axis=0)) / self._side
        return Cells(places, masses / masses.sum(), self._areas / self._areas.sum())

    def to_metres(self, places: Floats) -> Floats:
        """From the coordinates of `cells`."""
        return self._centres.mean(axis=0) + self._side * places

    def totals(self, generators: Floats) -> Floats:
        """Over the cells nearest to each generator, with shape (generator, chain, draw)."""
        holds = region_labels(generators, self._centres) == np.arange(len(generators))[:, None]
        return (holds.astype(np.float32) @ self._events.T).reshape(-1, *self._shape).astype(float)
