"""The dated events that a forecast learns from, how much each counts, and the time blocks held out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.model.problem import window_diagonal
from nspp_geo.study import Study

YEAR = 365.25  # days
HALF_LIFE = 3.0  # years after which an event counts half as much
TIME_BLOCKS = 8

_GAPS = (7.0, 21.0)  # the shortest and the longest, in days
_LEAST_TRAINING_SHARE = 0.1
_BURST_SIDE = 1 / 100  # in diagonals of the window
_BURST_DAYS = 30.0
_LEAD_IN_DAYS = 31  # to a reader, events this near the period's start belong to no earlier year


@dataclass(frozen=True, eq=False, kw_only=True)
class History:
    """A study's events, and those of the same months in earlier years.

    Attributes:
        days: Since the study's period began. Negative for earlier years, and NaN without a date.
        weights: At most 1: less for the events of a burst, and for old ones.
        own: Whether each event is one of the study's.
        gap: The days on each side of a held-out time block from which nothing is learnt about it.
    """

    events: Floats
    days: Floats
    weights: Floats
    own: Booleans
    gap: float

    @property
    def just_before(self) -> Booleans:
        """The events that the days just before the period add."""
        return ~self.own & (self.days >= -_LEAD_IN_DAYS)

    @property
    def of_earlier_years(self) -> Booleans:
        """The other events that are not the study's."""
        return ~self.own & ~self.just_before

    @property
    def earlier_years(self) -> int:
        """How many earlier years add events."""
        return len(np.unique((self.days[self.of_earlier_years] + 1) // YEAR))

    def folds(self, days: Floats) -> Iterator[tuple[Booleans, Booleans]]:
        """Time blocks with about equal counts, each with the events that may predict it."""
        dated = self.own & np.isfinite(days)
        cuts = np.quantile(days[dated], np.arange(1, TIME_BLOCKS) / TIME_BLOCKS, method="lower")
        blocks = np.searchsorted(cuts, days)
        for block in np.unique(blocks[dated]):
            held = dated & (blocks == block)
            training = (days < days[held].min() - self.gap) | (days > days[held].max() + self.gap)
            if self.weights[training].sum() > _LEAST_TRAINING_SHARE * self.weights.sum():
                yield held, training


def read_history(study: Study) -> History:
    """The history of a study that has dates."""
    assert study.times is not None
    start, end = np.array(study.period or (np.nanmin(study.times), np.nanmax(study.times)), "datetime64[D]")
    day = np.timedelta64(1, "D")
    length = float((end - start) / day) + 1
    events = study.events
    days = (study.times - start) / day
    if study.earlier is not None:
        before = (study.earlier.times - start) / day
        # Other months burn in other places. A day's slack allows for leap years.
        in_season = (before + 1) % YEAR < length + 2
        events = np.concatenate([events, study.earlier.events[in_season]])
        days = np.concatenate([days, before[in_season]])
    dated = np.isfinite(days)
    weights = np.ones(len(days))
    age = np.maximum(length - 2 - days[dated], 0) // YEAR
    bursts = burst_weights(events[dated] / (_BURST_SIDE * window_diagonal(study.window)), days[dated])
    weights[dated] = bursts * 0.5 ** ((age - age.min()) / HALF_LIFE)
    own = np.arange(len(days)) < len(study.events)
    return History(events=events, days=days, weights=weights, own=own, gap=float(np.clip(length / 6, *_GAPS)))


def burst_weights(places: Floats, days: Floats) -> Floats:
    """Weights under which a month's events in a unit square count for one more than is usual there.

    So a burst counts once, and a place that always has many events keeps them all.
    """
    shifts = (0, 1 / 3, 2 / 3)  # of the squares and the months, so that no edge decides a weight
    weights = np.zeros(len(days))
    for shift in shifts:
        column, row, month = (
            np.floor(each - each.min() + shift).astype(np.int64) for each in (*places.T, days / _BURST_DAYS)
        )
        square = column * (row.max() + 1) + row
        _, box, counts = np.unique(
            square * (month.max() + 1) + month, return_inverse=True, return_counts=True
        )
        here_and_now = counts[box]
        now = np.bincount(month)[month]
        usual = (np.bincount(square)[square] - here_and_now) * now / np.maximum(len(days) - now, 1)
        # With a single month there is nothing to compare with.
        weights += np.where(now < len(days), np.minimum((1 + usual) / here_and_now, 1), 1)
    return weights / len(shifts)
