"""The past seasons that a forecast learns from.

Every study with dates has some. Without a `season`, a period of up to a year is one season, and the input's
earlier years are others. A longer period is cut into years, back from its end.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nspp_geo.coverage.record import dates_spanned
from nspp_geo.coverage.shares import share_observed, slivers, survey_seasons
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Floats, Integers, Times
from nspp_geo.model.problem import Window
from nspp_geo.model.seasons import Season, Seasons
from nspp_geo.posterior.geometry.polygons import count_events
from nspp_geo.sizes import sizes_of
from nspp_geo.study import Study
from nspp_geo.text.messages import Message


@dataclass(frozen=True, eq=False)
class History:
    """Some seasons, with their events.

    Attributes:
        years: Each event's season. One without a date belongs to the last.
        sizes: Each event's, or NaN where it is not known.
        first_fitted: The first season that the fit has seen.
        period_share: Without a `season`, the share of the period's usual events that its observed days bring.
    """

    seasons: Seasons
    events: Floats
    times: Times
    years: Integers
    sizes: Floats
    first_fitted: int
    period_share: float = 1.0

    @cached_property
    def totals(self) -> dict[int, int]:
        """The events of each season."""
        return self.seasons.totals(self.years)

    @property
    def whole_years(self) -> list[int]:
        """The whole seasons that tell where events fall.

        A part of one will not do: other months burn other places. A quiet one tells only how many, so it is
        among the `totals` and not here.
        """
        return [year for year in self.seasons.whole if self.totals[year]]

    @property
    def whole_totals(self) -> Floats:
        """The events of each of `whole_years`."""
        return np.array([self.totals[year] for year in self.whole_years], float)

    @property
    def effective_seasons(self) -> float:
        """Kish's effective number of seasons, to which one with few events adds little."""
        totals = np.array(list(self.totals.values()), float)
        return float(totals.sum() ** 2 / (totals @ totals))

    @property
    def fitted_share(self) -> float:
        """The share of the events that the fit has seen."""
        return float(np.mean(self.years >= self.first_fitted))

    def whole_counts(self, places: Sequence[Window]) -> Floats:
        """The events of each of `whole_years` in each of some places, with shape (season, place)."""
        counts = [count_events(self.of(year), places) for year in self.whole_years]
        return np.array(counts, float).reshape(-1, len(places))

    def of(self, year: int) -> Floats:
        """One season's events."""
        return self.events[self.years == year]

    def count_before(self, year: int) -> int:
        """The events of the seasons before one."""
        return int(np.count_nonzero(self.years < year))

    def before(self, year: int) -> "History":
        """The seasons before one."""
        return replace(self.keeping(self.years < year), seasons=self.seasons.before(year))

    def keeping(self, kept: Booleans) -> "History":
        """The same seasons, with only some of their events."""
        return replace(
            self,
            events=self.events[kept],
            times=self.times[kept],
            years=self.years[kept],
            sizes=self.sizes[kept],
        )

    def unfitted(self) -> "History":
        """The same seasons, of which no fit has seen any."""
        return replace(self, first_fitted=max(self.seasons.shares) + 1)


def has_dates(study: Study) -> bool:
    """Whether any event has a date, without which there is no history and no forecast."""
    return study.times is not None and not np.isnat(study.times).all()


def check_forecastable(study: Study) -> None:
    """Refuse a study that cannot give a forecast. It needs no fit, so call it first."""
    if not has_dates(study):
        sources = study.account.sources.get("points") or [Message("forecast.the_input")]
        raise InputError(Message("forecast.no_dates", sources=sources))


def read_history(study: Study) -> History:
    """A study's seasons. One without dates is refused."""
    check_forecastable(study)
    assert study.times is not None
    sizes = sizes_of(study.table, study.sizing)
    if study.seasons is not None:
        years = study.seasons.season.years(study.times)
        return History(study.seasons, study.events, study.times, years, sizes, min(study.seasons.shares))
    assert study.coverage is not None
    period = study.period or dates_spanned(study.times)
    season = Season.of_period(*period)
    (first_fitted,) = season.years(np.array(period[:1], "datetime64[D]")).tolist()
    events = study.events
    times = study.times
    left_out = []
    if study.earlier is not None:
        assert study.earlier.times is not None
        earlier = study.earlier[season.holds(study.earlier.times)]
        assert earlier.times is not None
        dated = np.r_[earlier.times, times[~np.isnat(times)]]
        left_out = [
            year for year in slivers(season, study.coverage, dated, (None, period[1])) if year < first_fitted
        ]
        kept = ~np.isin(season.years(earlier.times), left_out)
        events = np.concatenate([earlier.events[kept], events])
        times = np.concatenate([earlier.times[kept], times])
        sizes = np.concatenate([sizes_of(earlier[kept], study.sizing), sizes])
    is_dated = ~np.isnat(times)
    limits = period if len(events) == len(study.events) else (None, period[1])
    seasons = survey_seasons(season, study.coverage, times[is_dated], limits, left_out)
    years = np.where(is_dated, season.years(times), max(seasons.shares))
    share = share_observed(seasons, study.coverage, times[is_dated], period)
    return History(seasons, events, times, years, sizes, first_fitted, share)
