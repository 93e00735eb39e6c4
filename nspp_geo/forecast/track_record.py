"""How the forecast would have done in past seasons, beside last season's heat map and a flat map."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from nspp_geo.forecast.constants import CONSTANTS
from nspp_geo.forecast.counts import LEVEL, CountLaw
from nspp_geo.forecast.dispersion import SQUARES
from nspp_geo.forecast.scoring import kernel_estimate, score_map
from nspp_geo.forecast.total import next_total
from nspp_geo.forecast.verification import Verification
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.polygons import clip_to_window, count_events, raster_totals
from nspp_geo.text.messages import Message


def track_record(
    verifications: Sequence[Verification], zones: Sequence[Window] | None = None
) -> dict[str, Any]:
    """Each of one or more `seasons`, their means under `overall`, and a `sentence`.

    The intervals are judged on `zones`, or else on squares. A quiet season tests them, but gives its maps no
    scores: they are None.
    """
    window = verifications[0].bins.window
    places = [place for place in clip_to_window(zones or squares_over(window), window) if not place.is_empty]
    seasons = [_judge(verifications[: index + 1], places) for index in range(len(verifications))]

    scored = [season for season in seasons if season["events"]]

    def scores(name: str, key: str) -> list[float]:
        return [season["maps"][name][key] for season in scored]

    maps = {
        name: {key: float(np.mean(scores(name, key))) if scored else None for key in ("log_score", "top_10")}
        for name in seasons[0]["maps"]
    }
    coverage = float(np.mean([season["coverage"] for season in seasons]))
    where = Message("record.zones" if zones else "record.squares", count=len(places))
    if scored:
        sentence = Message(
            "record.sentence",
            count=len(scored),
            caught=maps["forecast"]["top_10"],
            rival=maps["last_season"]["top_10"],
            wins=int(np.greater(scores("forecast", "log_score"), scores("last_season", "log_score")).sum()),
            coverage=coverage,
            places=where,
        )
    else:
        sentence = Message("record.all_quiet", coverage=coverage, places=where)
    if 0 < len(scored) < len(seasons):
        sentence = Message("record.with_quiet", record=sentence, count=len(seasons) - len(scored))
    return {
        "seasons": seasons,
        "overall": {"maps": maps, "coverage": coverage},
        "level": LEVEL,
        "zones": len(places),
        "sentence": sentence,
    }


def squares_over(window: Window, count: int = SQUARES) -> list[Window]:
    """Squares of which about so many would fill the window. They stand in for zones."""
    side = math.sqrt(max(window.area, window.envelope.area / 50) / count)
    grid = Grid.covering(window.bounds, side)
    corners = grid.centres().reshape(-1, 2) - grid.spacing / 2
    return list(shapely.box(*corners.T, *(corners + grid.spacing).T))


def law_before(verifications: Sequence[Verification]) -> CountLaw:
    """That of the last season's counts, as it stood before that season."""
    *earlier, verified = verifications
    evidence = [past.dispersions for past in earlier]
    return CountLaw(next_total(verified.before, CONSTANTS), verified.before, evidence, CONSTANTS)


def _judge(verifications: Sequence[Verification], places: Sequence[Window]) -> dict[str, Any]:
    """The record of the last one."""
    verified = verifications[-1]
    bins = verified.bins
    before = verified.before
    season = before.seasons.season
    patterns = {
        "forecast": verified.pattern,
        "last_season": kernel_estimate(bins, before.of(max(before.whole_years or before.years)))[0],
        "flat": np.ones(bins.grid.shape),
    }
    law = law_before(verifications)
    expected = law.total.mean * raster_totals(verified.pattern, bins.grid, places)
    lower, upper = law.counts(expected, places, bins.window).limits()
    counts = count_events(verified.events, places)
    fewest, most = law.total_limits()
    first, last = season.span(verified.year)
    return {
        "year": verified.year,
        "season": season.label(verified.year),
        "first": first.isoformat(),
        "last": last.isoformat(),
        "events": len(verified.events),
        "forecast": law.total.mean,
        "forecast_lower": fewest,
        "forecast_upper": most,
        "maps": {name: score_map(bins, pattern, verified.events) for name, pattern in patterns.items()},
        "coverage": float(np.mean((lower <= counts) & (counts <= upper))),
    }
