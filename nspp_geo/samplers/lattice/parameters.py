"""The prior of a region's parameters, in the form that compiled loops can use.

Three or more regions are pooled: a hierarchical prior shrinks their parameters toward one another. A region
has five standard normal scores: its field's mean, sd, range and exponent, and its level. Pooled, a score is
N(centre, spread²) in every region, and the centre is N(0, 1 − spread²). So each region's own prior is
unchanged, but a needless region costs little, and cannot hold its edges by a field unlike its neighbours'.
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.model.compiled import compiled, no_refcount
from nspp_geo.model.distributions import Distribution
from nspp_geo.model.links import look_up
from nspp_geo.model.priors import LEVEL_LOG_SD, LOWEST_BOUND, PAPER_DIAGONAL, SCORE_REACH, setting_values
from nspp_geo.model.problem import Problem

MEAN, SD, RANGE, EXPONENT, LEVEL = range(5)
_KNOTS_PER_SCORE = 100
_NORMAL_POINTS = np.linspace(-6, 6, 97)
_NORMAL_WEIGHTS = np.exp(-(_NORMAL_POINTS**2) / 2) / np.exp(-(_NORMAL_POINTS**2) / 2).sum()

FIELD_SPREAD = 1.5  # over the number of regions: each of many has too few events to tell its field's shape
LEVEL_SPREADS = np.geomspace(0.2, 1.0, 6)  # equally likely


class CellPrior(NamedTuple):
    """A prior in units of cells."""

    quantiles: Floats  # (region, parameter, knot): mean, log sd, log range or log φ, and exponent
    free: Booleans  # which of the four are estimated
    gives_phi: bool
    log_paper_unit: float  # the log of the length that is 1 on the paper's window
    log_average: float
    bound_shape: float  # of the bound's Gamma prior; 0 where the mean intensity is log-normal instead
    bound_rate: float
    repulsion_scale: float
    repulsion_shape: float
    centres: Floats  # of the normal priors of the four scores and the level's, which `draw_pool` moves
    spreads: Floats


def cell_prior(problem: Problem, spacing: float) -> CellPrior:
    """Tabulate a problem's prior for cells of a given size."""
    prior = problem.prior
    unit = problem.diagonal / PAPER_DIAGONAL / spacing
    scores = np.linspace(-SCORE_REACH, SCORE_REACH, round(2 * SCORE_REACH * _KNOTS_PER_SCORE) + 1)
    settings = prior.settings(problem.diagonal)
    quantiles = np.array(
        [
            [setting_values(setting, scores, region) for setting in settings]
            for region in range(problem.regions)
        ]
    )
    quantiles[:, SD] = np.log(quantiles[:, SD])
    quantiles[:, RANGE] = np.log(quantiles[:, RANGE] / (spacing if prior.phi is None else 1))
    # The rate multiplies an intensity with its exposure, so that the exposure's unit does not matter.
    typical_exposure = 1.0 if problem.exposure is None else float(problem.exposure.values.mean())
    return CellPrior(
        quantiles,
        np.array([isinstance(setting, Distribution) for setting in settings]),
        prior.phi is not None,
        math.log(unit),
        math.log(problem.average * spacing**2),
        float(prior.bound.shape) if prior.bound else 0.0,
        prior.bound.rate * unit**2 * typical_exposure if prior.bound else 0.0,
        prior.repulsion_scale / unit**prior.repulsion_shape,
        float(prior.repulsion_shape),
        np.zeros(LEVEL + 1),
        np.ones(LEVEL + 1),
    )


@compiled
def field_parameters(prior: CellPrior, region: int, scores: Floats) -> Floats:
    """A region's mean, log sd, log range and exponent, from its standard normal scores."""
    values = np.empty(4)
    for index in range(4):
        values[index] = _quantile(prior.quantiles[region, index], scores[index])[0]
    if prior.gives_phi:
        values[RANGE] = values[RANGE] / values[EXPONENT] + prior.log_paper_unit
    return values


@compiled
def score_gradient(prior: CellPrior, region: int, scores: Floats, values: Floats, gradient: Floats) -> None:
    """Turn a gradient in `field_parameters` into one in the scores, in place, and add the prior's."""
    if prior.gives_phi:
        gradient[RANGE] /= values[EXPONENT]
        gradient[EXPONENT] -= gradient[RANGE] * (values[RANGE] - prior.log_paper_unit)
    for index in range(4):
        slope = _quantile(prior.quantiles[region, index], scores[index])[1]
        gradient[index] = gradient[index] * slope - prior_energy_slope(prior, scores, index)


