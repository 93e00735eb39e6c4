"""The covariates' coefficients, in the user's units."""

from typing import Any

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.intervals import describe_draws
from nspp_geo.posterior.regions.matching import Matching
from nspp_geo.posterior.result import Result


def coefficients(result: Result, matching: Matching) -> dict[str, dict[str, Any]]:
    """By covariate, the `mean`, `lower` and `upper` of the change in the link's argument per unit of it.

    For a distance that is per doubling, and for a curve it is the slope of the straight line through it.
    For regional coefficients these describe the average over the window, and `regions` lists the same
    figures for each region of `partition`.
    """
    overall = coefficient_draws(result, matching)
    summary = {name: _interval(overall[..., index]) for index, name in enumerate(result.study.covariates)}
    if summary and result.run.coefficients == "regional":
        matched = matching.by_region(_in_users_units(result))
        for values, figures in zip(matched.T, summary.values(), strict=True):
            figures["regions"] = [
                {"region": number, **_interval(draws)} for number, draws in enumerate(values, 1)
            ]
    return summary


def coefficient_draws(result: Result, matching: Matching) -> Floats:
    """Shape (chain, draw, covariate). Regional coefficients are averaged by area, which needs no labels."""
    values = _in_users_units(result)
    if result.run.coefficients == "shared":
        return values[:, :, 0]
    return np.einsum("cdr,cdrk->cdk", matching.shares, values)


def _in_users_units(result: Result) -> Floats:
    """Of each covariate's first column: a curve's bends come after those."""
    return result.draws.coefficients[..., : len(result.covariate_scales)] / result.covariate_scales


def _interval(values: Floats) -> dict[str, Any]:
    figures = describe_draws(values.flatten())
    return {name: float(figures[name]) for name in ("mean", "lower", "upper")}
