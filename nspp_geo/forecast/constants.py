"""Every tuned number of the forecast, in one record.

`python -m benchmarks.constants CASES --write` fits them again, and prints what each one earns on regions
that it was not fitted to.
"""

import json
from dataclasses import dataclass
from importlib.resources import files

CONSTANTS_FILE = files("nspp_geo.forecast") / "constants.json"


@dataclass(frozen=True, kw_only=True)
class Constants:
    """What is usual for fires. A study's own seasons outweigh it as they grow many.

    Attributes:
        weights: For a fit with "clusters" and a "plain" one, the components that it has. Each has its
            default weight after one season, and after many.
        recency: What a season counts for in the typical one, against the next.
        memory: The later events after which a hindcast counts for 1/e, in learning the weights.
        season_sd: Of the log of a season's total.
        prior_seasons: What that counts for, against the study's own totals.
        clumping: The median of φ in `dispersion`, for a 60th of the window.
        clumping_power: The power of a place's area that it grows by.
        scatter_seasons: What φ counts for, against a place's own scatter.
    """

    weights: dict[str, dict[str, list[float]]]
    recency: float
    memory: float
    season_sd: float
    prior_seasons: float
    clumping: float
    clumping_power: float
    scatter_seasons: float


CONSTANTS = Constants(**json.loads(CONSTANTS_FILE.read_text(encoding="utf-8")))
