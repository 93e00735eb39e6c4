"""What multiplies the lattice's intensity: the exposure, and the detail that a distance has within a cell.

A road acts within a kilometre, and a lattice's cell can be ten wide. So each distance's log has a second
coefficient, which says where events lie within their surroundings. That factor averages about 1 round every
node and keeps the total, so the sampler need not know of it. It is a plug-in, at its mode.
"""

import math
from dataclasses import replace

import numpy as np
import scipy

from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.posterior.drivers.terms import terms
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.parallel import POINTS_PER_BLOCK, slices
from nspp_geo.posterior.result import Detail, Result

_DRAWS_OF_A_CHAIN = 4
_MOST_COEFFICIENT = 3.0  # for one standard deviation


def factors(result: Result) -> list[Raster]:
    """The exposure and the distances' detail, where there are any."""
    detail = None if result.detail is None else result.detail.factor
    return [raster for raster in (result.study.exposure, detail) if raster is not None]


def exposure_at(result: Result, points: Floats) -> Floats:
    """The factor that turns `Draws.intensity` into the intensity of events."""
    return math.prod((raster.at(points) for raster in factors(result)), start=np.ones(points.shape[:-1]))


def exposure_on(result: Result, grid: Grid) -> Floats:
    """The same, averaged over the cells of a grid."""
    return np.prod([np.ones(grid.shape), *(raster.averaged_onto(grid) for raster in factors(result))], axis=0)


def with_detail(result: Result) -> Result:
    """Estimate each distance's second coefficient, given the draws."""
    study = result.study
    if not study.distances:
        return result
    logs = [terms(result)[name].rasters()[0] for name in study.distances]
    bins = Bins(study.window, logs[0].grid)
    columns = np.array([raster.values for raster in logs], np.float32)
    at_risk = bins.area * (1.0 if study.exposure is None else study.exposure.averaged_onto(bins.grid))
    local_mean = _LocalMean(result.draws.grid, bins.grid, at_risk)
    shares = _shares(result, bins, at_risk)
    cells = bins.cells(study.events)

    def detail(coefficients: Floats) -> Floats:
        values = np.exp(np.tensordot(coefficients, columns, 1))
        values /= local_mean(values)
        return values / np.vdot(shares, values)

    def cost(coefficients: Floats) -> float:
        return float(coefficients @ coefficients / 2 - np.log(detail(coefficients)[cells]).sum())

    limits = [(-_MOST_COEFFICIENT, _MOST_COEFFICIENT)] * len(logs)
    options = {"initial_tr_radius": 0.5, "final_tr_radius": 0.01}
    start = np.zeros(len(logs))
    mode = scipy.optimize.minimize(cost, start, method="COBYQA", bounds=limits, options=options).x
    return replace(result, detail=Detail(mode, Raster(bins.grid, detail(mode).astype(np.float32))))


def _shares(result: Result, bins: Bins, at_risk: Floats) -> Floats:
    """Each cell's share of the events that the lattice expects."""
    draws = result.draws
    inside = at_risk > 0
    expected = np.zeros(at_risk.shape)
    points = bins.grid.centres()[inside]
    every = max(draws.shape[1] // _DRAWS_OF_A_CHAIN, 1)
    blocks = slices(len(points), POINTS_PER_BLOCK)
    means = np.concatenate([draws.intensity(points[block], every).mean(axis=(0, 1)) for block in blocks])
    expected[inside] = np.nan_to_num(means) * at_risk[inside]
    return expected / expected.sum()


class _LocalMean:
    """A fine map as the lattice sees it: its mean round each node, interpolated between the nodes."""

    def __init__(self, lattice: Grid, grid: Grid, weights: Floats) -> None:
        self._grid = grid
        self._round_nodes = lattice.around_nodes()
        self._across = _interpolation(lattice, grid, axis=0)
        self._up = _interpolation(lattice, grid, axis=1)
        self._weights = weights / weights.max() + 1e-6  # so that every node has a mean
        self._totals = Raster(grid, self._weights).averaged_onto(self._round_nodes)

    def __call__(self, values: Floats) -> Floats:
        at_nodes = Raster(self._grid, self._weights * values).averaged_onto(self._round_nodes) / self._totals
        return np.maximum(self._across.T @ at_nodes @ self._up, 1e-30)


def _interpolation(lattice: Grid, grid: Grid, axis: int) -> Floats:
    """Along one axis, the weight of each node at each cell's centre."""
    offsets = lattice.edges(axis)[:, None] - grid.edges(axis)[1:] + grid.spacing / 2
    return np.maximum(1 - abs(offsets) / lattice.spacing, 0)
