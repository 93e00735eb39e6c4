"""The methods that nspp-geo is compared with. All but mgcv's and spatstat's are our own.

Each takes `Pixels`, and returns a value in any unit for each pixel in the window.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.case import Case
from benchmarks.peers import lgcp, mgcv, past_years, spatstat, stack
from benchmarks.peers.pixels import Pixels
from benchmarks.scoring import Score, Surface, score
from nspp_geo.model.arrays import Floats

PEERS: dict[str, Callable[[Pixels], Floats]] = {
    "stack": stack.fit,
    "lgcp": lgcp.fit,
    "blend": past_years.blend,
    "boosted": past_years.boosted,
    "mgcv": mgcv.fit,
    **{method: partial(spatstat.fit, method=method) for method in spatstat.METHODS},
}
OUTSIDE_PEERS = "mgcv", *spatstat.METHODS  # those that we did not write


class Outcome(NamedTuple):
    score: Score
    seconds: float


def run_peer(case: Case, name: str) -> Outcome:
    """Fit a peer to a case's training events, and score it. Its map is scaled to their number."""
    pixels = Pixels.of(case)
    with threadpool_limits(1):  # lgcp's banded solves are slower on more
        start = time.perf_counter()
        values = PEERS[name](pixels)
        seconds = time.perf_counter() - start
    image = np.full(pixels.inside.shape, np.nan)
    image[pixels.inside] = values * len(pixels.events) / values.sum() / (case.pixel / 1000) ** 2
    return Outcome(score(case, Surface(image[::-1], pixels.transform, case.crs)), seconds)
