"""Each side of a comparison: a fit's events in the common CRS, their clusters, and the time observed."""

from dataclasses import dataclass

import numpy as np
import shapely

from nspp_geo.adapters.projection import project_points
from nspp_geo.comparison.clumping import cluster_sizes
from nspp_geo.coverage.shares import dates_covered
from nspp_geo.errors import InputError
from nspp_geo.forecast.history import has_dates, read_history
from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.problem import window_diagonal
from nspp_geo.model.seasons import Seasons
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_MOST_MISMATCH = 0.01  # of the area: room for an outline that was rounded, simplified or reprojected
_LEAST_DATES = 10  # of a month, for it to count as covered


@dataclass(frozen=True, eq=False)
class Side:
    """One of the two fits.

    Attributes:
        sizes: That of each event's cluster.
        seasons: Those that were fitted, as the forecast cuts them. None without dates.
        years: Each event's season.
    """

    study: Study
    events: Floats
    sizes: Floats
    seasons: Seasons | None
    years: Integers

    @classmethod
    def of(cls, result: Result, frame: Study) -> "Side":
        """In the CRS of the study `frame`."""
        study = result.study
        events = project_points(study.events, study.crs, frame.crs)
        if not has_dates(study):
            return cls(study, events, cluster_sizes(result), None, np.zeros(len(events), int))
        history = read_history(study)
        shares = history.seasons.shares
        fitted = {year: share for year, share in shares.items() if year >= history.first_fitted}
        seasons = Seasons(history.seasons.season, fitted, history.seasons.gaps)
        return cls(study, events, cluster_sizes(result), seasons, history.years[-len(events) :])

    @property
    def days(self) -> float | None:
        """The time observed. A day that was missed takes off as much as its date usually brings."""
        return None if self.seasons is None else self.seasons.count * self.season_days

    @property
    def season_days(self) -> int:
        """The dates that one of its seasons covers. A whole year has 365."""
        assert self.seasons is not None
        return min(dates_covered(self.seasons), max(self.seasons.season.length, 1))

    @property
    def months(self) -> list[int]:
        """Those of the calendar that it covers, from 1 to 12."""
        if self.seasons is None:
            return []
        days = self.seasons.days()
        _, distinct = np.unique(self.seasons.season.positions(days), return_index=True)
        dates = np.bincount(days[distinct].astype("datetime64[M]").astype(int) % 12)
        return (1 + np.flatnonzero(dates >= min(_LEAST_DATES, dates.max()))).tolist()


def window_mismatch(first: Study, second: Study) -> float:
    """The share of two windows' area that only one of them has. Different windows are refused."""
    if (first.crs is None) != (second.crs is None):
        raise InputError(Message("compare.local_and_global"))
    outline = second.window.segmentize(window_diagonal(second.window) / 200)
    moved = shapely.transform(outline, lambda places: project_points(places, second.crs, first.crs))
    shared = 0.0
    either = first.window.area + second.window.area
    if np.isfinite(shapely.get_coordinates(moved)).all():
        valid = shapely.make_valid(moved)
        shared = first.window.intersection(valid).area
        either = first.window.area + valid.area - shared
    mismatch = 1 - shared / either
    if mismatch > _MOST_MISMATCH:
        areas = first.window.area / M2_PER_KM2, second.window.area / M2_PER_KM2
        raise InputError(Message("compare.other_window", first=areas[0], second=areas[1], share=mismatch))
    return mismatch
