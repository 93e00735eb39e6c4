"""The power exponential correlation exp(−(h / range)^γ / 2), and its spectrum in the plane."""

from functools import cache

import numpy as np
from scipy import special

from nspp_geo.model.arrays import Floats
from nspp_geo.model.compiled import compiled

_LOWEST_EXPONENT = 0.5
_EXPONENT_STEP = 0.025
_EXPONENTS = 61
_LOWEST_LOG_FREQUENCY = -8.0
_LOG_STEP = 0.05
_FREQUENCIES = 321
_FLOOR = 1e-9  # times the usual tail; at γ = 2 the true density sinks below rounding error


def correlation(distance: Floats, range: float, exponent: float) -> Floats:
    """ρ(h). The paper's φ is range^γ."""
    return np.exp(-((distance / range) ** exponent) / 2)


@cache
def spectrum_table() -> Floats:
    """log ∫ ρ(r) J₀(ωr) r dr for a range of 1, by exponent and log ω.

    J₀ is the real part of a Hankel function, which decays without oscillating along a ray in the complex
    plane. There the trapezoid rule in log(ωr) converges geometrically.
    """
    exponents = _LOWEST_EXPONENT + _EXPONENT_STEP * np.arange(_EXPONENTS)
    log_frequencies = _LOWEST_LOG_FREQUENCY + _LOG_STEP * np.arange(_FREQUENCIES)
    log_ray = -28.0 + _LOG_STEP * np.arange(680) + 1j * np.pi / 8
    kernel = special.hankel1(0, np.exp(log_ray)) * np.exp(2 * log_ray) * _LOG_STEP
    log_distances = log_ray[0] - log_frequencies[-1] + _LOG_STEP * np.arange(len(log_ray) + _FREQUENCIES - 1)
    table = np.empty((_EXPONENTS, _FREQUENCIES))
    for row, exponent in enumerate(exponents):
        decay = -np.exp(exponent * log_distances) / 2
        # A constant transforms to 0, so ρ − 1 gives the same integral, and keeps the tail's digits.
        low, high = (
            np.convolve(values, kernel[::-1], "valid")[::-1].real
            for values in (np.exp(decay), np.expm1(decay))
        )
        density = np.where(log_frequencies < 0, low, high) * np.exp(-2 * log_frequencies)
        table[row] = np.log(np.maximum(density, _FLOOR * np.exp(-4 * np.maximum(log_frequencies, 0))))
    return table


@compiled
def log_spectrum(table: Floats, exponent: float, log_frequency: float) -> tuple[float, float, float]:
    """The log density at log(ω · range), and its slopes in the exponent and in that log frequency."""
    row_position = (exponent - _LOWEST_EXPONENT) / _EXPONENT_STEP
    position = max((log_frequency - _LOWEST_LOG_FREQUENCY) / _LOG_STEP, 0.0)
    row = min(max(int(row_position), 0), _EXPONENTS - 2)
    knot = min(max(int(position), 0), _FREQUENCIES - 2)
    rise_below = table[row, knot + 1] - table[row, knot]
    rise_above = table[row + 1, knot + 1] - table[row + 1, knot]
    below = table[row, knot] + (position - knot) * rise_below
    above = table[row + 1, knot] + (position - knot) * rise_above
    part = row_position - row
    slope = (rise_below + part * (rise_above - rise_below)) / _LOG_STEP
    return below + part * (above - below), (above - below) / _EXPONENT_STEP, slope
