"""The proposals' sizes, and their adaptation during the warm-up."""

from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.model.priors import FIELD_PARAMETERS
from nspp_geo.samplers.engine import Statistics


class Tuning(NamedTuple):
    """A number for each kind of proposal: its step, or the share that were accepted (NaN if none was made).

    Attributes:
        radius: The generators' smaller radius, in diagonals, with shape (1,).
        parameters: The random walk on θ's scores, with shape (regions, 4).
        field, coefficients: pCN's ς, for each region.
    """

    radius: Floats
    parameters: Floats
    field: Floats
    coefficients: Floats

    @classmethod
    def filled(cls, regions: int, value: float) -> "Tuning":
        """The same number for all."""
        shapes = 1, (regions, len(FIELD_PARAMETERS)), regions, regions
        return cls(*(np.full(shape, value) for shape in shapes))


# The best acceptance rates in many dimensions, and in one.
_TARGETS = {"radius": 0.234, "parameters": 0.44, "field": 0.234, "coefficients": 0.3}
_LARGEST = {"radius": 0.5, "parameters": 3.0, "field": 1.0, "coefficients": 1.0}


def first_steps(regions: int) -> Tuning:
    """Steps to begin with."""
    return Tuning.filled(regions, 0.2)._replace(radius=np.array([0.005]))


def adapt(steps: Tuning, accepted: Tuning, index: int) -> Tuning:
    """One Robbins-Monro update of each step's logarithm, after the sweep with this index."""
    gain = (1 + index / 5) ** -0.6
    changed = (
        np.minimum(step * np.exp(gain * np.nan_to_num(share - _TARGETS[name])), _LARGEST[name])
        for name, step, share in zip(Tuning._fields, steps, accepted, strict=True)
    )
    return Tuning(*changed)


def acceptance_rates(accepted: Tuning) -> Statistics:
    """The share accepted of each kind of proposal that a sweep made."""
    names = "generator", "parameter", "field", "coefficient"
    made = (shares[np.isfinite(shares)] for shares in accepted)
    return {
        f"{name}_acceptance_rate": shares.mean()
        for name, shares in zip(names, made, strict=True)
        if len(shares)
    }
