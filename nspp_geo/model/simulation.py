"""Draws from the model: generators, fields and events.

A field is drawn at the nodes of a fine mesh by circulant embedding, and is bilinear between them. Regions'
edges are true lines, and events come from Poisson thinning, so the mesh is the only approximation.
"""

from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy import fft, ndimage
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.covariance import correlation
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.links import Link, apply_link
from nspp_geo.model.priors import PAPER_DIAGONAL, Prior
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.model.random_points import uniform_points

MESH_CELLS = 512  # along the window's longer side
COVARIANCE_TOLERANCE = 1e-3  # of the variance, between any two nodes
_GENERATOR_SWEEPS = 30
_BATCH = 500_000  # points thinned at a time


@dataclass(frozen=True, eq=False)
class Field:
    """Values at the nodes of a grid."""

    grid: Grid
    nodes: Floats

    def at(self, points: Floats) -> Floats:
        """The bilinear value at points with shape (n, 2)."""
        return ndimage.map_coordinates(self.nodes, self.grid.to_cells(points).T, order=1, mode="nearest")


@dataclass(frozen=True, eq=False, kw_only=True)
class Truth:
    """One intensity of the model, in the window's unit.

    Attributes:
        bounds: λ*, with shape (regions,).
        coefficients: α, with shape (regions, covariates).
    """

    window: Window
    generators: Floats
    bounds: Floats
    fields: tuple[Field, ...]
    link: Link
    covariates: tuple[Raster, ...]
    coefficients: Floats

    def regions_at(self, points: Floats) -> Integers:
        """The region of each point."""
        return KDTree(self.generators).query(points)[1]

    def intensity(self, points: Floats) -> Floats:
        """λ at points with shape (n, 2)."""
        regions = self.regions_at(points)
        argument = np.empty(len(points))
        for region, field in enumerate(self.fields):
            argument[regions == region] = field.at(points[regions == region])
        for covariate, effects in zip(self.covariates, self.coefficients.T, strict=True):
            argument += effects[regions] * covariate.at(points)
        return self.bounds[regions] * apply_link(self.link, argument)


def draw_events(truth: Truth, rng: np.random.Generator) -> Floats:
    """A Poisson process with the true intensity, by thinning: the paper's Algorithm 1."""
    ceiling = truth.bounds.max()
    total = rng.poisson(ceiling * truth.window.area)
    kept: list[Floats] = [np.empty((0, 2))]
    for done in range(0, total, _BATCH):
        points = uniform_points(truth.window, min(_BATCH, total - done), rng)
        kept.append(points[rng.uniform(0, ceiling, len(points)) < truth.intensity(points)])
    return np.concatenate(kept)


def draw_field(
    window: Window, parameters: Floats, rng: np.random.Generator, cells: int = MESH_CELLS
) -> Field:
    """A Gaussian field with a given mean, sd, range and exponent."""
    mean, sd, range, exponent = parameters
    grid, spectrum = embed_correlation(window, range, exponent, cells)
    noise = rng.standard_normal((2 * cells, 2 * cells))
    torus = fft.irfft2(np.sqrt(spectrum) * fft.rfft2(noise))
    return Field(grid, mean + sd * torus[: grid.shape[0] + 1, : grid.shape[1] + 1])


def embed_correlation(window: Window, range: float, exponent: float, cells: int) -> tuple[Grid, Floats]:
    """A mesh on the window, and the half spectrum of the correlation on a torus of twice `cells` nodes.

    A long range gives negative eigenvalues. The mesh and the torus then double, until dropping those moves
    no covariance by more than the tolerance.
    """
    west, south, east, north = window.bounds
    steps = np.arange(cells + 1)
    mirrored = np.r_[steps, steps[-2:0:-1]]
    for doublings in count():
        spacing = 2**doublings * max(east - west, north - south) / cells
        # The correlation is even along both axes, so the cosine transform of a quadrant gives its spectrum.
        quadrant = fft.dctn(correlation(spacing * np.hypot(steps[:, None], steps), range, exponent), type=1)
        if -np.minimum(quadrant, 0)[np.ix_(mirrored, mirrored)].mean() <= COVARIANCE_TOLERANCE:
            break
    return Grid.covering(window.bounds, spacing), np.maximum(quadrant, 0)[mirrored]


def repulsion(distance: Floats, prior: Prior, diagonal: float) -> Floats:
    """r(d) = 1 − exp(−η d^ν), the prior's factor for two generators, in a window with this diagonal."""
    return -np.expm1(-prior.repulsion_scale * (distance * PAPER_DIAGONAL / diagonal) ** prior.repulsion_shape)


def draw_generators(
    window: Window, regions: int, prior: Prior, sets: int, rng: np.random.Generator
) -> Floats:
    """Independent sets of generators from the repulsive prior, with shape (sets, regions, 2).

    Rejection would never end with many regions, so each set is the end of its own short Metropolis chain.
    """
    diagonal = window_diagonal(window)
    generators = uniform_points(window, sets * regions, rng).reshape(sets, regions, 2)

    def weight(places: Floats, others: Floats) -> Floats:
        offsets = others - places[:, None]
        return repulsion(np.hypot(offsets[..., 0], offsets[..., 1]), prior, diagonal).prod(axis=1)

    for _ in range(_GENERATOR_SWEEPS):
        proposals = uniform_points(window, sets * regions, rng).reshape(regions, sets, 2)
        for region, proposed in enumerate(proposals):
            others = np.delete(generators, region, axis=1)
            accepted = rng.random(sets) * weight(generators[:, region], others) <= weight(proposed, others)
            generators[accepted, region] = proposed[accepted]
    return generators
