"""The constants of the forecast's intervals: the values that are tried, and how they score."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy import stats

from benchmarks.constants.series import Series
from nspp_geo.forecast.constants import Constants
from nspp_geo.forecast.dispersion import dispersions, own_dispersions
from nspp_geo.forecast.history import History
from nspp_geo.forecast.total import next_total
from nspp_geo.forecast.track_record import squares_over
from nspp_geo.forecast.verification import verify
from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.posterior.geometry.polygons import clip_to_window, count_events, raster_totals

# The first of each does without the constant.
TOTAL_CHOICES = {
    "season_sd": (0.01, 0.1, 0.15, 0.2, 0.25, 0.3),
    "prior_seasons": (1000, 2, 1),  # with more, intervals hold too few of a volatile region's totals
}
PLACE_CHOICES = {
    "clumping": (0.01, 1, 2, 3, 4, 6, 8),
    "clumping_power": (0, 0.25, 0.5, 0.75),
    "scatter_seasons": (1000, 16, 8, 4),
}
_SQUARES = (8, 60, 240)


class Places(NamedTuple):
    """Places of one size in one season: their shares of the area and of the forecast, and their counts."""

    before: History
    evidence: list[Floats]
    areas: Floats
    shares: Floats
    past: Floats
    counts: Integers


def places_of(series: Series, constants: Constants) -> list[Places]:
    """Squares of several sizes, in each season that has a hindcast."""
    window = series.study.window
    seasons = verify(series.history, window, series.hindcasts, series.kind, constants)
    found = []
    for count in _SQUARES:
        squares = squares_over(window, count)
        places = [place for place in clip_to_window(squares, window) if not place.is_empty]
        found += [
            Places(
                before=season.before,
                evidence=[earlier.dispersions for earlier in seasons[:index]],
                areas=shapely.area(places) / window.area,
                shares=raster_totals(season.pattern, season.bins.grid, places),
                past=season.before.whole_counts(places),
                counts=count_events(season.events, places),
            )
            for index, season in enumerate(seasons)
        ]
    return found


def total_score(many: Sequence[Series], constants: Constants) -> float:
    """The mean log density of the logs of the seasons' totals, in nats per season."""
    scores = []
    for series in many:
        for year in series.hindcasts:
            total = next_total(series.history.before(year), constants)
            came = np.log(series.history.totals[year] / total.mean)
            scores.append(stats.t.logpdf(came, total.degrees, total.centre, total.scale))
    return float(np.mean(scores))


def place_score(many: Sequence[Places], constants: Constants) -> float:
    """The mean log chance of the counts that came, given their total, in nats per place."""
    scores = []
    for places in many:
        usual = dispersions(places.evidence, places.areas, constants)
        own = own_dispersions(usual, places.past, places.before.whole_totals, constants.scatter_seasons)
        means = np.maximum(places.counts.sum() * places.shares, 1e-12)
        sizes = means / np.maximum((1 - places.shares) * own, 1e-6)
        scores.append(stats.nbinom.logpmf(places.counts, sizes, sizes / (sizes + means)).mean())
    return float(np.mean(scores))
