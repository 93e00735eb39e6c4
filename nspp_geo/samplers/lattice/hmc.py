"""Hamiltonian Monte Carlo on the fields and parameters of one or more regions, given the partition."""

import math

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled
from nspp_geo.model.priors import SCORE_REACH
from nspp_geo.samplers.lattice.basis import add_scaled
from nspp_geo.samplers.lattice.events import CellEvents
from nspp_geo.samplers.lattice.hmc_state import (
    CENTRING,
    LEAST_INTEGRAL,
    LEVEL,
    Particle,
    hasten_level,
    kick_and_drift,
    kinetic_energy,
    new_particle,
    stretch_modes,
    update_forces,
)
from nspp_geo.samplers.lattice.likelihood import log_link_sum, quadrature
from nspp_geo.samplers.lattice.model import Model, Unknowns, region_nodes, region_scales
from nspp_geo.samplers.lattice.parameters import bound_prior, field_parameters
from nspp_geo.samplers.lattice.patch import Patch, region_patch
from nspp_geo.samplers.lattice.poisson_factor import Surface, log_poisson_factor

_DURATION = 1.4  # of a trajectory; π/2 would make a mode that the events do not touch independent
_MOST_STEPS = 48
_LEAST_EVENTS_TO_HASTEN = 100
_USUAL_FACTOR = 2.0  # the size of its log
_HOPELESS = 50.0  # a log ratio beyond this is refused both ways, which spares a costly Poisson factor


@compiled
def move_fields(
    rng: np.random.Generator,
    model: Model,
    events: CellEvents,
    unknowns: Unknowns,
    regions: Integers,
    step_scale: float,
    with_coefficients: bool,
    exact: bool,
) -> float:
    """One trajectory for some regions, and for their common coefficients if asked.

    Returns the chance of acceptance that the step size should answer for. That leaves out a Poisson factor
    of the usual size, which no shorter step would help. Only Geweke's test, to show its power, drops `exact`.
    """
    patches, particles, before = [], [], []
    log_ratio, most_events, mass = 0.0, 0, 0.0
    for region in regions:
        patch = region_patch(model.window, events, unknowns.generators, region)
        log_bound, nodes = unknowns.log_bounds[region], unknowns.nodes[region]
        integral, gauss_values = quadrature(model.link, nodes, patch)
        level = log_bound + math.log(max(integral, LEAST_INTEGRAL))
        particle = new_particle(rng, model, unknowns, region, patch, level)
        log_ratio -= _log_density(model, particle, patch, nodes, log_bound, integral)
        patches.append(patch)
        particles.append(particle)
        before.append(Surface(math.exp(log_bound), nodes, gauss_values))
        most_events = max(most_events, len(patch.events))
        mass += _coefficient_mass(len(patch.events)) if with_coefficients else math.inf

    coefficients = unknowns.coefficients[regions[0]].copy()
    momenta = np.zeros(len(coefficients))
    for index in range(len(momenta) if with_coefficients else 0):
        momenta[index] = rng.standard_normal() * math.sqrt(mass)
    step = step_scale * _natural_step(most_events) * (0.5 + 0.7 * rng.random())
    log_ratio += _coefficient_energy(coefficients, momenta, mass)
    if not _follow_trajectory(model, particles, coefficients, momenta, mass, step):
        return 0.0
    log_ratio -= _coefficient_energy(coefficients, momenta, mass)

    after, new_modes = [], []
    for index, particle in enumerate(particles):
        modes, nodes = _settle(model, particle, coefficients)
        integral, gauss_values = quadrature(model.link, nodes, patches[index])
        log_bound = particle.parameters[LEVEL] - math.log(max(integral, LEAST_INTEGRAL))
        log_ratio += _log_density(model, particle, patches[index], nodes, log_bound, integral)
        after.append(Surface(math.exp(log_bound), nodes, gauss_values))
        new_modes.append(modes)

    if not abs(log_ratio) < _HOPELESS:
        return 0.0
    log_factor = 0.0
    for index in range(len(regions) if exact else 0):
        log_factor += log_poisson_factor(
            rng, model, unknowns.generators, regions[index], patches[index], before[index], after[index]
        )
    acceptance = math.exp(min(log_ratio + min(log_factor + _USUAL_FACTOR, 0.0), 0.0))
    if not math.log(rng.random()) < log_ratio + log_factor:
        return acceptance
    for index, region in enumerate(regions):
        unknowns.log_bounds[region] = math.log(after[index].bound)
        _overwrite(unknowns.scores[region], particles[index].parameters)
        _overwrite(unknowns.modes[region], new_modes[index])
        _overwrite(unknowns.coefficients[region], coefficients)
        _overwrite(unknowns.nodes[region].reshape(-1), after[index].nodes.reshape(-1))
    return acceptance


