"""Each covariate's part in the link's argument, and what the covariates alone make of each place."""

from dataclasses import dataclass

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.links import apply_link
from nspp_geo.model.splines import Spline
from nspp_geo.posterior.result import Result


@dataclass(frozen=True, eq=False)
class Term:
    """A covariate in the user's units, and the places of its columns among the coefficients.

    Without a spline it has one column, which is known up to a constant.
    """

    raster: Raster
    indices: list[int]
    scale: float
    spline: Spline | None

    def columns(self, values: Floats) -> Floats:
        """Along a new first axis."""
        return (values / self.scale)[None] if self.spline is None else self.spline(values)

    def rasters(self) -> list[Raster]:
        """Its columns over the window."""
        columns = self.columns(self.raster.values.astype(float))
        return [Raster(self.raster.grid, column) for column in columns]


def terms(result: Result) -> dict[str, Term]:
    """By covariate. The coefficients list every covariate's first column, and then each one's bends."""
    by_name = {}
    next_bend = len(result.study.covariates)
    for index, (name, raster) in enumerate(result.study.covariates.items()):
        spline = result.splines.get(name)
        bends = 0 if spline is None else spline.columns.shape[1] - 1
        indices = [index, *range(next_bend, next_bend + bends)]
        by_name[name] = Term(raster, indices, float(result.covariate_scales[index]), spline)
        next_bend += bends
    return by_name


def mean_term(result: Result, term: Term) -> Raster:
    """A term with its mean coefficients."""
    slopes = result.draws.coefficients.mean(axis=(0, 1, 2))[term.indices]
    return Raster(term.raster.grid, np.tensordot(slopes, term.columns(term.raster.values.astype(float)), 1))


def covariate_effect(result: Result, grid: Grid, areas: Floats) -> Floats:
    """How the covariates alone raise or lower each cell in a typical region, relative to the average."""
    trend = sum((mean_term(result, term).averaged_onto(grid) for term in terms(result).values()), areas * 0)
    trend -= np.average(trend, weights=areas)
    level, spread = np.median(result.draws.field_parameters[..., :2], axis=(0, 1, 2))
    # The link's mean over the field: exact for the probit, and close for the logistic.
    effect = apply_link(result.draws.link, (level + trend) / np.hypot(1, spread))
    return effect / effect[areas > 0].mean()
