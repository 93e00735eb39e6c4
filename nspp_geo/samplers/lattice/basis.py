"""A field's finite-rank prior: a Fourier basis on a padded box, weighted by the covariance's spectrum.

It is the spectral approximation of a stationary process (as in Solin and Särkkä, 2020), with periodic basis
functions. Here a "wave" is a basis function along one axis, a "mode" the coefficient of a product of two,
and a "shell" a band of modes of nearly equal frequency.
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled
from nspp_geo.model.covariance import log_spectrum, spectrum_table

_HIGHEST_FREQUENCY = 2 * np.pi / 3  # a wave three cells long
_LEAST_PADDING = 4.0  # cells
_PADDING_IN_RADIANS = 10.0  # of its own phase, for a short wave
_SHELLS = 96


class Basis(NamedTuple):
    """Node values are `across @ coefficients @ up.T`.

    Modes are listed by shells of equal frequency, so that a mode's scale is its shell's. The corners of
    the coefficient matrix, whose waves are shorter than the shortest, stay 0.
    """

    across: Floats  # (nx + 1, waves)
    up: Floats  # (ny + 1, waves)
    slots: Integers  # each mode's place in the flattened matrix
    across_half_steps: Floats  # for `transform`: (cosine or sine, half step, frequency)
    up_half_steps: Floats
    folded_slots: Integers  # each mode's place in its four matrices
    shell_starts: Integers
    shell_powers: Floats  # the variance that a shell adds at a scale of 1
    log_frequencies: Floats  # of the shells
    spectra: Floats
    period_area: float


def build_basis(shape: tuple[int, int], padding: float) -> Basis:
    """The basis for a lattice of `shape` cells, whose longest waves repeat after `padding` more cells.

    Such a field has the same variance everywhere. Its flaw is that opposite sides of the box are
    correlated as if they were `padding` apart.
    """
    across_halves, along_x = _waves(shape[0], padding)
    up_halves, along_y = _waves(shape[1], padding)
    across, kind_x, index_x = _at_nodes(across_halves)
    up, kind_y, index_y = _at_nodes(up_halves)
    matrices = np.arange(4 * len(along_x) * len(along_y)).reshape(2, 2, len(along_x), len(along_y))
    folded = matrices[kind_x[:, None], kind_y, index_x[:, None], index_y].ravel()
    frequencies = np.hypot(along_x[index_x, None], along_y[index_y]).ravel()
    slots = np.argsort(frequencies, kind="stable")[: np.sum(frequencies <= _HIGHEST_FREQUENCY)]
    frequencies = np.maximum(frequencies[slots], 1e-12)
    edges = np.geomspace(frequencies[min(1, len(slots) - 1)], frequencies[-1], _SHELLS + 1)[:-1]
    starts = np.unique(np.r_[0, np.searchsorted(frequencies, edges), len(slots)])
    powers = np.outer((across**2).mean(0), (up**2).mean(0)).ravel()[slots]
    return Basis(
        across=across,
        up=up,
        slots=slots.astype(np.uint32),
        across_half_steps=across_halves,
        up_half_steps=up_halves,
        folded_slots=folded[slots].astype(np.uint32),
        shell_starts=starts,
        shell_powers=np.add.reduceat(powers, starts[:-1]),
        log_frequencies=np.add.reduceat(np.log(frequencies), starts[:-1]) / np.diff(starts),
        spectra=spectrum_table(),
        period_area=float((shape[0] + padding) * (shape[1] + padding)),
    )


def _waves(cells: int, padding: float) -> tuple[Floats, Floats]:
    """Cosines and sines at the nodes and halfway between them, and their frequencies, from 0 up.

    Waves spaced by 2π / period repeat after that period. Short waves carry only short correlations, so
    they need less padding and lie further apart, which halves the modes. Each is weighted by its spacing.
    """
    fine = np.linspace(0, _HIGHEST_FREQUENCY, 4096)
    least = min(padding, _LEAST_PADDING)
    periods = cells + least + (padding - least) / np.hypot(1, fine * padding / _PADDING_IN_RADIANS)
    counts = np.r_[0, np.cumsum(periods[1:] + periods[:-1])] * fine[1] / (4 * np.pi)  # of waves up to each
    frequencies = np.interp(np.arange(int(counts[-1]) + 1), counts, fine)
    weights = np.sqrt(np.where(frequencies > 0, 2, 1) * periods[0] / np.interp(frequencies, fine, periods))
    phases = np.outer(np.arange(2 * cells + 1) / 2, frequencies)
    return weights * np.array([np.cos(phases), np.sin(phases)]), frequencies


def _at_nodes(half_steps: Floats) -> tuple[Floats, Integers, Integers]:
    """The constant, then pairs of a cosine and a sine, at the nodes; with each one's kind and frequency."""
    # The second wave is left out: a sine of frequency 0 is nothing.
    kinds = np.delete(np.tile([0, 1], half_steps.shape[2]), 1)
    indices = np.delete(np.repeat(np.arange(half_steps.shape[2]), 2), 1)
    return np.ascontiguousarray(half_steps[kinds, ::2, indices].T), kinds, indices


@compiled
def shell_scales(basis: Basis, sd: float, log_range: float, exponent: float) -> tuple[Floats, Floats, Floats]:
    """Each shell's standard deviation, and the slopes of its log in the log range and in the exponent."""
    shells = len(basis.log_frequencies)
    scales = np.empty(shells)
    by_range = np.empty(shells)
    by_exponent = np.empty(shells)
    variance = mean_by_range = mean_by_exponent = 0.0
    for shell in range(shells):
        log_power, by_exponent[shell], by_range[shell] = log_spectrum(
            basis.spectra, exponent, basis.log_frequencies[shell] + log_range
        )
        scales[shell] = math.exp(log_power / 2)
        power = scales[shell] ** 2 * basis.shell_powers[shell]
        variance += power
        mean_by_range += power * by_range[shell]
        mean_by_exponent += power * by_exponent[shell]
    for shell in range(shells):
        scales[shell] *= sd / math.sqrt(variance)
        by_range[shell] = (by_range[shell] - mean_by_range / variance) / 2
        by_exponent[shell] = (by_exponent[shell] - mean_by_exponent / variance) / 2
    return scales, by_range, by_exponent


@compiled
def place_modes(basis: Basis, modes: Floats, scales: Floats, slots: Integers, flat: Floats) -> None:
    """Write each mode, times its shell's scale, into its slot among the coefficients."""
    for shell in range(len(scales)):
        scale = scales[shell]
        for mode in range(np.uint64(basis.shell_starts[shell]), np.uint64(basis.shell_starts[shell + 1])):
            flat[slots[mode]] = scale * modes[mode]


@compiled
def node_values(
    basis: Basis, modes: Floats, scales: Floats, mean: float, covariates: Floats, coefficients: Floats
) -> Floats:
    """The link's argument at every node: the mean, the field and the covariates."""
    matrix = np.zeros((basis.across.shape[1], basis.up.shape[1]))
    place_modes(basis, modes, scales, basis.slots, matrix.reshape(-1))
    matrix[0, 0] += mean  # the first mode is 1 everywhere
    nodes = basis.across @ matrix @ basis.up.T
    for layer in range(len(covariates)):
        add_scaled(nodes.reshape(-1), coefficients[layer], covariates[layer].reshape(-1))
    return nodes


@compiled
def add_scaled(target: Floats, factor: float | np.float32, values: Floats) -> None:
    """target += factor · values, with no temporary array."""
    for index in range(len(values)):
        target[index] += factor * values[index]
