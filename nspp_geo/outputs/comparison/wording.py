"""A comparison in plain sentences."""

from typing import Any

import numpy as np
import pandas as pd

from nspp_geo.comparison.change import Change
from nspp_geo.comparison.ratios import FALSE_SHARE
from nspp_geo.comparison.sides import Side
from nspp_geo.comparison.years import has_years
from nspp_geo.outputs.captions import conditions_of, period_text
from nspp_geo.text.messages import Message

_MOST_FILES = 4
_YEAR = 365
_MONTH = 30
# By a zone's mark.
_OF_EVENTS = {1: "compare.more", -1: "compare.fewer", 0: "compare.unclear"}
_OF_SHARE = {1: "compare.larger", -1: "compare.smaller", 0: "compare.unclear"}


def describe_sides(change: Change) -> list[Message]:
    """What each fit is of."""
    return [
        Message("compare.first", side=_describe_side(change.first, change)),
        Message("compare.second", side=_describe_side(change.second, change)),
    ]


def _describe_side(side: Side, change: Change) -> Message:
    text = Message("count.events", count=len(side.events))
    if conditions := conditions_of(side.study):
        text = Message("page.filtered", text=text, conditions=conditions)
    if side.study.period is not None:
        text = Message("compare.dated", events=text, period=period_text(side.study))
    if not change.is_dated:
        return text
    assert side.days is not None
    days, unit = _unit_of_time(change)
    return Message("compare.with_rate", events=text, rate=len(side.events) / side.days * days, unit=unit)


def _unit_of_time(change: Change) -> tuple[int, Message]:
    first = change.first
    second = change.second
    if len(first.months) == len(second.months) == 12:
        return _YEAR, Message("compare.a_year")
    if first.months == second.months and first.season_days == second.season_days:
        return first.season_days, Message("compare.a_season")
    return _MONTH, Message("compare.in_30_days")


def describe_level(change: Change) -> Message:
    """How the whole window differs."""
    level = change.level
    figure = Message("compare.times_the_first", **level._asdict())
    figures = Message("compare.of_rates" if change.is_dated else "compare.of_counts", figure=figure)
    if not level.change:
        return Message("compare.level_same", figures=figures)
    code = "compare.level_up" if level.change > 0 else "compare.level_down"
    return Message(code, change=abs(level.ratio - 1), figures=figures)


def describe_pattern(change: Change, zones: pd.DataFrame | None) -> Message:
    """Whether the events have moved."""
    shares = zip(("compare.gains", "compare.loses"), change.marked("pattern"), strict=True)
    parts = [Message(code, share=share) for code, share in shares if share]
    sentences = [
        Message("compare.pattern_differs", parts=parts) if parts else Message("compare.pattern_same")
    ]
    if zones is not None and (count := np.count_nonzero(zones["pattern_change"])):
        sentences.append(Message("compare.zones_differ", count=count, zones=zones["rank"].count()))
    return Message("page.sentences", sentences=sentences)


def describe_marks() -> Message:
    """The rate that marks are held to."""
    return Message("compare.rate", share=FALSE_SHARE)


def describe_method(change: Change) -> list[Message]:
    """What the figures allow for, and what they do not say."""
    return [
        Message("compare.with_years" if has_years(change.first, change.second) else "compare.without_years"),
        Message("compare.bandwidth", reach=2 * change.surroundings.bandwidth),
        Message("compare.no_cause"),
    ]


def describe_sources(change: Change) -> Message:
    """The files behind each fit."""
    files = [side.study.account.sources.get("points") or ["–"] for side in (change.first, change.second)]
    first, second = (names[:_MOST_FILES] + ["…"] * (len(names) > _MOST_FILES) for names in files)
    return Message("compare.made", first=first, second=second)


def zone_facts(zone: dict[str, Any]) -> dict[Message, str]:
    """A row of the zones as both pages give it, by heading."""
    limits = {name: zone[f"ratio_{name}"] for name in ("lower", "upper")}
    counts = {
        "compare.first_events": zone["first_events"],
        "compare.second_events": zone["second_events"],
        "compare.if_unchanged": round(zone["second_if_unchanged"]),
    }
    return {
        **{Message(code): Message("compare.count", events=events) for code, events in counts.items()},
        Message("compare.ratio_column"): Message("compare.estimate", ratio=zone["ratio"], **limits),
        Message("compare.events_verdict"): Message(_OF_EVENTS[zone["ratio_change"]]),
        Message("compare.share_verdict"): Message(_OF_SHARE[zone["pattern_change"]]),
    }


def zone_figure(zone: dict[str, Any]) -> Message:
    """The same in a word or two."""
    return Message(
        "compare.zone_figure", ratio=zone["ratio"], verdict=Message(_OF_EVENTS[zone["ratio_change"]])
    )
