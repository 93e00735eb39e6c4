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
        recency: What a season counts for against the next, in the components `larger` and `large`.
        prior_neighbours: The fires of average size that every neighbourhood is given.
        ridge: The prior precision of the slopes in the chance of being large.
        rank_power: In `larger`, a fire counts as its size's rank, from 0 to 1, to this power.
        blur: The bandwidth of the components `blurred` and `larger`.
        large_bandwidth: That of `large`.
        chance_sd: Of the log odds that a place has a large fire in a season, about those that the map gives.
        size_sd: Of the log of a factor on all the sizes in one place and season.
    """

    weights: dict[str, float]
    recency: float
    prior_neighbours: float
    ridge: float
    rank_power: float
    blur: float
    large_bandwidth: float
    chance_sd: float
    size_sd: float


CONSTANTS = Constants(**json.loads(CONSTANTS_FILE.read_text(encoding="utf-8")))
