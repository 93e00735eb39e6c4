"""The positions and momenta along a Hamiltonian trajectory, and the forces on them.

Each region is a particle. Two changes of variables take the stiffest directions out of its posterior:

- The level is log(λ* ∫F), the expected count, which the events fix whatever the field does.
- A mode is stretched by √(1 + information · scale²). Where events are many, this centres the long waves
  that they pin down and leaves the short ones standard normal.

The regions share their coefficients, and the centres of their pooled scores. A centre carries every region's
score along with it. Given the scores it could hardly move, since they lie so close to it. That is the
non-centred parametrisation (Papaspiliopoulos, Roberts and Sköld, 2007).
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.compiled import compiled, no_refcount
from nspp_geo.model.priors import SCORE_REACH
from nspp_geo.samplers.lattice.basis import Basis, add_scaled, place_modes, shell_scales
from nspp_geo.samplers.lattice.gradient import Stencil, build_stencil, integral_and_slopes, node_force
from nspp_geo.samplers.lattice.model import Model, Unknowns, region_scales
from nspp_geo.samplers.lattice.parameters import (
    EXPONENT,
    LEVEL,
    MEAN,
    RANGE,
    SD,
    CellPrior,
    bound_prior,
    field_parameters,
    prior_energy_slope,
    score_gradient,
)
from nspp_geo.samplers.lattice.patch import Patch
from nspp_geo.samplers.lattice.transform import Fold, fold_axis, to_modes, to_nodes

LEAST_INTEGRAL = 1e-20  # stands in for ∫F in a region with no exposure
CENTRING = 0.01  # of the events' information; all of it would slow the parameters more than it saves
_LEAST_MASS = 2.0
MASSES_PER_EVENT = (0.003, 0.003, 0.015, 0.006, 1.0)

_LEAST_COEFFICIENT_MASS = 4.0  # in each region
_LEAST_CENTRE_MASS = 8.0


class Particle(NamedTuple):
    """`modes` are stretched. `parameters` are the four scores and the level."""

    region: int
    information: float
    stencil: Stencil
    across: Fold  # the basis and the covariates on the region's box
    up: Fold
    covariates: Floats
    matrices: Floats
    modes: Floats
    mode_momenta: Floats
    mode_forces: Floats
    parameters: Floats
    momenta: Floats
    forces: Floats
    inverse_masses: Floats


@compiled
def new_particle(
    rng: np.random.Generator, model: Model, unknowns: Unknowns, region: int, patch: Patch, level: float
) -> Particle:
    """A particle at a region's present state, with fresh momenta.

    Its stretch and its masses depend only on the partition and the pool, which a trajectory leaves alone.
    """
    basis = model.basis
    count = len(patch.events)
    information = CENTRING * count * basis.period_area / max(patch.area, 1)
    parameters = np.empty(5)
    momenta = np.empty(5)
    inverse_masses = np.empty(5)
    for index in range(5):
        parameters[index] = level if index == LEVEL else unknowns.scores[region, index]
        mass = _LEAST_MASS / model.prior.spreads[index] ** 2 + MASSES_PER_EVENT[index] * count
        momenta[index] = rng.standard_normal() * math.sqrt(mass)
        inverse_masses[index] = 1 / mass if index == LEVEL or model.prior.free[index] else 0.0
    modes = unknowns.modes[region].copy()
    mode_momenta = np.empty(len(basis.slots))
    for mode in range(len(modes)):
        mode_momenta[mode] = rng.standard_normal()
    stretch_modes(basis, modes, region_scales(basis, model.prior, region, parameters), information, 0.5)
    across = fold_axis(basis.across_half_steps, patch.west, patch.east)
    up = fold_axis(basis.up_half_steps, patch.south, patch.north)
    return Particle(
        region,
        information,
        build_stencil(patch),
        across,
        up,
        _covariates_on_box(model.covariates, patch),
        np.zeros((2, 2, across.shift.shape[1], up.shift.shape[1]), np.float32),
        modes,
        mode_momenta,
        np.empty_like(modes),
        parameters,
        momenta,
        np.empty(5),
        inverse_masses,
    )


@compiled
def _covariates_on_box(covariates: Floats, patch: Patch) -> Floats:
    stride = patch.north - patch.south
    box = np.empty((len(covariates), (patch.east - patch.west) * stride), np.float32)
    for layer in range(len(covariates)):
        for i in range(patch.east - patch.west):
            for j in range(stride):
                box[layer, i * stride + j] = covariates[layer, patch.west + i, patch.south + j]
    return box


@no_refcount
def stretch_modes(basis: Basis, modes: Floats, scales: Floats, information: float, power: float) -> None:
    """Stretch modes in place with `power` ½, or undo that with −½."""
    for shell in range(len(scales)):
        # Not `**`: where this is inlined, that may become a square root, which can round differently.
        factor = math.exp(power * math.log1p(information * scales[shell] ** 2))
        members = modes[basis.shell_starts[shell] : basis.shell_starts[shell + 1]]
        for mode in range(len(members)):
            members[mode] *= factor


@compiled
def update_forces(model: Model, particle: Particle, coefficients: Floats, coefficient_forces: Floats) -> None:
    """Set a particle's forces, and add its likelihood's part to those on the coefficients."""
    basis = model.basis
    stencil = particle.stencil
    forces = particle.forces
    values = field_parameters(model.prior, particle.region, particle.parameters)
    amplitudes, by_range, by_exponent = shell_scales(
        basis, math.exp(values[SD]), values[RANGE], values[EXPONENT]
    )
    centring = np.empty_like(amplitudes)
    for shell in range(len(amplitudes)):
        variance = 1 + particle.information * amplitudes[shell] ** 2
        amplitudes[shell] /= math.sqrt(variance)
        centring[shell] = 1 - 1 / variance
    place_modes(basis, particle.modes, amplitudes, basis.folded_slots, particle.matrices.reshape(-1))
    particle.matrices[0, 0, 0, 0] += values[MEAN]
    box = to_nodes(particle.across, particle.up, particle.matrices)
    nodes = box.reshape(-1)
    gradient = np.empty(box.size, np.float32)
    for layer in range(len(coefficients)):
        add_scaled(nodes, np.float32(coefficients[layer]), particle.covariates[layer])

    integral = integral_and_slopes(stencil, nodes, model.logistic)
    level = particle.parameters[LEVEL]
    log_bound = level - math.log(max(integral, LEAST_INTEGRAL))
    _, by_bound, by_mean, by_sd = bound_prior(model.prior, model.link, log_bound, values)
    count = stencil.events + by_bound
    node_force(stencil, count / integral if integral > LEAST_INTEGRAL else 0.0, gradient)
    for layer in range(len(coefficients)):
        coefficient_forces[layer] += gradient @ particle.covariates[layer]
    projected = to_modes(particle.across, particle.up, gradient.reshape(box.shape)).reshape(-1)

    by_scale = _mode_forces(basis, projected, particle.modes, amplitudes, centring, particle.mode_forces)
    forces[MEAN] = by_mean + projected[0]
    forces[SD] = by_sd + by_scale.sum()
    forces[RANGE] = by_scale @ by_range
    forces[EXPONENT] = by_scale @ by_exponent
    score_gradient(model.prior, particle.region, particle.parameters, values, forces)
    forces[LEVEL] = count - math.exp(level)


@compiled
def _mode_forces(
    basis: Basis, projected: Floats, modes: Floats, amplitudes: Floats, centring: Floats, forces: Floats
) -> Floats:
    """Set the forces on modes, beyond a unit spring. Returns the slopes in the shells' log scales."""
    by_scale = np.empty(len(amplitudes))
    slots = basis.folded_slots
    for shell in range(len(amplitudes)):
        start = basis.shell_starts[shell]
        stop = basis.shell_starts[shell + 1]
        amplitude = amplitudes[shell]
        centred = centring[shell]
        for mode in range(np.uint64(start), np.uint64(stop)):
            forces[mode] = amplitude * projected[slots[mode]] + centred * modes[mode]
        work = forces[start:stop] @ modes[start:stop]
        by_scale[shell] = work * (1 - centred) - (stop - start) * centred
    return by_scale


