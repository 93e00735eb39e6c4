"""The partition move: shift a generator and its neighbours, and relabel the points that change region.

Where the label changes from k to l, the latent points are Ỹₖ and Zₗ before the move, and Ỹₗ and Zₖ after it.
With M = λ*ₖ + λ*ₗ, their intensity is M − λ_old and then M − λ_new. The points stay put and take new labels
from their full conditional, so the acceptance ratio is

    prior ratio · Π over events (λ_new / λ_old) · Π over latent points (M − λ_new) / (M − λ_old).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.links import apply_link, log_link
from nspp_geo.model.priors import PAPER_DIAGONAL
from nspp_geo.model.voronoi import log_repulsion, region_labels, voronoi_cells
from nspp_geo.samplers.augmented.chain import Chain, Model
from nspp_geo.samplers.augmented.process import Reveal
from nspp_geo.samplers.augmented.thinning import poisson_points

LONG_JUMPS = 0.05  # the share of shifts that take twice the radius
MOST_RELABELLED = 2_000  # expected points; a proposal past this is refused, and so is its reverse


class Changing(NamedTuple):
    """The points whose region changes. `signs` is 0 for those of Z, where `values` is not known."""

    points: Floats
    signs: Floats
    values: Floats
    old: Integers
    new: Integers


def update_partition(
    rng: np.random.Generator, model: Model, chain: Chain, reveals: Sequence[Reveal], radius: float
) -> tuple[Chain, bool]:
    """One Metropolis-Hastings step on (U, Y, Ỹ, Z), and whether it was accepted."""
    generators = propose_generators(rng, chain.generators, radius)
    if generators is None or not shapely.contains_xy(model.problem.window, generators).all():
        return chain, False
    outside = _outside_points(rng, model, chain, generators)
    if outside is None:
        return chain, False
    leaving, changing = _changing_points(chain, generators, outside)

    bounds = np.array([region.bound for region in chain.regions])
    values, before, after = _fields(rng, model, chain, reveals, changing)
    link = model.problem.link
    events = changing.signs > 0
    old = bounds[changing.old]
    new = bounds[changing.new]
    thinned_before = old * apply_link(link, -before)
    thinned_after = new * apply_link(link, -after)
    log_ratio = (
        _log_prior(model, generators)
        - _log_prior(model, chain.generators)
        + (np.log(new / old) + log_link(link, after) - log_link(link, before))[events].sum()
        + log_latent_ratio((new + thinned_before)[~events], (old + thinned_after)[~events])
    )
    if not -rng.exponential() < log_ratio:
        return chain, False

    staying = events | (rng.random(len(events)) * (old + thinned_after) < thinned_after)
    signs = np.where(events, 1.0, -1.0)
    regions = []
    for label, region in enumerate(chain.regions):
        joins = staying & (changing.new == label)
        regions.append(region.exchange(leaving[label], changing.points[joins], signs[joins], values[joins]))
    return Chain(generators, regions), True


def log_latent_ratio(before: Floats, after: Floats) -> float:
    """The latent points' share of the log acceptance ratio, from their intensities."""
    return float(np.log(after / before).sum())


def propose_generators(rng: np.random.Generator, generators: Floats, radius: float) -> Floats | None:
    """Shift one generator and about log L neighbours within discs. None if the reverse would pick others."""
    chosen = int(rng.integers(len(generators)))
    moved = _neighbourhood(generators, chosen)
    jump, share, turn = rng.random((3, len(moved)))
    lengths = radius * np.where(jump < LONG_JUMPS, 2, 1) * np.sqrt(share)
    proposed = generators.copy()
    proposed[moved] += (lengths * [np.cos(math.tau * turn), np.sin(math.tau * turn)]).T
    return proposed if np.array_equal(_neighbourhood(proposed, chosen), moved) else None


def _neighbourhood(generators: Floats, chosen: int) -> Integers:
    nearest_first = np.argsort(((generators - generators[chosen]) ** 2).sum(1))
    return np.sort(nearest_first[: 1 + round(math.log(len(generators)))])


def _log_prior(model: Model, generators: Floats) -> float:
    prior = model.problem.prior
    scaled = generators * (PAPER_DIAGONAL / model.diagonal)
    return log_repulsion(scaled, float(prior.repulsion_scale), float(prior.repulsion_shape))


def _outside_points(
    rng: np.random.Generator, model: Model, chain: Chain, generators: Floats
) -> Floats | None:
    """Each region's outside process Z on the area that it would gain. None past MOST_RELABELLED."""
    window = model.problem.window
    bounds = np.array([region.bound for region in chain.regions])
    before = voronoi_cells(chain.generators, window.bounds)
    after = voronoi_cells(generators, window.bounds)
    gained = shapely.difference(after, before)
    changed = 2 * shapely.area(gained) + shapely.area(before) - shapely.area(after)
    if bounds @ changed > MOST_RELABELLED:
        return None
    drawn = [
        poisson_points(rng, shape, bound) for shape, bound in zip(gained, bounds, strict=True) if shape.area
    ]
    points = np.concatenate([np.empty((0, 2)), *drawn])
    return points[shapely.contains_xy(window, points)]


def _changing_points(chain: Chain, generators: Floats, outside: Floats) -> tuple[list[Booleans], Changing]:
    """Which points leave each region, and all those together with the outside points."""
    unknown = np.zeros(len(outside))
    old = region_labels(chain.generators, outside)
    new = region_labels(generators, outside)
    leaving = []
    parts = [Changing(outside, unknown, unknown, old, new)]
    for label, region in enumerate(chain.regions):
        new = region_labels(generators, region.points)
        gone = new != label
        leaving.append(gone)
        kept = region.points[gone], region.signs[gone], region.field.values[gone]
        parts.append(Changing(*kept, np.full(gone.sum(), label), new[gone]))
    return leaving, Changing(*map(np.concatenate, zip(*parts, strict=True)))


def _fields(
    rng: np.random.Generator, model: Model, chain: Chain, reveals: Sequence[Reveal], changing: Changing
) -> tuple[Floats, Floats, Floats]:
    """The new region's field at each changing point, and the link's argument before and after the move."""
    points = changing.points
    old_values = changing.values.copy()
    new_values = np.empty(len(points))
    for label in np.union1d(changing.old, changing.new):
        gains = changing.new == label
        lacks = (changing.old == label) & (changing.signs == 0)
        revealed = reveals[label](rng, np.concatenate([points[gains], points[lacks]]))
        new_values[gains] = revealed[: gains.sum()]
        old_values[lacks] = revealed[gains.sum() :]
    trends = np.array([model.trend(region, points) for region in chain.regions])
    indices = np.arange(len(points))
    return new_values, old_values + trends[changing.old, indices], new_values + trends[changing.new, indices]
