"""Proposals for the generators: shift one, or move two so that the edge between them stays put."""

import math

import numpy as np

from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.model.compiled import compiled
from nspp_geo.model.voronoi import nearest_generator

_JUMP_SHARE = 0.03  # to anywhere, which is the only way between distant islands
_PAIR_SHARE = 0.2
_WIDEST = 0.14  # radius, in diagonals, over the root of the number of regions
_NARROWEST = 0.003  # at most; with many events, the width of a sliver that holds about one


@compiled
def propose_generators(
    rng: np.random.Generator, generators: Floats, moved: Booleans, box: tuple[int, int], events: int
) -> float:
    """Move some generators in place and mark them. Returns the proposal's term in the log ratio."""
    region = int(rng.random() * len(generators))
    moved[region] = True
    if rng.random() < _JUMP_SHARE:
        generators[region, 0] = box[0] * rng.random()
        generators[region, 1] = box[1] * rng.random()
        return 0.0
    narrowest = min(len(generators) / (4 * events + 1), _NARROWEST)
    widest = _WIDEST / math.sqrt(len(generators))
    radius = math.hypot(*box) * narrowest * (widest / narrowest) ** rng.random()
    first = radius * rng.standard_normal()
    second = radius * rng.standard_normal()
    if rng.random() < _PAIR_SHARE:
        return _mirror_pair(generators, moved, region, first, second)
    generators[region, 0] += first
    generators[region, 1] += second
    return 0.0


@compiled
def _mirror_pair(generators: Floats, moved: Booleans, region: int, apart: float, along: float) -> float:
    """Move a generator and its nearest neighbour as mirror images in their edge.

    A sharp break pins each of the two to the other's image, so neither can move alone.
    """
    other = nearest_generator(generators, generators[region, 0], generators[region, 1], region)[0]
    moved[other] = True
    across = generators[other, 0] - generators[region, 0]
    up = generators[other, 1] - generators[region, 1]
    gap = math.hypot(across, up)
    for index, outward in ((region, -apart), (other, apart)):
        generators[index, 0] += (outward * across - along * up) / gap
        generators[index, 1] += (outward * up + along * across) / gap
    neighbour = nearest_generator(generators, generators[region, 0], generators[region, 1], region)[0]
    if neighbour != other or gap + 2 * apart <= 0:
        return -math.inf  # no such move would lead back
    return math.log(1 + 2 * apart / gap)  # the Jacobian of the gap in polar coordinates
