"""Covariates whose effect would mislead: one that covers part of the window, and some that coincide."""

from collections.abc import Mapping

import numpy as np
import shapely

from nspp_geo.adapters.wording import percent
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.problem import Window
from nspp_geo.study import Covariate
from nspp_geo.text.messages import Message

_PLACES = 10_000  # in the window, about
_MOST_SQUARES = 250_000  # in its box, which islands far apart hardly fill
_MOST_EXPLAINED = 0.9  # of a covariate by the others: the customary variance inflation factor of 10
_LEAST_WEIGHT = 0.25  # against the greatest, for one of those others to be named
# The rest are set by judgement, so that Arizona's few highways pass and any half of a network does not.
_GAP_QUANTILE = 0.75
_FAR = 3.0  # in gaps
_MOST_UNCOVERED = 0.1
_MOST_SOLID = 1 / 3


def misleading_covariates(
    covariates: Mapping[str, Raster], drivers: Mapping[str, Covariate], window: Window
) -> list[Message]:
    """A warning for each."""
    places = _places(window)
    if len(places) <= 10 * len(covariates):  # a window of slivers
        return []
    warnings = []
    columns = {}
    for name, raster in covariates.items():
        columns[name] = raster.at(places).astype(float)
        if drivers[name].kind == "distance":
            if (share := _uncovered_share(raster, places)) > _MOST_UNCOVERED:
                warnings.append(Message("distance.covers_part", name=name, share=percent(share)))
            columns[name] = np.log(columns[name] + raster.grid.spacing / 2)  # as it is fitted
    return warnings + _coinciding(columns)


def _places(window: Window) -> Floats:
    spacing = np.sqrt(max(window.area / _PLACES, window.envelope.area / _MOST_SQUARES))
    centres = Grid.covering(window.bounds, spacing).centres().reshape(-1, 2)
    shapely.prepare(window)
    return centres[shapely.contains_xy(window, *centres.T)]


def _uncovered_share(distance: Raster, places: Floats) -> float:
    """The share of the places that lie far beyond a network of features, by the measure of its own gaps.

    It is 0 for what is no network, such as one river, a few towns or a park: those are far from most places.
    """
    hull = _hull_of_features(distance)
    within = shapely.contains_xy(hull, *places.T)
    distances = distance.at(places)
    if not within.any() or np.mean(distances[within] == 0) > _MOST_SOLID:
        return 0.0
    gap = np.quantile(distances[within], _GAP_QUANTILE)
    if gap > shapely.maximum_inscribed_circle(hull).length / 2:
        return 0.0
    return float(np.mean(~within & (distances > _FAR * gap)))


def _hull_of_features(distance: Raster) -> shapely.Geometry:
    """That of the first and the last cell in each column that a feature touches."""
    touched = distance.values < distance.grid.spacing
    columns = np.flatnonzero(touched.any(axis=1))
    first = touched[columns].argmax(axis=1)
    last = touched.shape[1] - 1 - touched[columns, ::-1].argmax(axis=1)
    cells = np.column_stack([np.r_[columns, columns], np.r_[first, last]])
    return shapely.multipoints(distance.grid.from_cells(cells + 0.5)).convex_hull


def _coinciding(columns: dict[str, Floats]) -> list[Message]:
    """Each column is regressed on those before it, less any that have been found to repeat others."""
    warnings = []
    earlier: dict[str, Floats] = {}
    for name, values in columns.items():
        if not np.ptp(values):
            continue
        scores = (values - values.mean()) / values.std()
        design = np.reshape(list(earlier.values()), (-1, len(scores))).T
        weights = np.linalg.lstsq(design, scores)[0]
        explained = np.var(design @ weights)
        if explained < _MOST_EXPLAINED:
            earlier[name] = scores
            continue
        weighty = abs(weights) >= _LEAST_WEIGHT * abs(weights).max()
        others = np.array(list(earlier))[weighty].tolist()
        warnings.append(Message("covariate.coincide", names=[*others, name], correlation=np.sqrt(explained)))
    return warnings
