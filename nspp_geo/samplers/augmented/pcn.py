"""The update with no augmentation: θ given the field, then β and α by preconditioned Crank-Nicolson (pCN)."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.links import log_link
from nspp_geo.samplers.augmented.adaptation import Tuning
from nspp_geo.samplers.augmented.chain import Chain, Model, Region
from nspp_geo.samplers.augmented.parameters import update_parameters
from nspp_geo.samplers.augmented.process import Factored, Field

ROUNDS = 20  # steps in each sweep: one costs far less than the factor that they share


def update_by_pcn(
    rng: np.random.Generator, model: Model, chain: Chain, steps: Tuning
) -> tuple[Chain, Tuning]:
    """The new chain, and the share of each step's proposals that were accepted."""
    regions = list(chain.regions)
    accepted = Tuning.filled(len(chain.regions), np.nan)
    for label, region in enumerate(regions):
        evaluate = partial(_field_density, model, region.parameters[0])
        region, (factored, white), accepted.parameters[label] = update_parameters(
            rng, model, label, region, steps.parameters[label], evaluate
        )
        likelihood = partial(_field_likelihood, model, region, factored, model.trend(region, region.points))
        white, accepted.field[label] = _pcn(rng, white, steps.field[label], likelihood)
        regions[label] = region._replace(field=factored.colour(white))

    for group in model.sharing if model.problem.covariates else []:
        members = [regions[label] for label in group]
        signed_design = np.concatenate(
            [member.signs[:, None] * model.design(member.points) for member in members]
        )
        signed_rest = np.concatenate(
            [member.signs * (member.field.values + member.parameters[0]) for member in members]
        )
        likelihood = partial(_coefficient_likelihood, model, signed_design, signed_rest)
        coefficients, accepted.coefficients[group] = _pcn(
            rng, members[0].coefficients, steps.coefficients[group[0]], likelihood
        )
        for label in group:
            regions[label] = regions[label]._replace(coefficients=coefficients)
    return chain._replace(regions=regions), accepted


def _pcn(
    rng: np.random.Generator, white: Floats, step: float, log_likelihood: Callable[[Floats], float]
) -> tuple[Floats, float]:
    """Move a vector whose prior is standard normal. The proposal keeps that prior, so it cancels."""
    current = log_likelihood(white)
    accepted = 0
    for _ in range(ROUNDS):
        proposed = math.sqrt(1 - step**2) * white + step * rng.standard_normal(len(white))
        new = log_likelihood(proposed)
        if -rng.exponential() < new - current:
            white = proposed
            current = new
            accepted += 1
    return white, accepted / ROUNDS


def _field_density(model: Model, old_mean: float, region: Region) -> tuple[float, tuple[Factored, Floats]]:
    """log π(β | θ). A change of μ leaves β as it is, so the field, which is β − μ, makes up for it."""
    factored = model.process.factor(region.kernel, region.points)
    shift = old_mean - region.parameters[0]
    white = factored.whiten(Field(region.field.values + shift, region.field.reference + shift))
    return -factored.log_scale - float(white @ white) / 2, (factored, white)


def _field_likelihood(
    model: Model, region: Region, factored: Factored, trend: Floats, white: Floats
) -> float:
    return float(log_link(model.problem.link, region.signs * (factored.colour(white).values + trend)).sum())


def _coefficient_likelihood(model: Model, design: Floats, rest: Floats, coefficients: Floats) -> float:
    return float(log_link(model.problem.link, design @ coefficients + rest).sum())
