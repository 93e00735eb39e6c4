"""The chance that a fire is large at one time of the year, as in a spring of dry grass and wind."""

import numpy as np

from nspp_geo.forecast.large.next_season import LargeForecast
from nspp_geo.model.arrays import Floats, Times

_BANDWIDTH = 15  # days
_PRIOR_FIRES = 5  # large ones, at the season's own share


def share_on_days(large: LargeForecast, days: Times) -> Floats:
    """The season's map of shares, scaled by how the past fires of about these days compare with all."""
    known = large.past.known
    dated = known.keeping(~np.isnat(known.times))
    is_large = dated.sizes >= large.past.least
    if not (len(days) and is_large.any()):
        return large.share
    apart = (dated.times - days[len(days) // 2]) / np.timedelta64(1, "D") % 365.25
    nearness = np.exp(-((np.minimum(apart, 365.25 - apart) / _BANDWIDTH) ** 2) / 2)
    factor = (nearness[is_large].sum() + _PRIOR_FIRES) / (nearness.sum() * is_large.mean() + _PRIOR_FIRES)
    return np.minimum(factor * large.share, 1)
