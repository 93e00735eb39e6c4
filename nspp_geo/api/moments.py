"""The public `describe_prior`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from scipy.spatial.distance import cdist

from nspp_geo.adapters.vector.windows import read_window
from nspp_geo.api.settings import LinkName
from nspp_geo.api.simulation import checked_model, empty_study, places_in_window, random_stream
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.distributions import Distribution
from nspp_geo.model.moments import field_moments, intensity_moments, same_region
from nspp_geo.model.priors import FIELD_PARAMETERS, Prior
from nspp_geo.model.problem import window_diagonal
from nspp_geo.model.simulation import draw_generators, repulsion
from nspp_geo.posterior.geometry.output_grid import attributes
from nspp_geo.text.messages import Message

PARTITIONS = 4_000  # the chance of sharing a region then has a standard error under 0.008
MOST_POINTS = 2_500
_DISTANCES = 1_001


def describe_prior(
    window: Any,
    points: Any = None,
    *,
    bounds: float | Sequence[float] = 1.0,
    prior: Prior | None = None,
    link: LinkName = "probit",
    crs: Any = None,
    unit: str | None = None,
    seed: int = 1,
) -> xr.Dataset:
    """What the model implies on a window before any event is seen.

    If region l's own process has mean mₗ and covariance Cₗ(h), and two points share a region with chance p,
    their covariance is p · mean(Cₗ(h)) + (L p − 1) / (L − 1) · var(mₗ). Regions count as independent.

    Args:
        window: As in `load`.
        points: Up to 2,500 places in it, at which to give the moments.
        bounds: Each region's λ*, in events per km². Their number is the number of regions.
        prior: By default `Prior.paper()`.
        link: As in `fit`.
        crs: As in `load`.
        unit: As in `load`.
        seed: Of the 4,000 partitions that give p, with a standard error under 0.008.

    Returns:
        `repulsion`, by `distance` in metres: the factor 1 − exp(−η d^ν) by which the prior holds two
        generators apart. With `points` it also has the moments of the paper's two propositions, for which
        the prior must fix the fields' parameters: `field_mean`, `intensity_mean`, and by (point, other)
        `field_covariance`, `intensity_covariance` and `same_region`, the chance of sharing a region.

    >>> import shapely
    >>> found = describe_prior(shapely.box(0, 0, 10, 10), crs="local", unit="km")
    >>> round(float(found.repulsion.interp(distance=500)), 2)
    0.09
    """
    levels, prior = checked_model(bounds, prior, link)
    rng = random_stream(seed)
    area = read_window(window, crs=crs, unit=unit)
    diagonal = window_diagonal(area.polygon)
    distance = np.linspace(0, diagonal, _DISTANCES)
    found = xr.Dataset(
        {"repulsion": ("distance", repulsion(distance, prior, diagonal))},
        coords={"distance": ("distance", distance, {"units": "m"})},
    )
    if points is None:
        return found
    places = places_in_window(points, empty_study(area, unit), "points")
    parameters = _fixed_parameters(prior, len(levels), diagonal)
    if len(places) > MOST_POINTS:
        raise InputError(Message("prior.too_many_points", count=len(places), most=MOST_POINTS))
    together = same_region(draw_generators(area.polygon, len(levels), prior, PARTITIONS, rng), places)
    distances = cdist(places, places)
    pairs = ("point", "other")
    field = field_moments(parameters, distances, together)
    intensity = intensity_moments(levels, parameters, link, distances, together)
    return found.assign(
        same_region=(pairs, together),
        field_mean=field.mean,
        field_covariance=(pairs, field.covariance),
        intensity_mean=((), intensity.mean, attributes(units=Message("unit.intensity"))),
        intensity_covariance=(
            pairs,
            intensity.covariance,
            attributes(units=Message("unit.intensity_squared")),
        ),
    )


def _fixed_parameters(prior: Prior, regions: int, diagonal: float) -> Floats:
    settings = zip(FIELD_PARAMETERS, prior.settings(diagonal), strict=True)
    if free := [name for name, setting in settings if isinstance(setting, Distribution)]:
        raise InputError(Message("prior.not_fixed", parameters=free))
    return np.array([prior.field_parameters(np.zeros(4), region, diagonal) for region in range(regions)])
