"""A fit's seasons, day by day and cell by cell: what is usual, and the outlooks that they would have had."""

from nspp_geo.forecast.history import History
from nspp_geo.forecast.verification import Verification
from nspp_geo.model.arrays import Floats
from nspp_geo.outlook.calendars import Calendars
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.predictors import Usual
from nspp_geo.outlook.record import Record
from nspp_geo.outlook.trials import PastSeason, past_season
from nspp_geo.posterior.geometry.smoothing import Bins

_MOST_SEASONS = 5  # the latest, on which the coefficients are learned
_LEAST_SHARE = 1e-9  # of the events, in a cell
_LEAST_OBSERVED = 0.05  # of a season, by which its events are scaled up


class Past:
    """The `record` is that of the history."""

    def __init__(self, history: History, record: Record, cells: Cells) -> None:
        self._record = record
        self.cells = cells
        self._shares = history.seasons.shares
        self._counts = history.totals
        totals = {
            year: self._counts[year] / max(share, _LEAST_OBSERVED) for year, share in self._shares.items()
        }
        self._calendars = Calendars(record, cells, totals)

    def usual(self, years: list[int], pixels: Bins, pattern: Floats) -> Usual:
        """The average of some seasons, spread as a map is."""
        events = max(sum(self._counts[year] for year in years), 0.5)
        level = events / max(sum(self._shares[year] for year in years), _LEAST_OBSERVED)
        return Usual(level * (self.cells.totals(pixels, pattern) + _LEAST_SHARE), self._calendars.of(years))

    def seasons(self, verified: list[Verification], days: int) -> list[PastSeason]:
        """The outlooks of the latest. Each has the map of the seasons before it, and all others' calendar."""
        found = []
        for season in verified[-_MOST_SEASONS:]:
            others = [year for year in self._shares if year != season.year]
            usual = self.usual(others, season.bins, season.pattern)
            found.append(
                past_season(self._record, self.cells, season.year, season.bins, season.pattern, usual, days)
            )
        return [season for season in found if season is not None]
