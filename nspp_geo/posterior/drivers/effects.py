"""What each covariate does to the expected events, as a ratio between two of its values.

The ratio is of the background's total if the whole window had one value or the other, with all else as it
was fitted: the partial dependence of Friedman (2001).
"""

from typing import Any, NamedTuple

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.links import TABLE_REACH, apply_link
from nspp_geo.model.voronoi import region_labels
from nspp_geo.posterior.drivers.terms import Term, terms
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.intervals import describe_draws
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.thinning import thinned_draws, thinning

_PLACES = 500
_DRAWS = 200
_STEPS = 41  # along a curve
_ENDS = 0.01, 0.99  # of the window: the quantiles between which a curve runs
_COMPARED = 0.1, 0.9


class _Sample(NamedTuple):
    """Some draws at some nodes of the lattice. `fields` is the link's whole argument."""

    nodes: tuple[Integers, Integers]
    fields: Floats  # (draw, node)
    weights: Floats  # (draw, node): λ* and the exposure
    coefficients: Floats  # (draw, node, column)


def effects(result: Result) -> dict[str, dict[str, Any]]:
    """By covariate, its `comparisons`; and for a distance or a bending effect, its `curve`.

    A comparison has the events `at` one value over those `against` another, as `mean`, `lower` and `upper`.
    A curve has the same at each of its `values`, against the one at which it is highest.
    """
    if not result.study.covariates:
        return {}
    sample = _sample(result)
    described = {}
    for name, term in terms(result).items():
        inside = term.raster.values[Overlap(result.study.window, term.raster.grid).shares() > 0]
        totals = _Totals(result, sample, term)
        described[name] = _describe(result, name, inside.astype(float), totals)
    return described


def _describe(result: Result, name: str, inside: Floats, totals: "_Totals") -> dict[str, Any]:
    study = result.study
    is_distance = study.drivers[name].kind == "distance"
    if study.drivers[name].factor is not None:
        return {"comparisons": [totals.compare(1.0, 0.0)]}
    low, high = _compared_values(inside, study.covariates[name].grid.spacing if is_distance else None)
    if name not in result.splines:
        return {"comparisons": [totals.compare(high, low)]}
    first, last = np.quantile(inside, _ENDS)
    # Most of a distance's effect is near.
    values = first + (last - first) * np.linspace(0, 1, _STEPS) ** (2 if is_distance else 1)
    draws = np.array([totals(value) for value in values])
    logs = np.log(draws).mean(axis=1)
    comparisons = [totals.compare(high, low)]
    for turn in (_rounded(values[step], inside) for step in (logs.argmax(), logs.argmin())):
        sides = [totals.compare(end, turn) for end in (low, high)] if low < turn < high else []
        if sides and (all(side["upper"] < 1 for side in sides) or all(side["lower"] > 1 for side in sides)):
            comparisons = sides
            break
    curve = {"values": values, **_interval(draws / draws[logs.argmax()])}
    return {"comparisons": comparisons, "curve": {key: line.tolist() for key, line in curve.items()}}


def _compared_values(inside: Floats, cell: float | None) -> tuple[float, float]:
    """A low and a high value that are round. For a distance, one within the first cells and a usual one."""
    low, high = np.quantile(inside, _COMPARED)
    if low == high:
        low = inside.min()
        high = inside.max()
    if cell is None:
        return _rounded(low, inside), _rounded(high, inside)
    near = _one_two_five(max(cell, inside.min()))
    return near, _one_two_five(max(min(float(np.median(inside)), 10 * near), 2.5 * near), down=True)


def _rounded(value: float, inside: Floats) -> float:
    spread = np.ptp(np.quantile(inside, _COMPARED)) or np.ptp(inside) or 1.0
    return round(float(value), int(np.ceil(-np.log10(spread / 8)))) + 0.0


def _one_two_five(value: float, down: bool = False) -> float:
    """The next such number up, or down."""
    options = np.outer(10.0 ** (np.floor(np.log10(value)) + np.arange(2)), (1, 2, 5)).ravel()
    return float(options[options <= value * 1.001][-1] if down else options[options >= value / 1.001][0])


class _Totals:
    """Draws of the expected events, up to a factor, if a covariate had one value everywhere."""

    def __init__(self, result: Result, sample: _Sample, term: Term) -> None:
        self._link = result.draws.link
        self._weights = sample.weights
        self._term = term
        self._coefficients = sample.coefficients[..., term.indices]
        around_nodes = result.draws.grid.around_nodes()
        fitted = np.array([column.averaged_onto(around_nodes) for column in term.rasters()])
        self._rest = sample.fields - np.einsum("dnc,cn->dn", self._coefficients, fitted[:, *sample.nodes])

    def __call__(self, value: float) -> Floats:
        fields = self._rest + self._coefficients @ self._term.columns(np.array(value))
        return np.maximum((self._weights * apply_link(self._link, fields)).sum(axis=1), 1e-300)

    def compare(self, at: float, against: float) -> dict[str, float]:
        figures = _interval(self(at) / self(against))
        return {"at": at, "against": against, **{key: float(figure) for key, figure in figures.items()}}


def _interval(ratios: Floats) -> dict[str, Floats]:
    """`mean` is geometric, so that the ratio the other way round is its inverse."""
    figures = describe_draws(np.log(ratios))
    return {key: np.exp(figures[key]) for key in ("mean", "lower", "upper")}


def _sample(result: Result) -> _Sample:
    draws = result.draws
    study = result.study
    every = thinning(result, _DRAWS)
    around = draws.grid.around_nodes()
    within = shapely.contains_xy(study.window, *np.moveaxis(around.centres(), -1, 0))
    nodes = np.argwhere(within)
    nodes = nodes[:: max(len(nodes) // _PLACES, 1)]
    places = around.from_cells(nodes + 0.5)
    if not within.any():  # a window narrower than the lattice
        places = study.events[:: max(len(study.events) // _PLACES, 1)]
        nodes = around.to_cells(places).astype(int)
    chain, draw = np.transpose(thinned_draws(result, every))
    labels = np.array([region_labels(generators, places) for generators in draws.generators[chain, draw]])
    at = chain[:, None], draw[:, None], labels
    shares = np.nan_to_num(draws.intensity(places, every).reshape(labels.shape)) / draws.bounds[at]
    arguments = np.linspace(-TABLE_REACH, TABLE_REACH / 2, 4000)
    fields = np.interp(shares, apply_link(draws.link, arguments), arguments)
    exposure = 1.0 if study.exposure is None else study.exposure.averaged_onto(around)[tuple(nodes.T)]
    return _Sample((nodes[:, 0], nodes[:, 1]), fields, draws.bounds[at] * exposure, draws.coefficients[at])
