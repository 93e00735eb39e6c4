"""Covariates, factors and exposure, on grids over the window."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from nspp_geo.adapters.paths import as_tiles, files_among, label_of
from nspp_geo.adapters.raster.bands import open_band
from nspp_geo.adapters.raster.distances import read_distance
from nspp_geo.adapters.raster.factors import read_factor
from nspp_geo.adapters.raster.grid import WindowGrid
from nspp_geo.adapters.raster.misleading import misleading_covariates
from nspp_geo.adapters.raster.mosaics import Mosaic, mosaic_label, read_mosaic
from nspp_geo.adapters.raster.resampling import resample
from nspp_geo.adapters.raster.slopes import resample_slope
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Raster
from nspp_geo.model.splines import FEWEST_VALUES
from nspp_geo.study import Covariate
from nspp_geo.text.messages import Message

_ROUNDING = 1e-9  # relative: what resampling can add to a constant
_LONGEST_UNIT = 20  # characters
_EXPOSURE = "exposure"  # its name in `nodata`
_SMOOTHLY = partial(resample, smooth=True)
_BY_AREA = partial(resample, smooth=False)


@dataclass(eq=False)
class Layers:
    """The covariates in the user's units, factors' indicators among them; what each is; and the exposure."""

    covariates: dict[str, Raster] = field(default_factory=dict)
    drivers: dict[str, Covariate] = field(default_factory=dict)
    exposure: Raster | None = None
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)


def read_covariates(
    covariates: Mapping[str, Any] | None,
    factors: Mapping[str, Any] | None,
    exposure: Any,
    window: ProjectedWindow,
    unit: str | None = None,
    nodata: Mapping[str, Any] | None = None,
    *,
    distances: Mapping[str, Any] | None = None,
    slopes: Mapping[str, Any] | None = None,
) -> Layers:
    """Read each source onto a grid, with a finite value in every cell. `unit` is that of a plot."""
    covariates = covariates or {}
    factors = factors or {}
    distances = distances or {}
    slopes = slopes or {}
    if repeated := set(covariates) & set(factors):
        raise InputError(Message("covariate.also_a_factor", name=min(repeated)))
    if repeated := {
        name for name, count in Counter([*covariates, *factors, *distances, *slopes]).items() if count > 1
    }:
        raise InputError(Message("covariate.named_twice", name=min(repeated)))
    layers = Layers()
    names = [*covariates, *factors, *slopes, *[_EXPOSURE] * (exposure is not None)]
    fills = _fill_values(nodata or {}, names)
    if not (names or distances):
        return layers
    target = WindowGrid.over(window, unit)
    layers.notes += [
        Message("raster.nodata_given", name=name, values=_typed(values))
        for name, values in fills.items()
        if values
    ]
    heights = files_among(tile for source in slopes.values() for tile in as_tiles(source))
    for name, source in covariates.items():
        is_height = bool(set(files_among(as_tiles(source))) & set(heights))  # a slope's are in metres
        layers.covariates[name] = _read_values(name, source, target, fills[name], layers, _SMOOTHLY)
        layers.drivers[name] = Covariate("number", unit="m" if is_height else _stated_unit(source))
        _check_covariate(name, source, layers.covariates[name].values)
    for name, source in slopes.items():
        layers.covariates[name] = _read_values(name, source, target, fills[name], layers, resample_slope)
        layers.drivers[name] = Covariate("slope")
        _check_covariate(name, source, layers.covariates[name].values)
        layers.notes.append(Message("slope.made", name=name, file=mosaic_label(source)))
    for name, source in distances.items():
        layers.covariates[name], notes = read_distance(source, window, unit)
        layers.drivers[name] = Covariate("distance")
        _check_covariate(name, source, layers.covariates[name].values)
        layers.notes += [
            *notes,
            Message("distance.made", name=name, files=list(map(label_of, as_tiles(source)))),
        ]
    for name, source in factors.items():
        indicators, drivers, notes = read_factor(name, source, target, fills[name])
        layers.covariates |= indicators
        layers.drivers |= drivers
        layers.notes += notes
    if exposure is not None:
        # Interpolation would leak land into the water beside it.
        layers.exposure = _read_values(_EXPOSURE, exposure, target, fills[_EXPOSURE], layers, _BY_AREA)
        _check_exposure(exposure, layers.exposure.values)
    layers.warnings += misleading_covariates(layers.covariates, layers.drivers, window.polygon)
    return layers


def checked_curves(curves: str | Sequence[str], numeric: Mapping[str, Raster]) -> tuple[str, ...]:
    """The names of the covariates that may bend, each once. They must be among the `numeric`."""
    names = tuple(dict.fromkeys([curves] if isinstance(curves, str) else curves))
    for name in names:
        if name not in numeric:
            raise InputError(Message("curve.unknown", name=name, names=listing(numeric)))
        if len(np.unique(numeric[name].values)) < FEWEST_VALUES:
            raise InputError(Message("curve.few_values", name=name, fewest=FEWEST_VALUES))
    return names


def _stated_unit(source: Any) -> str:
    with open_band(as_tiles(source)[0]) as band:
        unit = " ".join(band.value_unit.split())
    return (
        "m" if unit.lower().removesuffix("s") in ("meter", "metre") else unit * (len(unit) <= _LONGEST_UNIT)
    )


def _fill_values(nodata: Mapping[str, Any], names: list[str]) -> dict[str, list[float]]:
    """For each name, the values that the user calls nodata."""
    try:
        given = {name: np.ravel(np.asarray(values, float)).tolist() for name, values in nodata.items()}
    except (AttributeError, TypeError, ValueError):
        raise InputError(Message("raster.nodata_not_numbers", given=str(nodata))) from None
    if unknown := [name for name in given if name not in names]:
        raise InputError(Message("raster.nodata_unknown", name=unknown[0], names=listing(names)))
    return {name: given.get(name, []) for name in names}


def _read_values(
    name: str,
    source: Any,
    target: WindowGrid,
    nodata: list[float],
    layers: Layers,
    warp: Callable[..., Floats],
) -> Raster:
    mosaic = read_mosaic(source, target, target.grid, nodata, warp)
    smooth = warp is not _BY_AREA
    known = np.isfinite(mosaic.values)
    filling = target.fill(known, mosaic.pixel, mosaic.label, covariate=name if smooth else None)
    values = mosaic.values[filling.nearest]
    layers.notes += mosaic.notes + filling.notes
    layers.warnings += _stray_values(name, mosaic, values, zero_is_data=not smooth) + filling.warnings
    return Raster(target.grid, values)


def _stray_values(name: str, mosaic: Mosaic, values: Floats, *, zero_is_data: bool) -> list[Message]:
    """Warnings of what look like fill values, where they reach the window."""
    warnings = []
    for extremes in mosaic.extremes:
        strays, low, high = extremes.strays()
        shown = _typed([value for value in strays if value or not zero_is_data])
        if shown and (values.min() < low or values.max() > high):
            place = {"file": mosaic.label, "name": name, "low": low, "high": high}
            warnings.append(Message("raster.strays", values=shown, example=shown[-1], **place))
    return warnings


def _typed(values: list[float]) -> list[str]:
    return [f"{value:.12g}" for value in values]


def _check_covariate(name: str, source: Any, values: Floats) -> None:
    if np.ptp(values) <= _ROUNDING * np.abs(values).max():
        raise InputError(
            Message("covariate.constant", name=name, file=mosaic_label(source), value=values[0, 0])
        )


def _check_exposure(source: Any, values: Floats) -> None:
    if values.min() < 0:
        raise InputError(Message("exposure.negative", file=mosaic_label(source), lowest=values.min()))
    if values.max() == 0:
        raise InputError(Message("exposure.all_zero", file=mosaic_label(source)))