@no_refcount
def prior_energy_slope(prior: CellPrior, scores: Floats, index: int) -> float:
    """The slope in one score of the prior's energy, which is minus its log density."""
    return (scores[index] - prior.centres[index]) / prior.spreads[index] ** 2


@no_refcount
def log_score_prior(prior: CellPrior, scores: Floats) -> float:
    """The log density of a region's four scores, but for a constant."""
    total = 0.0
    for index in range(4):
        total -= ((scores[index] - prior.centres[index]) / prior.spreads[index]) ** 2 / 2
    return total


@compiled
def _quantile(quantiles: Floats, score: float) -> tuple[float, float]:
    position = (min(score, SCORE_REACH) + SCORE_REACH) * _KNOTS_PER_SCORE if score > -SCORE_REACH else 0.0
    knot = min(int(position), len(quantiles) - 2)
    rise = quantiles[knot + 1] - quantiles[knot]
    return quantiles[knot] + (position - knot) * rise, rise * _KNOTS_PER_SCORE


@compiled
def log_mean_link(table: Floats, mean: float, log_sd: float) -> tuple[float, float, float]:
    """log E[F(field)], and its slopes in the field's mean and log sd."""
    sd = math.exp(log_sd)
    total = 0.0
    by_mean = 0.0
    by_sd = 0.0
    for index in range(len(_NORMAL_POINTS)):
        score = _NORMAL_POINTS[index]
        part = _NORMAL_WEIGHTS[index] * look_up(table, mean + sd * score)
        total += part
        by_mean += part * score / sd  # the normal density's own derivatives
        by_sd += part * (score * score - 1)
    return math.log(total), by_mean / total, by_sd / total


@compiled
def bound_prior(
    prior: CellPrior, table: Floats, log_bound: float, values: Floats
) -> tuple[float, float, float, float]:
    """The log density of log λ*, and its slopes in log λ*, the mean and the log sd."""
    if prior.bound_shape > 0:
        cost = prior.bound_rate * math.exp(log_bound)
        allowed = log_bound >= prior.log_average + math.log(LOWEST_BOUND)
        return (
            prior.bound_shape * log_bound - cost if allowed else -math.inf,
            prior.bound_shape - cost,
            0.0,
            0.0,
        )
    log_share, by_mean, by_sd = log_mean_link(table, values[MEAN], values[SD])
    spread = prior.spreads[LEVEL]
    residual = ((log_bound + log_share - prior.log_average) / LEVEL_LOG_SD - prior.centres[LEVEL]) / spread
    slope = -residual / (spread * LEVEL_LOG_SD)
    return -residual * residual / 2, slope, slope * by_mean, slope * by_sd


def with_level_scores(prior: CellPrior, table: Floats, scores: Floats, log_bounds: Floats) -> Floats:
    """Every region's four scores, and the level's after them."""
    by_region = (field_parameters(prior, region, row) for region, row in enumerate(scores))
    log_shares = [log_mean_link(table, values[MEAN], values[SD])[0] for values in by_region]
    return np.column_stack([scores, (log_bounds + log_shares - prior.log_average) / LEVEL_LOG_SD])


def draw_pool(rng: np.random.Generator, scores: Floats) -> tuple[Floats, Floats]:
    """A Gibbs draw of the centres and the spreads, given scores with shape (region, 5)."""
    regions = len(scores)
    spreads = np.append(np.full(4, FIELD_SPREAD / regions), _draw_level_spread(rng, scores[:, -1]))
    noise = spreads**2 / regions
    weights = (1 - spreads**2) / (1 - spreads**2 + noise)
    return rng.normal(weights * scores.mean(0), np.sqrt(weights * noise)), spreads


def _draw_level_spread(rng: np.random.Generator, levels: Floats) -> float:
    """With the centre integrated out, so that neither holds the other in place."""
    regions = len(levels)
    within = LEVEL_SPREADS**2
    of_mean = 1 - within + within / regions
    squares = regions * levels.var() / within + levels.mean() ** 2 / of_mean
    log_odds = -(squares + (regions - 1) * np.log(within) + np.log(of_mean)) / 2
    return float(LEVEL_SPREADS[np.argmax(log_odds + rng.gumbel(size=len(log_odds)))])
