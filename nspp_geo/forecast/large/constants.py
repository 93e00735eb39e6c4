"""Every tuned number of the forecast of large fires, in one record.

`python -m benchmarks.size_constants CASES FITS --write` fits them again.
"""

import json
from dataclasses import dataclass
from importlib.resources import files

CONSTANTS_FILE = files("nspp_geo.forecast.large") / "constants.json"


@dataclass(frozen=True, kw_only=True)
class Constants:
    """What is usual for fires. Bandwidths are in diagonals of the window.

    Attributes:
        weights: The components' default weights.
        neighbourhoods: The bandwidths at which the chance of being large looks at a fire's neighbours.
        prior_neighbours: The fires of average size that every neighbourhood is given.
        ridge: The prior precision of that regression's slopes.
        rank_power: In `larger`, a fire counts as its size's rank, from 0 to 1, to this power.
        larger_bandwidth: That of the component `larger`.
        large_bandwidth: That of `large`.
    """

    weights: dict[str, float]
    neighbourhoods: list[float]
    prior_neighbours: float
    ridge: float
    rank_power: float
    larger_bandwidth: float
    large_bandwidth: float


CONSTANTS = Constants(**json.loads(CONSTANTS_FILE.read_text(encoding="utf-8")))
