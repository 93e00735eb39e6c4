"""A chain's first state: the annealed partition, with bounds and thinned points that suit the events."""

import math

import numpy as np
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Floats
from nspp_geo.model.priors import FIELD_PARAMETERS, LOWEST_BOUND
from nspp_geo.model.problem import Window
from nspp_geo.model.voronoi import region_labels
from nspp_geo.samplers.augmented.chain import Chain, Model, Region
from nspp_geo.samplers.augmented.process import Field
from nspp_geo.samplers.augmented.thinning import check_size, poisson_points
from nspp_geo.samplers.search.start import starting_generators

NEIGHBOURS = 25  # behind each estimate of the density
LEAST_REACH = 1e-3  # in diagonals, since events may share a place
HIGHEST_START = 10  # times a region's mean intensity; the chain climbs from there if it must


def first_chain(rng: np.random.Generator, model: Model) -> Chain:
    """A chain whose fields are still flat."""
    problem = model.problem
    generators = starting_generators(problem, rng)
    labels = region_labels(generators, problem.events)
    regions = [
        _first_region(rng, model, label, problem.events[labels == label], shape)
        for label, shape in enumerate(model.shapes(generators))
    ]
    return Chain(generators, regions)


def event_density(events: Floats, points: Floats, diagonal: float) -> Floats:
    """The events' intensity at some points, roughly, from the distance to their nearest few."""
    count = min(NEIGHBOURS, len(events))
    if not count:
        return np.zeros(len(points))
    reach = KDTree(events).query(points, [count])[0][:, 0]
    return count / (math.pi * np.maximum(reach, LEAST_REACH * diagonal) ** 2)


def _first_region(
    rng: np.random.Generator, model: Model, label: int, events: Floats, shape: Window
) -> Region:
    # λ* moves by about one part in √points a sweep, so it has to start near the intensity's peaks.
    mean = (len(events) + 1) / shape.area
    peak = float(np.quantile(event_density(events, events, model.diagonal), 0.75)) if len(events) else 0.0
    bound = max(min(max(peak, 1.5 * mean), HIGHEST_START * mean), LOWEST_BOUND * model.problem.average)
    check_size(model, len(events), bound, shape)
    tries = poisson_points(rng, shape, bound)
    thinned = tries[rng.random(len(tries)) * bound > event_density(events, tries, model.diagonal)]

    signs = np.repeat([1.0, -1.0], [len(events), len(thinned)])
    field = Field(np.zeros(len(signs)), np.zeros(model.process.reference_size))
    scores = rng.uniform(-1, 1, len(FIELD_PARAMETERS))
    parameters = model.parameters(label, scores)
    coefficients = np.zeros(len(model.problem.covariates))
    return Region(np.concatenate([events, thinned]), signs, field, scores, parameters, coefficients, bound)
