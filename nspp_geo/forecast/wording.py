"""A forecast in words: how its map was made, and what its intervals allow for."""

from collections import defaultdict

import numpy as np

from nspp_geo.forecast.components import COMPONENTS, Smoothed
from nspp_geo.forecast.counts import LEVEL
from nspp_geo.forecast.history import History
from nspp_geo.forecast.stacking import Weights
from nspp_geo.forecast.total import Total
from nspp_geo.model.problem import window_diagonal
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_FEW_SEASONS = 3  # with no more, the usual spread of totals counts for as much as their own
_LEAST_WEIGHT = 0.005  # anything less would read as 0%
# By whether there is an exposure and whether there are covariates.
_OFFSETS = {
    (True, False): "forecast.follows_exposure",
    (False, True): "forecast.follows_covariates",
    (True, True): "forecast.follows_both",
}


def describe_method(study: Study, history: History, weights: Weights, verified: int, total: Total) -> Message:
    """The components' weights, where they came from, and what the map adds up to."""
    sentences = [Message("forecast.components", parts=_describe_weights(weights, study))]
    if code := _OFFSETS.get((study.exposure is not None, bool(study.covariates))):
        sentences.append(Message(code))
    if verified:
        sentences.append(Message("forecast.learned", count=verified))
    else:
        sentences.append(Message("forecast.usual_weights"))
    if unseen := history.count_before(history.first_fitted):
        sentences.append(Message("forecast.unfitted_years", count=unseen))
    if study.seasons is None:
        return Message("forecast.method", sentences=sentences)
    if total.growth:
        return Message("forecast.trend_method", sentences=sentences, total=total.mean)
    return Message("forecast.season_method", sentences=sentences, total=total.mean)


def describe_basis(total: Total) -> Message:
    """Any trend that the total follows, what the intervals allow for, and what they assume."""
    low, high = np.quantile(total.factors, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
    code = "counts.learned" if total.seasons > _FEW_SEASONS else "counts.assumed"
    basis = Message(code, count=total.seasons, low=low, high=high)
    trend = describe_trend(total)
    return basis if trend is None else Message("counts.with_trend", trend=trend, basis=basis)


def describe_trend(total: Total) -> Message | None:
    """The trend that the total follows, if any."""
    if not total.growth:
        return None
    return Message("counts.rising" if total.growth > 0 else "counts.falling", change=abs(total.growth))


def _describe_weights(weights: Weights, study: Study) -> list[Message]:
    """The heaviest first. Components that differ only in their bandwidth are named together."""
    shares = defaultdict[str, float](float)
    widths = defaultdict[str, list[float]](list)
    for name, weight in weights.items():
        component = COMPONENTS[name]
        shares[component.words] += weight
        if isinstance(component, Smoothed) and np.isfinite(component.bandwidth):
            widths[component.words].append(component.bandwidth * window_diagonal(study.window))
    return [
        Message(words, share=share, **({"longest": max(widths[words])} if words in widths else {}))
        for words, share in sorted(shares.items(), key=lambda entry: -entry[1])
        if share >= _LEAST_WEIGHT
    ]
