"""Whether a fit accounts for its own events: a residual map, and a test for missed clustering."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from nspp_geo.posterior.checks.k_function import KFunction, k_function
from nspp_geo.posterior.checks.residuals import residual_map
from nspp_geo.posterior.result import Result
from nspp_geo.text.messages import Message


@dataclass(frozen=True, eq=False, kw_only=True)
class Checks:
    """How well a fit describes the events that it was fitted to.

    Attributes:
        residuals: The events round each pixel less those that the others predict, in standard deviations:
            beyond ±3 is more than chance. The attribute `bandwidth_m` is the Gaussian kernel's.
        k_function: None where there are too few events for one.
        warnings: What the model has missed, each with its remedy.
    """

    residuals: xr.DataArray
    k_function: KFunction | None
    warnings: tuple[Message, ...]


def run_checks(result: Result, template: xr.DataArray) -> Checks:
    """Check a fit. The residuals get the pixels of `template`, which is any of its maps."""
    curve = k_function(result)
    return Checks(
        residuals=residual_map(result, template),
        k_function=curve,
        warnings=(_clustering_warning(curve, result),) if curve is not None and curve.clustered.any() else (),
    )


def _clustering_warning(curve: KFunction, result: Result) -> Message:
    worst = np.argmax(np.where(curve.clustered, curve.observed / curve.upper, 0))
    excess = curve.observed[worst] / curve.expected[worst]
    remedy = "checks.fit_clusters" if result.draws.clusters is None else "checks.beyond_clusters"
    return Message("checks.clustered", radius=curve.radii[worst], excess=excess, remedy=Message(remedy))
