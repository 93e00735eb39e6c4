"""Simulated annealing of a partition, and of its fields' parameters, under the marginal likelihood."""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.compiled import compiled, no_refcount
from nspp_geo.model.voronoi import log_repulsion, nearest_generator
from nspp_geo.samplers.search.evidence import log_evidence, region_pieces
from nspp_geo.samplers.search.squares import Squares

_SCORES_SHARE = 0.3  # of all moves
_JUMP_SHARE = 0.05  # of the generators' moves; the others are shifts
_MIRROR_SHARE = 0.4  # of the shifts


class Candidate(NamedTuple):
    """A partition in units of squares, each region's four scores, and its log posterior density."""

    generators: Floats
    scores: Floats
    log_density: float = -math.inf


@compiled
def anneal(
    rng: np.random.Generator,
    squares: Squares,
    start: Candidate,
    temperatures: Floats,
    repulsion: tuple[float, float],
) -> Candidate:
    """The best of the candidates on a Metropolis walk, with one step at each of the `temperatures`."""
    generators = start.generators
    scores = start.scores
    regions = len(generators)
    labels = _label_parts(squares, generators)
    evidence = np.empty(regions)
    for region in range(regions):
        evidence[region] = log_evidence(squares, region_pieces(squares, labels, region), scores[region])
    density = evidence.sum() + _log_prior(squares, generators, scores, repulsion)
    best = Candidate(generators, scores, density)
    for temperature in temperatures:
        new_generators = generators.copy()
        new_scores = scores.copy()
        new_labels = labels
        region = int(rng.random() * regions)
        changed = np.zeros(regions, np.bool_)
        if regions == 1 or rng.random() < _SCORES_SHARE:
            _move_scores(rng, new_scores[region])
            changed[region] = True
        else:
            _move_generators(rng, squares, new_generators, new_scores, region)
            if not _all_allowed(squares.allowed, generators, new_generators):
                continue
            new_labels = _label_parts(squares, new_generators)
            _mark_changes(labels, new_labels, changed)
            changed[region] = True
        new_evidence = evidence.copy()
        for region in range(regions):
            if changed[region]:
                pieces = region_pieces(squares, new_labels, region)
                new_evidence[region] = log_evidence(squares, pieces, new_scores[region])
        new_density = new_evidence.sum() + _log_prior(squares, new_generators, new_scores, repulsion)
        if temperature * math.log(rng.random()) < new_density - density:
            generators = new_generators
            scores = new_scores
            labels = new_labels
            evidence = new_evidence
            density = new_density
            if density > best.log_density:
                best = Candidate(generators, scores, density)
    return best


@compiled
def _label_parts(squares: Squares, generators: Floats) -> Integers:
    """As `region_labels`, with the loops turned inside out so that they vectorise."""
    x = squares.x
    y = squares.y
    labels = np.zeros(len(x), np.int32)
    shortest = np.full(len(x), np.inf, np.float32)
    for region in range(len(generators)):
        across = np.float32(generators[region, 0])
        up = np.float32(generators[region, 1])
        label = np.int32(region)
        for part in range(len(x)):
            distance = (x[part] - across) * (x[part] - across) + (y[part] - up) * (y[part] - up)
            earlier = labels[part]
            least = shortest[part]
            labels[part] = label if distance < least else earlier
            shortest[part] = min(distance, least)
    return labels


@no_refcount
def _mark_changes(old: Integers, new: Integers, changed: Booleans) -> None:
    for part in range(len(old)):
        if old[part] != new[part]:
            changed[old[part]] = changed[new[part]] = True


@compiled
def _log_prior(squares: Squares, generators: Floats, scores: Floats, repulsion: tuple[float, float]) -> float:
    """The more regions, the more alike their scores are held."""
    regions = len(scores)
    scale, shape = repulsion
    total = log_repulsion(generators, scale / squares.paper_unit**shape, shape)
    within = min(2 / regions, 1.0)
    for index in range(scores.shape[1]):
        mean = scores[:, index].mean()
        total -= mean * mean / (1 - within + within / regions) / 2
        for region in range(regions):
            total -= (scores[region, index] - mean) ** 2 / within / 2
    return total


@compiled
def _move_scores(rng: np.random.Generator, scores: Floats) -> None:
    size = 0.1 * 6 ** rng.random()
    if rng.random() < 0.5:
        scores[int(rng.random() * len(scores))] += 2 * size * rng.standard_normal()
    else:
        for index in range(len(scores)):
            scores[index] += size * rng.standard_normal()


@compiled
def _move_generators(
    rng: np.random.Generator, squares: Squares, generators: Floats, scores: Floats, region: int
) -> None:
    """Send one to anywhere, or shift it. Neighbours may follow as mirror images, which keeps the edges."""
    if rng.random() < _JUMP_SHARE:
        part = int(rng.random() * len(squares.x))
        x = squares.x[part] + 0.1 * rng.random()
        y = squares.y[part] + 0.1 * rng.random()
        host = nearest_generator(generators, x, y, np.int64(-1))[0]
        generators[region, 0] = x
        generators[region, 1] = y
        for index in range(scores.shape[1]):
            scores[region, index] = scores[host, index]
        return
    radius = 0.07 * squares.paper_unit * (30 / math.sqrt(len(generators))) ** rng.random()
    across = radius * rng.standard_normal()
    up = radius * rng.standard_normal()
    x = generators[region, 0]
    y = generators[region, 1]
    reach = 3 * nearest_generator(generators, x, y, region)[1] if rng.random() < _MIRROR_SHARE else 0.0
    for other in range(len(generators)):
        east = generators[other, 0] - x
        north = generators[other, 1] - y
        gap = east * east + north * north
        if other == region or (gap < reach and rng.random() < 0.6):
            along = 2 * (across * east + up * north) / gap if other != region else 0.0
            generators[other, 0] += across - along * east
            generators[other, 1] += up - along * north


@no_refcount
def _all_allowed(allowed: Booleans, old: Floats, new: Floats) -> bool:
    for region in range(len(new)):
        x = new[region, 0]
        y = new[region, 1]
        inside = 0 <= x < allowed.shape[0] and 0 <= y < allowed.shape[1] and allowed[int(x), int(y)]
        if not inside and x != old[region, 0]:
            return False
    return True
