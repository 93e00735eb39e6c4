"""The forecast of large fires in figures and in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from nspp_geo.forecast.large.components import FEWEST_TO_LEARN
from nspp_geo.forecast.large.next_season import LargeForecast
from nspp_geo.forecast.large.track_record import large_track_record
from nspp_geo.forecast.large.zones import size_limits
from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.geometry.output_grid import from_raster
from nspp_geo.sizes import Sizing
from nspp_geo.text.formatting import as_said
from nspp_geo.text.messages import Message

_COMPONENTS = {
    "thinned": "large.component.thinned",
    "blurred": "large.component.blurred",
    "larger": "large.component.larger",
    "large": "large.component.large",
    "all": "large.component.all",
}
_SIZES = "size_median", "size_lower", "size_upper"
_TOP_SHARE = 0.2  # of the area
_NOTABLE_GAIN = 0.1  # of the large fires, caught by their own map's top part and not by that of all fires
_LEAST_WEIGHT = 0.005  # anything less would read as 0%


def describe_large(large: LargeForecast) -> dict[str, Any]:
    """The window's figures, and the sentences that go with them. `elsewhere` is None unless it is so."""
    forecast = large.forecast
    lower, upper = large.law.total_limits()
    events = large.law.total.mean
    sizes = size_limits(
        large.past, [large.past.study.window], forecast.law.in_window(), large.law.in_window()
    )
    size = dict(zip(_SIZES, sizes[:, 0].tolist(), strict=True))
    record = None
    if forecast.result.hindcasts:
        record = large_track_record(large.past, large.verifications, forecast.verifications)
    return {
        "events": events,
        "lower": lower,
        "upper": upper,
        **size,
        "definition": define_large(large.sizing),
        "sentence": Message("large.expect", events=as_said(events), lower=lower, upper=upper),
        "total_size": Message("large.total_size", unit=size_unit(large.sizing), **_two_digits(size)),
        "elsewhere": _elsewhere(large),
        "method": _describe_method(large),
        "track_record": record,
    }


def define_large(sizing: Sizing) -> Message:
    """What a large fire is, and that a number of detections is no area."""
    if sizing.column is None:
        definition = Message("large.by_detections", least=sizing.least)
    else:
        definition = Message("large.by_column", least=sizing.least, column=sizing.column)
    return Message("large.by_default", definition=definition) if sizing.is_default else definition


def size_unit(sizing: Sizing) -> str:
    """What sizes are counted in, as far as we know: the column's name stands for its unit."""
    return Message("large.detections") if sizing.column is None else sizing.column


def size_range(zone: Mapping[str, Any]) -> Message:
    """A zone's total size, with its limits."""
    return Message("large.size_range", **_two_digits({name: zone[name] for name in _SIZES}))


def doubts_about(large: LargeForecast) -> Iterator[Message]:
    """A warning where the map leans on all fires."""
    past = large.past
    count = len(past.large.events)
    if past.chance is None and count < FEWEST_TO_LEARN:
        yield Message("large.too_few", count=count, least=past.least)
    elif past.chance is None:
        yield Message("large.nearly_all", least=past.least)


def _two_digits(sizes: dict[str, float]) -> dict[str, float]:
    return {name: float(f"{size:.2g}") for name, size in sizes.items()}


def _elsewhere(large: LargeForecast) -> Message | None:
    chance = large.past.chance
    if chance is None or not chance.varies:
        return None
    of_large = np.nan_to_num(from_raster(large.rasters["large_forecast"])[0])
    of_all = np.nan_to_num(from_raster(large.forecast_map)[0])
    caught, rival = (_share_on_top(of_large, ranking, large.pixels.area) for ranking in (of_large, of_all))
    return Message("large.elsewhere", caught=caught, rival=rival) if caught - rival >= _NOTABLE_GAIN else None


def _share_on_top(density: Floats, ranking: Floats, areas: Floats) -> float:
    """The share of some fires that lies in the top part of the area, by another map."""
    order = np.argsort(-ranking, axis=None)
    area = np.cumsum(areas.ravel()[order])
    fires = np.cumsum((density * areas).ravel()[order])
    return float(np.interp(_TOP_SHARE, area / area[-1], fires / fires[-1]))


def _describe_method(large: LargeForecast) -> Message:
    if large.past.chance is None:
        return Message("large.leans")
    parts = [
        Message(_COMPONENTS[name], share=weight)
        for name, weight in sorted(large.weights.items(), key=lambda entry: -entry[1])
        if weight >= _LEAST_WEIGHT
    ]
    sentences = [Message("large.components", parts=parts)]
    if large.past.study.covariates:
        sentences.append(Message("large.follows_covariates"))
    if large.verifications:
        sentences.append(Message("forecast.learned", count=len(large.verifications)))
    return Message("page.sentences", sentences=sentences)
