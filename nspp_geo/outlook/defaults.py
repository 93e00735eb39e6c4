"""What an outlook leans on where the user's seasons are few.

`python -m benchmarks.outlook_defaults CASES CACHE --write` fits it again, and scores it on regions left out.
"""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.outlook.model import Coefficients, Shrinkage

DEFAULTS_FILE = files("nspp_geo.outlook") / "defaults.json"


@dataclass(frozen=True, kw_only=True)
class Defaults:
    """What is usual for fires.

    Attributes:
        days: The lengths of outlook for which each coefficient and `scatter` have an entry.
        shrinkage: The fields of a `Shrinkage`.
        scatter: The `logs` of a `Scatter`.
    """

    days: list[int]
    shrinkage: list[float]
    coefficients: dict[str, list[float]]
    scatter: list[list[list[float]]]

    @property
    def prior(self) -> Shrinkage:
        """How closely the coefficients are held to these."""
        return Shrinkage(*self.shrinkage)

    def coefficients_for(self, days: int) -> Coefficients:
        """Those of an outlook of any length."""
        return {name: float(self._shares(days) @ values) for name, values in self.coefficients.items()}

    def scatter_for(self, days: int) -> list[list[float]]:
        """The same."""
        return np.tensordot(self._shares(days), self.scatter, 1).tolist()

    def _shares(self, days: int) -> Floats:
        return np.array([np.interp(np.log(days), np.log(self.days), unit) for unit in np.eye(len(self.days))])


@cache
def packaged_defaults() -> Defaults:
    """Those that come with the package."""
    return Defaults(**json.loads(DEFAULTS_FILE.read_text(encoding="utf-8")))
