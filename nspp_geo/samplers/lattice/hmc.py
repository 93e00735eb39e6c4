"""Hamiltonian Monte Carlo on the fields and parameters of one or more regions, given the partition.

A region R with n events has four parameters θ, in standard normal coordinates z, Fourier coefficients u with
standard deviations s(θ), and a bound λ*. With g the link's argument and I = ∫ e F(g) over R, its target is

    log π = log p(z) − |u|²/2 + log p(log λ* | θ) + n log λ* + Σ log F(g(xᵢ)) − λ* I.

The trajectory runs in other coordinates, which `hmc_state` explains: the level ℓ = log(λ* Î), where Î is the
quadrature of I, and the stretched v = u √c, where c = 1 + information · s(θ)². The first is a shear, with
Jacobian 1. The second makes the prior of each v a normal with variance c, so −u²/2 becomes −(v²/c + log c)/2.

The integrator is split HMC (Shahbaba, Lan, Johnson and Neal, 2014): a unit spring on v is solved exactly, by
a rotation, and the rest of the force gives the kicks. It is reversible and keeps volume whatever that force
is, so the force may be approximate. The accept step uses Î, and a Poisson factor corrects it to I.
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.compiled import compiled
from nspp_geo.model.priors import SCORE_REACH
from nspp_geo.samplers.lattice.events import CellEvents
from nspp_geo.samplers.lattice.hmc_state import (
    CENTRING,
    LEAST_INTEGRAL,
    Particle,
    Shared,
    add_centre_forces,
    follow_centres,
    kick_and_drift,
    kick_and_drift_shared,
    kinetic_energy,
    new_particle,
    new_shared,
    reduce_level_mass,
    shared_energy,
    stretch_modes,
    tie_to_centres,
    update_forces,
)
from nspp_geo.samplers.lattice.likelihood import Surface, log_link_sum, log_poisson_factor, quadrature
from nspp_geo.samplers.lattice.model import Model, Unknowns, region_nodes, region_scales
from nspp_geo.samplers.lattice.parameters import LEVEL, bound_prior, field_parameters, log_score_prior
from nspp_geo.samplers.lattice.patch import Patch, region_patch

_DURATION = 1.4  # of a trajectory; π/2 would make a mode that the events do not touch independent
_MOST_STEPS = 48
_LEAST_EVENTS_FOR_LIGHT_LEVEL = 100
_USUAL_FACTOR = 2.0  # the size of its log
_MOST_ENERGY_ERROR = 50.0  # beyond it a move is refused both ways, which spares a costly Poisson factor


class Transition(NamedTuple):
    """What happened in one move.

    Attributes:
        acceptance: The chance of acceptance that the step size should answer for. That leaves out a Poisson
            factor of the usual size, which no shorter step would help.
        diverged: Whether the trajectory was refused outright, for leaving the prior or for its energy.
        energy_error: The rise in the Hamiltonian, with the quadrature for the integral.
    """

    accepted: bool
    acceptance: float
    diverged: bool
    step_size: float
    steps: int
    energy_error: float


class Endpoints(NamedTuple):
    """One region at both ends of a trajectory."""

    patch: Patch
    start: Surface
    end: Surface
    scores: Floats  # at the end, as are the modes
    modes: Floats


def move_fields(
    rng: np.random.Generator,
    model: Model,
    events: CellEvents,
    unknowns: Unknowns,
    regions: Integers,
    step_scale: float,
    with_coefficients: bool,
) -> Transition:
    """One trajectory for some regions, and for their common coefficients if asked, then the accept step.

    With several pooled regions it moves the model's centres too, and leaves them there even if it is refused.
    """
    endpoints, coefficients, error, step = _propose(
        rng, model, events, unknowns, regions, step_scale, with_coefficients
    )
    trajectory = step, _steps(step), error
    if not abs(error) < _MOST_ENERGY_ERROR:
        return Transition(False, 0.0, True, *trajectory)
    log_factor = 0.0
    for region, (patch, start, end, *_) in zip(regions, endpoints, strict=True):
        log_factor += log_poisson_factor(rng, model, unknowns.generators, region, patch, start, end)
    accepted = math.log(rng.random()) < log_factor - error
    if accepted:
        for region, (_, _, end, scores, modes) in zip(regions, endpoints, strict=True):
            unknowns.log_bounds[region] = math.log(end.bound)
            unknowns.nodes[region] = end.nodes
            unknowns.scores[region] = scores
            unknowns.modes[region] = modes
            unknowns.coefficients[region] = coefficients
    acceptance = math.exp(min(min(log_factor + _USUAL_FACTOR, 0.0) - error, 0.0))
    return Transition(accepted, acceptance, False, *trajectory)


@compiled
def _propose(
    rng: np.random.Generator,
    model: Model,
    events: CellEvents,
    unknowns: Unknowns,
    regions: Integers,
    step_scale: float,
    with_coefficients: bool,
) -> tuple[list[Endpoints], Floats, float, float]:
    """The regions' endpoints, the last coefficients, the rise in energy, and the step size."""
    patches = []
    particles = []
    starts = []
    error = 0.0
    most_events = 0
    all_events = 0
    for region in regions:
        patch = region_patch(model.window, events, unknowns.generators, region)
        log_bound = unknowns.log_bounds[region]
        nodes = unknowns.nodes[region]
        integral, gauss_values = quadrature(model.link, nodes, patch)
        level = log_bound + math.log(max(integral, LEAST_INTEGRAL))
        particle = new_particle(rng, model, unknowns, region, patch, level)
        error -= _energy(model, particle, patch, nodes, log_bound, integral)
        patches.append(patch)
        particles.append(particle)
        starts.append(Surface(math.exp(log_bound), nodes, gauss_values))
        most_events = max(most_events, len(patch.events))
        all_events += len(patch.events)

    coefficients = unknowns.coefficients[regions[0]]
    shared = new_shared(rng, model.prior, coefficients, len(regions), all_events, with_coefficients)
    step = step_scale * _natural_step(most_events) * (0.5 + 0.7 * rng.random())
    error -= shared_energy(shared)
    for particle in particles:
        error += tie_to_centres(particle, shared)
    error += shared_energy(shared) if _integrate(model, particles, shared, step) else math.inf
    coefficients = shared.values[LEVEL:]

    endpoints = []
    for particle, patch, start in zip(particles, patches, starts):  # noqa: B905  numba has no `strict`
        modes, nodes = _modes_and_nodes(model, particle, coefficients)
        integral, gauss_values = quadrature(model.link, nodes, patch)
        log_bound = particle.parameters[LEVEL] - math.log(max(integral, LEAST_INTEGRAL))
        error += _energy(model, particle, patch, nodes, log_bound, integral)
        end = Surface(math.exp(log_bound), nodes, gauss_values)
        endpoints.append(Endpoints(patch, start, end, particle.parameters[:LEVEL], modes))
    return endpoints, coefficients, error, step


