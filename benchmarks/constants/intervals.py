"""The constants of the forecast's intervals: the values that are tried, and how they score."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy import special, stats

from benchmarks.constants.series import Series
from nspp_geo.forecast.constants import Constants
from nspp_geo.forecast.counts import counts_given
from nspp_geo.forecast.dispersion import dispersions, own_dispersions
from nspp_geo.forecast.history import History
from nspp_geo.forecast.total import next_total
from nspp_geo.forecast.track_record import squares_over
from nspp_geo.forecast.verification import verify
from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.posterior.geometry.polygons import clip_to_window, count_events, raster_totals

# The first of each does without the constant.
CHOICES = {
    "season_sd": (0.01, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5),
    "prior_seasons": (1000, 8, 4, 2, 1),
    "trend_odds": (1, 0.3, 0.1),
    "clumping": (0.01, 0.25, 0.5, 1, 2, 4),
    "clumping_power": (0, 0.25, 0.5),
    "weather": (0.001, 0.05, 0.1, 0.2, 0.4),
    "weather_power": (0, -0.25, -0.5),
    "dispersion_sd": (0.2, 0.5, 1, 2),
    "scatter_seasons": (1000, 16, 8, 4),
}
_SQUARES = (8, 60, 240)
_SOME_FACTORS = slice(2, None, 5)  # all hundred would take five times as long


class Places(NamedTuple):
    """Places of one size in one season: their shares of the area and of the forecast, and their counts."""

    before: History
    evidence: list[Floats]
    areas: Floats
    shares: Floats
    past: Floats
    counts: Integers


def places_of(series: Series, constants: Constants) -> list[Places]:
    """The whole window and squares of several sizes, in each season that has a hindcast."""
    window = series.study.window
    seasons = verify(series.history, window, series.hindcasts, series.kind, constants)
    found = []
    for squares in ([window.envelope], *(squares_over(window, count) for count in _SQUARES)):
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


def log_score(many: Sequence[Places], constants: Constants) -> float:
    """The mean log chance of the counts that came, in nats per place."""
    scores = []
    for places in many:
        total = next_total(places.before, constants)
        usual = dispersions(places.evidence, places.areas, constants)
        own = own_dispersions(usual, places.past, places.before.whole_totals, constants.scatter_seasons)
        law = counts_given(total, total.mean * places.shares, own)
        sizes = law.sizes[:, _SOME_FACTORS]
        logs = stats.nbinom.logpmf(
            places.counts[:, None], sizes, sizes / (sizes + law.means[:, _SOME_FACTORS])
        )
        scores.append(np.mean(special.logsumexp(logs, axis=1, b=1 / logs.shape[1])))
    return float(np.mean(scores))
