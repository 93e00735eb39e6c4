"""What every engine's Geweke test shares: a window, the generators' prior, and z-scores."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats
from nspp_geo.model.priors import PAPER_DIAGONAL, Prior
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.model.random_points import uniform_points

# Slanted edges cut any lattice's cells, and a diagonal of 5 shows up a prior that was not rescaled.
HOLE = shapely.Polygon([(1.9, 3.0), (2.8, 3.2), (2.6, 4.0), (1.8, 3.8)])
MAINLAND = shapely.Polygon([(1.0, 2.2), (3.9, 2.0), (3.7, 4.6), (2.3, 5.0), (1.2, 4.5)], [HOLE.exterior])
ISLAND = shapely.Polygon([(4.2, 3.1), (5.0, 3.3), (4.9, 4.6), (4.1, 4.2)])
WINDOW = shapely.MultiPolygon([MAINLAND, ISLAND])
SHORT_BATCHES = 40
LONG_BATCHES = 200  # with fewer, squared statistics are skewed enough to reach |z| = 4
TABLE_HEAD = (
    "| Model | Planted fault | Sweeps | Statistics | Largest abs(z) |\n| --- | --- | ---: | ---: | --- |"
)


def prior_generators(
    window: Window, regions: int, prior: Prior, count: int, rng: np.random.Generator
) -> Floats:
    """Independent draws of the repulsive prior, by rejection, with shape (count, regions, 2).

    The density is written out afresh, so that a fault in the engines' own would show.
    """
    kept = np.empty((0, regions, 2))
    while len(kept) < count:
        tries = uniform_points(window, (count + 20) * regions, rng).reshape(-1, regions, 2)
        gaps = _gaps(tries) * PAPER_DIAGONAL / window_diagonal(window)
        density = np.prod(1 - np.exp(-prior.repulsion_scale * gaps**prior.repulsion_shape), axis=-1)
        kept = np.concatenate([kept, tries[rng.random(len(tries)) < density]])
    return kept[:count]


def generator_statistics(generators: Floats) -> dict[str, Floats]:
    """Statistics of two or more generators in WINDOW, with shape (..., regions, 2)."""
    x = generators[..., 0]
    y = generators[..., 1]
    gaps = _gaps(generators)
    return {
        "generator x": x.mean(-1),
        "generator y": y.mean(-1),
        "generators on the island": (x > ISLAND.bounds[0]).mean(-1),
        "generators' mean gap": gaps.mean(-1),
        "generators' least gap": gaps.min(-1),
    }


@cache
def generator_expectations(regions: int, prior: Prior, draws: int = 200_000) -> dict[str, float]:
    """The prior means of `generator_statistics`, to about 0.002 standard deviations."""
    generators = prior_generators(WINDOW, regions, prior, draws, np.random.default_rng(0))
    return {name: float(values.mean()) for name, values in generator_statistics(generators).items()}


def stacked(rows: Sequence[Mapping[str, Any]]) -> dict[str, Floats]:
    """Each name's values in all sweeps, along a first axis."""
    return {name: np.array([row[name] for row in rows], float) for name in rows[0]}


def z_scores(statistics: Mapping[str, Floats], batches: int = SHORT_BATCHES) -> dict[str, float]:
    """Each statistic's mean over its standard error, from the means of equal batches of sweeps.

    The statistics are less their prior means. For a correct sampler the scores follow Student's t, once a
    batch outlasts the chain's memory or each batch starts afresh from the prior.
    """
    means = np.array([values.reshape(batches, -1).mean(1) for values in statistics.values()])
    scores = means.mean(1) / means.std(1, ddof=1) * np.sqrt(batches)
    return dict(zip(statistics, scores.tolist(), strict=True))


def worst(scores: Mapping[str, float]) -> tuple[str, float]:
    """The statistic that strays furthest, and its |z|. One that is not a number is infinitely far."""
    sizes = {name: abs(score) if np.isfinite(score) else np.inf for name, score in scores.items()}
    return max(sizes.items(), key=lambda item: item[1])


def table_row(model: str, fault: str, sweeps: int, scores: Mapping[str, float]) -> str:
    statistic, size = worst(scores)
    return f"| {model} | {fault} | {sweeps:,} | {len(scores)} | {size:.1f} ({statistic}) |"


def _gaps(generators: Floats) -> Floats:
    first, second = np.triu_indices(generators.shape[-2], 1)
    return np.linalg.norm(generators[..., first, :] - generators[..., second, :], axis=-1)
