"""The density of a cluster's members about their centroid, from a few running sums.

With SS and SSₜ the sums of squared offsets in space and in time, m members have the density

    Σ over kinds of  π · (2πσ²)^(1−m) / m · exp(−SS / 2σ²) · T.

Each member of a lasting cluster draws its date from h, the density of dates near it, so T = Π hᵢ. In a
passing one, a single member does: T = (Σ hᵢ / m) · (2πτ²)^((1−m)/2) / √m · exp(−SSₜ / 2τ²).
Members with no date are left out of T. Every partition has the factor Π hᵢ, so it is divided out here.
"""

import math
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.clusters import DURATIONS, WIDTHS
from nspp_geo.model.compiled import compiled, inlined, no_refcount

_LOG_TWO_PI = math.log(2 * math.pi)
_LOG_FOUR = math.log(4)
_NEGLIGIBLE = -50.0  # the log of a term over the largest


class Sums(NamedTuple):
    """All that a cluster's density depends on. `dated` counts the members that the last four are of."""

    size: float
    x: float
    y: float
    squares: float
    dated: float
    day: float
    day_squares: float
    h: float
    log_h: float


def member_sums(places: Floats, days: Floats, h: Floats) -> Floats:
    """The `Sums` of each place alone, as rows. `days` is NaN for a place with no date."""
    dated = np.isfinite(days)
    zeros = np.zeros(len(places))
    day = np.where(dated, days, 0)
    h = np.where(dated, h, 1)
    return np.column_stack([zeros + 1, places, zeros, dated, day, zeros, h * dated, np.log(h)])


@no_refcount
def load_sums(rows: Floats, at: int) -> Sums:
    """One row as `Sums`."""
    row = rows[at]
    return Sums(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8])


@no_refcount
def store_sums(rows: Floats, at: int, sums: Sums) -> None:
    """The inverse of `load_sums`."""
    for column, value in enumerate(sums):
        rows[at, column] = value


@inlined
def combine(first: Sums, second: Sums, sign: float) -> Sums:
    """The sums of two groups together, or with `sign` −1, of the first without the second."""
    size = first.size + sign * second.size
    dated = first.dated + sign * second.dated
    across = second.x - first.x
    up = second.y - first.y
    later = second.day - first.day
    weight = sign * second.size / max(size, 1.0)
    day_weight = sign * second.dated / max(dated, 1.0)
    squares = first.squares + sign * second.squares + first.size * weight * (across * across + up * up)
    day_squares = first.day_squares + sign * second.day_squares + first.dated * day_weight * later * later
    return Sums(
        size,
        first.x + weight * across,
        first.y + weight * up,
        max(squares, 0.0) if size > 1 else 0.0,
        dated,
        first.day + day_weight * later,
        max(day_squares, 0.0) if dated > 1 else 0.0,
        first.h + sign * second.h if dated else 0.0,
        first.log_h + sign * second.log_h if dated else 0.0,
    )


@compiled
def cluster_sums(members: Floats, labels: Integers) -> Floats:
    """The sums of each label, as rows. Labels are below the number of members; unused ones have size 0."""
    rows = np.zeros(members.shape)
    for member in range(len(members)):
        store_sums(
            rows, labels[member], combine(load_sums(rows, labels[member]), load_sums(members, member), 1.0)
        )
    return rows


@inlined
def log_shape_density(sums: Sums, widest: float, shares: Floats, by_width: Floats) -> float:
    """The log of the density above, for two or more members. `by_width` is room for the work."""
    short, long, lasting, log_time = duration_terms(sums, shares[0, 0] > 0, shares[0, 1] > 0)
    total, log_space = width_terms(sums, widest, shares, (short, long, lasting), by_width)
    log_disc = _LOG_TWO_PI + 2 * math.log(widest)
    return log_space + log_time + math.log(total / sums.size) - (sums.size - 1) * log_disc


@inlined
def width_terms(
    sums: Sums, widest: float, shares: Floats, by_duration: tuple[float, float, float], by_width: Floats
) -> tuple[float, float]:
    """Write each width's part of the density, over a factor. Returns their sum, and the factor's log."""
    spread = sums.squares / (2 * widest * widest)
    narrowing = (sums.size - 1) * _LOG_FOUR
    highest = -math.inf
    for width in range(WIDTHS):
        highest = max(highest, width * narrowing - spread * (1 << 2 * width))
    short, long, lasting = by_duration
    total = 0.0
    for width in range(WIDTHS):
        in_time = short * shares[width, 0] + long * shares[width, 1] + lasting * shares[width, 2]
        by_width[width] = in_time * _exp(width * narrowing - spread * (1 << 2 * width) - highest)
        total += by_width[width]
    return total, highest


@inlined
def duration_terms(sums: Sums, may_be_short: bool, may_be_long: bool) -> tuple[float, float, float, float]:
    """T / Π hᵢ for each duration, over a common factor, and that factor's log."""
    if sums.dated < 2:
        return 1.0, 1.0, 1.0, 0.0
    anchor = math.log(max(sums.h, 1e-300) / (sums.dated * math.sqrt(sums.dated))) - sums.log_h
    short = anchor + _log_offsets(sums, DURATIONS[0]) if may_be_short else -math.inf
    long = anchor + _log_offsets(sums, DURATIONS[1]) if may_be_long else -math.inf
    highest = max(short, long, 0.0)
    return _exp(short - highest), _exp(long - highest), _exp(-highest), highest


@compiled
def _log_offsets(sums: Sums, duration: float) -> float:
    log_scale = _LOG_TWO_PI / 2 + math.log(duration)
    return (1 - sums.dated) * log_scale - sums.day_squares / (2 * duration * duration)


@compiled
def _exp(power: float) -> float:
    return math.exp(power) if power > _NEGLIGIBLE else 0.0
