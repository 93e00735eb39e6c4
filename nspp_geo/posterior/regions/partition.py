"""The regions as polygons, with their events, intensities and bounds."""

import geopandas as gpd
import numpy as np
import shapely
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.model.voronoi import region_labels, voronoi_cells
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, attributes
from nspp_geo.posterior.geometry.polygons import polygonal_part
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intervals import describe_draws
from nspp_geo.posterior.regions.matching import Matching
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.thinning import thinning
from nspp_geo.text.messages import Message

DRAWS_FOR_MEAN = 200  # a region's mean intensity varies little, so this many fix it
INTENSITY_LIMITS = ["intensity_lower", "intensity_upper"]  # columns for the pages, which no file has


def partition(intensity: FittedIntensity, matching: Matching) -> gpd.GeoDataFrame:
    """The partition that agrees best with all the others, with regions numbered from west to east.

    The columns are `region`, `area_km2`, `events`, `intensity_mean` and INTENSITY_LIMITS (events per km²
    within the polygon), `bound_mean`, `bound_lower` and `bound_upper` (λ* per km²), and `stability`: the
    mean, over draws, of the area shared with the draw's best match over the area of their union.
    """
    result = intensity.result
    study = result.study
    polygons = region_polygons(matching.generators, study.window)
    count = len(matching.generators)
    areas = shapely.area(polygons) / M2_PER_KM2
    bounds = describe_draws(region_bounds(result, matching).to_numpy().reshape(-1, count).T.copy())
    intensities = _intensities(intensity, polygons)
    columns = {
        "region": np.arange(1, count + 1),
        "area_km2": areas,
        "events": np.bincount(region_labels(matching.generators, study.events), minlength=count),
        **{f"intensity_{name}": intensities[name] for name in ("mean", "lower", "upper")},
        **{f"bound_{name}": bounds[name] for name in ("mean", "lower", "upper")},
        "stability": matching.overlaps.mean(axis=(0, 1)),
    }
    return gpd.GeoDataFrame(columns, geometry=polygons, crs=study.crs)


def _intensities(intensity: FittedIntensity, polygons: list[Window]) -> dict[str, Floats]:
    """The statistics of the background's events per km² within each polygon."""
    areas = shapely.area(polygons) / M2_PER_KM2
    expected = intensity.quadrature.integrate(polygons, thinning(intensity.result, DRAWS_FOR_MEAN))
    figures = describe_draws(expected.reshape(len(polygons), -1).copy())
    figures["mean"] = expected.mean(axis=(1, 2))
    return {name: values / np.where(areas > 0, areas, np.nan) for name, values in figures.items()}


def bounds_are_informative(result: Result) -> bool:
    """Whether λ* has a prior of its own. Otherwise it may lie far above any intensity, and tells nothing."""
    return result.run.prior.bound is not None


def region_bounds(result: Result, matching: Matching) -> xr.DataArray:
    """Draws of λ* in events per km², with dims (chain, draw, region), matched to `partition`'s regions."""
    bounds = matching.by_region(result.draws.bounds) * M2_PER_KM2
    chains, draws, regions = bounds.shape
    coords = [("chain", np.arange(chains)), ("draw", np.arange(draws)), ("region", np.arange(regions) + 1)]
    return xr.DataArray(bounds, coords, name="bound", attrs=attributes(units=Message("unit.intensity")))


def partition_draws(result: Result, count: int = 100) -> gpd.GeoDataFrame:
    """Up to `count` draws spread over all chains, one polygon to a row. `label` holds within a draw only."""
    if not (isinstance(count, int | np.integer) and count > 0):
        raise InputError(Message("partition.bad_count", given=count))
    draws = result.draws
    total = draws.shape[0] * draws.shape[1]
    chosen = np.linspace(0, total, min(count, total), endpoint=False).astype(int)
    rows = [
        (chain, draw, label, draws.bounds[chain, draw, label] * M2_PER_KM2, polygon)
        for chain, draw in zip(*np.unravel_index(chosen, draws.shape), strict=True)
        for label, polygon in enumerate(region_polygons(draws.generators[chain, draw], result.study.window))
    ]
    return gpd.GeoDataFrame(
        rows, columns=["chain", "draw", "label", "bound", "geometry"], crs=result.study.crs
    )


def region_polygons(generators: Floats, window: Window) -> list[Window]:
    """Each generator's part of the window, in the generators' order."""
    box = window.envelope.buffer(window_diagonal(window) / 100).bounds
    pieces = (polygonal_part(cell.intersection(window)) for cell in voronoi_cells(generators, box))
    return [piece.geoms[0] if len(piece.geoms) == 1 else piece for piece in pieces]
