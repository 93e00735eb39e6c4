"""How the forecast of large fires would have done in past seasons, beside the forecast of all fires."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nspp_geo.forecast.large.components import SizedPast
from nspp_geo.forecast.large.next_season import large_law
from nspp_geo.forecast.scoring import score_map
from nspp_geo.forecast.track_record import law_before
from nspp_geo.forecast.verification import Verification
from nspp_geo.text.messages import Message


def large_track_record(
    past: SizedPast, of_large: Sequence[Verification], of_all_fires: Sequence[Verification]
) -> dict[str, Any]:
    """Each of the `seasons`, the scores of all their large fires under `overall`, and a `sentence`."""
    seasons = list[dict[str, Any]]()
    for index, (large, all_fires) in enumerate(zip(of_large, of_all_fires, strict=True)):
        before = all_fires.before
        law = large_law(
            replace(past, history=before), law_before(of_all_fires[: index + 1]), of_large[:index]
        )
        lower, upper = law.total_limits()
        patterns = {"large_forecast": large.pattern, "forecast": all_fires.pattern}
        seasons.append(
            {
                "year": large.year,
                "season": before.seasons.season.label(large.year),
                "events": len(large.events),
                "forecast": law.total.mean,
                "forecast_lower": lower,
                "forecast_upper": upper,
                "maps": {
                    name: score_map(large.bins, values, large.events) for name, values in patterns.items()
                },
            }
        )
    scored = [season for season in seasons if season["events"]]
    counts = [season["events"] for season in scored]

    def pooled(name: str, key: str) -> float | None:
        scores = [season["maps"][name][key] for season in scored]
        return float(np.average(scores, weights=counts)) if scored else None

    maps = {name: {key: pooled(name, key) for key in ("log_score", "top_20")} for name in seasons[0]["maps"]}
    sentence = Message("large.untested")
    if scored:
        caught = {"caught": maps["large_forecast"]["top_20"], "rival": maps["forecast"]["top_20"]}
        sentence = Message("large.record", count=len(seasons), fires=sum(counts), **caught)
    return {"seasons": seasons, "overall": {"maps": maps}, "sentence": sentence}
