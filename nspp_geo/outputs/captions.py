"""What titles and legends say of a study: its size, its period and its average."""

from typing import Any

import pandas as pd

from nspp_geo.adapters.points.filters import parse_conditions
from nspp_geo.forecast.large.wording import define_large
from nspp_geo.model.seasons import Seasons, Span
from nspp_geo.outputs.products import Products
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_MOST_FILES = 3
_SIGNS = {">=": "≥", "<=": "≤", "!=": "≠"}


def average_intensity(study: Study) -> float:
    """Events per km² over the whole window."""
    return len(study.events) / study.window.area * M2_PER_KM2


def area_unit(factor: float) -> Message:
    """What follows "per"."""
    return Message("page.km2") if factor == 1 else Message("page.many_km2", area=factor)


def are_fires(study: Study) -> bool:
    """Whether the events are known to be fires."""
    return bool(study.account.satellites) or study.sizing is not None


def conditions_of(study: Study) -> list[str]:
    """The filters that chose the events, as in "cause = lightning"."""
    conditions = parse_conditions(study.reading.get("where"))
    return [
        condition.column
        + "".join(f" {_SIGNS.get(sign, sign)} {value}," for sign, value in condition.terms)[:-1]
        for condition in conditions
    ]


def page_title(products: Products) -> str:
    """The user's, or else one that names the period and any filter."""
    study = products.result.study
    if products.options.title:
        return products.options.title
    if products.forecast is not None:
        horizon = forecast_horizon(products)["horizon"]
        title = Message("page.fires_ahead" if are_fires(study) else "page.events_ahead", horizon=horizon)
    else:
        title = Message("page.fires" if study.account.satellites else "page.events")
        if study.period is not None:
            title = Message("page.dated", title=title, period=period_text(study))
    return _with_filter(title, study)


def headline(study: Study) -> Message:
    """The events, their filter, the area and the period, in a line."""
    events = _with_filter(Message("count.events", count=len(study.events)), study)
    area = study.window.area / M2_PER_KM2
    if study.period is None:
        return Message("page.headline", events=events, area=area)
    return Message("page.dated_headline", events=events, area=area, period=period_text(study))


def subtitle(products: Products) -> Message:
    """What goes under the title: for a forecast, what it is based on."""
    line = headline(products.result.study)
    return line if products.forecast is None else Message("page.based_on", headline=line)


def _with_filter(text: Message, study: Study) -> Message:
    conditions = conditions_of(study)
    return Message("page.filtered", text=text, conditions=conditions) if conditions else text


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


def few_files(names: list[str]) -> list[str]:
    """The names, or of many the first and the last."""
    if len(names) <= _MOST_FILES:
        return names
    return [Message("plan.files", first=names[0], last=names[-1], files=len(names))]


def provider_credits(study: Study) -> list[Message]:
    """Who published the detections."""
    notes = [note for note in study.account.notes if isinstance(note, Message)]
    providers = {note.values["provider"] for note in notes if "provider" in note.values}
    credits = {"FIRMS": "plan.credit_firms", "INPE": "plan.credit_inpe"}
    return [Message(credits[provider]) for provider in sorted(providers)]


def credits_of(study: Study, zones: str | None) -> list[Message]:
    """The same, and the author and licence of any boundaries by name. `zones` names the zones' input."""
    names = [*(name for of_role in study.account.sources.values() for name in of_role), zones]
    sources = [name.values.get("value", name) for name in names if isinstance(name, Message)]  # or a factor's
    layers = [source for source in sources if getattr(source, "code", None) == "geoboundaries.credit"]
    return [
        *provider_credits(study),
        *(Message("plan.source", source=layer) for layer in dict.fromkeys(layers)),
    ]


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
    """The `horizon_of` a fit's study."""
    return horizon_of(products.result.study)


def horizon_of(study: Study) -> dict[str, Any]:
    """The `horizon` that a forecast's numbers are for, and the period that it is `like`."""
    days = study.period
    seasons = study.seasons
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
