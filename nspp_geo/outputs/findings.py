"""What a fit's pages say first, and what they say of their sources."""

import pandas as pd

from nspp_geo.outputs.captions import conditions_of, few_files, forecast_horizon, provider_credits
from nspp_geo.outputs.products import Products
from nspp_geo.posterior.clusters.probable import INDUSTRY_REACH, lasting_sources
from nspp_geo.study import Study
from nspp_geo.text.formatting import as_said
from nspp_geo.text.messages import Message

_LEADING_ZONES = 3


def describe_season(products: Products) -> list[Message]:
    """The events to expect, beside the last season's."""
    assert products.forecast is not None
    assert products.next_season is not None
    season = products.next_season
    limits = {"events": as_said(season["events"]), "lower": season["lower"], "upper": season["upper"]}
    sentences = [Message("plan.expect", horizon=forecast_horizon(products)["horizon"], **limits)]
    history = products.forecast.history
    if products.forecast.is_of_one_season and len(history.whole_years) > 1:
        last = max(history.whole_years)
        sentences.append(
            Message("plan.last_season", season=history.seasons.season.label(last), count=history.totals[last])
        )
    return sentences


def describe_priorities(zones: pd.DataFrame) -> Message:
    """The first few zones, from some in order of priority, and their share of the events in all."""
    events = zones["forecast" if "forecast" in zones else "expected_mean"]
    first = zones.head(_LEADING_ZONES)
    return Message(
        "plan.first_zones" if "forecast" in zones else "plan.first_zones_of_past",
        count=len(first),
        names=list(first["name"]),
        share=events.head(_LEADING_ZONES).sum() / (events.sum() or 1),
        zones=len(zones),
    )


def describe_industry(products: Products) -> list[Message]:
    """That some lasting sources may be no wildfires, if it is so."""
    sources = lasting_sources(products.clusters)
    near = sources[sources["near_industry"]] if "near_industry" in sources else sources[:0]
    if near.empty:
        return []
    share = near["events"].sum() / len(products.result.study.events)
    return [
        Message(
            "plan.near_industry", count=len(near), sources=len(sources), share=share, reach=INDUSTRY_REACH
        )
    ]


def define_event(study: Study) -> list[Message]:
    """What counts as one event, and what the input cannot see."""
    merging = [note for note in study.account.notes if getattr(note, "code", None) == "merging.done"]
    if merging:
        values = merging[0].values  # type: ignore[attr-defined]
        sentences = [Message("plan.event_is_merged", km=values["km"], hours=24 * values["days"])]
    else:
        sentences = [Message("plan.event_is_detection" if study.account.satellites else "plan.event_is_row")]
    if conditions := conditions_of(study):
        sentences.append(Message("basis.filter", conditions=conditions))
    if satellites := [name for name in study.account.satellites if name]:
        sentences.append(Message("basis.satellites", names=satellites))
    return sentences


def describe_sources(study: Study, zones: str | None) -> list[Message]:
    """The inputs by role, and who published the detections."""
    by_role = study.account.sources | ({"zones": [zones]} if zones else {})
    sentences = [
        Message("plan.source", source=Message(f"report.source.{role}", names=few_files(names)))
        for role, names in by_role.items()
    ]
    return [*provider_credits(study), *sentences]
