"""A starting partition, annealed under a cheap model whose intensities integrate out.

From a random partition a chain seldom finds a real break. In the cheap model each piece (a region within
a coarse tile) has its own Gamma intensity round its region's mean, so a partition has a closed-form score.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.priors import PAPER_DIAGONAL, Prior
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.model.random_points import uniform_points
from nspp_geo.model.voronoi import log_repulsion_ratio, nearest_generator, region_labels

_PLACES = 4000  # squares into which the events are counted
_TILE_SIDES = (3, 4, 6, 9, 12, 18)  # in squares
_TILINGS = 3  # shifted copies, so that no tile's edge attracts a region's
_PIECE_SHAPE = 1.5
_STEPS_PER_REGION = 600
_RESTARTS = 4
_FINAL_HEAT = 0.5


class Squares(NamedTuple):
    """Events counted on a grid, and the share of each square that is exposed to them."""

    grid: Grid
    counts: Floats
    areas: Floats


class Tally(NamedTuple):
    """The squares in use, as a list, on the window scaled to the paper's diagonal."""

    places: Floats
    counts: Floats
    areas: Floats
    tiles: Integers  # (square, tiling)


def starting_generators(
    events: Floats,
    window: Window,
    regions: int,
    prior: Prior,
    rng: np.random.Generator,
    exposure: Raster | None = None,
) -> Floats:
    """Generators in the window, with shape (regions, 2), whose edges follow any sharp breaks."""
    if regions == 1 or not len(events):
        return uniform_points(window, regions, rng)
    tally = tally_squares(count_in_squares(events, window, exposure), window)
    return anneal_partition(tally, window, regions, prior, rng, _RESTARTS)


def anneal_partition(
    tally: Tally, window: Window, regions: int, prior: Prior, rng: np.random.Generator, restarts: int
) -> Floats:
    """The generators of the best of a few annealing runs."""
    unit = window_diagonal(window) / PAPER_DIAGONAL
    # Generators hop among points known to be in the window, which spares the loop a polygon test.
    sites = uniform_points(window, 10 * _PLACES, rng) / unit
    sites = sites[np.argsort(sites[:, 0])]
    repulsion = float(prior.repulsion_scale), float(prior.repulsion_shape)
    runs = [_anneal(rng, tally, sites, regions, *repulsion) for _ in range(restarts)]
    return max(runs, key=lambda run: run[0])[1] * unit


def count_in_squares(events: Floats, window: Window, exposure: Raster | None = None) -> Squares:
    """Count the events on a grid with a few thousand squares in the window."""
    west, south, east, north = window.bounds
    area = max(window.area, (east - west) * (north - south) / 50)  # bounds the work for scattered islands
    grid = Grid.covering(window.bounds, math.sqrt(area / _PLACES))
    nx, ny = grid.shape
    counts = np.histogram2d(events[:, 0], events[:, 1], (grid.edges(0), grid.edges(1)))[0]
    probes = Grid(grid.origin, grid.spacing / 3, (3 * nx, 3 * ny)).centres()
    shapely.prepare(window)
    weights = shapely.contains_xy(window, probes[..., 0], probes[..., 1]).astype(float)
    if exposure is not None:
        weights *= exposure.at(probes) / exposure.values.mean()
    areas = np.maximum(weights.reshape(nx, 3, ny, 3).mean((1, 3)), (counts > 0) / 18)
    return Squares(grid, counts, areas)


def tally_squares(squares: Squares, window: Window) -> Tally:
    """Tile the squares at the size that explains their counts best."""
    grid, counts, areas = squares
    used = areas > 0
    places = grid.centres()[used] * PAPER_DIAGONAL / window_diagonal(window)
    tallies = [
        Tally(places, counts[used], areas[used], _tiles(np.argwhere(used), side)) for side in _TILE_SIDES
    ]
    whole = np.zeros(len(places), np.int64)
    return max(tallies, key=lambda tally: _region_score(tally, whole, 0))


