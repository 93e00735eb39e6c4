"""Exact draws of the Pólya-Gamma distribution PG(1, c), by the method of Polson, Scott and Windle (2013)."""

import math

import numpy as np
from scipy import special

from nspp_geo.model.arrays import Booleans, Floats

_JOIN = 0.64  # below it the envelope is an inverse Gaussian, and above it an exponential
_TERMS = 6  # of the alternating series, whose next term is below 1e-56


def polya_gamma(rng: np.random.Generator, tilts: Floats) -> Floats:
    """One draw for each c. It is a quarter of Jacobi's J*(1, c / 2), which is drawn by rejection."""
    draws = np.empty(len(tilts))
    waiting = np.arange(len(tilts))
    while len(waiting):
        draws[waiting] = proposed = _envelope(rng, np.abs(tilts[waiting]) / 2)
        waiting = waiting[rng.random(len(waiting)) > _density_over_envelope(proposed)]
    return draws / 4


def _envelope(rng: np.random.Generator, tilts: Floats) -> Floats:
    rates = math.pi**2 / 8 + tilts**2 / 2
    root = math.sqrt(_JOIN)
    log_above = np.log(math.pi / (2 * rates)) - rates * _JOIN
    log_below = math.log(2) + np.logaddexp(
        special.log_ndtr(tilts * root - 1 / root) - tilts, special.log_ndtr(-tilts * root - 1 / root) + tilts
    )
    draws = _JOIN + rng.exponential(1 / rates)
    waiting = np.flatnonzero(rng.random(len(tilts)) < special.expit(log_below - log_above))
    while len(waiting):
        draws[waiting], kept = _try_inverse_gaussian(rng, tilts[waiting])
        waiting = waiting[~kept]
    return draws


def _try_inverse_gaussian(rng: np.random.Generator, tilts: Floats) -> tuple[Floats, Booleans]:
    """One try each at an inverse Gaussian with mean 1 / tilt and shape 1, given that it is below the join."""
    share, chance = 1 - rng.random((2, len(tilts)))
    untilted = special.ndtri(share * special.ndtr(-1 / math.sqrt(_JOIN))) ** -2.0
    uncut = rng.wald(1 / np.maximum(tilts, 1 / _JOIN), 1.0)
    gentle = tilts < 1 / _JOIN
    kept = np.where(gentle, chance < np.exp(-(tilts**2) * untilted / 2), uncut < _JOIN)
    return np.where(gentle, untilted, uncut), kept


def _density_over_envelope(draws: Floats) -> Floats:
    decay = np.where(draws < _JOIN, 2 / draws, math.pi**2 * draws / 2)
    term = np.arange(_TERMS)
    return np.exp(np.maximum(-np.outer(decay, term * (term + 1)), -200)) @ ((-1.0) ** term * (2 * term + 1))
