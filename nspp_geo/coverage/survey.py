"""From an input's rows to its record of coverage."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nspp_geo.coverage.record import (
    Coverage,
    Declared,
    Gap,
    Satellite,
    dates_spanned,
    days_of,
    runs,
    spans_of,
    within,
)
from nspp_geo.coverage.satellites import known_outages
from nspp_geo.coverage.silences import TIMES_A_LULL, find_silences, whole_months
from nspp_geo.model.arrays import Booleans, Integers, Times
from nspp_geo.model.seasons import Season, Span

_LEAST_OF_AN_OUTAGE = 2 / 3  # that must have no row, for it to hold for this input
_ABSENCE_SURPRISE = 12.0  # −log of the chance that a satellite misses so many days on which others have rows
_LEAST_ABSENCE_DAYS = 28
_MOST_SHARE = 0.9  # of the rows: a satellite that had them all could still miss a day
_WIDER_SHARE = 0.25  # of the window's days with rows, on which a wider input has others too
_IN_A_WIDER_INPUT = 2.0  # times the surprise that makes a gap
_FEWEST_COARSE_ROWS = 10  # all on the first of a month, for that to be no chance


@dataclass(frozen=True, eq=False)
class Sightings:
    """The dated rows of an input, kept or not. Each shows that someone was watching on its day.

    Attributes:
        satellites: Each row's, as a position in `names`.
        inside: Whether it lies in the window.
        sides: Whether it lies west, east, south and north of the window's centre, with shape (row, 4).
    """

    days: Times
    names: Sequence[str]
    satellites: Integers
    inside: Booleans
    sides: Booleans


def survey_coverage(sightings: Sightings, span: Span, declared: Declared) -> Coverage:
    """Which days of a span were observed. Rows beyond it are not looked at.

    Args:
        declared: Only an outage makes a gap in these days.
    """
    days = days_of(span)
    dated = (sightings.days - days[0]).astype(int)
    spread = (_spread_if_coarse(sightings.days) - days[0]).astype(int).clip(max=len(days) - 1)
    in_span = (dated >= 0) & (dated < len(days))

    def count(rows: Booleans) -> Integers:
        counts = np.bincount(spread[rows & in_span], minlength=len(days))
        return np.maximum(counts, np.bincount(dated[rows & in_span], minlength=len(days)) > 0)

    # One that has no row in the window, as in a neighbour's file, says nothing of it.
    watchers = np.unique(sightings.satellites[sightings.inside & in_span])
    counts = {sightings.names[watcher]: count(sightings.satellites == watcher) for watcher in watchers}
    all_counts = sum(counts.values(), np.zeros(len(days), int))
    satellites = tuple(_satellite(name, days, own, all_counts) for name, own in sorted(counts.items()))
    out = Coverage(*span, satellites=satellites).effort(days) == 0
    anywhere = all_counts > 0
    undeclared = ~within(days, declared.spans)
    unrecorded = undeclared & declared.is_complete & ~anywhere & ~out
    open_to_doubt = undeclared & (not declared.is_complete)
    in_window = count(sightings.inside) > 0
    silent = find_silences(days, anywhere, ~out, np.zeros(len(days), bool)) & open_to_doubt
    elsewhere = np.zeros(len(days), bool)
    if (anywhere != in_window).any():
        vouched = _surrounded(~in_window, np.array([count(side) > 0 for side in sightings.sides.T]))
        # A wider input's other rows speak a little for the window. A wrong file's only take its place.
        is_wider = np.mean(count(~sightings.inside)[in_window] > 0) > _WIDER_SHARE
        times_a_lull = TIMES_A_LULL * (_IN_A_WIDER_INPUT if is_wider else 1)
        elsewhere = find_silences(days, in_window, ~out & ~silent, vouched, times_a_lull, at_an_end=1)
        elsewhere &= open_to_doubt
    gaps = [
        *(Gap(*run, "outage") for run in spans_of(days, out)),
        *(Gap(*run, "no record") for run in spans_of(days, unrecorded)),
        *(Gap(*run, "silence") for run in spans_of(days, silent)),
        *(
            Gap(*run, "elsewhere" if anywhere[within(days, [run])].any() else "silence")
            for run in spans_of(days, elsewhere)
        ),
    ]
    return Coverage(*span, tuple(sorted(gaps)), satellites)


def coverage_of_events(times: Times, period: Span) -> Coverage:
    """Where the rows are not at hand: the period is taken as observed, and earlier events show the rest."""
    days = times.astype("datetime64[D]")
    first, last = dates_spanned(np.r_[days, np.array(period, "datetime64[D]")])
    if first < period[0]:
        first = Season.of_period(*period).widened((first, last))[0]
    inside = np.ones(len(days), bool)
    sightings = Sightings(days, [""], np.zeros(len(days), int), inside, np.zeros((len(days), 4), bool))
    return survey_coverage(sightings, (first, last), Declared((period,)))


def _spread_if_coarse(days: Times) -> Times:
    """Dates that give only a year or a month fall on its first day, and stand for all its days."""
    for unit in ("datetime64[Y]", "datetime64[M]"):
        periods = days.astype(unit)
        if len(days) >= _FEWEST_COARSE_ROWS and (periods == days).all():
            _, firsts, groups, sizes = np.unique(np.sort(days), True, True, True)
            places = np.empty(len(days))
            places[np.argsort(days, kind="stable")] = (np.arange(len(days)) - firsts[groups]) / sizes[groups]
            return days + (places * ((periods + 1).astype("datetime64[D]") - days).astype(int)).astype(int)
    return days


def _satellite(name: str, days: Times, counts: Integers, all_counts: Integers) -> Satellite:
    out = _outages(name, days, counts)
    others_alone = (all_counts > 0) & (counts == 0) & ~out
    first, last = np.flatnonzero(counts)[[0, -1]]
    share = min(counts.sum() / all_counts[first : last + 1].sum(), _MOST_SHARE)
    absent = np.zeros(len(days), bool)
    for start, stop in runs(counts == 0):
        surprise = -np.log1p(-share) * np.count_nonzero(others_alone[start:stop])
        if stop - start >= _LEAST_ABSENCE_DAYS and surprise > _ABSENCE_SURPRISE:
            absent[start:stop] = _to_whole_months(days, start, stop)
    pace = counts.sum() / np.count_nonzero((all_counts > 0) & ~absent & ~out)
    return Satellite(name, float(pace), spans_of(days, absent), spans_of(days, out & ~absent))


def _to_whole_months(days: Times, start: int, stop: int) -> Booleans:
    """A satellite may have seen nothing in the rest of the month of its last row, or of its first."""
    absent = whole_months(days[start:stop])
    if not absent.any():
        return ~absent
    absent[: absent.argmax()] = start == 0
    absent[len(absent) - absent[::-1].argmax() :] = stop == len(days)
    return absent


def _outages(name: str, days: Times, counts: Integers) -> Booleans:
    """The days of a satellite's known outages, less those at either end on which it has rows."""
    out = np.zeros(len(days), bool)
    for outage in known_outages(name):
        listed = within(days, [outage])
        for start, stop in runs(listed & (counts == 0)):
            out[start:stop] = stop - start >= _LEAST_OF_AN_OUTAGE * np.count_nonzero(listed)
    return out


def _surrounded(silent: Booleans, sides: Booleans) -> Booleans:
    """The days of the window's silences in which there are rows on every side, of shape (side, day)."""
    surrounded = np.zeros(len(silent), bool)
    for start, stop in runs(silent):
        surrounded[start:stop] = sides[:, start:stop].any(axis=1).all()
    return surrounded