@compiled
def _steps(step: float) -> int:
    return min(math.ceil(_DURATION / step), _MOST_STEPS)


@compiled
def _natural_step(events: int) -> float:
    """1 / √(stiffness), which grows with the events until the stretch of the modes takes it up."""
    return 1 / math.sqrt(20 + events / (1 + CENTRING * events / 10))


@compiled
def _modes_and_nodes(model: Model, particle: Particle, coefficients: Floats) -> tuple[Floats, Floats]:
    """A particle's standard normal modes, and its nodes on the whole lattice in double precision."""
    scales = region_scales(model.basis, model.prior, particle.region, particle.parameters)
    modes = particle.modes.copy()
    stretch_modes(model.basis, modes, scales, particle.information, -0.5)
    return modes, region_nodes(model, particle.region, particle.parameters, modes, coefficients)


@compiled
def _integrate(model: Model, particles: list[Particle], shared: Shared, step: float) -> bool:
    """Split HMC, in place. False if a parameter overshoots its whole range, as it would on the way back."""
    steps = _steps(step)
    coefficients = shared.values[LEVEL:]
    coefficient_forces = shared.forces[LEVEL:]
    for particle in particles:
        # A trajectory cut short should still get the expected count right. But a level that starts far above
        # a few events, or above a Gamma prior's floor, would overshoot however short the step.
        if particle.stencil.events >= _LEAST_EVENTS_FOR_LIGHT_LEVEL and model.prior.bound_shape == 0:
            reduce_level_mass(particle, max(_DURATION / (steps * step), 1.0))
    for index in range(steps + 1):
        kick = step / 2 if index in (0, steps) else step
        drift = step if index < steps else 0.0
        for particle in particles:
            update_forces(model, particle, coefficients, coefficient_forces)
            add_centre_forces(shared, model.prior, particle)
        kick_and_drift_shared(shared, model.prior, kick, drift)
        for particle in particles:
            kick_and_drift(particle, kick, drift)
            follow_centres(particle, shared, drift)
            for score in particle.parameters[:LEVEL]:
                if not abs(score) <= SCORE_REACH:
                    return False
    return True


@compiled
def _energy(
    model: Model, particle: Particle, patch: Patch, nodes: Floats, log_bound: float, integral: float
) -> float:
    """The Hamiltonian: the kinetic energy less log π, in the trajectory's coordinates and with Î for I."""
    starts = model.basis.shell_starts
    scores = particle.parameters[:LEVEL]
    energy = kinetic_energy(particle) - log_score_prior(model.prior, scores)
    for shell, scale in enumerate(region_scales(model.basis, model.prior, particle.region, scores)):
        stretched = particle.modes[starts[shell] : starts[shell + 1]]
        variance = 1 + particle.information * scale**2
        log_jacobian = len(stretched) * math.log(variance) / 2
        energy += float(stretched @ stretched) / variance / 2 + log_jacobian
    values = field_parameters(model.prior, particle.region, scores)
    log_bound_prior = bound_prior(model.prior, model.link, log_bound, values)[0]
    log_at_events = len(patch.events) * log_bound + log_link_sum(model.link, nodes, patch.events)
    expected_events = math.exp(log_bound) * integral
    return energy - log_bound_prior - log_at_events + expected_events
