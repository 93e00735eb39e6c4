"""The paper's pseudo log-likelihood: one number for each draw, by which it judges convergence."""

import math

import numpy as np
import xarray as xr

from nspp_geo.posterior.convergence import autocovariance, log_intensity, rhat_and_ess
from nspp_geo.posterior.output_grid import M2_PER_KM2
from nspp_geo.posterior.parallel import VALUES_PER_BLOCK, map_blocks, slices
from nspp_geo.posterior.quadrature import exposure_at
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.totals import expected_events


def pseudo_log_likelihood(result: Result) -> xr.Dataset:
    """Σ log λ over the events, with λ per km², less a quadrature of ∫λ over the window.

    The variables are `trace` (chain, draw), `autocorrelation` (chain, lag), `ess` and `rhat`. A lag counts
    stored draws. The paper's sum over a grid lacks the cells' area, which is restored here.
    """
    study, (chains, draws) = result.study, result.draws.shape
    events = study.events[np.argsort(study.events[:, 0])]  # neighbours are evaluated together
    blocks = slices(len(events), VALUES_PER_BLOCK // math.prod(result.draws.shape))
    trace = (
        np.log(exposure_at(result, events) * M2_PER_KM2).sum() - expected_events(result, [study.window])[0]
    )
    for part in map_blocks(lambda some: log_intensity(result.draws, events[some]).sum(axis=2), blocks):
        trace += part
    (rhat,), (ess,) = rhat_and_ess(trace[..., None])
    covariances = autocovariance(trace)
    with np.errstate(invalid="ignore"):  # a chain that never moved
        autocorrelation = covariances / covariances[:, :1]
    return xr.Dataset(
        {
            "trace": (("chain", "draw"), trace),
            "autocorrelation": (("chain", "lag"), autocorrelation),
            "ess": ess,
            "rhat": rhat,
        },
        coords={"chain": np.arange(chains), "draw": np.arange(draws), "lag": np.arange(draws)},
    )
