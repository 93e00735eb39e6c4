"""Covariates, factors and exposure, on one grid over the window."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nspp_geo.adapters.paths import label_of
from nspp_geo.adapters.raster.bands import open_band
from nspp_geo.adapters.raster.factors import read_factor
from nspp_geo.adapters.raster.grid import Canvas
from nspp_geo.adapters.raster.resampling import find_footprint, place_band, resample
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.errors import InputError
from nspp_geo.model.grid import Raster
from nspp_geo.text.messages import Message

_ROUNDING = 1e-9  # relative: what resampling can add to a constant


@dataclass(frozen=True, eq=False)
class Layers:
    """The covariates in the user's units, factors' indicators among them, and the exposure."""

    covariates: dict[str, Raster] = field(default_factory=dict)
    exposure: Raster | None = None
    notes: tuple[Message, ...] = ()


def read_covariates(
    covariates: Mapping[str, Any] | None,
    factors: Mapping[str, Any] | None,
    exposure: Any,
    window: ProjectedWindow,
    unit: str | None = None,
) -> Layers:
    """Read each source onto one grid, with a finite value in every cell. `unit` is that of a plot."""
    covariates, factors = covariates or {}, factors or {}
    if not covariates and not factors and exposure is None:
        return Layers()
    if repeated := set(covariates) & set(factors):
        raise InputError(Message("covariate.also_a_factor", name=min(repeated)))
    canvas = Canvas.over(window, unit)
    rasters: dict[str, Raster] = {}
    notes: list[Message] = []
    for name, source in covariates.items():
        rasters[name], added = _read_covariate(name, source, canvas)
        notes += added
    for name, source in factors.items():
        indicators, added = read_factor(name, source, canvas)
        rasters |= indicators
        notes += added
    weights, added = (None, []) if exposure is None else _read_exposure(exposure, canvas)
    return Layers(rasters, weights, (*notes, *added))


def _read_covariate(name: str, source: Any, canvas: Canvas) -> tuple[Raster, list[Message]]:
    raster, notes = _read_values(source, canvas, smooth=True)
    if np.ptp(raster.values) <= _ROUNDING * np.abs(raster.values).max():
        raise InputError(
            Message("covariate.constant", name=name, file=label_of(source), value=raster.values[0, 0])
        )
    return raster, notes


def _read_exposure(source: Any, canvas: Canvas) -> tuple[Raster, list[Message]]:
    # Interpolation would leak land into the water beside it.
    raster, notes = _read_values(source, canvas, smooth=False)
    lowest, highest = raster.values.min(), raster.values.max()
    if lowest < 0:
        raise InputError(Message("exposure.negative", file=label_of(source), lowest=lowest))
    if highest == 0:
        raise InputError(Message("exposure.all_zero", file=label_of(source)))
    return raster, notes


def _read_values(source: Any, canvas: Canvas, *, smooth: bool) -> tuple[Raster, list[Message]]:
    with open_band(source) as opened:
        band, notes = place_band(opened, canvas.window, canvas.unit)
        footprint = find_footprint(band, canvas.grid, canvas.window.crs)
        values = resample(band, footprint, canvas.grid, canvas.window.crs, smooth=smooth)
    nearest, gap_notes = canvas.fill(np.isfinite(values), 1 / min(footprint.density), band.label)
    return Raster(canvas.grid, values[nearest]), notes + gap_notes
