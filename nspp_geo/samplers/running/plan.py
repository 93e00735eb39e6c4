"""The counts of sweeps at which a fit is tested, and the sweeps that it keeps as draws.

Both are fixed before the first sweep, which is why a seed fixes the result. Sweeps are counted from 1
after the warm-up.
"""

from collections.abc import Iterator
from itertools import count, takewhile

from nspp_geo.samplers.engine import MOST_DRAWS, Schedule

_LEAST_KEPT = 0.8  # of the most draws, where there were that many sweeps
_LEAST_GROWTH = 1.15  # a test any sooner after the last would only repeat it


def stopping_counts(schedule: Schedule) -> list[int]:
    """From the schedule's least to its most, about 1.4 times as many each time.

    >>> stopping_counts(Schedule(warmup=100, least=500, most=5000))
    [500, 750, 1000, 1500, 2000, 3000, 4000, 5000]
    """
    ladder = (MOST_DRAWS * step // 32 for step in _strides())
    shorter = takewhile(lambda sweeps: sweeps * _LEAST_GROWTH < schedule.most, ladder)
    between = [sweeps for sweeps in shorter if sweeps > schedule.least * _LEAST_GROWTH]
    return sorted({min(schedule.least, schedule.most), *between, schedule.most})


def kept_sweeps(sweeps: int, most: int = MOST_DRAWS) -> list[int]:
    """The draws of a chain of this length: evenly spread, and largely those of the shorter chains.

    >>> kept_sweeps(750)[:4], len(kept_sweeps(750))
    ([3, 6, 9, 12], 250)
    """
    stride = max(takewhile(lambda stride: sweeps // stride >= _LEAST_KEPT * most, _strides()), default=1)
    available = sweeps // stride
    kept = min(available, most)
    return [stride * (draw * available // kept) for draw in range(1, kept + 1)]


def wanted_sweeps(counts: list[int], after: int = 0, most: int = MOST_DRAWS) -> set[int]:
    """The sweeps that any test after a count of sweeps will use."""
    return {sweep for sweeps in counts if sweeps > after for sweep in kept_sweeps(sweeps, most)}


def _strides() -> Iterator[int]:
    """1, 2, 3, 4, 6, 8, 12, ... Each divides most later ones, so that their draws are shared."""
    yield 1
    for power in count():
        yield 2 << power
        yield 3 << power
