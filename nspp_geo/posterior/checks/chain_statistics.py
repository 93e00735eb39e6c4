"""Rank-normalised split R̂ and bulk ESS (Vehtari and others, 2021), for many quantities at once.

The tests hold them to ArviZ's values. Its import and its loop over quantities would add a tenth to a fit.
"""

import math

import numpy as np
from scipy import special

from nspp_geo.model.arrays import Floats


def rhat_and_ess(values: Floats) -> tuple[Floats, Floats]:
    """Both, for values with shape (chain, draw, quantity). A single chain's R̂ compares its two halves."""
    half = values.shape[1] // 2
    if half < 4:
        return np.full(values.shape[2], np.nan), np.full(values.shape[2], np.nan)
    halves = np.moveaxis(np.concatenate([values[:, :half], values[:, -half:]]), -1, 0)
    bulk = _normal_scores(halves)
    tails = _normal_scores(np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True)))
    with np.errstate(divide="ignore", invalid="ignore"):  # a chain that never moved
        return np.maximum(_rhat(bulk), _rhat(tails)), _effective_size(bulk)


def autocovariance(values: Floats) -> Floats:
    """At every lag along the last axis."""
    length = values.shape[-1]
    spectrum = np.fft.rfft(values - values.mean(-1, keepdims=True), 2 * length)
    return np.fft.irfft(np.abs(spectrum) ** 2)[..., :length] / length


def _normal_scores(values: Floats) -> Floats:
    """Each quantity's draws, pooled over chains, as the normal quantiles of their ranks. Ties share one."""
    count = math.prod(values.shape[1:])
    quantiles = special.ndtri((np.arange(1, count + 0.5, 0.5) - 3 / 8) / (count + 1 / 4))
    rows = values.reshape(-1, count)
    order = np.argsort(rows, axis=1)
    is_new = np.ones(rows.shape, bool)
    is_new[:, 1:] = np.diff(np.take_along_axis(rows, order, 1)) != 0
    starts = np.flatnonzero(is_new)  # of each run of ties
    ties = np.diff(starts, append=rows.size)
    scores = np.empty(rows.shape)
    in_order = np.repeat(quantiles[2 * (starts % count) + ties - 1], ties)
    np.put_along_axis(scores, order, in_order.reshape(rows.shape), 1)
    return scores.reshape(values.shape)


def _variances(scores: Floats) -> tuple[Floats, Floats]:
    """The variance within chains, and the estimate of the posterior's that adds their disagreement."""
    return scores.var(-1, ddof=1).mean(-1), scores.var(-1).mean(-1) + scores.mean(-1).var(-1, ddof=1)


def _rhat(scores: Floats) -> Floats:
    within, pooled = _variances(scores)
    return np.sqrt(pooled / within)


def _effective_size(scores: Floats) -> Floats:
    """By Geyer's rule: sum the correlations in pairs, kept falling, up to the first that is not positive."""
    quantities, chains, length = scores.shape
    within, pooled = _variances(scores)
    correlations = 1 - (within[:, None] - autocovariance(scores).mean(1)) / pooled[:, None]
    correlations[:, 0] = 1
    pairs = correlations[:, : (length - 1) // 2 * 2].reshape(quantities, -1, 2).sum(-1)
    summed = np.logical_and.accumulate(pairs[:, :-1] > 0, axis=1)
    rows = np.arange(quantities)
    stops = summed.sum(1)
    last = correlations[rows, 2 * stops]
    time = 2 * (np.minimum.accumulate(pairs[:, :-1], axis=1) * summed).sum(1) - 1
    time += np.where((last > 0) | (pairs[rows, stops] >= 0), last, 0)
    return chains * length / np.maximum(time, 1 / math.log10(chains * length))
