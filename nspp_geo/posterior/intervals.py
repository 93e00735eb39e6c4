"""The mean, sd and 95% interval of draws, which every summary reports in the same way."""

import numpy as np

from nspp_geo.model.arrays import Floats

STATISTICS = ("mean", "sd", "lower", "upper")
INTERVAL = 0.025, 0.975


def describe_draws(values: Floats) -> dict[str, Floats]:
    """STATISTICS along the last axis. `values` is overwritten: blocks of pixels are large."""
    lower, upper = interval(values)
    mean, sd = mean_and_sd(values)
    return {"mean": mean, "sd": sd, "lower": lower, "upper": upper}


def interval(values: Floats) -> tuple[Floats, Floats]:
    """INTERVAL along the last axis, in which `values` is left sorted."""
    values.sort(axis=-1)  # NumPy's vectorised sort is several times quicker than its `quantile`
    return _quantile_of_sorted(values, INTERVAL[0]), _quantile_of_sorted(values, INTERVAL[1])


def mean_and_sd(values: Floats) -> tuple[Floats, Floats]:
    """Along the last axis. `values` is overwritten."""
    mean = values.mean(axis=-1)
    values -= mean[..., None]
    return mean, np.sqrt(np.vecdot(values, values) / max(values.shape[-1] - 1, 1))


def _quantile_of_sorted(values: Floats, share: float) -> Floats:
    position = share * (values.shape[-1] - 1)
    below = values[..., int(position)]
    above = values[..., min(int(position) + 1, values.shape[-1] - 1)]
    return below + (position - int(position)) * (above - below)
