"""Expected events in polygons: by quadrature, by the paper's stratified estimate, and as a table of zones."""

import math
from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.problem import Window
from nspp_geo.posterior.clusters.kernels import kernels_in
from nspp_geo.posterior.clusters.mass import cluster_mass
from nspp_geo.posterior.drivers.exposure import exposure_at
from nspp_geo.posterior.geometry.clipping import Coverage
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, attributes, from_raster
from nspp_geo.posterior.intensity.quadrature import Quadrature
from nspp_geo.posterior.intensity.with_clusters import realise
from nspp_geo.posterior.intervals import describe_draws
from nspp_geo.posterior.parallel import POINTS_PER_BLOCK, map_blocks, slices
from nspp_geo.posterior.result import Result
from nspp_geo.text.messages import Message

# A neighbour whose outline was drawn a little differently overlaps the window in a sliver. A zone is ranked
# only if more than this share of it lies inside, or it covers more than this share of the window.
SLIVER = 0.01
POINTS_PER_SIDE = 8  # of a polygon that is smaller than a cell
_TILE = 4  # see `Coverage.squares`
_PARTIAL_SUMS = 61  # one long sum would be slower, and in single precision would round more
MOST_STRATA = 100_000
_MOST_SQUARES = 1_000_000  # in the polygon's box, which specks far apart hardly fill


def zone_totals(
    result: Result, zones: gpd.GeoDataFrame, forecast: xr.DataArray | None = None
) -> gpd.GeoDataFrame:
    """The zones, which have a `name` and are in the study's CRS, from the densest down, with their index.

    Every figure is for the part of a zone in the window: `area_km2`, `share_inside`, `observed`,
    `expected_mean`, `expected_lower` and `expected_upper` (95%, from whole draws), `density` (expected events
    per km²), `rank`, `top_tenth` (the chance of being among the densest tenth) and, from a forecast raster,
    `forecast` (events); then `background_mean`, `background_lower` and `background_upper`. Zones outside the
    window, or all but outside it, come last with no rank.
    """
    window = result.study.window
    clipped = clip_to_window(list(zones.geometry), window)
    areas = shapely.area(clipped)
    if not areas.any():
        raise InputError(Message("totals.zones_elsewhere"))
    shares = np.minimum(areas / np.maximum(np.nan_to_num(zones.geometry.area.to_numpy()), 1e-99), 1)
    ranked = (shares > SLIVER) | (areas > SLIVER * window.area)
    background = expected_events(result, clipped).reshape(len(zones), -1)
    totals = background.copy() if result.draws.clusters is None else _realised(result, clipped, background)
    densities = totals / np.where(areas > 0, areas / M2_PER_KM2, np.nan)[:, None]
    density = densities.mean(axis=1)
    expected = describe_draws(totals)
    usual = describe_draws(background)
    columns = {
        "name": zones["name"].to_numpy(),
        "observed": count_events(result.study.events, clipped),
        **{f"expected_{name}": expected[name] for name in ("mean", "lower", "upper")},
        "density": density,
        "top_tenth": _chance_of_top_tenth(densities, ranked),
        **({} if forecast is None else {"forecast": raster_totals(*from_raster(forecast), clipped)}),
        "area_km2": areas / M2_PER_KM2,
        "share_inside": shares,
        **{f"background_{name}": usual[name] for name in ("mean", "lower", "upper")},
    }
    table = gpd.GeoDataFrame(columns, index=zones.index, geometry=zones.geometry.array, crs=zones.crs)
    ranks = table["density"].where(ranked).rank(ascending=False, method="first")
    table.insert(1, "rank", ranks.astype("Int64").array)
    return table.sort_values("rank", kind="stable")


def _realised(result: Result, polygons: Sequence[Window], background: Floats) -> Floats:
    """The totals of the realised intensity, from the background's. Both have shape (polygon, draw)."""
    seen = kernels_in(cluster_mass(result).drawn, result, polygons, result.run.seed)
    areas = np.maximum(shapely.area(polygons), 1e-9)
    return realise(
        result, background, seen, seen.mean(axis=1), areas, per_m2=1 / areas, independent=True
    ).draws


def count_events(events: Floats, polygons: Sequence[Window]) -> Integers:
    """An event on a border between zones counts in the first of them only."""
    tree = shapely.STRtree(shapely.points(events))
    zone, event = tree.query(polygons, "contains_properly")
    touching_zone, touched = tree.query(polygons, "intersects")
    on_border = ~np.isin(touched, event)
    _, first = np.unique(touched[on_border], return_index=True)
    return np.bincount(np.concatenate([zone, touching_zone[on_border][first]]), minlength=len(polygons))


def _chance_of_top_tenth(densities: Floats, ranked: Booleans) -> Floats:
    """The share of draws, along the second axis, in which each zone is in the densest tenth, rounded up."""
    chances = np.zeros(len(densities))
    if ranked.any():
        rivals = densities[ranked]
        cut_off = np.sort(rivals, axis=0)[-math.ceil(len(rivals) / 10)]
        chances[ranked] = ((rivals >= cut_off) & (rivals > 0)).mean(axis=1)
    return chances