def _tiles(squares: Integers, side: int) -> Integers:
    shifts = np.arange(_TILINGS)
    corners = (squares[:, None, :] + (side * shifts // _TILINGS)[:, None]) // side
    names = (corners[..., 0] * (corners.max() + 1) + corners[..., 1]) * _TILINGS + shifts
    return np.unique(names, return_inverse=True)[1].reshape(names.shape)


@compiled
def _region_score(tally: Tally, labels: Integers, region: int) -> float:
    tiles, tile_count = tally.tiles, tally.tiles.max() + 1
    counts, areas = np.zeros(tile_count), np.zeros(tile_count)
    for place in range(len(labels)):
        if labels[place] == region:
            for tiling in range(_TILINGS):
                counts[tiles[place, tiling]] += tally.counts[place]
                areas[tiles[place, tiling]] += tally.areas[place]
    rate = _PIECE_SHAPE * areas.sum() / (counts.sum() + _TILINGS / 2)
    constant, score = _PIECE_SHAPE * math.log(rate) - math.lgamma(_PIECE_SHAPE), 0.0
    for tile in range(tile_count):
        if areas[tile] > 0:
            shape = _PIECE_SHAPE + counts[tile]
            score += constant + math.lgamma(shape) - shape * math.log(rate + areas[tile])
    return score / _TILINGS


@compiled
def _site_near(sites: Floats, x: float, y: float) -> int:
    """The site nearest to a point among those, sorted by x, that are next to it in that order."""
    lowest, highest = 0, len(sites)
    while highest - lowest > 256:
        middle = (lowest + highest) // 2
        lowest, highest = (middle, highest) if sites[middle, 0] < x else (lowest, middle)
    return lowest + nearest_generator(sites[lowest:highest], x, y, np.int64(-1))[0]


@compiled
def _rescore(tally: Tally, generators: Floats, moved: int, labels: Integers, scores: Floats) -> None:
    """Bring the labels and the regions' scores up to date after one generator has moved."""
    changed = np.zeros(len(generators), np.bool_)
    for place in range(len(labels)):
        x, y, label = tally.places[place, 0], tally.places[place, 1], labels[place]
        if label == moved:
            labels[place] = nearest_generator(generators, x, y, np.int64(-1))[0]
        elif (generators[moved, 0] - x) ** 2 + (generators[moved, 1] - y) ** 2 < (
            (generators[label, 0] - x) ** 2 + (generators[label, 1] - y) ** 2
        ):
            labels[place] = moved
        if labels[place] != label:
            changed[label] = changed[labels[place]] = True
    for region in range(len(generators)):
        if changed[region]:
            scores[region] = _region_score(tally, labels, region)


@compiled
def _anneal(
    rng: np.random.Generator, tally: Tally, sites: Floats, regions: int, scale: float, shape: float
) -> tuple[float, Floats]:
    generators, scores = np.empty((regions, 2)), np.empty(regions)
    for region in range(regions):
        site = region + regions * int(rng.random() * (len(sites) // regions))  # no two can be the same
        generators[region, 0], generators[region, 1] = sites[site, 0], sites[site, 1]
    labels = region_labels(generators, tally.places)
    for region in range(regions):
        scores[region] = _region_score(tally, labels, region)
    steps, first_heat = _STEPS_PER_REGION * regions, max(math.sqrt(tally.counts.sum()) / 2, 1.0)
    for step in range(steps):
        moved, radius = step % regions, PAPER_DIAGONAL * 0.005 * 100 ** rng.random()
        x = generators[moved, 0] + radius * rng.standard_normal()
        site = _site_near(sites, x, generators[moved, 1] + radius * rng.standard_normal())
        proposed, new_labels, new_scores = generators.copy(), labels.copy(), scores.copy()
        proposed[moved, 0], proposed[moved, 1] = sites[site, 0], sites[site, 1]
        _rescore(tally, proposed, moved, new_labels, new_scores)
        heat = _FINAL_HEAT * first_heat ** (1 - step / steps)
        repulsion = log_repulsion_ratio(generators, proposed, scale, shape)
        if math.log(rng.random()) < (new_scores.sum() - scores.sum()) / heat + repulsion:
            generators, labels, scores = proposed, new_labels, new_scores
    return scores.sum(), generators
