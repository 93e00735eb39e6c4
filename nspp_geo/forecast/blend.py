"""How much of the fitted map and of each smoothing goes into a forecast, judged on held-out weeks.

A refit for each time block would cost too much. So the fit is stood in for by the blend of kernel
estimates that predicts best when the dates are shuffled: like the fit, it treats every cluster as lasting.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nspp_geo.forecast.history import History
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.posterior.geometry.smoothing import Bins, Smoother, log_scores, stack
from nspp_geo.text.messages import Message

# In diagonals of the window. The last spreads events evenly.
BANDWIDTHS = np.array([1 / 1000, 1 / 400, 1 / 200, 1 / 100, 1 / 50, 1 / 25, 1 / 12, np.inf])
# What predicts the next year's fires on average. One season cannot show all that changes between years,
# so the pull toward these shares does not fade as events grow many.
DEFAULT_WEIGHTS = np.array([0.075, 0.05, 0.075, 0.15, 0.25, 0.1, 0.05, 0.25])
PULL = 0.3
FEWEST_HELD_OUT = 30

_FIT_SHARES = (0.15, 0.9)  # the usual one where no cluster lasts, and where all do
_FIT_RESOLVES = BANDWIDTHS >= 1 / 200
_NOTABLE_LOSS = 0.05  # nats per event


@dataclass(frozen=True, eq=False)
class Blend:
    """Shares that add up to 1: of the fitted map, and of the events smoothed at each of BANDWIDTHS.

    Attributes:
        tested: Whether the dates chose the shares. If too few events are far enough apart, they are the
            default weights.
    """

    fit: float
    kernels: Floats
    tested: bool


def smoothers_on(bins: Bins, guide: Floats) -> list[Smoother]:
    """One for each of BANDWIDTHS."""
    return [Smoother(bins, width, guide) for width in BANDWIDTHS * window_diagonal(bins.window)]


def choose_blend(history: History, bins: Bins, smoothers: Sequence[Smoother]) -> Blend:
    """The blend that best predicts each time block from events well before and after it."""
    densities, weights = _held_out(history, history.days, bins, smoothers)
    days = history.days.copy()
    dated = np.isfinite(history.days)
    days[dated] = np.random.default_rng(0).permutation(days[dated])
    shuffled, shuffled_weights = _held_out(history, days, bins, smoothers)
    if min(len(weights), len(shuffled_weights)) < FEWEST_HELD_OUT:
        return Blend(_FIT_SHARES[0], (1 - _FIT_SHARES[0]) * DEFAULT_WEIGHTS, tested=False)

    stand_in = stack(shuffled, shuffled_weights, _FIT_RESOLVES / _FIT_RESOLVES.sum(), pull=0)
    # What the gap costs the stand-in measures how much of the fit is clusters that pass.
    lost = _gain(stand_in, shuffled, shuffled_weights) - _gain(stand_in, densities, weights)
    usual_fit = np.interp(np.exp(-lost / _NOTABLE_LOSS), (0, 1), _FIT_SHARES)
    usual = np.append((1 - usual_fit) * DEFAULT_WEIGHTS, usual_fit)
    shares = stack(np.vstack([densities, stand_in @ densities]), weights, usual, PULL)
    # The fit has not seen the earlier years, so its stand-in keeps their part.
    seen = history.weights[history.own].sum() / history.weights.sum()
    return Blend(float(seen * shares[-1]), shares[:-1] + (1 - seen) * shares[-1] * stand_in, tested=True)


def describe_smoothings(weights: Floats, window: Window) -> list[Message]:
    """The weights of the finite BANDWIDTHS in words, in three groups."""
    widths = BANDWIDTHS * window_diagonal(window)
    return [
        Message(
            "forecast.smoothing",
            share=weights[some].sum(),
            shortest=widths[some][0],
            longest=widths[some][-1],
        )
        for some in (slice(0, 2), slice(2, 4), slice(4, 7))
    ]


def _held_out(
    history: History, days: Floats, bins: Bins, smoothers: Sequence[Smoother]
) -> tuple[Floats, Floats]:
    """Each smoothing's density at events that it has not seen, as (smoothing, event), and their weights."""
    densities: list[Floats] = [np.empty((len(smoothers), 0))]
    weights: list[Floats] = [np.empty(0)]
    for held, training in history.folds(days):
        counts = bins.count(history.events[training], history.weights[training])
        kept = np.flatnonzero(held)[:: 1 + held.sum() // 5000]  # more would only cost time
        cells = bins.cells(history.events[kept])
        densities.append(np.array([smoother(counts)[cells] for smoother in smoothers]))
        weights.append(history.weights[kept])
    return np.hstack(densities), np.concatenate(weights)


def _gain(shares: Floats, densities: Floats, weights: Floats) -> float:
    """A blend's log score over that of the even spread."""
    return float(
        np.average(log_scores(shares @ densities / np.maximum(densities[-1], 1e-300)), weights=weights)
    )
