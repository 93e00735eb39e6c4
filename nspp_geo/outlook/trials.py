"""Outlooks for the days of a past season, each from what was known on its morning, beside what came."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse, spatial

from nspp_geo.model.arrays import Floats, Integers, Times
from nspp_geo.model.problem import window_diagonal
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.model import Links, Trial, parts_of, sources_of
from nspp_geo.outlook.predictors import (
    Predictors,
    Sources,
    Usual,
    daily_counts,
    over_days_ahead,
    predictors,
)
from nspp_geo.outlook.record import Record
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.posterior.geometry.smoothing import Bins

_ISSUES = 55  # in a season, at most
_MOST_EVENTS = 1000  # that a season counts for: fires come in bursts, so more say little more
_MOST_SOURCES = 30_000  # earlier events, of which a sample serves where there are more
_REACH = 3.5  # of the widest kernel, in its sds


@dataclass(frozen=True, eq=False)
class PastSeason:
    """One season's issues.

    Attributes:
        totals: The season's map, as the share of the events in each cell.
        came: The events of each issue's days, by (issue, cell).
    """

    issues: Times
    totals: Floats
    known: Predictors
    came: Floats
    trial: Trial

    def with_features(self, features: dict[str, Floats]) -> "PastSeason":
        """The same, knowing more."""
        known = replace(self.known, features=self.known.features | features)
        return replace(self, known=known, trial=replace(self.trial, parts=parts_of(known)))


def past_season(
    record: Record, cells: Cells, year: int, pixels: Bins, pattern: Floats, usual: Usual, days: int
) -> PastSeason | None:
    """Its outlooks of so many days. `pattern` is its map, as a density on `pixels`. None if it has no day."""
    season_days = record.season.days(year, year)
    starts = season_days[: max(len(season_days) - days, 0) + 1]
    step = math.ceil(len(starts) / _ISSUES)
    step += days < 7 and step % 7 == 0  # or every issue would be of the same weekdays
    ahead = record.effort_on(starts[::step, None] + np.arange(days))
    issues = starts[::step][ahead.any(axis=1)]
    ahead = ahead[ahead.any(axis=1)]
    if not len(issues):
        return None
    known = predictors(record, cells, usual, year, issues, ahead)
    axis = np.arange(issues[0], issues[-1] + days)
    came = over_days_ahead((issues[:, None] - axis).astype(int), 1.0 * (ahead > 0)) @ daily_counts(
        record, cells, axis
    )
    of_issue, events = _sample_of_events(record, issues, ahead)
    slots = of_issue * len(cells) + cells.holding(record.events[events])
    shares = usual.totals / usual.totals.sum()
    within_cell = pattern[pixels.cells(record.events[events])] / shares[slots % len(cells)] + 1e-12
    parts = parts_of(known)
    links = [
        Links(slots, parts[0].masses[:, slots] * within_cell, sparse.eye_array(len(slots), format="csr"))
    ]
    for sources, kernels in sources_of(known):
        widths = window_diagonal(pixels.window) * np.array(kernels)
        links.append(_links_from(sources, widths, record, cells, of_issue, events))
    overlap = max(days / step, 1)  # the outlooks that each event is in
    weight = min(1 / overlap, _MOST_EVENTS / max(came.sum(), 1))
    trial = Trial(parts, links, came.sum() / max(len(events), 1), weight)
    return PastSeason(issues, shares, known, came, trial)


def _sample_of_events(record: Record, issues: Times, ahead: Floats) -> tuple[Integers, Integers]:
    """Evenly spread pairs of an issue and an event of its days."""
    order = np.argsort(record.times, kind="stable")
    bounds = np.searchsorted(record.event_days[order], [issues, issues + ahead.shape[1]])
    ends = np.cumsum(bounds[1] - bounds[0])
    picks = ((np.arange(min(ends[-1], _MOST_EVENTS)) + 0.5) * max(ends[-1] / _MOST_EVENTS, 1)).astype(int)
    of_issue = np.searchsorted(ends, picks, "right")
    return of_issue, order[bounds[1, of_issue] - (ends[of_issue] - picks)]


def _links_from(
    sources: Sources, widths: Floats, record: Record, cells: Cells, of_issue: Integers, events: Integers
) -> Links:
    """From the slots of the earlier events that lie near each of some later ones, by kernels of some sds."""
    counted = np.flatnonzero(sources.weights.sum(axis=(0, 1))[record.event_positions])
    step = 1 + len(counted) // _MOST_SOURCES
    earlier = counted[::step]
    trees = spatial.KDTree(record.events[events]), spatial.KDTree(record.events[earlier])
    pairs = trees[0].sparse_distance_matrix(trees[1], _REACH * widths.max(), output_type="ndarray")
    weights = step * sources.weights[:, of_issue[pairs["i"]], record.event_positions[earlier[pairs["j"]]]]
    pairs = pairs[weights.any(axis=0)]
    weights = weights[:, weights.any(axis=0)]
    source_cells = cells.holding(record.events[earlier])[pairs["j"]]
    keys, link_of = np.unique(pairs["i"] * len(cells) + source_cells, return_inverse=True)
    densities = []
    for width in widths:
        kernel = np.exp(-0.5 * (pairs["v"] / width) ** 2) * M2_PER_KM2 / (2 * np.pi * width**2)
        densities += [np.bincount(link_of, kernel * way, len(keys)) for way in weights]
    reached, link_cells = np.divmod(keys, len(cells))
    ones = np.ones(len(keys)), (reached, np.arange(len(keys)))
    to_events = sparse.csr_array(ones, shape=(len(events), len(keys)))
    return Links(of_issue[reached] * len(cells) + link_cells, np.array(densities), to_events)
