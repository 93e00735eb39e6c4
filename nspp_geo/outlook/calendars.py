"""Each place's own calendar: the share of its season's events that falls on each date.

It mixes kernel estimates in space and in the date, with the weights that best predict each past season from
the others.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from nspp_geo.forecast.stacking import stack
from nspp_geo.model.arrays import Floats
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.record import DATES, Record, dates_apart

# In cells and in days. They span every scale, and the user's seasons choose among them.
_KERNELS = (
    *((0.35, 14), (0.35, 30), (0.7, 14), (1.8, 7), (1.8, 20), (4.5, 5), (4.5, 14)),
    *((np.inf, 1.5), (np.inf, 4), (np.inf, 14), (np.inf, 200)),
)
_PRIOR_EVENTS = 0.3  # a season, with the window's calendar: a neighbourhood with few of its own leans on that
_MOST_TESTED = 3  # seasons, the latest
_MOST_EVENTS = 2000  # of each; more would only cost time
_FAR = 1e-6  # the weight of any date on any other, so that those which no season observed get the average


class Calendars:
    """Those that some seasons of a record give. `totals` has their events, had they been whole."""

    def __init__(self, record: Record, cells: Cells, totals: dict[int, float]) -> None:
        self._record = record
        self._cells = cells
        self._totals = totals
        self._event_cells = cells.holding(record.events)
        self._in_season = record.season.positions(record.season.days(2001, 2001))
        self._learn_shares()

    def of(self, years: Sequence[int]) -> Floats:
        """That of some seasons, with shape (date, cell). Dates just out of season go on from its ends."""
        if tuple(years) not in self._mixed:
            self._mixed[tuple(years)] = np.tensordot(self._shares, self._estimates(years), 1)
        return self._mixed[tuple(years)]

    def _learn_shares(self) -> None:
        record = self._record
        tested = {}
        densities: list[Floats] = [np.empty((len(_KERNELS), 0))]
        for year in list(self._totals)[-_MOST_TESTED:]:
            if others := tuple(other for other in self._totals if other != year):
                own = np.flatnonzero(record.event_years == year)
                own = own[:: 1 + len(own) // _MOST_EVENTS]
                tested[others] = self._estimates(others)
                densities.append(tested[others][:, record.event_dates[own], self._event_cells[own]])
        even = np.full(len(_KERNELS), 1 / len(_KERNELS))
        self._shares = stack(np.hstack(densities), even).astype(np.float32)
        self._mixed = {years: np.tensordot(self._shares, estimates, 1) for years, estimates in tested.items()}

    def _estimates(self, years: Sequence[int]) -> Floats:
        """One for each kernel. A season counts for the root of its total, so no bad year rules."""
        record = self._record
        totals = np.array([self._totals[year] for year in years]) + 0.5
        weights = np.zeros(len(record.events))
        watched = np.zeros(DATES)
        for year, total in zip(years, totals, strict=True):
            weights[record.event_years == year] = total**-0.5
            watched += total**0.5 * record.effort_by_date(year) / totals.mean()
        slots = record.event_dates * len(self._cells) + self._event_cells
        counts = np.bincount(slots, weights, DATES * len(self._cells)).reshape(DATES, -1).astype(np.float32)
        widths = {width for width, _ in _KERNELS if np.isfinite(width)}
        around = {width: self._cells.around(counts, width) for width in widths}
        estimates = np.empty((len(_KERNELS), *counts.shape), np.float32)
        for estimate, (width, days) in zip(estimates, _KERNELS, strict=True):
            smoother = (_nearness(days) / (_nearness(days) @ watched)[:, None]).astype(np.float32)
            whole = self._as_shares(smoother @ counts.sum(axis=1, keepdims=True) + _FAR)
            is_local = width in around
            estimate[:] = (
                self._as_shares(smoother @ around[width] + _PRIOR_EVENTS * whole) if is_local else whole
            )
        return estimates

    def _as_shares(self, rates: Floats) -> Floats:
        return rates / rates[self._in_season].sum(axis=0)


@cache
def _nearness(days: float) -> Floats:
    apart = dates_apart(np.arange(DATES), np.arange(DATES))
    return np.exp(-0.5 * (apart / days) ** 2) + _FAR
