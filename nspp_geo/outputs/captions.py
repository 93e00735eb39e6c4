"""What titles and legends say of a study: its size, its period and its average."""

from typing import Any

import pandas as pd

from nspp_geo.forecast.large.wording import define_large
from nspp_geo.model.seasons import Seasons, Span
from nspp_geo.outputs.products import Products
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.study import Study
from nspp_geo.text.messages import Message


def average_intensity(study: Study) -> float:
    """Events per km² over the whole window."""
    return len(study.events) / study.window.area * M2_PER_KM2


def page_title(study: Study) -> Message:
    """The title of the map and of the report."""
    return Message("page.fires" if study.account.satellites else "page.events")


def headline(study: Study) -> Message:
    """The events, the area and the period, in a line."""
    events = Message("count.events", count=len(study.events))
    area = study.window.area / M2_PER_KM2
    if study.period is None:
        return Message("page.headline", events=events, area=area)
    return Message("page.dated_headline", events=events, area=area, period=period_text(study))


def period_text(study: Study) -> Message:
    """The observed period, to follow a unit and a comma."""
    seasons = study.seasons
    if seasons is not None and len(seasons.shares) > 1:
        years = list(seasons.shares)
        first = seasons.season.label(years[0])
        last = seasons.season.label(years[-1])
        if seasons.season.length == 365:
            return Message("period.years", count=len(seasons.shares), first=first, last=last)
        return Message(
            "period.seasons", count=len(seasons.shares), days=_days_of(seasons), first=first, last=last
        )
    return Message("period.observed") if study.period is None else Message("period.days", days=study.period)


def partition_title(products: Products, title: Message) -> Message:
    """The title of a plot of the regions, marked if they are provisional."""
    return Message("layer.provisional", words=title) if products.partition_is_provisional else title


def cluster_caption(cluster: dict[str, Any]) -> Message:
    """A row of the probable clusters, in a line."""
    values = {"events": cluster["events"], "radius": cluster["radius_m"]}
    if pd.isna(cluster["first_date"]):
        return Message("map.cluster", **values)
    return Message(
        "map.dated_cluster", **values, days=(cluster["first_date"].date(), cluster["last_date"].date())
    )


def threshold_multiple(products: Products) -> dict[str, Any]:
    """The threshold of the exceedance map, as a `multiple` of the average."""
    threshold = products.surfaces["exceedance"].attrs["threshold"]
    return {"multiple": threshold / average_intensity(products.result.study)}


def forecast_horizon(products: Products) -> dict[str, Any]:
    """The `horizon` that a forecast's numbers are for, and the period that it is `like`."""
    days = products.result.study.period
    seasons = products.result.study.seasons
    if seasons is not None:
        one_season = Message("period.one_season", days=_days_of(seasons))
        return {"horizon": Message("period.in_next_season", days=_days_of(seasons)), "like": one_season}
    if days is None:
        return {"horizon": Message("period.next"), "like": Message("period.the_observed_one")}
    is_season = (days[1] - days[0]).days <= 366
    horizon = Message("period.next_season" if is_season else "period.as_long_again", days=days)
    return {"horizon": horizon, "like": Message("period.days", days=days)}


def large_fires(products: Products) -> dict[str, Any]:
    """The same, and the `definition` of a large fire."""
    assert products.large is not None
    return forecast_horizon(products) | {"definition": define_large(products.large.sizing)}


def _days_of(seasons: Seasons) -> Span:
    return seasons.season.span(max(seasons.shares) + 1)
