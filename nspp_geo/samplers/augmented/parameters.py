"""The Metropolis-Hastings steps on a region's θ: a random walk on each estimated parameter's normal score."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.priors import SCORE_REACH
from nspp_geo.samplers.augmented.chain import Model, Region

Work = TypeVar("Work")


def update_parameters(
    rng: np.random.Generator,
    model: Model,
    label: int,
    region: Region,
    steps: Floats,
    evaluate: Callable[[Region], tuple[float, Work]],
) -> tuple[Region, Work, Floats]:
    """The new region, what `evaluate` worked out for it, and which of its parameters moved.

    `evaluate` gives the log likelihood of a region that differs from this one in θ alone.
    """
    log_likelihood, work = evaluate(region)
    accepted = np.zeros(len(steps))
    for which in model.estimated:
        scores = region.scores.copy()
        scores[which] += steps[which] * rng.standard_normal()
        if abs(scores[which]) > SCORE_REACH:
            continue
        proposed = region._replace(scores=scores, parameters=model.parameters(label, scores))
        new_log_likelihood, new_work = evaluate(proposed)
        log_prior_ratio = (region.scores[which] ** 2 - scores[which] ** 2) / 2
        if -rng.exponential() < new_log_likelihood - log_likelihood + log_prior_ratio:
            region = proposed
            log_likelihood = new_log_likelihood
            work = new_work
            accepted[which] = 1
    return region, work, accepted
