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
        fading: What a hindcast counts for in learning the weights, against the next.
        prior_events: What the default weights count for, in the hindcasts' events.
        season_sd: Of the log of a season's total.
        prior_seasons: What that counts for, against the study's own totals.
        trend_odds: The prior odds that the totals have a trend.
        clumping, weather: The medians of φ and of ψ in `dispersion`, for a 60th of the window.
        clumping_power, weather_power: The power of a place's area that each of those grows by.
        dispersion_sd: Of the logs of φ and ψ, between studies.
        scatter_seasons: What they count for, against a place's own scatter.
    """

    weights: dict[str, dict[str, list[float]]]
    recency: float
    fading: float
    prior_events: float
    season_sd: float
    prior_seasons: float
    trend_odds: float
    clumping: float
    clumping_power: float
    weather: float
    weather_power: float
    dispersion_sd: float
    scatter_seasons: float


CONSTANTS = Constants(**json.loads(CONSTANTS_FILE.read_text(encoding="utf-8")))
