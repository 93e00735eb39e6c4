"""Outlooks for the days of a past season, each from what was known on its morning, beside what came."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse, spatial

from nspp_geo.model.arrays import Floats, Integers, Times
from nspp_geo.model.problem import window_diagonal
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.model import KERNELS, Links, Trial, parts_of
from nspp_geo.outlook.predictors import (
    MEMORIES,
    REMEMBERED,
    Predictors,
    Usual,
    daily_counts,
    fading,
    over_days_ahead,
    pace,
    predictors,
)
from nspp_geo.outlook.record import Record
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.posterior.geometry.smoothing import Bins

_ISSUES = 55  # in a season, at most
_MOST_EVENTS = 1000  # that a season counts for: fires come in bursts, so more say little more
_MOST_SOURCES = 10_000  # earlier events, of which a sample serves where there are more
_REACH = 3.5  # of the widest kernel, in its sds


@dataclass(frozen=True, eq=False)
class PastSeason:
    """One season's issues.

    Attributes:
        totals: The season's map, as the share of the events in each cell.
        came: The events of each issue's days, by (issue, cell).
    """

    year: int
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
    known = predictors(record, cells, usual, issues, ahead)
    axis = np.arange(issues[0], issues[-1] + days)
    came = over_days_ahead((issues[:, None] - axis).astype(int), 1.0 * (ahead > 0)) @ daily_counts(
        record, cells, axis
    )
    of_issue, events = _sample_of_events(record, issues, ahead)
    slots = of_issue * len(cells) + cells.holding(record.events[events])
    shares = usual.totals / usual.totals.sum()
    within_cell = pattern[pixels.cells(record.events[events])] / shares[slots % len(cells)] + 1e-12
    parts = parts_of(known)
    endemic = Links(
        slots, parts[0].masses[:, slots] * within_cell, sparse.eye_array(len(slots), format="csr")
    )
    epidemic = _epidemic_links(record, cells, window_diagonal(pixels.window), issues, known, of_issue, events)
    overlap = max(days / step, 1)  # the outlooks that each event is in
    weight = min(1 / overlap, _MOST_EVENTS / max(came.sum(), 1))
    trial = Trial(parts, (endemic, epidemic), came.sum() / max(len(events), 1), weight)
    return PastSeason(year, issues, shares, known, came, trial)


def _sample_of_events(record: Record, issues: Times, ahead: Floats) -> tuple[Integers, Integers]:
    """Evenly spread pairs of an issue and an event of its days."""
    order = np.argsort(record.times, kind="stable")
    bounds = np.searchsorted(record.event_days[order], [issues, issues + ahead.shape[1]])
    ends = np.cumsum(bounds[1] - bounds[0])
    picks = ((np.arange(min(ends[-1], _MOST_EVENTS)) + 0.5) * max(ends[-1] / _MOST_EVENTS, 1)).astype(int)
    of_issue = np.searchsorted(ends, picks, "right")
    return of_issue, order[bounds[1, of_issue] - (ends[of_issue] - picks)]


def _epidemic_links(
    record: Record,
    cells: Cells,
    diagonal: float,
    issues: Times,
    known: Predictors,
    of_issue: Integers,
    events: Integers,
) -> Links:
    """From the slots of the earlier events that lie near each of some later ones."""
    earlier = np.flatnonzero((record.event_days >= issues[0] - REMEMBERED) & (record.event_days < issues[-1]))
    step = 1 + len(earlier) // _MOST_SOURCES
    sources = earlier[::step]
    trees = spatial.KDTree(record.events[events]), spatial.KDTree(record.events[sources])
    reach = _REACH * max(KERNELS.values()) * diagonal
    pairs = trees[0].sparse_distance_matrix(trees[1], reach, output_type="ndarray")
    ages = (issues[of_issue[pairs["i"]]] - record.event_days[sources[pairs["j"]]]).astype(int)
    pairs = pairs[ages > 0]
    ages = ages[ages > 0]
    source_cells = cells.holding(record.events[sources])[pairs["j"]]
    keys, link_of = np.unique(pairs["i"] * len(cells) + source_cells, return_inverse=True)
    faded = [step * pace(memory) * fading(ages, memory) for memory in MEMORIES]
    densities = []
    for width in KERNELS.values():
        variance = (width * diagonal) ** 2
        kernel = np.exp(-(pairs["v"] ** 2) / (2 * variance)) * M2_PER_KM2 / (2 * np.pi * variance)
        densities += [np.bincount(link_of, kernel * weights, len(keys)) for weights in faded]
    reached, link_cells = np.divmod(keys, len(cells))
    ones = np.ones(len(keys)), (reached, np.arange(len(keys)))
    return Links(
        of_issue[reached] * len(cells) + link_cells,
        np.array(densities) * known.days[of_issue[reached]],
        sparse.csr_array(ones, shape=(len(events), len(keys))),
    )
