"""A comparison in summary: the content of its summary.json."""

from typing import Any

import pandas as pd

from nspp_geo.comparison.change import Change
from nspp_geo.comparison.ratios import FALSE_SHARE
from nspp_geo.comparison.sides import Side
from nspp_geo.comparison.years import has_years
from nspp_geo.outputs.comparison import wording
from nspp_geo.outputs.comparison.layers import MAPS

FORMAT_VERSION = 1


def summarise(change: Change, zones: pd.DataFrame | None = None) -> dict[str, Any]:
    """Its sentences stay records."""
    level = change.level
    summary = {
        "format_version": FORMAT_VERSION,
        "first": _side(change.first),
        "second": _side(change.second),
        "level": level._asdict()
        | {"change": level.change, "allows_for_years": has_years(change.first, change.second)},
        "marked": {name: dict(zip(("above", "below"), change.marked(name), strict=True)) for name in MAPS},
        "false_share": FALSE_SHARE,
        "bandwidth_m": change.surroundings.bandwidth,
        "headlines": [
            *wording.describe_sides(change),
            wording.describe_level(change),
            wording.describe_pattern(change, zones),
        ],
        "warnings": change.warnings,
    }
    if zones is not None:
        marked = {name: int((zones[f"{name}_change"] != 0).sum()) for name in MAPS}
        summary["zones"] = {"compared": zones["rank"].count(), "marked": marked}
    return summary


def _side(side: Side) -> dict[str, Any]:
    return {
        "events": len(side.events),
        "period": side.study.period,
        "days_observed": side.days,
        "seasons": None if side.seasons is None else len(side.seasons.shares),
        "satellites": side.study.account.satellites,
        "sources": side.study.account.sources.get("points", []),
    }
