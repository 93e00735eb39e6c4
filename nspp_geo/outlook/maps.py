"""An outlook's cells as maps, with the detail of the season's map and of the recent events."""

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import window_diagonal
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.model import KERNELS, Coefficients, parts_of
from nspp_geo.outlook.predictors import MEMORIES, Predictors, fading, pace
from nspp_geo.outlook.record import Record
from nspp_geo.posterior.geometry.smoothing import Bins, Smoother
from nspp_geo.study import Study

_LEAST = 1e-12


def usual_map(cells: Cells, pixels: Bins, pattern: Floats, events: Floats) -> Floats:
    """The season's map, bent smoothly so that each cell has about so many events, and the window just so."""
    shares = cells.totals(pixels, pattern)
    ratios = np.log((events + _LEAST) / (shares + _LEAST))
    # A sliver of a cell may hold no pixel's centre, and then takes the window's ratio.
    ratios = np.where(shares > 0, ratios - np.log(events.sum() + _LEAST), 0).clip(-20, 20)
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
    endemic, epidemic = parts_of(known)
    density = usual_map(cells, pixels, pattern, endemic.expected(coefficients))
    ages = (record.days[-1] + 1 - record.event_days).astype(int)
    paces = np.array([known.days[0] * pace(memory) * fading(ages, memory) for memory in MEMORIES])
    factors = epidemic.factors(coefficients)[cells.holding(record.events)]
    exposure = (
        np.ones(pixels.grid.shape) if study.exposure is None else study.exposure.averaged_onto(pixels.grid)
    )
    by_kernel = epidemic.weights(coefficients).reshape(len(KERNELS), -1)
    for width, weights in zip(KERNELS.values(), by_kernel, strict=True):
        brought = pixels.count(record.events, weights @ paces * factors)
        if brought.sum() > _LEAST:
            smoother = Smoother(pixels, width * window_diagonal(study.window), exposure / exposure.max())
            density = density + brought.sum() * smoother(brought)
    return density
