"""Clustered events with their true intensity, which is a shot noise: a sum of Gaussian kernels.

The model's clusters are the atoms of a generalised gamma process that gave at least one event. So the events
are drawn first, then the masses of their clusters, and then the atoms that gave none.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Floats
from nspp_geo.model.offspring import ClusterLaw, Offspring, Scope, draw_offspring
from nspp_geo.model.random_points import uniform_points
from nspp_geo.model.simulation import Truth, draw_events

_LEAST_MASS = 0.05  # events; the unseen atoms below it are countless, and stand at their mean
_MASS_LEVELS = 4096
_REACH = 4.5  # in widths
_PILOT_EVENTS = 100_000  # from which the share that the edges discard is estimated
_SHOTS_AT_ONCE = 1000


@dataclass(frozen=True, eq=False)
class ShotNoise:
    """A smooth intensity plus kernels. A kernel's mass beyond the window is lost."""

    smooth: Truth
    centres: Floats
    widths: Floats
    masses: Floats

    def intensity(self, points: Floats) -> Floats:
        """At points with shape (n, 2)."""
        values = self.smooth.intensity(points)
        tree = KDTree(points)
        for width in np.unique(self.widths):
            shots = np.flatnonzero(self.widths == width)
            for batch in np.array_split(shots, 1 + len(shots) // _SHOTS_AT_ONCE):
                pairs = KDTree(self.centres[batch]).sparse_distance_matrix(
                    tree, _REACH * width, output_type="ndarray"
                )
                heights = self.masses[batch][pairs["i"]] * np.exp(-((pairs["v"] / width) ** 2) / 2)
                values += np.bincount(pairs["j"], heights, len(points)) / (2 * np.pi * width**2)
        return values

    def draw_events(self, rng: np.random.Generator) -> Floats:
        """A Poisson process with this intensity."""
        smooth = draw_events(self.smooth, rng)
        shots = np.repeat(np.arange(len(self.masses)), rng.poisson(self.masses))
        places = self.centres[shots] + self.widths[shots, None] * rng.standard_normal((len(shots), 2))
        inside = Scope(self.smooth.window).holds(places, np.full(len(places), np.nan))
        return np.concatenate([smooth, places[inside]])


def draw_clustered(
    background: Truth, law: ClusterLaw | None, scope: Scope, rng: np.random.Generator
) -> tuple[Floats, Floats, ShotNoise]:
    """Events, their days, and their true intensity. The background gives their expected number.

    Without a law they are a Poisson process. A law must have no repeats, which have no density.
    """
    if law is None:
        events = draw_events(background, rng)
        none = np.empty(0)
        days = rng.choice(scope.usual_days, len(events))
        return events, days, ShotNoise(background, np.empty((0, 2)), none, none)
    of_centroids = _scaled(background, 1 / _events_per_centroid(background, law, scope, rng))
    centroids = draw_events(of_centroids, rng)
    offspring = draw_offspring(centroids, law, scope, rng)
    seen = _seen_shots(centroids, offspring, law, scope.period, rng)
    unseen = _unseen(of_centroids, law, rng)
    shots = map(np.concatenate, zip(seen, (unseen.centres, unseen.widths, unseen.masses), strict=True))
    return offspring.events, offspring.days, ShotNoise(unseen.smooth, *shots)


def _scaled(truth: Truth, factor: float) -> Truth:
    return replace(truth, bounds=truth.bounds * factor)


def _events_per_centroid(background: Truth, law: ClusterLaw, scope: Scope, rng: np.random.Generator) -> float:
    """The mean size, less the share of events that the clusters of a pilot run lose by crossing an edge."""
    chances = law.sizes.chances()
    mean_size = float(chances @ np.arange(1, len(chances) + 1))
    places = uniform_points(scope.window, max(round(_PILOT_EVENTS / mean_size), 100), rng)
    pilot = draw_offspring(places, law, scope, rng)
    weights = background.intensity(places) + 1e-300
    # The floor keeps the work bounded where nearly every cluster is too wide for the window.
    return max(mean_size * weights[pilot.parents].sum() / (weights @ pilot.sizes), chances[0], 0.01)


def _seen_shots(
    centroids: Floats, offspring: Offspring, law: ClusterLaw, period: float, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """The kept clusters' centres, widths and masses within the period, given their members."""
    kept = np.unique(offspring.parents)
    sizes = offspring.sizes[kept]
    kinds = offspring.kinds[kept]
    middles = offspring.middles[kept]
    widths = law.widths[kinds]
    durations = law.durations[kinds]
    centres = centroids[kept] + (widths / np.sqrt(sizes))[:, None] * rng.standard_normal((len(kept), 2))
    in_period = special.ndtr((period - middles) / durations) - special.ndtr(-middles / durations)
    masses = rng.gamma(sizes - law.sizes.alpha, law.sizes.q)
    return centres, widths, masses * np.where(np.isnan(middles), 1, in_period)


def _unseen(of_centroids: Truth, law: ClusterLaw, rng: np.random.Generator) -> ShotNoise:
    """The atoms with no event. They hold p(1) λ in all, and weighted by mass they are Gamma(1 − α, q)."""
    alpha, q = law.sizes
    level_share = law.sizes.chances()[0] / _MASS_LEVELS
    levels = q * special.gammaincinv(1 - alpha, (np.arange(_MASS_LEVELS) + 0.5) / _MASS_LEVELS)
    levels = levels[levels > _LEAST_MASS]
    centres = draw_events(_scaled(of_centroids, np.sum(level_share / levels)), rng)
    masses = rng.choice(levels, len(centres), p=1 / levels / np.sum(1 / levels)) if len(levels) else levels
    smooth = _scaled(of_centroids, level_share * (_MASS_LEVELS - len(levels)))
    return ShotNoise(smooth, centres, rng.choice(law.widths, len(centres), p=law.shares), masses)
