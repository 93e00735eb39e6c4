"""The covariates' effects in words that an analyst can repeat, and their curves as charts."""

from typing import Any

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.outputs.chart_data import Chart, Series
from nspp_geo.outputs.palette import ACCENT, BAND
from nspp_geo.posterior.drivers.effects import effects
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_PLAIN_RATIOS = {
    1 / 10: "effect.tenth",
    1 / 5: "effect.fifth",
    1 / 4: "effect.quarter",
    1 / 3: "effect.third",
    1 / 2: "effect.half",
    2: "effect.twice",
}
_MOST_OF_AN_EFFECT = 0.9
_FEWEST_STEPS = 8
_NEARLY_NONE = 0.05  # as a ratio, below which a percentage would round to all
_NEAR = 0.07  # in logs, to a plain ratio


def describe_effects(result: Result) -> dict[str, dict[str, Any]]:
    """`effects`, with a `sentence` in each comparison."""
    described = effects(result)
    for name, effect in described.items():
        for comparison in effect["comparisons"]:
            comparison["sentence"] = _sentence(result.study, name, comparison)
    return described


def curve_charts(study: Study, described: dict[str, dict[str, Any]]) -> list[Chart]:
    """From `describe_effects`: one for each distance, and for each effect that may bend."""
    charts = []
    for name, effect in described.items():
        if curve := effect.get("curve"):
            is_distance = study.drivers[name].kind == "distance"
            shown = _while_it_acts(np.array(curve["mean"])) if is_distance else slice(None)
            curve = {part: line[shown] for part, line in curve.items()}
            values = np.array(curve["values"])
            unit = "°" if study.drivers[name].kind == "slope" else study.drivers[name].unit
            label = f"{name} ({unit})" if unit else name
            if is_distance:
                unit = "km" if values[-1] > 2000 else "m"
                values = values / 1000 if unit == "km" else values
                label = Message("chart.distance_to", name=name, unit=unit)
            series = (
                Series(Message("plot.interval"), BAND, np.array([curve["lower"], curve["upper"]])),
                Series(Message("plot.mean"), ACCENT, np.array(curve["mean"])),
            )
            title = Message("chart.effect", name=name)
            y_label = Message("chart.relative_events")
            charts.append(
                Chart(title=title, x_label=label, y_label=y_label, x=values, series=series, level=0)
            )
    return charts


def _while_it_acts(ratios: Floats) -> slice:
    """The near part of a distance's curve, in which most of its change lies."""
    changes = np.cumsum(np.abs(np.diff(ratios)))
    return slice(max(int(np.searchsorted(changes, _MOST_OF_AN_EFFECT * changes[-1])) + 2, _FEWEST_STEPS))


def covariate_label(study: Study, name: str) -> str:
    """A covariate's name for a reader. It is the user's own, but for that of a factor's rare classes."""
    driver = study.drivers[name]
    if driver.kind == "rare":
        return Message("values.named", name=driver.factor, value=Message("factor.rare"))
    return name


def _sentence(study: Study, name: str, comparison: dict[str, float]) -> Message:
    driver = study.drivers[name]
    if driver.factor is not None:
        at, against = (
            Message("effect.in_class" if comparison[end] else "effect.in_base_class")
            for end in ("at", "against")
        )
    else:
        code = {"distance": "effect.at_distance", "slope": "effect.at_slope"}.get(
            driver.kind, "effect.at_value"
        )
        at = Message(code, value=comparison["at"], unit=driver.unit and f" {driver.unit}")
        against = Message(code, value=comparison["against"], unit=driver.unit and f" {driver.unit}")
    ratio = comparison["mean"]
    lower = comparison["lower"]
    upper = comparison["upper"]
    values = {
        "name": covariate_label(study, name),
        "things": Message("effect.fires" if study.account.satellites else "effect.events"),
        "at": at,
        "against": against,
        "interval": Message("effect.interval", lower=lower, upper=upper),
    }
    if lower <= 1 <= upper:
        return Message("effect.unclear", **values)
    for plain, code in _PLAIN_RATIOS.items():
        if abs(np.log(ratio / plain)) < _NEAR:
            return Message("effect.as_many", amount=Message(code), **values)
    if ratio < _NEARLY_NONE:  # said the other way round
        return _sentence(study, name, _reversed(comparison))
    if ratio > 2:
        return Message("effect.as_many", amount=Message("effect.times", ratio=ratio), **values)
    ends = sorted([abs(lower - 1), abs(upper - 1)])
    values["interval"] = Message(
        "effect.interval_of_change", lower=ends[0], upper=min(ends[1], 0.99 if ratio < 1 else 1e9)
    )
    return Message("effect.more" if ratio > 1 else "effect.fewer", change=abs(ratio - 1), **values)


def _reversed(comparison: dict[str, float]) -> dict[str, float]:
    ratios = {"mean": comparison["mean"], "lower": comparison["upper"], "upper": comparison["lower"]}
    ends = {"at": comparison["against"], "against": comparison["at"]}
    return ends | {name: 1 / ratio for name, ratio in ratios.items()}
