"""The prior moments of the field β₀ and of the intensity λ, given λ* and θ: the paper's two propositions.

Both are a stationary process in each region, independent between regions. The generators are exchangeable,
so each place has the chance 1/L of lying in each region, and the propositions' κ all follow from one
function: the chance that two places share a region.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from nspp_geo.model.arrays import Floats
from nspp_geo.model.covariance import correlation
from nspp_geo.model.links import Link, apply_link
from nspp_geo.model.voronoi import region_labels

_SCORES = np.linspace(-7.0, 7.0, 201)  # of a standard normal; the trapezoid rule converges geometrically
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_ANGLES = np.linspace(0.0, np.pi / 2, 33)  # arccos ρ, in which a covariance stays smooth up to ρ = 1


class Moments(NamedTuple):
    """A process's mean, which is the same everywhere, and its covariance between places."""

    mean: float
    covariance: Floats


def same_region(generators: Floats, places: Floats) -> Floats:
    """For each pair of places, the share of sets of generators that put both in one region."""
    labels = np.array([region_labels(draw, places) for draw in generators])
    members = ((labels == region).astype(float) for region in range(generators.shape[1]))
    return np.asarray(sum(member.T @ member for member in members)) / len(generators)


def field_moments(parameters: Floats, distances: Floats, together: Floats) -> Moments:
    """Proposition 1. `parameters` has each region's mean, sd, range and exponent."""
    return _mix(
        (Moments(mean, sd**2 * correlation(distances, *shape)) for mean, sd, *shape in parameters), together
    )


def intensity_moments(
    bounds: Floats, parameters: Floats, link: Link, distances: Floats, together: Floats
) -> Moments:
    """Proposition 2, with the expectations of the link by quadrature."""

    def within(bound: float, mean: float, sd: float, *shape: float) -> Moments:
        values = bound * apply_link(link, mean + sd * _SCORES)
        level = _WEIGHTS @ values
        others = (
            mean + sd * (np.cos(angle) * _SCORES[:, None] + np.sin(angle) * _SCORES) for angle in _ANGLES
        )
        table = [(_WEIGHTS * (values - level)) @ apply_link(link, other) @ _WEIGHTS for other in others]
        return Moments(level, bound * CubicSpline(_ANGLES, table)(np.arccos(correlation(distances, *shape))))

    return _mix((within(bound, *theta) for bound, theta in zip(bounds, parameters, strict=True)), together)


def _mix(regions: Iterable[Moments], together: Floats) -> Moments:
    """The law of total covariance over the partition: a term within regions, and one between their means."""
    means = []
    total = np.zeros_like(together)
    for region in regions:
        means.append(region.mean)
        total += region.covariance
    between = np.var(means) * (len(means) * together - 1) / max(len(means) - 1, 1)
    return Moments(float(np.mean(means)), together * total / len(means) + between)
