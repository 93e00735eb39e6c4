"""One draw's partition to stand for all, and the match of every draw's regions to it.

Labels mean nothing across chains, or even along one, so anything reported by region goes through here.
"""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.model.random_points import spread_points
from nspp_geo.model.voronoi import region_labels, voronoi_cells
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, attributes
from nspp_geo.posterior.intensity.quadrature import thinning
from nspp_geo.posterior.intensity.totals import expected_events, polygonal_part
from nspp_geo.posterior.intervals import describe_draws
from nspp_geo.posterior.parallel import once_each
from nspp_geo.posterior.result import Result
from nspp_geo.text.messages import Message

DRAWS_FOR_MEAN = 200  # a region's mean intensity varies little, so this many fix it
POINTS = 1000


def partition(result: Result) -> gpd.GeoDataFrame:
    """The partition that agrees best with all the others, with regions numbered from west to east.

    The columns are `region`, `area_km2`, `events`, `intensity_mean` (events per km² within the polygon),
    `bound_mean`, `bound_lower` and `bound_upper` (λ* per km²), and `stability`: the mean, over draws, of the
    area shared with the draw's best match over the area of their union.
    """
    study = result.study
    matching = match_regions(result)
    polygons = region_polygons(matching.generators, study.window)
    count = len(matching.generators)
    areas = shapely.area(polygons) / M2_PER_KM2
    bounds = describe_draws(region_bounds(result).to_numpy().reshape(-1, count).T.copy())
    columns = {
        "region": np.arange(1, count + 1),
        "area_km2": areas,
        "events": np.bincount(region_labels(matching.generators, study.events), minlength=count),
        "intensity_mean": region_intensities(result)["mean"],
        **{f"bound_{name}": bounds[name] for name in ("mean", "lower", "upper")},
        "stability": matching.overlaps.mean(axis=(0, 1)),
    }
    return gpd.GeoDataFrame(columns, geometry=polygons, crs=study.crs)


@once_each
def region_intensities(result: Result) -> dict[str, Floats]:
    """The `mean`, `lower` and `upper` of the events per km² within each of `partition`'s polygons."""
    polygons = region_polygons(match_regions(result).generators, result.study.window)
    areas = shapely.area(polygons) / M2_PER_KM2
    expected = expected_events(result, polygons, thinning(result, DRAWS_FOR_MEAN))
    figures = describe_draws(expected.reshape(len(polygons), -1).copy()) | {
        "mean": expected.mean(axis=(1, 2))
    }
    return {name: values / np.where(areas > 0, areas, np.nan) for name, values in figures.items()}


def bounds_are_informative(result: Result) -> bool:
    """Whether λ* has a prior of its own. Otherwise it may lie far above any intensity, and tells nothing."""
    return result.run.prior.bound is not None


def region_bounds(result: Result) -> xr.DataArray:
    """Draws of λ* in events per km², with dims (chain, draw, region), matched to `partition`'s regions."""
    bounds = match_regions(result).by_region(result.draws.bounds) * M2_PER_KM2
    chains, draws, regions = (np.arange(size) for size in bounds.shape)
    coords = [("chain", chains), ("draw", draws), ("region", regions + 1)]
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


@dataclass(frozen=True, eq=False)
class Matching:
    """The reference partition, whose regions run from west to east, and its matches.

    Attributes:
        generators: The reference's, with shape (region, 2).
        labels: Shape (chain, draw, region): the draw's region that best overlaps each reference region.
            Two may share one, in a draw that merges them.
        overlaps: The area that each such pair shares, over the area of their union.
        shares: The share of the window in each of the draws' own regions.
    """

    generators: Floats
    labels: Integers
    overlaps: Floats
    shares: Floats

    def by_region(self, values: Floats) -> Floats:
        """Values with shape (chain, draw, region, ...), reordered to follow the reference's regions."""
        chains, draws = np.indices(self.labels.shape[:2])[..., None]
        return values[chains, draws, self.labels]


@once_each
def match_regions(result: Result) -> Matching:
    """Choose the reference, and match every draw to it."""
    generators = result.draws.generators
    points = spread_points(result.study.window, POINTS)
    shape = generators.shape[:3]
    regions = generators.shape[2]
    partitions = generators.reshape(-1, regions, 2)
    labels = np.array([region_labels(each, points) for each in partitions], np.int16)
    reference = partitions[agreement(np.ascontiguousarray(labels.T)).argmax()]
    reference = reference[np.lexsort(reference.T[::-1])]
    # The reference's generators join the points, so that its smallest region holds at least one.
    rows = np.concatenate([region_labels(reference, points), np.arange(regions)])
    best = np.empty(partitions.shape[:2], np.int64)
    overlaps = np.empty(partitions.shape[:2])
    for draw, each in enumerate(partitions):
        columns = np.concatenate([labels[draw], region_labels(each, reference)])
        shared = np.bincount(rows * regions + columns, minlength=regions**2).reshape(regions, regions)
        overlap = shared / (shared.sum(axis=0) + shared.sum(axis=1, keepdims=True) - shared)
        best[draw] = overlap.argmax(axis=1)
        overlaps[draw] = overlap.max(axis=1)
    shares = np.array([np.bincount(each, minlength=regions) for each in labels]) / len(points)
    return Matching(reference, best.reshape(shape), overlaps.reshape(shape), shares.reshape(shape))


@compiled
def agreement(labels: Integers) -> Integers:
    """Each draw's agreement with all draws, up to a constant, from labels with shape (point, draw).

    Two draws agree on a pair of points if both put them in one region, or both part them (Binder's loss).
    """
    draws = labels.shape[1]
    scores = np.zeros(draws, np.int64)
    for first in range(len(labels)):
        for second in range(first):
            together = 0
            for draw in range(draws):
                together += labels[first, draw] == labels[second, draw]
            if 0 < together < draws:
                for draw in range(draws):
                    scores[draw] += (labels[first, draw] == labels[second, draw]) * (2 * together - draws)
    return scores
