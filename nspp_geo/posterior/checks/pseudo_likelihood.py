"""The paper's pseudo log-likelihood: one number for each draw, by which it judges convergence."""

import math

import numpy as np
import xarray as xr

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.posterior.checks.chain_statistics import autocovariance, rhat_and_ess
from nspp_geo.posterior.checks.convergence import log_intensity
from nspp_geo.posterior.clusters.centroids import centroids
from nspp_geo.posterior.drivers.exposure import exposure_at
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.parallel import POINTS_PER_BLOCK, VALUES_PER_BLOCK, map_blocks, slices
from nspp_geo.posterior.result import Result


def pseudo_log_likelihood(intensity: FittedIntensity) -> xr.Dataset:
    """Σ log λ over the events, with λ per km², less a quadrature of ∫λ over the window.

    The variables are `trace` (chain, draw), `autocorrelation` (chain, lag), `ess` and `rhat`. A lag counts
    stored draws. The paper's sum over a grid lacks the cells' area, which is restored here. With clusters,
    λ is the intensity of centroids, and the sum is over each draw's own.
    """
    trace = _trace(intensity)
    chains, draws = trace.shape
    rhat, ess = rhat_and_ess(trace[..., None])
    covariances = autocovariance(trace)
    with np.errstate(invalid="ignore"):  # a chain that never moved
        autocorrelation = covariances / covariances[:, :1]
    return xr.Dataset(
        {
            "trace": (("chain", "draw"), trace),
            "autocorrelation": (("chain", "lag"), autocorrelation),
            "ess": ess[0],
            "rhat": rhat[0],
        },
        coords={"chain": np.arange(chains), "draw": np.arange(draws), "lag": np.arange(draws)},
    )


def pseudo_likelihood_rhat(intensity: FittedIntensity) -> float:
    """The paper's own diagnostic. NaN with fewer than eight draws in a chain."""
    return float(rhat_and_ess(_trace(intensity)[..., None])[0][0])


def _trace(intensity: FittedIntensity) -> Floats:
    result = intensity.result
    study = result.study
    clusters = result.draws.clusters
    integral = intensity.quadrature.integrate([study.window])[0]
    if clusters is None:
        return _at_events(result, np.ones((1, 1, len(study.events)), bool)) - integral
    alone = np.zeros(clusters.leaders.shape, bool)
    several = []
    draws = list(np.ndindex(result.draws.shape))
    for draw, (places, leaders, sizes) in zip(draws, centroids(result, draws), strict=True):
        alone[draw][leaders[sizes == 1]] = True
        shared = np.flatnonzero(sizes > 1)
        several.append(_exposed(result, places.take(shared, axis=0), leaders[shared]))
    total = _at_events(result, alone) + _at_own_places(result, several)
    return total - clusters.number * np.log(clusters.scale) - integral / clusters.scale


def _at_events(result: Result, counted: Booleans) -> Floats:
    """Σ log background over the events that count in each draw. `counted` is by (chain, draw, event)."""
    events = result.study.events
    order = np.argsort(events[:, 0])  # neighbours are evaluated together

    def total(block: slice) -> Floats:
        indices = order[block]
        logs = log_intensity(result.draws, events[indices])
        logs += np.log(exposure_at(result, events[indices]) * M2_PER_KM2)
        return (logs * counted[..., indices]).sum(axis=2)

    blocks = slices(len(events), VALUES_PER_BLOCK // math.prod(result.draws.shape))
    return sum(map_blocks(total, blocks), np.zeros(result.draws.shape))


def _exposed(result: Result, places: Floats, leaders: Integers) -> Floats:
    """Move each centroid that lies in a gap of the exposure, finer than the lattice, to its first event."""
    in_gap = np.flatnonzero(~(exposure_at(result, places) > 0))
    places[in_gap] = result.study.events[leaders[in_gap]]
    return places


def _at_own_places(result: Result, places: list[Floats]) -> Floats:
    """Σ log background over each draw's own places, which differ in number."""
    counts = np.array([len(own) for own in places])
    shape = result.draws.shape

    def total(block: slice) -> Floats:
        ranks = np.arange(counts.max())[block]
        counted = ranks < counts[:, None]
        padded = np.tile(result.study.events[0], (*counted.shape, 1))
        padded[counted] = np.concatenate([own[block] for own in places])
        padded = padded.reshape(*shape, -1, 2)
        values = result.draws.paired_intensity(padded) * exposure_at(result, padded) * M2_PER_KM2
        return (np.log(np.fmax(values, 1e-300)) * counted.reshape(values.shape)).sum(axis=2)

    return sum(map_blocks(total, slices(counts.max(), POINTS_PER_BLOCK // len(places))), np.zeros(shape))
