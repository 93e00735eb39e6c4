"""Smoothed past seasons, and the weights that mix them with the model's forecast.

The parts are the model; a typical season at each of the bandwidths; the last one at each; and an even spread.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from nspp_geo.forecast.blend import describe_smoothings, smoothers_on
from nspp_geo.forecast.past import Past
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.smoothing import Bins, stack
from nspp_geo.text.messages import Message

FEWEST_SEASONS = 3
_USUAL_EVENTS = 40  # what the usual weights count for, against the events of past seasons
_OF_THE_LAST = 0.2  # of the smoothed seasons' usual weight
_SMOOTHED = np.array([0.15, 0.2, 0.25, 0.2, 0.1, 0.05, 0.05])
_USUAL = np.r_[0.5, 0.48 * (1 - _OF_THE_LAST) * _SMOOTHED, 0.48 * _OF_THE_LAST * _SMOOTHED, 0.02]
_FADING = 0.25  # of a season's say, with each later one: ways of recording change
_FEW_EVENTS = 50  # a season with so many counts half as much as a busy one


class Scored(Protocol):
    """A past season on which the parts were scored."""

    @property
    def densities(self) -> Floats:
        """Each part at its events, with shape (part, event). The model's is 0 if it was not refitted."""


def is_mixed(past: Past, has_clusters: bool) -> bool:
    """Whether a forecast is mixed with its seasons. That of a fit without clusters is a blend already."""
    return has_clusters and (len(past.seasons.shares) >= FEWEST_SEASONS or not past.fitted)


def smoothed_seasons(past: Past, bins: Bins, guide: Floats) -> Floats:
    """All parts but the model, as densities per km² whose integral is 1.

    The typical season is the square of the seasons' mean root. So a place that burns in every year counts for
    more than one that burnt as much in a single year.
    """
    totals = {year: each for year, each in past.totals.items() if each}
    shares = past.seasons.shares
    counts = {year: bins.count(past.of(year)) for year in totals}
    says = {year: shares[year] * total / (total + _FEW_EVENTS) for year, total in totals.items()}
    # The last season takes in the one before it, as far as it is incomplete itself.
    last = max(totals)
    recent = counts[last] + (1 - shares[last]) * counts.get(last - 1, 0)
    *smoothers, even = smoothers_on(bins, guide)
    typical = [sum(says[year] * np.sqrt(each(counts[year])) for year in totals) ** 2 for each in smoothers]
    typical = [each / np.sum(each * bins.area) for each in typical]
    return np.array([*typical, *(each(recent) for each in smoothers), even(recent)], np.float32)


def learn_weights(past: Past, trials: Sequence[Scored]) -> Floats:
    """The parts' weights that would have forecast some past seasons best, the latest above all."""
    weights = _USUAL
    if trials:
        sizes = np.array([each.densities.shape[1] for each in trials])
        fading = _FADING ** np.arange(len(trials))[::-1]
        says = fading / (sizes + _FEW_EVENTS)
        pull = _USUAL_EVENTS / (_USUAL_EVENTS + float(fading @ sizes))
        weights = stack(np.hstack([each.densities for each in trials]), says.repeat(sizes), _USUAL, pull)
    if past.fitted:
        return weights
    own = 1 / len(past.seasons.shares)  # the fit has seen only the last season, and stands for that one
    return np.r_[own, (1 - own) * weights[1:] / weights[1:].sum()]


def describe_mixture(past: Past, weights: Floats, trials: Sequence[Scored], window: Window) -> list[Message]:
    """The weights in words."""
    of_all, of_last = weights[1:-1].reshape(2, -1)
    mixture = Message(
        "forecast.mixture",
        model=weights[0],
        smoothings=describe_smoothings(of_all + of_last, window),
        even=weights[-1],
        seasons=len(past.seasons.shares),
    )
    learning = Message("forecast.learned", count=len(trials)) if trials else Message("forecast.usual_weights")
    return [mixture, learning, *[Message("forecast.give_season")] * (not past.fitted)]
