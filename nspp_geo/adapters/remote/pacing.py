"""Keep a run of calls within a service's limits."""

import time
from collections.abc import Sequence

from nspp_geo.adapters.remote.services import Limit

_MARGIN = 1.02  # the service's clock starts a little after ours


class Pace:
    """The calls that were made, each with the number of calls that it counts for."""

    def __init__(self, limits: Sequence[Limit]) -> None:
        self._limits = limits
        self._calls: list[tuple[float, float]] = []

    def delay(self, cost: float) -> float:
        """The seconds until one more is allowed."""
        now = time.monotonic()
        delays = [0.0]
        for limit in self._limits:
            spent = cost
            for when, earlier_cost in reversed(self._calls):
                spent += earlier_cost
                if spent > limit.calls:
                    delays.append(when + _MARGIN * limit.seconds - now)
                    break
        return max(delays)

    def spend(self, cost: float) -> None:
        """Count a call that is made now."""
        self._calls.append((time.monotonic(), cost))
