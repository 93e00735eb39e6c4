"""How the forecast would have done in past seasons, beside last season's heat map and a flat map."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from nspp_geo.forecast.counts import LEVEL, count_law
from nspp_geo.forecast.scoring import kernel_estimate, score_map
from nspp_geo.forecast.trials import Trial
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.polygons import clip_to_window, count_events, raster_totals
from nspp_geo.text.messages import Message

SQUARES = 60  # about so many stand in for zones, where there are none
MAPS = "forecast", "last_season", "flat"


def track_record(trials: Sequence[Trial], zones: Sequence[Window] | None = None) -> dict[str, Any]:
    """Each of one or more `seasons`, their means under `overall`, and a `sentence`.

    The intervals are judged on `zones`, or else on squares.
    """
    window = trials[0].bins.window
    places = [each for each in clip_to_window(zones or squares_over(window), window) if not each.is_empty]
    seasons = [_judge(trial, trials[:index], places) for index, trial in enumerate(trials)]
    maps = {
        name: {
            key: float(np.mean([each["maps"][name][key] for each in seasons]))
            for key in ("log_score", "top_10")
        }
        for name in MAPS
    }
    overall = {"maps": maps, "coverage": float(np.mean([each["coverage"] for each in seasons]))}
    wins = sum(
        each["maps"]["forecast"]["log_score"] > each["maps"]["last_season"]["log_score"] for each in seasons
    )
    sentence = Message(
        "record.sentence",
        count=len(seasons),
        caught=maps["forecast"]["top_10"],
        rival=maps["last_season"]["top_10"],
        wins=wins,
        coverage=overall["coverage"],
        places=Message("record.zones" if zones else "record.squares", count=len(places)),
    )
    return {
        "seasons": seasons,
        "overall": overall,
        "level": LEVEL,
        "zones": len(places),
        "sentence": sentence,
    }


def squares_over(window: Window) -> list[Window]:
    """Squares of which about SQUARES would fill the window."""
    side = math.sqrt(max(window.area, window.envelope.area / 50) / SQUARES)
    corners = (grid := Grid.covering(window.bounds, side)).centres().reshape(-1, 2) - grid.spacing / 2
    return list(shapely.box(*corners.T, *(corners + grid.spacing).T))


def _judge(trial: Trial, earlier: Sequence[Trial], places: Sequence[Window]) -> dict[str, Any]:
    bins = trial.bins
    before = trial.before
    season = trial.before.seasons.season
    heat_map = kernel_estimate(bins, before.of(max(before.whole_years or before.years)))[0]
    patterns: tuple[Floats, ...] = trial.pattern, heat_map, np.ones(bins.grid.shape)
    law = count_law(before.usual_total, before, earlier)
    means = law.total * raster_totals(trial.pattern, bins.grid, places)
    lower, upper = law.limits(means, places, bins.window)
    counts = count_events(trial.events, places)
    limits = law.total_limits()
    first, last = season.span(trial.year)
    return {
        "year": trial.year,
        "season": season.label(trial.year),
        "first": first.isoformat(),
        "last": last.isoformat(),
        "events": len(trial.events),
        "forecast": law.total,
        "forecast_lower": limits[0],
        "forecast_upper": limits[1],
        "maps": {
            name: score_map(bins, each, trial.events) for name, each in zip(MAPS, patterns, strict=True)
        },
        "coverage": float(np.mean((lower <= counts) & (counts <= upper))),
    }
