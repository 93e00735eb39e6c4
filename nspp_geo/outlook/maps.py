"""An outlook's cells as maps, with the detail of the season's map and of the recent events."""

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import window_diagonal
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.model import KERNELS, Coefficients, parts_of, sources_of
from nspp_geo.outlook.predictors import Predictors
from nspp_geo.outlook.record import Record
from nspp_geo.posterior.geometry.smoothing import Bins, Smoother
from nspp_geo.study import Study

_LEAST = 1e-12


def usual_map(cells: Cells, pixels: Bins, pattern: Floats, events: Floats) -> Floats:
    """The season's map, bent smoothly so that each cell has about so many events, and the window just so."""
    even = events.sum() * cells.totals(pixels, pattern)
    ratios = np.log((events + _LEAST) / (even + _LEAST))
    return float(events.sum()) * pixels.density(pattern * np.exp(cells.interpolated(ratios, pixels.grid)))


def outlook_map(
    study: Study,
    record: Record,
    cells: Cells,
    pixels: Bins,
    pattern: Floats,
    known: Predictors,
    coefficients: Coefficients,
) -> Floats:
    """Events per km² in the days that follow a record, from the predictors of that one issue."""
    first, *others = parts_of(known)
    density = usual_map(cells, pixels, pattern, first.expected(coefficients))
    brought = dict.fromkeys(KERNELS.values(), np.zeros(len(record.events)))
    for part, (sources, kernels) in zip(others, sources_of(known), strict=True):
        factors = part.factors(coefficients)[cells.holding(record.events)]
        for kernel, weights in zip(
            kernels, part.weights(coefficients).reshape(len(kernels), -1), strict=True
        ):
            brought[kernel] = (
                brought[kernel] + (weights @ sources.weights[:, 0])[record.event_positions] * factors
            )
    exposure = (
        np.ones(pixels.grid.shape) if study.exposure is None else study.exposure.averaged_onto(pixels.grid)
    )
    for kernel, events in brought.items():
        if events.sum() > _LEAST:
            smoother = Smoother(pixels, kernel * window_diagonal(study.window), exposure / exposure.max())
            density = density + events.sum() * smoother(pixels.count(record.events, events))
    return density
