"""The local chance that a fire is large: a logistic regression on its neighbours and on the drivers.

At each of several bandwidths, the predictors are the neighbours' mean rank by size, the mean of its fourth
power, which dwells on the largest, and the log of their number. Ranks need no unit, and take zeros and a
floor in their stride. A fire's neighbours come from other stretches of time than its own, as a future fire's
will.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, optimize, special

from nspp_geo.forecast.history import History
from nspp_geo.forecast.large.constants import Constants
from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.posterior.geometry.smoothing import Bins, kernel_matrix
from nspp_geo.study import Study

_STRETCHES = 8  # of time, with as many fires in each
_CELLS = 300  # along the window's diagonal
_BANDWIDTHS = (1 / 256, 1 / 64, 1 / 16)  # in diagonals: from about a cell to a region
_RANK_POWERS = (1, 4)
_EMPTY = 0.2  # fires: the count whose log stands for a neighbourhood with none
_CHANCE_OF_A_FALSE_DIFFERENCE = 0.001


@dataclass(frozen=True, eq=False)
class Chance:
    """A fitted regression.

    Attributes:
        by_neighbours: The log odds, less the drivers' part.
        by_drivers: That part, for each driver.
        varies: Whether the chance differs from place to place by more than luck would explain.
    """

    by_neighbours: Raster
    by_drivers: list[Raster]
    varies: bool

    def on(self, grid: Grid) -> Floats:
        """The chance in each cell."""
        places = np.moveaxis(self.by_neighbours.grid.to_cells(grid.centres()) - 0.5, -1, 0)
        log_odds = ndimage.map_coordinates(self.by_neighbours.values, places, order=1, mode="nearest")
        return special.expit(sum((part.averaged_onto(grid) for part in self.by_drivers), log_odds))


def driver_columns(study: Study) -> list[Raster]:
    """The study's covariates as they act: a distance by its log."""
    return [
        Raster(raster.grid, np.log(raster.values + raster.grid.spacing / 2))
        if name in study.distances
        else raster
        for name, raster in study.covariates.items()
    ]


def fit_chance(
    fires: History, least: float, window: Window, drivers: Sequence[Raster], constants: Constants
) -> Chance:
    """From fires whose sizes are all known, of which some are large and some not."""
    diagonal = window_diagonal(window)
    bins = Bins(window, Grid.covering(window.bounds, diagonal / _CELLS))
    maps, held_out = zip(*_neighbourhoods(fires, bins, diagonal, constants), strict=True)
    standardised = [_standardised(driver, fires.events) for driver in drivers]
    design = np.column_stack([*held_out, *(driver.at(fires.events) for driver in standardised)])
    centres = design.mean(axis=0)
    intercept, slopes, deviance_explained = _logistic(design - centres, fires.sizes >= least, constants.ridge)
    log_odds = intercept - slopes @ centres + np.tensordot(slopes[: len(maps)], maps, 1)
    by_drivers = [
        Raster(driver.grid, slope * driver.values)
        for slope, driver in zip(slopes[len(maps) :], standardised, strict=True)
    ]
    varies = special.chdtrc(len(slopes), deviance_explained) < _CHANCE_OF_A_FALSE_DIFFERENCE
    return Chance(Raster(bins.grid, log_odds), by_drivers, bool(varies))


def size_ranks(sizes: Floats) -> Floats:
    """From 0 to 1. Ties share the middle of their ranks.

    >>> size_ranks(np.array([0.0, 0.0, 5.0, 900.0]))
    array([0.25 , 0.25 , 0.625, 0.875])
    """
    _, groups, ties = np.unique(sizes, return_inverse=True, return_counts=True)
    return ((np.cumsum(ties) - ties / 2) / len(sizes))[groups]


def _neighbourhoods(
    fires: History, bins: Bins, diagonal: float, constants: Constants
) -> Iterator[tuple[Floats, Floats]]:
    """Each predictor as a map from all the fires, and at each fire from the other stretches."""
    count = len(fires.events)
    stretch = np.argsort(np.argsort(fires.times, kind="stable")) * _STRETCHES // count
    own = (stretch, *bins.cells(fires.events))
    ranks = size_ranks(fires.sizes)
    marks = [(ranks**power - np.mean(ranks**power)) / np.std(ranks**power) for power in _RANK_POWERS]
    sums = np.zeros((1 + len(marks), _STRETCHES, *bins.grid.shape), np.float32)
    for by_stretch, values in zip(sums, [np.ones(count), *marks], strict=True):
        np.add.at(by_stretch, own, values)
    for bandwidth in _BANDWIDTHS:
        along_x, along_y = (
            kernel_matrix(size, bandwidth * diagonal / bins.grid.spacing) for size in bins.grid.shape
        )
        near = along_x @ sums @ along_y
        of_all = near.sum(axis=1)
        of_others = of_all[:, own[1], own[2]] - near[:, own[0], own[1], own[2]]
        of_others *= _STRETCHES / (_STRETCHES - 1)
        yield from zip(_predictors(of_all, constants), _predictors(of_others, constants), strict=True)


def _predictors(sums: Floats, constants: Constants) -> list[Floats]:
    """From the neighbours' number and the sums of their marks, along the first axis."""
    neighbours = np.maximum(sums[0], 0)
    return [np.log(neighbours + _EMPTY), *(sums[1:] / (neighbours + constants.prior_neighbours))]


def _standardised(driver: Raster, events: Floats) -> Raster:
    """In standard deviations among the fires. It is held to their range, beyond which nothing is known."""
    values = driver.at(events).astype(float)
    held = np.clip(driver.values, values.min(), values.max())
    return Raster(driver.grid, (held - values.mean()) / (values.std() or 1))


def _logistic(design: Floats, outcomes: Booleans, ridge: float) -> tuple[float, Floats, float]:
    """The intercept, the slopes, and the fall in the deviance that they bring."""
    columns = np.column_stack([np.ones(len(design)), design])
    precisions = np.r_[0, np.full(design.shape[1], ridge)]

    def deviance(coefficients: Floats) -> float:
        log_odds = columns @ coefficients
        return 2 * float(np.sum(np.logaddexp(0, log_odds) - outcomes * log_odds))

    def gradient(coefficients: Floats) -> Floats:
        return 2 * ((special.expit(columns @ coefficients) - outcomes) @ columns + precisions * coefficients)

    def hessian(coefficients: Floats) -> Floats:
        chances = special.expit(columns @ coefficients)
        return 2 * (columns.T * (chances * (1 - chances)) @ columns + np.diag(precisions))

    flat = np.r_[special.logit(outcomes.mean()), np.zeros(design.shape[1])]
    best = optimize.minimize(
        lambda coefficients: deviance(coefficients) + precisions @ coefficients**2,
        flat,
        method="trust-exact",
        jac=gradient,
        hess=hessian,
    ).x
    return float(best[0]), best[1:], max(deviance(flat) - deviance(best), 0)
