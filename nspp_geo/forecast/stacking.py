"""The components' weights: those usual for fires, moved toward those that forecast past seasons best.

This is the stacking of predictive densities (Yao, Vehtari, Simpson and Gelman, 2018), solved by EM.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from nspp_geo.forecast.components import COMPONENTS, Smoothed, components_of
from nspp_geo.forecast.constants import Constants
from nspp_geo.forecast.history import History
from nspp_geo.model.arrays import Floats

Weights: TypeAlias = dict[str, float]
Densities: TypeAlias = Mapping[str, Floats]  # each component's, on a grid or at some events

_EM_STEPS = 40
_UNTRIED = (0.05, 0.05)  # the default weights of a component that the constants do not know yet


def default_weights(history: History, kind: str, constants: Constants) -> Weights:
    """The usual weights for so many seasons.

    A fit stands for the events that it has seen. Those of earlier years can only be smoothed, as a plain
    fit's are.
    """
    newness = 1 / history.effective_seasons

    def usual(kind: str) -> Weights:
        ends = {name: constants.weights[kind].get(name, _UNTRIED) for name in components_of(kind)}
        return {name: newness * one + (1 - newness) * many for name, (one, many) in ends.items()}

    smoothed = {
        name: weight for name, weight in usual("plain").items() if isinstance(COMPONENTS[name], Smoothed)
    }
    seen = history.fitted_share
    return dict(Counter(_scaled(usual(kind), seen)) + Counter(_scaled(smoothed, 1 - seen)))


def learn_weights(defaults: Weights, seasons: Sequence[Densities], memory: float = np.inf) -> Weights:
    """The weights that would have forecast some past seasons best.

    `seasons` has the components' densities at each season's events. A component that one of them lacks
    keeps its default. A season's say falls by e with every `memory` events that came after it: it was
    forecast from fewer seasons, and so asks for more smoothing than is needed now.
    """
    names = [name for name in defaults if all(name in season for season in seasons)]
    if not seasons or not names:
        return defaults
    densities = np.hstack([[season[name] for name in names] for season in seasons])
    prior = np.array([defaults[name] for name in names])
    sizes = np.array([len(season[names[0]]) for season in seasons])
    later = sizes.sum() - np.cumsum(sizes)
    shares = stack(densities, prior / prior.sum(), np.repeat(np.exp(-later / memory), sizes))
    return defaults | dict(zip(names, (prior.sum() * shares).tolist(), strict=True))


def stack(densities: Floats, prior: Floats, counts: Floats | float = 1.0) -> Floats:
    """The shares of several maps whose mixture best predicts held-out events.

    Args:
        densities: Each map at each event, with shape (map, event).
        prior: The shares to shrink toward. As in Laplace's rule, they count for one event a map.
        counts: What each event counts for.

    >>> stack(np.array([[1.0] * 5 + [0.0], [0.0] * 5 + [1.0]]), np.array([0.5, 0.5]))
    array([0.75, 0.25])
    """
    shares = prior
    for _ in range(_EM_STEPS):
        events = shares * (densities @ (counts / np.maximum(shares @ densities, 1e-300))) + len(prior) * prior
        shares = events / events.sum()
    return shares


def mix(weights: Weights, densities: Densities) -> Floats:
    """The weighted sum of some of the components. That of none is 0."""
    return sum((weights[name] * values for name, values in densities.items()), np.zeros(1, np.float32))


def _scaled(weights: Weights, total: float) -> Weights:
    return {name: weight * total / sum(weights.values()) for name, weight in weights.items()}