def raster_totals(values: Floats, grid: Grid, polygons: Sequence[Window]) -> Floats:
    """The integral over each polygon of some values per km²."""
    raster = Raster(grid, np.nan_to_num(values))
    totals = np.zeros(len(polygons))
    for index, polygon in enumerate(polygons):
        if not polygon.is_empty:
            _, areas, points = Coverage(polygon, _pixels_under(polygon, grid)).squares()
            totals[index] = areas @ raster.at(points) / M2_PER_KM2
    return totals


def _pixels_under(polygon: Window, grid: Grid) -> Grid:
    corners = grid.to_cells(np.reshape(polygon.bounds, (2, 2)))
    first = np.floor(corners[0])
    west, south = grid.from_cells(first)
    nx, ny = (np.floor(corners[1]) + 1 - first).astype(int)
    return Grid((west, south), grid.spacing, (nx, ny))


def polygonal_part(shape: shapely.Geometry | None) -> shapely.MultiPolygon:
    """The parts of a shape that have area: an overlay may also leave lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def clip_to_window(shapes: Sequence[shapely.Geometry], window: Window) -> list[shapely.MultiPolygon]:
    """The part of each shape that lies in the window. It may be empty."""
    clipped = shapely.make_valid(np.array(shapes, object), method="structure", keep_collapsed=False)
    shapely.prepare(window)
    clipped[~shapely.intersects(window, clipped)] = None
    crossing = ~shapely.contains_properly(window, clipped)
    clipped[crossing] = shapely.intersection(clipped[crossing], window)
    return [polygonal_part(shape) for shape in clipped]


def expected_events(result: Result, polygons: Sequence[Window], every: int = 1) -> Floats:
    """The background's integral over polygons, with shape (polygon, chain, draw). `every` thins the draws."""
    chains = result.draws.shape[0]
    draws = len(range(0, result.draws.shape[1], every))
    rule = Quadrature(result)

    def integrate(polygon: Window) -> Floats:
        total = np.zeros(chains * draws)
        if polygon.is_empty:
            return total
        west, south, east, north = polygon.bounds
        spacing = min(rule.spacing, max(east - west, north - south) / POINTS_PER_SIDE)
        coverage = Coverage(polygon, Grid.covering(polygon.bounds, spacing))
        columns, rows = coverage.grid.shape
        for strip in slices(columns, POINTS_PER_BLOCK // rows):
            _, areas, points = rule.refine(coverage.squares(strip, _TILE), coverage.grid)
            weights = areas * exposure_at(result, points)
            groups = np.arange(len(areas)) % _PARTIAL_SUMS
            total += result.draws.weighted_sums(points, weights, groups, every).sum(axis=1, dtype=float)
        return total

    return np.reshape(list(map_blocks(integrate, polygons)), (len(polygons), chains, draws))


def stratified_integral(result: Result, polygon: Window, strata: int = 2000, seed: int = 0) -> xr.DataArray:
    """Draws of the expected number of events in the part of a polygon that lies in the window."""
    if not (isinstance(strata, int | np.integer) and 1 <= strata <= MOST_STRATA):
        raise InputError(Message("totals.bad_strata", most=MOST_STRATA, given=strata))
    (inside,) = clip_to_window([polygon], result.study.window)
    if inside.is_empty:
        raise InputError(Message("totals.polygon_elsewhere"))
    pieces = Strata(inside, strata)
    rng = np.random.default_rng(seed)
    shape = result.draws.shape
    totals: Floats = np.zeros(shape)
    for some in slices(len(pieces.areas), POINTS_PER_BLOCK // math.prod(shape)):
        points = pieces.sample(some, shape, rng)
        totals += (result.draws.paired_intensity(points) * exposure_at(result, points)) @ pieces.areas[some]
    draws = np.arange(shape[1])
    if result.draws.clusters is not None:
        totals = _realised(result, [inside], totals.reshape(1, -1)).reshape(shape[0], -1)
        draws = draws[:: cluster_mass(result).every]
    coords = [("chain", np.arange(shape[0])), ("draw", draws)]
    return xr.DataArray(totals, coords, name="integral", attrs=attributes(units=Message("unit.events")))


class Strata:
    """A polygon cut by a grid into about `count` pieces, each held as triangles."""

    def __init__(self, polygon: Window, count: int) -> None:
        spacing = math.sqrt(max(polygon.area / count, polygon.envelope.area / _MOST_SQUARES))
        grid = Grid.covering(polygon.bounds, spacing)
        indices = Coverage(polygon, grid).squares().indices
        pieces = shapely.box(*grid.from_cells(indices).T, *grid.from_cells(indices + 1).T)
        pieces = clip_to_window(pieces, polygon)
        triangles, owners = shapely.get_parts(
            shapely.constrained_delaunay_triangles(pieces), return_index=True
        )
        areas = shapely.area(triangles)
        self.areas = np.add.reduceat(areas, np.unique(owners, return_index=True)[1])
        self._corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
        self._triangle_ends, self._piece_ends = np.cumsum(areas)[:-1], np.cumsum(self.areas)

    def sample(self, some: slice, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        """Independent uniform points of some pieces, with shape (*shape, piece, 2)."""
        pick, first, second = rng.random((3, *shape, len(self.areas[some])))
        chosen = np.searchsorted(self._triangle_ends, self._piece_ends[some] - pick * self.areas[some])
        low = np.minimum(first, second)[..., None]
        high = np.maximum(first, second)[..., None]
        a, b, c = (self._corners[chosen, corner] for corner in range(3))
        return a + low * (b - a) + (high - low) * (c - a)
