"""Whether a fit accounts for its own events: a residual map, and a test for missed clustering."""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy import ndimage

from nspp_geo.model.problem import window_diagonal
from nspp_geo.posterior.k_function import KFunction, k_function
from nspp_geo.posterior.output_grid import from_raster, output_grid
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.smoothing import Canvas
from nspp_geo.study import Study
from nspp_geo.text.formatting import format_length

RESIDUAL_BANDWIDTH = 1 / 60  # in diagonals of the window


@dataclass(frozen=True, eq=False, kw_only=True)
class Checks:
    """How well a fit describes the events that it was fitted to.

    Attributes:
        residuals: Observed less expected events round each pixel, in standard deviations: beyond ±3 is
            more than chance. Its attribute `bandwidth_m` is the Gaussian kernel's standard deviation.
        k_function: None where there are too few events for one.
        warnings: What the model has missed, each with its remedy.
    """

    residuals: xr.DataArray
    k_function: KFunction | None
    warnings: tuple[str, ...]


def run_checks(result: Result, mean: xr.DataArray) -> Checks:
    """Check a fit, given its mean intensity in events per km²."""
    curve = k_function(result)
    clustered = curve is not None and curve.clustered.any()
    return Checks(
        residuals=residual_map(result.study, mean),
        k_function=curve,
        warnings=(_clustering_warning(curve),) if curve is not None and clustered else (),
    )


def residual_map(study: Study, mean: xr.DataArray) -> xr.DataArray:
    """Kernel-smoothed counts less their expectation under `mean`, scaled to unit variance."""
    grid = max(from_raster(mean)[1], output_grid(study.window), key=lambda each: each.spacing)
    canvas = Canvas(study.window, grid)
    width = max(RESIDUAL_BANDWIDTH * window_diagonal(study.window) / grid.spacing, 1.0)
    # A kernel-weighted count times this has a variance equal to its mean, as a plain count has.
    scale = 4 * math.pi * width**2
    observed, expected = (
        scale * ndimage.gaussian_filter(counts, width, mode="constant")
        for counts in (canvas.count(study.events), canvas.read(mean) * canvas.area)
    )
    # Anscombe's transform keeps one event in an empty place from looking like a gross misfit.
    residuals = canvas.draw(2 * (np.sqrt(observed + 3 / 8) - np.sqrt(expected + 3 / 8)), mean)
    return residuals.rename("residuals").assign_attrs(
        long_name="Observed less expected events",
        units="standard deviations",
        bandwidth_m=width * grid.spacing,
    )


def _clustering_warning(curve: KFunction) -> str:
    worst = np.argmax(np.where(curve.clustered, curve.observed / curve.upper, 0))
    excess = curve.observed[worst] / curve.expected[worst]
    return (
        f"The events cluster more than the model explains: pairs within {format_length(curve.radii[worst])} "
        f"are {excess:,.1f} times as common as in simulations from the fit, so its intervals may be too "
        "narrow, most of all for small areas. If one event can give several rows, merge them, or merge more "
        "widely, with --merge-km and --merge-days. If the clusters are real, a covariate may explain them."
    )
