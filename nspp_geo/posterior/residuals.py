"""The residual map: where a fit expects more or fewer events than there were."""

import math

import numpy as np
import xarray as xr
from scipy import ndimage

from nspp_geo.model.problem import window_diagonal
from nspp_geo.posterior.output_grid import attributes, from_raster, output_grid
from nspp_geo.posterior.smoothing import Canvas
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

RESIDUAL_BANDWIDTH = 1 / 60  # in diagonals of the window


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
        attributes(long_name=Message("raster.residuals"), units=Message("unit.standard_deviations")),
        bandwidth_m=width * grid.spacing,
    )
