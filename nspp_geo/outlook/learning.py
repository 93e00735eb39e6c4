"""What a fit's own seasons teach of outlooks of one length, and how such outlooks would have fared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.defaults import Defaults
from nspp_geo.outlook.model import Coefficients, fit_coefficients
from nspp_geo.outlook.scatter import Scatter, learn_scatter
from nspp_geo.outlook.trials import PastSeason

TOP_SHARE = 0.1  # of the area


@dataclass(frozen=True)
class TrackRecord:
    """How outlooks fared on past seasons, each made with coefficients that were fitted without its season.

    Attributes:
        held: The share of the window's counts that their intervals held.
        error, usual_error: By how many events the outlook was off on average, and the usual for the dates.
        caught, map_caught: The share of the events in the outlook's densest tenth, and in the season's map's.
    """

    seasons: int
    outlooks: int
    held: float
    error: float
    usual_error: float
    caught: float
    map_caught: float


@dataclass(frozen=True, eq=False)
class Learned:
    """The coefficients and the scatter. There is no track record without a past season that has events."""

    coefficients: Coefficients
    scatter: Scatter
    track_record: TrackRecord | None


def learn(seasons: Sequence[PastSeason], cells: Cells, days: int, defaults: Defaults) -> Learned:
    """From some past seasons, which may be none."""
    usual = defaults.coefficients_for(days)
    if not seasons:
        nothing = np.empty((0, len(cells)))
        return Learned(usual, learn_scatter(cells, nothing, nothing, defaults.scatter_for(days)), None)
    used = {name for part in seasons[0].trial.parts for name in (*part.terms, *part.slopes)}
    prior = {name: value for name, value in usual.items() if name in used}
    coefficients = fit_coefficients([season.trial for season in seasons], prior, defaults.prior)
    unseen = []
    for season in seasons:
        others = [other.trial for other in seasons if other is not season]
        unseen.append(season.trial.expected(fit_coefficients(others, prior, defaults.prior, coefficients)))
    expected = np.concatenate(unseen).reshape(-1, len(cells))
    came = np.concatenate([season.came for season in seasons])
    scatter = learn_scatter(cells, expected, came, defaults.scatter_for(days))
    track_record = _track_record(seasons, cells, expected, came, scatter) if came.any() else None
    return Learned(usual | coefficients, scatter, track_record)


def _track_record(
    seasons: Sequence[PastSeason], cells: Cells, expected: Floats, came: Floats, scatter: Scatter
) -> TrackRecord:
    totals = came.sum(axis=1)
    lower, upper = scatter.counts(expected.sum(axis=1).astype(float), np.ones(len(totals))).limits()
    usual = np.concatenate([season.known.usual.sum(axis=1) for season in seasons])
    maps = np.concatenate([np.broadcast_to(season.totals, season.came.shape) for season in seasons])
    return TrackRecord(
        seasons=len(seasons),
        outlooks=len(totals),
        held=float(np.mean((lower <= totals) & (totals <= upper))),
        error=float(np.mean(abs(expected.sum(axis=1) - totals))),
        usual_error=float(np.mean(abs(usual - totals))),
        caught=_caught(expected, came, cells.areas),
        map_caught=_caught(maps, came, cells.areas),
    )


def _caught(expected: Floats, came: Floats, areas: Floats) -> float:
    """The share of the events that came in the densest cells of each issue."""
    order = np.argsort(-expected / areas, axis=1)
    room = TOP_SHARE * areas.sum() - (np.cumsum(areas[order], axis=1) - areas[order])
    return float(np.sum(np.take_along_axis(came, order, 1) * np.clip(room / areas[order], 0, 1)) / came.sum())
