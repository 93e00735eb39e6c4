"""The inhomogeneous K-function of the events, against patterns simulated from posterior draws.

Under a given draw the clusters are a Poisson process, and so is any part of them that is chosen without
looking at them. That bounds the work: hotspots are thinned, and a large study is sampled by whole tiles,
which keeps the close pairs that thinning would lose. A cluster goes whole where its centroid goes, and
without clusters each event is one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.clusters import DURATIONS, WIDTHS, Clusters
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.offspring import ClusterLaw, Scope, SizeLaw, draw_offspring
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.posterior.clusters.centroids import centroids
from nspp_geo.posterior.drivers.exposure import exposure_at
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.thinning import thinned_draws, thinning
from nspp_geo.study import days_in_period, observed_days

SIMULATIONS = 39  # so that the events of a true model leave the envelope at most 1 time in 40
FEWEST_EVENTS = 30
NOTABLE_EXCESS = 1.25  # times the expected pairs; with many events, far less is significant

_RADII = 20
_REACH = 1.5  # the longest radius, in mean spacings of the events
_SAMPLED_EVENTS = 2500
_CEILING = 5.0  # times the average: intensities above it are thinned down to it
_FLOOR = 0.5  # times the average: weighting by a lower intensity would let one pair outweigh all others
_CROWD = 16  # events kept in a square as wide as the longest radius, or one large cluster would decide K
_MOST_CANDIDATES = 200_000
_OBSERVED_DRAWS = 7


@dataclass(frozen=True, eq=False, kw_only=True)
class KFunction:
    """K(r) in m² at `radii` in metres, scaled so that simulations from the fit have the mean π r².

    That corrects for the window's edges, and divides out the clustering that the fit has modelled.

    Attributes:
        lower, upper: The envelope of the simulations, which holds for all radii at once.
    """

    radii: Floats
    observed: Floats
    lower: Floats
    upper: Floats
    simulations: int

    @property
    def expected(self) -> Floats:
        """π r²."""
        return np.pi * self.radii**2

    @property
    def clustered(self) -> Booleans:
        """The radii at which close pairs are both significantly and notably too many."""
        return (self.observed > self.upper) & (self.observed > NOTABLE_EXCESS * self.expected)


def k_function(result: Result) -> KFunction | None:
    """The events' K-function and its envelope, or None if there are too few events. The seed fixes it."""
    study = result.study
    rng = np.random.default_rng(result.run.seed)
    if len(study.events) < FEWEST_EVENTS:
        return None
    average = len(study.events) / study.window.area
    reach = min(_REACH / math.sqrt(average), window_diagonal(study.window) / 10)
    radii = reach * np.arange(1, _RADII + 1) / _RADII
    tiles = _sample_tiles(study.window, reach, _SAMPLED_EVENTS / len(study.events), rng)
    # All simulations thin one pool of candidates, which is dense enough for them to share few pairs.
    rate = min(3 * _CEILING * average, _MOST_CANDIDATES / (tiles.values.sum() * tiles.grid.spacing**2))
    ceiling = rate / 3
    floor = _FLOOR * min(average, ceiling)

    def pair_shares(events: Floats, intensity: Floats) -> Floats:
        kept = _uncrowded(events, reach, rng)[:_SAMPLED_EVENTS]
        return _pair_shares(events[kept], 1 / np.clip(intensity[kept], floor, ceiling), radii)

    pool = _scatter(tiles, study.window, rate, rng)
    simulated = [pair_shares(*pattern) for pattern in _simulated(result, pool, rate, ceiling, rng)]
    observed = [pair_shares(*pattern) for pattern in _observed(result, tiles, ceiling, rng)]
    return _with_envelope(radii, np.median(observed, axis=0), np.array(simulated))


