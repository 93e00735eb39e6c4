"""An exact random-walk move of one region's bound λ*, given its field.

Hundreds of events at one place draw an edge up to them, until their region's intensity is too steep for any
trajectory to be accepted. The edge goes on cutting area away, and only this move then keeps the region's
expected count at that of its events.
"""

import math

import numpy as np

from nspp_geo.samplers.lattice.events import CellEvents
from nspp_geo.samplers.lattice.likelihood import Surface, log_poisson_factor, quadrature
from nspp_geo.samplers.lattice.model import Model, Unknowns
from nspp_geo.samplers.lattice.parameters import bound_prior, field_parameters
from nspp_geo.samplers.lattice.patch import region_patch

_STEP = 2.4  # posterior standard deviations: the best for a normal target (Gelman, Roberts and Gilks, 1996)
_TRIES = 3  # under half are accepted, so most sweeps then have one


def move_bound(
    rng: np.random.Generator, model: Model, events: CellEvents, unknowns: Unknowns, region: int
) -> None:
    """Metropolis steps in log λ*, whose standard deviation is about 1/√n for n events."""
    patch = region_patch(model.window, events, unknowns.generators, region)
    count = len(patch.events)
    nodes = unknowns.nodes[region]
    integral, gauss_values = quadrature(model.link, nodes, patch)
    parameters = field_parameters(model.prior, region, unknowns.scores[region])

    def log_target(log_bound: float) -> float:
        log_prior = bound_prior(model.prior, model.link, log_bound, parameters)[0]
        return log_prior + count * log_bound - math.exp(log_bound) * integral

    for _ in range(_TRIES):
        current = unknowns.log_bounds[region]
        proposed = current + _STEP * rng.standard_normal() / math.sqrt(count + 1)
        old = Surface(math.exp(current), nodes, gauss_values)
        new = Surface(math.exp(proposed), nodes, gauss_values)
        log_factor = log_poisson_factor(rng, model, unknowns.generators, region, patch, old, new)
        if math.log(rng.random()) < log_target(proposed) - log_target(current) + log_factor:
            unknowns.log_bounds[region] = proposed
