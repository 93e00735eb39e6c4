"""The past seasons that a forecast learns from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nspp_geo.model.arrays import Floats, Integers, Times
from nspp_geo.model.problem import Window
from nspp_geo.model.seasons import Season, Seasons, survey_seasons
from nspp_geo.posterior.geometry.polygons import count_events
from nspp_geo.posterior.parallel import once_each
from nspp_geo.study import Study


@dataclass(frozen=True, eq=False)
class Past:
    """Some seasons, with their events.

    Attributes:
        fitted: Whether the fit has seen them all. If not, it has seen only the last.
    """

    seasons: Seasons
    events: Floats
    times: Times
    fitted: bool = True

    @cached_property
    def years(self) -> Integers:
        """Each event's season."""
        return self.seasons.season.years(self.times)

    @cached_property
    def totals(self) -> dict[int, int]:
        """The events of each season."""
        return self.seasons.totals(self.years)

    @property
    def whole_years(self) -> list[int]:
        """The whole seasons that have events. A part of one will not do: other months burn other places."""
        return [year for year in self.seasons.whole if self.totals[year]]

    @property
    def whole_totals(self) -> Floats:
        """The events of each of `whole_years`."""
        return np.array([self.totals[year] for year in self.whole_years], float)

    def whole_counts(self, places: Sequence[Window]) -> Floats:
        """The same in each of some places, with shape (season, place)."""
        return np.array([count_events(self.of(year), places) for year in self.whole_years], float)

    @property
    def usual_total(self) -> float:
        """The mean count of a whole season."""
        return len(self.events) / self.seasons.count

    def of(self, year: int) -> Floats:
        """One season's events."""
        return self.events[self.years == year]

    def count_before(self, year: int) -> int:
        """The events of the seasons before one."""
        return sum(total for each, total in self.totals.items() if each < year)

    def before(self, year: int) -> "Past":
        """The seasons before one."""
        kept = self.years < year
        return Past(self.seasons.before(year), self.events[kept], self.times[kept], self.fitted)


@once_each
def past_seasons(study: Study) -> Past | None:
    """A study's seasons. A period of up to a year is one, if the input has those days of earlier years."""
    if study.times is None or study.period is None:
        return None
    if study.seasons is not None:
        return Past(study.seasons, study.events, study.times)
    first, last = study.period
    season = Season((first.month, first.day), (last.month, last.day))
    if study.earlier is None or season.span(first.year) != study.period:
        return None
    events = np.r_[study.earlier.events, study.events]
    times = np.r_[study.earlier.times, study.times]
    kept = season.holds(times)
    if not kept[: len(study.earlier.events)].any():
        return None
    seasons = survey_seasons(season, times[kept], times, (None, last))
    return Past(seasons, events[kept], times[kept], fitted=False)


def expected_count(study: Study) -> float:
    """The forecast's total: a whole season's mean count, or without seasons the period's own."""
    return len(study.events) / (1 if study.seasons is None else study.seasons.count)
