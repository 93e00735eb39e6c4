"""From a study's covariates to the standardised columns that an engine fits."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.model.splines import Spline, build_spline
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_SAMPLES_PER_DIAGONAL = 400  # at least, where a raster is averaged over the window


class Design(NamedTuple):
    """Every covariate's first column and then each one's bends; and how they were made, as in `Result`."""

    columns: tuple[Raster, ...]
    scales: Floats
    splines: dict[str, Spline]


def build_design(study: Study) -> Design:
    """Standardise the covariates over the window."""
    places = cache(lambda grid: places_within(study.window, grid))  # rasters mostly share one grid
    firsts = []
    bends = []
    scales = []
    splines = {}
    for name, raster in study.covariates.items():
        values = raster.at(places(raster.grid)).astype(float)
        if values.min() == values.max():
            raise InputError(Message("fit.constant_covariate", name=name))
        driver = study.drivers[name]
        if driver.kind == "distance" or driver.bends:
            nearest = raster.grid.spacing / 2 if driver.kind == "distance" else None
            splines[name], scale = build_spline(values, nearest, driver.bends)
            first, *others = splines[name](raster.values).astype(np.float32)
        else:
            first = (raster.values - values.mean()) / values.std()
            others = []
            scale = values.std()
        firsts.append(Raster(raster.grid, first))
        bends += [Raster(raster.grid, column) for column in others]
        scales.append(scale)
    return Design((*firsts, *bends), np.array(scales), splines)


def places_within(window: Window, grid: Grid) -> Floats:
    """Points spread evenly over the window, as many in each whole cell of a raster's grid."""
    split = math.ceil(grid.spacing * _SAMPLES_PER_DIAGONAL / window_diagonal(window))
    spacing = grid.spacing / split
    first, last = (np.reshape(window.bounds, (2, 2)) - grid.origin) // spacing
    x, y = (grid.origin[axis] + spacing * (np.arange(first[axis], last[axis] + 1) + 0.5) for axis in (0, 1))
    shapely.prepare(window)
    columns, rows = np.nonzero(shapely.contains_xy(window, x[:, None], y))
    if not len(columns):  # a window of slivers
        return shapely.get_coordinates(window)
    return np.column_stack([x[columns], y[rows]])
