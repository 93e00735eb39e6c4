"""An outlook in summary: the content of its summary.json."""

from dataclasses import asdict
from typing import Any

from nspp_geo.outlook.issue import Issue
from nspp_geo.outputs.outlook.wording import (
    describe_drivers,
    describe_large,
    describe_outlook,
    describe_season,
)

FORMAT_VERSION = 1


def summarise(issue: Issue) -> dict[str, Any]:
    """Its sentences stay records. Nothing in it depends on a row of the outlook's own days."""
    lower, upper = issue.limits
    so_far = issue.so_far
    standing = so_far.in_window()
    track_record = issue.learned.track_record
    return {
        "format_version": FORMAT_VERSION,
        "outlook": {
            "date": issue.date,
            "days": issue.days,
            "days_in_season": issue.days_in_season,
            "events": issue.events,
            "lower": lower,
            "upper": upper,
            "usual": issue.usual,
            "large": issue.large and dict(zip(("events", "chance"), issue.large, strict=True)),
        },
        "so_far": {
            "season": so_far.record.season.label(so_far.year),
            "events": standing.events[0],
            "usual": standing.usual[0],
            "rank": standing.ranks[0] if so_far.effort.any() else None,
            "seasons": len(so_far.ranked_years) + 1,
            "days_observed": int((so_far.effort > 0).sum()),
        },
        "active": None if issue.burning is None else len(issue.burning),
        "newest_row": issue.newest,
        "weather": None if issue.weather is None else asdict(issue.weather),
        "track_record": None if track_record is None else asdict(track_record),
        "headlines": [describe_outlook(issue), describe_season(issue), *describe_large(issue)],
        "drivers": describe_drivers(issue),
        "warnings": issue.warnings,
        "notes": issue.notes,
        "sources": issue.sources,
    }
