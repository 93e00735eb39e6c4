"""The season so far, against the same days of earlier seasons. A day not observed counts in neither."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.record import DATES, Record
from nspp_geo.posterior.geometry.polygons import events_within

_LEAST_SHARED = 0.5  # of this season's days, that an earlier one must have observed to be ranked with it
_ANOMALY_WIDTH = 1.0  # in cells
_PRIOR_EVENTS = 2.0  # added to both sides of the map's ratio, so that one or two events colour nothing


class Standing(NamedTuple):
    """Some places' events so far, the usual, and their rank among the seasons. Rank 1 is the worst."""

    events: Integers
    usual: Floats
    ranks: Integers


@dataclass(frozen=True, eq=False)
class SoFar:
    """The season of one `year`, as far as a record goes.

    Attributes:
        effort: This season's, by date. Dates that no earlier season observed have none.
        earlier: That of each earlier season that was observed at all.
    """

    record: Record
    year: int
    effort: Floats
    earlier: dict[int, Floats]

    @classmethod
    def of(cls, record: Record, year: int) -> "SoFar":
        first = int(record.season.years(record.days[:1])[0])
        efforts = {earlier: record.effort_by_date(earlier) for earlier in range(first, year)}
        observed = {earlier: effort for earlier, effort in efforts.items() if effort.any()}
        return cls(record, year, record.effort_by_date(year), observed)

    @property
    def ranked_years(self) -> list[int]:
        """The earlier seasons that can be compared with this one."""
        least = _LEAST_SHARED * self.effort.sum()
        return [year for year, effort in self.earlier.items() if effort @ self.effort >= least]

    def in_window(self) -> Standing:
        """That of the whole window, as one place."""
        return _standing(self._weights_so_far.sum(axis=1, keepdims=True))

    def in_zones(self, zones: Sequence[Window]) -> Standing:
        """That of each zone."""
        zone, event = events_within(self.record.events, zones)
        weights = self._weights_so_far[:, event]
        return _standing(np.array([np.bincount(zone, row, len(zones)) for row in weights]))

    def anomaly(self, cells: Cells, grid: Grid) -> Floats:
        """The events so far over the usual, both smoothed, on some pixels."""
        counts = np.array([cells.count(self.record.events, row) for row in self._weights_so_far[:2]])
        events, usual = cells.around(counts, _ANOMALY_WIDTH) + _PRIOR_EVENTS
        return np.exp(cells.interpolated(np.log(events / usual), grid))

    def running_totals(self, elapsed: int) -> tuple[Floats, Floats, dict[int, Floats]]:
        """By date: this season's, the usual and each earlier one's. Dates from `elapsed` on all count."""
        effort = np.where(np.arange(DATES) < elapsed, self.effort, 1)
        daily = [np.bincount(self.record.event_dates, row, DATES) for row in self._weights(effort)]
        own, usual, *others = np.cumsum(daily, axis=1)
        return own[:elapsed], usual, dict(zip(self.ranked_years, others, strict=True))

    @cached_property
    def _weights_so_far(self) -> Floats:
        return self._weights(self.effort)

    def _weights(self, effort: Floats) -> Floats:
        """What each event counts for: in this season, in the usual, and in each of `ranked_years`.

        An earlier season gets the usual events for the days that it lacks.
        """
        years = self.record.event_years
        dates = self.record.event_dates
        watched = sum(self.earlier.values(), np.zeros(DATES))[dates]
        usual = np.divide(
            effort[dates], watched, out=np.zeros(len(dates)), where=(years < self.year) & (watched > 0)
        )
        rivals = [
            (years == year) * effort[dates] + (1 - self.earlier[year][dates]) * usual
            for year in self.ranked_years
        ]
        return np.array([years == self.year, usual, *rivals], float)


def _standing(sums: Floats) -> Standing:
    """A season that ties with this one ranks above it, so that rank 1 is a record."""
    return Standing(sums[0].round().astype(int), sums[1], 1 + np.sum(sums[2:] >= sums[0] - 1e-9, axis=0))
