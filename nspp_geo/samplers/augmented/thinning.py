"""The updates of a region's thinned points Ỹ, and of its bound λ* given them.

Ỹ is drawn by Poisson thinning, with a retrospective draw of the field. The update of λ* is conjugate, with
the outside process summed out.
"""

import numpy as np
import shapely
from scipy import special

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.links import apply_link
from nspp_geo.model.priors import LOWEST_BOUND, PAPER_DIAGONAL
from nspp_geo.model.problem import Window
from nspp_geo.samplers.augmented.chain import Model, Region
from nspp_geo.samplers.augmented.process import Reveal
from nspp_geo.text.messages import Message


def update_thinned(
    rng: np.random.Generator, model: Model, region: Region, shape: Window, reveal: Reveal
) -> Region:
    """Replace a region's thinned points with a draw of PoissonProcess(λ* (1 − F)) on its shape."""
    check_size(model, len(region.points), region.bound, shape)
    points = poisson_points(rng, shape, region.bound)
    values = reveal(rng, points)
    chance = apply_link(model.problem.link, -values - model.trend(region, points))
    thinned = rng.random(len(points)) < chance
    return region.exchange(region.signs < 0, points[thinned], np.full(thinned.sum(), -1.0), values[thinned])


def check_size(model: Model, known: int, bound: float, shape: Window) -> None:
    """Stop before a region's latent points outgrow the memory."""
    expected = bound * shape.area
    if not model.process.holds(known + expected, 2 * bound):
        raise InputError(
            Message("engine.too_many_latent_points", ratio=bound / model.problem.average, points=expected)
        )


def poisson_points(rng: np.random.Generator, shape: Window, intensity: float) -> Floats:
    """A homogeneous Poisson process. Each part is filled from its own tilted box, so slivers are cheap."""
    parts = shapely.get_parts(shape)
    parts = parts[shapely.area(parts) > 0]
    boxes = shapely.oriented_envelope(parts)
    parts = parts[shapely.area(boxes) > 0]
    boxes = boxes[shapely.area(boxes) > 0]
    part = np.repeat(np.arange(len(parts)), rng.poisson(intensity * shapely.area(boxes)))
    corners = shapely.get_coordinates(boxes).reshape(-1, 5, 2)
    sides = corners[:, [1, 3]] - corners[:, :1]
    points = corners[part, 0] + np.einsum("ij,ijk->ik", rng.random((len(part), 2)), sides[part])
    shapely.prepare(parts)
    return points[shapely.contains_xy(parts[part], points)]


def update_bound(rng: np.random.Generator, model: Model, region: Region, area: float) -> Region:
    """Draw λ* from Gamma(a + events + thinned points, b + area), above its floor."""
    prior = model.problem.prior.bound
    assert prior is not None, "the engine refuses a prior with no Gamma bound"
    rate = prior.rate * (model.diagonal / PAPER_DIAGONAL) ** 2 + area
    lowest = LOWEST_BOUND * model.problem.average
    return region._replace(bound=gamma_above(rng, prior.shape + len(region.points), lowest * rate) / rate)


def gamma_above(rng: np.random.Generator, shape: float, lowest: float) -> float:
    """A draw of Gamma(shape, 1), given that it exceeds `lowest`."""
    tail = special.gammaincc(shape, lowest)
    if tail < 1e-280:  # so far out that the density is an exponential's
        return lowest + rng.exponential() / (1 - (shape - 1) / lowest)
    return max(float(special.gammainccinv(shape, tail * (1 - rng.random()))), lowest)