@compiled
def _natural_step(events: int) -> float:
    """1 / √(stiffness), which grows with the events until the stretch of the modes takes it up."""
    return 1 / math.sqrt(20 + events / (1 + CENTRING * events / 10))


@compiled
def _coefficient_mass(events: int) -> float:
    """Enough to keep a coefficient, which every event pulls on, no stiffer than the modes."""
    return 4 + CENTRING * events


@compiled
def _settle(model: Model, particle: Particle, coefficients: Floats) -> tuple[Floats, Floats]:
    """A particle's standard normal modes, and its nodes on the whole lattice in double precision."""
    scales = region_scales(model.basis, model.prior, particle.region, particle.parameters)
    modes = particle.modes.copy()
    stretch_modes(model.basis, modes, scales, particle.information, -0.5)
    return modes, region_nodes(model, particle.region, particle.parameters, modes, coefficients)


@compiled
def _follow_trajectory(
    model: Model,
    particles: list[Particle],
    coefficients: Floats,
    momenta: Floats,
    mass: float,
    step: float,
) -> bool:
    """Leapfrog in place. False if a score overshoots its whole range, as it would on the way back."""
    forces, steps = np.empty(len(coefficients)), min(math.ceil(_DURATION / step), _MOST_STEPS)
    for particle in particles:
        # A trajectory cut short should still get the expected count right. But a level that starts far above
        # a few events, or above a Gamma prior's floor, would overshoot however short the step.
        if particle.stencil.events >= _LEAST_EVENTS_TO_HASTEN and model.prior.bound_shape == 0:
            hasten_level(particle, max(_DURATION / (steps * step), 1.0))
    for index in range(steps + 1):
        forces[:] = 0.0
        add_scaled(forces, -1.0, coefficients)
        kick, drift = step / 2 if index in (0, steps) else step, step if index < steps else 0.0
        for particle in particles:
            update_forces(model, particle, coefficients, forces)
            kick_and_drift(particle, kick, drift)
            for score in particle.parameters[:LEVEL]:
                if not abs(score) <= SCORE_REACH:
                    return False
        add_scaled(momenta, kick, forces)
        add_scaled(coefficients, drift / mass, momenta)
    return True


@compiled
def _log_density(
    model: Model, particle: Particle, patch: Patch, nodes: Floats, log_bound: float, integral: float
) -> float:
    """The log density of a particle's position and momentum, with the quadrature for ∫ F."""
    starts, scores = model.basis.shell_starts, particle.parameters[:LEVEL]
    scales = region_scales(model.basis, model.prior, particle.region, scores)
    total = -kinetic_energy(particle) - float(scores @ scores) / 2
    for shell in range(len(scales)):
        modes = particle.modes[starts[shell] : starts[shell + 1]]
        variance = 1 + particle.information * scales[shell] ** 2
        total -= (float(modes @ modes) / variance + len(modes) * math.log(variance)) / 2
    values = field_parameters(model.prior, particle.region, scores)
    total += bound_prior(model.prior, model.link, log_bound, values)[0]
    total += len(patch.events) * log_bound + log_link_sum(model.link, nodes, patch.events)
    return total - math.exp(log_bound) * integral


@compiled
def _coefficient_energy(coefficients: Floats, momenta: Floats, mass: float) -> float:
    total = 0.0
    for index in range(len(coefficients)):
        total += coefficients[index] ** 2 + momenta[index] ** 2 / mass
    return total / 2


@compiled
def _overwrite(target: Floats, source: Floats) -> None:
    """As target[:] = source[: len(target)], which numba is slow both to compile and to run."""
    for index in range(len(target)):
        target[index] = source[index]
