"""What a trajectory's regions have in common: their coefficients, and the centres of their pooled scores.

A centre carries every region's score along with it. Given the scores it could hardly move, since they lie so
close to it. That is the non-centred parametrisation (Papaspiliopoulos, Roberts and Sköld, 2007).
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.compiled import borrowing, compiled
from nspp_geo.samplers.lattice.hmc_state import CENTRING, MASSES_PER_EVENT, Particle
from nspp_geo.samplers.lattice.parameters import LEVEL, CellPrior, score_pull

_LEAST_MASS = 4.0  # of a coefficient, in each region
_LEAST_CENTRE_MASS = 8.0


class Shared(NamedTuple):
    """The four centres, then the coefficients. An entry that is held has an inverse mass of 0."""

    values: Floats
    momenta: Floats
    forces: Floats
    inverse_masses: Floats
    precisions: Floats  # of their normal priors


@compiled
def new_shared(
    rng: np.random.Generator,
    prior: CellPrior,
    coefficients: Floats,
    regions: int,
    events: int,
    with_coefficients: bool,
) -> Shared:
    """With fresh momenta. The centres move where the regions are several and pooled."""
    size = LEVEL + len(coefficients)
    values = np.zeros(size)
    momenta = np.zeros(size)
    inverse_masses = np.zeros(size)
    precisions = np.ones(size)
    for index in range(size):
        if index >= LEVEL:
            values[index] = coefficients[index - LEVEL]
            moves = with_coefficients
            mass = _LEAST_MASS * regions + CENTRING * events  # no stiffer than the modes
        else:
            values[index] = prior.centres[index]
            moves = regions > 1 and prior.free[index] and prior.spreads[index] < 1
            mass = _LEAST_CENTRE_MASS + MASSES_PER_EVENT[index] * events
            precisions[index] = 1 / (1 - prior.spreads[index] ** 2) if moves else 0.0
        if moves:
            momenta[index] = rng.standard_normal() * math.sqrt(mass)
            inverse_masses[index] = 1 / mass
    return Shared(values, momenta, np.zeros(size), inverse_masses, precisions)


@borrowing
def add_centre_forces(shared: Shared, prior: CellPrior, particle: Particle) -> None:
    """A centre feels all that a score does, but its own pull on it."""
    for index in range(LEVEL):
        shared.forces[index] += particle.forces[index] + score_pull(prior, particle.parameters, index)


@borrowing
def kick_and_drift_shared(shared: Shared, prior: CellPrior, kick: float, drift: float) -> None:
    """Push the momenta by the regions' forces and the prior's, then move. The prior's centres follow."""
    for index in range(len(shared.values)):
        force = shared.forces[index] - shared.precisions[index] * shared.values[index]
        shared.forces[index] = 0.0
        if shared.inverse_masses[index]:
            shared.momenta[index] += kick * force
            shared.values[index] += drift * shared.momenta[index] * shared.inverse_masses[index]
        if index < LEVEL:
            prior.centres[index] = shared.values[index]


@borrowing
def follow_centres(particle: Particle, shared: Shared, drift: float) -> None:
    """Move a region's scores as far as the centres have drifted."""
    for index in range(LEVEL):
        particle.parameters[index] += drift * shared.momenta[index] * shared.inverse_masses[index]


@borrowing
def shared_energy(shared: Shared) -> float:
    """The kinetic energy less the log prior."""
    total = 0.0
    for index in range(len(shared.values)):
        total += shared.precisions[index] * shared.values[index] ** 2
        total += shared.momenta[index] ** 2 * shared.inverse_masses[index]
    return total / 2