def _simulated(
    result: Result, pool: Floats, rate: float, ceiling: float, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """For each simulation, its events, and the background at the centroid of each one's cluster."""
    study = result.study
    clusters = result.draws.clusters
    days, period = days_in_period(study)
    scope = Scope(study.window, study.exposure, period, days, observed_days(study))
    subsample = _Subsample(result, SIMULATIONS)
    for draw, intensity in zip(subsample.draws, subsample.intensities(pool), strict=True):
        scale = 1 if clusters is None else clusters.scale[draw]
        chosen = np.flatnonzero(rng.random(len(pool)) * rate * scale < np.minimum(intensity, ceiling))
        if clusters is None:
            yield pool[chosen], intensity[chosen]
        else:
            drawn = draw_offspring(pool[chosen], _law(clusters.at(*draw)), scope, rng, len(study.events))
            yield drawn.events, intensity[chosen][drawn.parents]


def _observed(
    result: Result, tiles: Raster, ceiling: float, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """As `_simulated`, for the study's events under some draws."""
    events = result.study.events
    clusters = result.draws.clusters
    subsample = _Subsample(result, _OBSERVED_DRAWS)
    for row, (places, leaders, _) in enumerate(centroids(result, subsample.draws)):
        sampled = tiles.at(places) > 0
        by_leader = np.full(len(events), np.inf)
        by_leader[leaders[sampled]] = subsample.intensities(places[sampled])[row]
        leader_of = np.arange(len(events)) if clusters is None else clusters.leaders[subsample.draws[row]]
        kept = (by_leader < ceiling / (1 - rng.random(len(events))))[leader_of]
        yield events[kept], by_leader[leader_of[kept]]


class _Subsample:
    """Some draws, spread over the chains. Where there are too few, they repeat."""

    def __init__(self, result: Result, count: int) -> None:
        self._result = result
        self._every = thinning(result, count)
        thinned = thinned_draws(result, self._every)
        self._rows = np.arange(count) * len(thinned) // count
        self.draws = [thinned[row] for row in self._rows]

    def intensities(self, points: Floats) -> Floats:
        """The background, exposure included, with shape (draw, point)."""
        values = np.concatenate(self._result.draws.intensity(points, self._every))[self._rows]
        return np.nan_to_num(values).astype(float) * exposure_at(self._result, points)


def _law(clusters: Clusters) -> ClusterLaw:
    shares = clusters.shares.ravel().astype(float)
    return ClusterLaw(
        sizes=SizeLaw(*clusters.size_law),
        widths=np.repeat(clusters.widths, len(DURATIONS)),
        durations=np.tile(DURATIONS, WIDTHS),
        shares=shares / shares.sum(),
        repeats=SizeLaw(*clusters.repeat_law),
    )


def _sample_tiles(window: Window, reach: float, share: float, rng: np.random.Generator) -> Raster:
    """1 on a random share of the square tiles that touch the window, and 0 on the others."""
    diagonal = window_diagonal(window)
    grid = Grid.covering(window.bounds, float(np.clip(3 * reach, diagonal / 150, diagonal / 20)))
    x = grid.edges(0)
    y = grid.edges(1)
    shapely.prepare(window)
    touching = np.flatnonzero(
        shapely.intersects(window, shapely.box(x[:-1, None], y[:-1], x[1:, None], y[1:]))
    )
    chosen = np.zeros(grid.shape)
    chosen.flat[rng.permutation(touching)[: math.ceil(share * len(touching))]] = 1
    return Raster(grid, chosen)


def _scatter(tiles: Raster, window: Window, rate: float, rng: np.random.Generator) -> Floats:
    """A Poisson process of constant rate on the part of the window that the chosen tiles cover."""
    corners = np.argwhere(tiles.values)
    corners = np.repeat(corners, rng.poisson(rate * tiles.grid.spacing**2, len(corners)), axis=0)
    points = tiles.grid.from_cells(corners + rng.random(corners.shape))
    return points[shapely.contains_xy(window, *points.T)]


def _uncrowded(points: Floats, side: float, rng: np.random.Generator) -> Integers:
    """The points' indices in a random order, less all but the first _CROWD in each square."""
    shuffled = rng.permutation(len(points))
    column, row = np.floor(points[shuffled] / side).astype(np.int64).T
    squares = (column << 32) + row
    order = np.argsort(squares, kind="stable")
    surplus = order[_CROWD:][squares[order[_CROWD:]] == squares[order[:-_CROWD]]]
    return np.delete(shuffled, surplus)


def _pair_shares(points: Floats, weights: Floats, radii: Floats) -> Floats:
    """The weighted share of all pairs that lie within each radius: K, but for a constant factor."""
    if len(points) < 2:
        return np.zeros(len(radii))
    first, second = KDTree(points).query_pairs(radii[-1], output_type="ndarray").T
    x, y = points.T
    rings = np.searchsorted(radii[:-1] ** 2, (x[first] - x[second]) ** 2 + (y[first] - y[second]) ** 2)
    close = 2 * np.cumsum(np.bincount(rings, weights[first] * weights[second], len(radii)))
    return close / (weights.sum() ** 2 - weights @ weights)


def _with_envelope(radii: Floats, observed: Floats, simulated: Floats) -> KFunction | None:
    """Scale the simulations' mean to π r², which corrects for edges, and find their global envelope."""
    usable = np.mean(simulated > 0, axis=0) > 0.5
    if not usable.any():
        return None
    radii = radii[usable]
    typical = simulated[:, usable].mean(axis=0)
    # On the scale of square roots the counts are nearly symmetric.
    roots = np.sqrt(simulated[:, usable] / typical)
    centre = roots.mean(axis=0)
    spread = roots.std(axis=0, ddof=1)
    margin = spread * np.max(np.abs(roots - centre) / spread)
    disc = np.pi * radii**2
    return KFunction(
        radii=radii,
        observed=disc * observed[usable] / typical,
        lower=disc * np.maximum(centre - margin, 0) ** 2,
        upper=disc * (centre + margin) ** 2,
        simulations=len(simulated),
    )