@no_refcount
def kick_and_drift(particle: Particle, kick: float, drift: float) -> None:
    """Push the momenta, then move. Modes turn with their momenta, which solves their unit spring exactly."""
    modes = particle.modes
    momenta = particle.mode_momenta
    forces = particle.mode_forces
    cos = math.cos(drift)
    sin = math.sin(drift)
    for mode in range(len(modes)):
        momentum = momenta[mode] + kick * forces[mode]
        momenta[mode] = cos * momentum - sin * modes[mode]
        modes[mode] = cos * modes[mode] + sin * momentum
    for index in range(len(particle.parameters)):
        particle.momenta[index] += kick * particle.forces[index]
        particle.parameters[index] += drift * particle.momenta[index] * particle.inverse_masses[index]
    for index in range(LEVEL):
        score = particle.parameters[index]
        if abs(score) > SCORE_REACH:  # it bounces: a sharp hotspot presses the mean against its prior's end
            particle.parameters[index] = math.copysign(2 * SCORE_REACH, score) - score
            particle.momenta[index] *= -1


@no_refcount
def reduce_level_mass(particle: Particle, factor: float) -> None:
    """Make the level move faster, at the same energy. It is all but independent of the rest."""
    particle.momenta[LEVEL] /= factor
    particle.inverse_masses[LEVEL] *= factor * factor


