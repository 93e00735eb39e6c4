"""The update of θ, α and β by data augmentation: Albert-Chib for probit, and Pólya-Gamma for logistic.

Either turns each point's sign into a normal observation of the link's argument. Given those, θ and α are
updated with the field integrated out, and then the field is drawn whole.
"""

from functools import partial

import numpy as np
from scipy import special

from nspp_geo.model.arrays import Floats
from nspp_geo.model.links import LOGISTIC_SCALE
from nspp_geo.samplers.augmented.adaptation import Tuning
from nspp_geo.samplers.augmented.chain import Chain, Model, Region
from nspp_geo.samplers.augmented.kernel import cholesky, solve
from nspp_geo.samplers.augmented.parameters import update_parameters
from nspp_geo.samplers.augmented.polya_gamma import polya_gamma
from nspp_geo.samplers.augmented.process import Observed

PROBIT_ROUNDS = 4  # Albert-Chib's noise never changes, so further rounds need no new factor


def update_by_augmentation(
    rng: np.random.Generator, model: Model, chain: Chain, steps: Tuning
) -> tuple[Chain, Tuning]:
    """The new chain, and the share of each step's proposals that were accepted."""
    regions = list(chain.regions)
    accepted = Tuning.filled(len(chain.regions), np.nan)
    for group in model.sharing if model.problem.covariates else [[label] for label in range(len(regions))]:
        observations = {}
        observed = {}
        for label in group:
            observations[label], noise = _augment(rng, model, regions[label])
            evaluate = partial(_marginal_likelihood, model, observations[label], noise)
            regions[label], observed[label], accepted.parameters[label] = update_parameters(
                rng, model, label, regions[label], steps.parameters[label], evaluate
            )
        for repeat in range(PROBIT_ROUNDS if model.problem.link == "probit" else 1):
            if repeat:
                observations = {label: _augment(rng, model, regions[label])[0] for label in group}
            seen = [(regions[label], observed[label], observations[label]) for label in group]
            coefficients = _draw_coefficients(rng, model, seen)
            for label in group:
                region = regions[label]._replace(coefficients=coefficients)
                field = observed[label].draw(rng, observations[label] - model.trend(region, region.points))
                regions[label] = region._replace(field=field)
    return chain._replace(regions=regions), accepted


def _augment(rng: np.random.Generator, model: Model, region: Region) -> tuple[Floats, Floats]:
    """Normal observations of the link's argument at a region's points, and their variances."""
    argument = region.field.values + model.trend(region, region.points)
    signs = region.signs
    if model.problem.link == "probit":
        log_share = special.log_ndtr(signs * argument) - rng.exponential(size=len(signs))
        return argument - signs * special.ndtri_exp(log_share), np.ones(len(signs))
    weights = polya_gamma(rng, LOGISTIC_SCALE * argument)
    return signs / (2 * LOGISTIC_SCALE * weights), 1 / (LOGISTIC_SCALE**2 * weights)


def _marginal_likelihood(
    model: Model, observations: Floats, noise: Floats, region: Region
) -> tuple[float, Observed]:
    observed = model.process.observe(region.kernel, region.points, noise)
    residuals = observations - model.trend(region, region.points)
    return -observed.log_scale - observed.gram(residuals[:, None]).item() / 2, observed


def _draw_coefficients(
    rng: np.random.Generator, model: Model, seen: list[tuple[Region, Observed, Floats]]
) -> Floats:
    """α under its N(0, 1) prior, from the regions that share it."""
    count = len(model.problem.covariates)
    if not count:
        return np.empty(0)
    gram = np.eye(count + 1)
    for region, observed, observations in seen:
        columns = np.column_stack([model.design(region.points), observations - region.parameters[0]])
        gram += observed.gram(columns)
    lower = cholesky(gram[:count, :count].copy())
    return solve(lower, solve(lower, gram[:count, count]) + rng.standard_normal(count), transposed=True)
