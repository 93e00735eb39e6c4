"""When a default fit stops, and when it turns from a few long chains to many short ones.

`progress` is the share of their cap that the chains have run. To tell whether a test can still pass by the
cap, a disagreement is taken to fall as the root of the chains' length.
"""

import math

from nspp_geo.model.draws import Draws
from nspp_geo.model.problem import Window
from nspp_geo.posterior.checks.convergence import BOUNDARY_GAP_LIMIT, RHAT_P95_LIMIT, diagnose

BACKGROUND_GAP_LIMIT = 0.25
# The gap is noisy, so the first of many tests to pass its limit is often a lucky one.
_BOUNDARY_AIMS = 0.1, BOUNDARY_GAP_LIMIT
_BEYOND_DOUBT = 1.5  # long chains that agree are the better result, so they get the benefit of it


class StoppingRule:
    """The tests of `Runner`, on the maps of a window."""

    def __init__(self, window: Window) -> None:
        self._window = window

    def converged(self, draws: Draws, progress: float) -> bool:
        """The chains agree on the background, and on the partition too unless that is out of reach."""
        found = diagnose(draws, self._window)
        at_cap = found.boundary_gap * math.sqrt(progress)
        aim = min((limit for limit in _BOUNDARY_AIMS if at_cap <= limit), default=math.inf)
        return found.converged and found.boundary_gap <= aim

    def modes_remain(self, draws: Draws, progress: float) -> bool:
        """The chains keep edges so different that their backgrounds will not agree by the cap."""
        if draws.bounds.shape[2] == 1:
            return False
        excess = diagnose(draws, self._window).rhat_p95 ** 2 - 1
        return excess * math.sqrt(progress) > _BEYOND_DOUBT * (RHAT_P95_LIMIT**2 - 1)

    def reproducible(self, draws: Draws) -> bool:
        """Another seed would give nearly the same average over the chains."""
        return diagnose(draws, self._window).background_gap <= BACKGROUND_GAP_LIMIT