@compiled
def kinetic_energy(particle: Particle) -> float:
    """Half the squared momenta over their masses."""
    total = float(particle.mode_momenta @ particle.mode_momenta)
    for index in range(len(particle.momenta)):
        total += particle.momenta[index] ** 2 * particle.inverse_masses[index]
    return total / 2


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
            mass = _LEAST_COEFFICIENT_MASS * regions + CENTRING * events  # no stiffer than the modes
        else:
            values[index] = prior.centres[index]
            moves = regions > 1 and prior.free[index] and prior.spreads[index] < 1
            mass = _LEAST_CENTRE_MASS + MASSES_PER_EVENT[index] * events
            precisions[index] = 1 / (1 - prior.spreads[index] ** 2) if moves else 0.0
        if moves:
            momenta[index] = rng.standard_normal() * math.sqrt(mass)
            inverse_masses[index] = 1 / mass
    return Shared(values, momenta, np.zeros(size), inverse_masses, precisions)


@no_refcount
def add_centre_forces(shared: Shared, prior: CellPrior, particle: Particle) -> None:
    """A centre feels all that a score does, but the prior that ties the score to it."""
    for index in range(LEVEL):
        shared.forces[index] += particle.forces[index] + prior_energy_slope(prior, particle.parameters, index)


@no_refcount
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


@no_refcount
def tie_to_centres(particle: Particle, shared: Shared) -> float:
    """Let the scores whose centres move only follow them, and return the kinetic energy that this takes away.

    A score that bounced could not also follow its centre back.
    """
    energy = 0.0
    for index in range(LEVEL):
        if shared.inverse_masses[index]:
            energy += particle.momenta[index] ** 2 * particle.inverse_masses[index] / 2
            particle.inverse_masses[index] = 0.0
    return energy


@no_refcount
def follow_centres(particle: Particle, shared: Shared, drift: float) -> None:
    """Move a region's scores as far as the centres have drifted."""
    for index in range(LEVEL):
        particle.parameters[index] += drift * shared.momenta[index] * shared.inverse_masses[index]


@no_refcount
def shared_energy(shared: Shared) -> float:
    """The kinetic energy less the log prior."""
    total = 0.0
    for index in range(len(shared.values)):
        total += shared.precisions[index] * shared.values[index] ** 2
        total += shared.momenta[index] ** 2 * shared.inverse_masses[index]
    return total / 2
