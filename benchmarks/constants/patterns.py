"""The constants of the forecast's map: how they are fitted, and how they score."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from benchmarks.constants.series import Series
from nspp_geo.forecast.components import components_of
from nspp_geo.forecast.constants import Constants
from nspp_geo.forecast.history import History
from nspp_geo.forecast.stacking import Densities, default_weights, learn_weights, mix
from nspp_geo.forecast.verification import hindcast_components
from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.geometry.smoothing import log_scores

# The values that are tried. The first of each does without the constant.
CHOICES = {"recency": (1, 0.85, 0.7, 0.5), "memory": (1e9, 2000, 500)}
_MOST_EVENTS = 1500  # of a season
_FEW_EVENTS = 10
_EM_STEPS = 150
_FLAT = 0.01 / 0.99  # what the log score mixes in


class Target(NamedTuple):
    """A season that is forecast: the history before it, and the components at its events over their means."""

    before: History
    densities: Densities


@cache
def targets(series: Series, recency: float) -> list[Target]:
    """Each season of a series that has a hindcast."""
    found = []
    for year, hindcast in series.hindcasts.items():
        before = series.history.before(year)
        events = series.history.of(year)
        cells = series.bins.cells(events[:: 1 + len(events) // _MOST_EVENTS])
        components = hindcast_components(components_of(series.kind), before, series.bins, hindcast, recency)
        area = series.bins.area.sum()
        found.append(Target(before, {name: area * values[cells] for name, values in components.items()}))
    return found


def gain(many: Sequence[Series], constants: Constants) -> float:
    """The mean log score of the seasons, each forecast as a fit would have, in nats per event.

    The cases are large, so each is also forecast with weights learned from as few events as a park has.
    """
    scores = []
    for series in many:
        seasons = targets(series, constants.recency)
        for index, season in enumerate(seasons):
            defaults = default_weights(season.before, series.kind, constants)
            whole = [earlier.densities for earlier in seasons[:index]]
            for past in (whole, [_thinned(densities) for densities in whole]):
                weights = learn_weights(defaults, past, constants.memory)
                scores.append(
                    log_scores(mix(weights, {name: season.densities[name] for name in weights})).mean()
                )
    return float(np.mean(scores))


def _thinned(densities: Densities) -> Densities:
    return {name: values[:: len(values) // _FEW_EVENTS + 1] for name, values in densities.items()}


def with_weights(constants: Constants, many: Sequence[Series], without: Mapping[str, str]) -> Constants:
    """The constants, with the default weights that forecast some series best.

    `without` may name, for a kind of fit, a component that gets none.
    """
    tables = dict(constants.weights)
    for kind in sorted({series.kind for series in many}):
        names = components_of(kind)
        seasons = [
            season for series in many if series.kind == kind for season in targets(series, constants.recency)
        ]
        weights = _fit_weights(seasons, names, np.array([name != without.get(kind) for name in names], float))
        tables[kind] = dict(zip(names, weights.T.round(3).tolist(), strict=True))
    return replace(constants, weights=tables)


def _fit_weights(seasons: Sequence[Target], names: Sequence[str], allowed: Floats) -> Floats:
    """By EM, with shape (2, component): those after one season, and after many."""
    densities = np.hstack([[season.densities[name] for name in names] for season in seasons])
    sizes = np.array([len(season.densities[names[0]]) for season in seasons])
    newness = np.repeat([1 / season.before.effective_seasons for season in seasons], sizes)
    ends = np.array([newness, 1 - newness], np.float32)
    evenly = np.repeat(1 / sizes, sizes).astype(np.float32)  # so that each season counts alike
    weights = np.array([allowed, allowed], np.float32) / allowed.sum()
    for _ in range(_EM_STEPS):
        mixture = (ends * (weights.astype(np.float32) @ densities)).sum(axis=0) + np.float32(_FLAT)
        weights = weights * ((ends * (evenly / mixture)) @ densities.T)
        weights /= weights.sum(axis=1, keepdims=True)
    return weights.astype(float)
