"""Runs of days with no row that are too long for their place and month.

Fires come in bursts, so what counts is the days that have a row, not the rows. If a date has one with chance
p, going by the other years, a silence has the surprise Σ −log(1 − p) over its days. Rainy spells make that
far larger than independent days would, and more so in some climates. So a silence is set against the record's
own ordinary lulls.

`python -m benchmarks.coverage CASES` prints the false alarms and the cuts found with these constants.
"""

import numpy as np
from scipy import ndimage

from nspp_geo.coverage.record import runs
from nspp_geo.model.arrays import Booleans, Floats, Integers, Times

TIMES_A_LULL = 3.0  # the surprise of a gap, against that of an ordinary lull
_DAYS_PER_LULL = 150  # an ordinary lull is the worst that comes once in so many days with rows
_LEAST_LULL = 5.0  # log(150): that of independent days
_LONGEST_LULL = 90  # days: missing files must not pass for the ordinary
AT_AN_END = 0.4  # of the surprise asked elsewhere: downloads begin and end on any day
_NEARBY_DATES = 21  # over which a date's chance is averaged
_FLANK_DAYS = 14  # on each side of a silence
_DOUBTED_YEARS = 0.5  # one other year may just have been a dry one, so it counts for two thirds
_PRIOR_DAYS = 3.0  # with rows, that hold the flanks' level to the usual


def find_silences(
    days: Times,
    has_rows: Booleans,
    known: Booleans,
    vouched: Booleans,
    times_a_lull: float = TIMES_A_LULL,
    at_an_end: float = AT_AN_END,
) -> Booleans:
    """Which of some consecutive days lie in a silence that is too long.

    Args:
        known: The days that are not yet known to be gaps. No others are judged, or learned from.
        vouched: The days on which rows lie all around the place. Only those that usually have a row count.
        at_an_end: The share of the surprise that is asked of a silence at either end.
    """
    silences = runs(known & ~has_rows)
    lengths = silences[:, 1] - silences[:, 0]
    is_at_an_end = (silences[:, 0] == 0) | (silences[:, 1] == len(days))
    found = np.zeros(len(days), bool)
    for _ in range(2):  # the gaps that the first pass finds had thinned its calendar
        trusted = known & ~found
        chances, years = _by_other_years(days, has_rows, trusted)
        is_compared = years > 0.5
        # The flanks say nothing of a few dates amid months that are silent every year.
        is_compared |= _on_days(_sums(is_compared, silences) > lengths / 2, silences, len(days)) > 0
        levels, of_flanks = _by_flanks(has_rows, trusted, chances, silences)
        surprises = np.where(is_compared, levels * years / (years + _DOUBTED_YEARS), 1)
        chances = np.where(is_compared, chances, of_flanks)
        surprises *= -np.log1p(-chances) * (~vouched | (chances > 0.5))
        totals = _sums(surprises, silences)
        limit = times_a_lull * _ordinary_lull(totals[lengths <= _LONGEST_LULL], int(has_rows.sum()))
        is_likely_cut = is_at_an_end & (_sums(is_compared, silences) > 0)
        found = np.zeros(len(days), bool)
        for start, stop in silences[totals > np.where(is_likely_cut, at_an_end, 1) * limit]:
            found[start:stop] = _less_quiet_edges(days[start:stop], surprises[start:stop])
    return found


def whole_months(days: Times) -> Booleans:
    """Which of some consecutive days are of months that they hold whole."""
    months = days.astype("datetime64[M]")
    return (months > (days[0] - 1).astype("datetime64[M]")) & (
        months < (days[-1] + 1).astype("datetime64[M]")
    )


def _by_other_years(days: Times, has_rows: Booleans, trusted: Booleans) -> tuple[Floats, Floats]:
    """Each day's chance of a row, by the dates around it in other years; and how many years those are."""
    dates = np.minimum((days - days.astype("datetime64[Y]")).astype(int), 364)
    nearby = np.ones(_NEARBY_DATES)

    def in_other_years(marked: Booleans) -> Floats:
        in_all = ndimage.convolve1d(np.bincount(dates, marked, 365), nearby, mode="wrap")[dates]
        return np.maximum(in_all - ndimage.convolve1d(1.0 * marked, nearby, mode="constant"), 0)

    with_rows = in_other_years(has_rows)
    compared = np.maximum(in_other_years(trusted), with_rows)
    return with_rows / (compared + 1), compared / _NEARBY_DATES


def _by_flanks(
    has_rows: Booleans, trusted: Booleans, chances: Floats, silences: Integers
) -> tuple[Floats, Floats]:
    """For each silent day, its flanks' level against the usual, and the quieter one's chance of a row.

    Fires die down before a wet spell and come back slowly. A download that is cut has no such edges.
    """
    # The day next to a silence has a row by definition, so it tells nothing.
    before = np.clip(silences[:, :1] - np.array([_FLANK_DAYS + 1, 1]), 0, len(has_rows))
    after = np.clip(silences[:, 1:] + np.array([1, _FLANK_DAYS + 1]), 0, len(has_rows))
    seen, asked, expected = (
        np.array([_sums(values, before), _sums(values, after)])
        for values in (has_rows, trusted, chances * trusted)
    )
    levels = np.minimum((seen.sum(axis=0) + _PRIOR_DAYS) / (expected.sum(axis=0) + _PRIOR_DAYS), 1)
    quieter = np.where(asked > 0, seen / (asked + 2), 1).min(axis=0) * asked.any(axis=0)
    return _on_days(levels, silences, len(has_rows)), _on_days(quieter, silences, len(has_rows))


def _on_days(values: Floats | Booleans, silences: Integers, days: int) -> Floats:
    """For each day, the value of the last silence that began on or before it."""
    return np.r_[0.0, values][np.searchsorted(silences[:, 0], np.arange(days), "right")]


def _ordinary_lull(surprises: Floats, days_with_rows: int) -> float:
    rank = max(days_with_rows // _DAYS_PER_LULL, 2)  # never the first two, which may be gaps
    return max(np.sort(surprises)[-rank - 1] if len(surprises) > rank else 0, _LEAST_LULL)


def _less_quiet_edges(days: Times, surprises: Floats) -> Booleans:
    """Files come by the month or the year, so the days left over on each side may be just quiet."""
    gap = np.ones(len(days), bool)
    if (months := whole_months(days)).any():
        for start, stop in runs(~months):
            gap[start:stop] = surprises[start:stop].sum() > _LEAST_LULL
    return gap


def _sums(values: Floats | Booleans, bounds: Integers) -> Floats:
    """The sum from each start to its stop."""
    so_far = np.r_[0, np.cumsum(values)]
    return so_far[bounds[:, 1]] - so_far[bounds[:, 0]]
