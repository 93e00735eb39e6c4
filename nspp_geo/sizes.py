"""What an event's size is, and which events are large."""

import math
from dataclasses import dataclass

import numpy as np

from nspp_geo.events import EventTable
from nspp_geo.model.arrays import Floats

_USUAL_SHARE = 0.05  # of the fires are large by default; in most records they burn over half of the land
_ROUND_NUMBERS = (1, 2, 3, 4, 5)


@dataclass(frozen=True)
class Sizing:
    """How a study's events are sized.

    Attributes:
        column: The input's column of sizes. None where a size is the number of merged detections.
        least: The least size that is large.
        is_default: Whether that was left to us.
    """

    column: str | None
    least: float
    is_default: bool


def sizes_of(table: EventTable, sizing: Sizing | None) -> Floats:
    """Each event's, or NaN where it is not known."""
    is_by_detections = sizing is not None and sizing.column is None
    found = table.detections if is_by_detections else table.columns.get("size")
    return np.full(len(table), np.nan) if found is None else found.astype(float)


def choose_sizing(table: EventTable, column: str | None, least: float | None) -> Sizing | None:
    """By the column, or else by the detections if any were merged. None if the events have neither."""
    if "size" in table.columns:
        sizes = table.columns["size"]
    elif table.detections is not None and (table.detections > 1).any():
        column = None
        sizes = table.detections.astype(float)
    else:
        return None
    return Sizing(column, least or usual_least(sizes[np.isfinite(sizes)]), least is None)


def usual_least(sizes: Floats) -> float:
    """The round size that comes nearest to making the top twentieth large, of those that leave some small.

    >>> usual_least(np.arange(210.0)), usual_least(np.array([1] * 98 + [2, 7]))
    (200.0, 2.0)
    """
    largest = float(sizes.max())
    top = math.floor(math.log10(largest))
    rounded = (float(f"{number}e{power}") for power in range(top - 12, top + 1) for number in _ROUND_NUMBERS)
    candidates = [size for size in rounded if sizes.min() < size <= largest] or [largest]
    return min(candidates, key=lambda size: abs(math.log(np.mean(sizes >= size) / _USUAL_SHARE)))
