"""The covariates' effects in words that an analyst can repeat, and their curves as charts."""

from typing import Any

import numpy as np

from nspp_geo.outputs.chart_data import Chart, Series
from nspp_geo.outputs.palette import ACCENT, BAND
from nspp_geo.posterior.drivers.effects import effects
from nspp_geo.posterior.drivers.terms import is_indicator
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
_NEAR = 0.07  # in logs, to a plain ratio


def describe_effects(result: Result) -> dict[str, dict[str, Any]]:
    """`effects`, with a `sentence` in each comparison."""
    return {
        name: effect
        | {
            "comparisons": [
                each | {"sentence": _sentence(result.study, name, each)} for each in effect["comparisons"]
            ]
        }
        for name, effect in effects(result).items()
    }


def curve_charts(result: Result) -> list[Chart]:
    """One for each distance, and for each effect that may bend."""
    charts = []
    for name, effect in effects(result).items():
        if curve := effect.get("curve"):
            values = np.array(curve["values"])
            label = name
            if name in result.study.distances:
                unit, metres = ("km", 1000) if values[-1] > 2000 else ("m", 1)
                values = values / metres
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


def covariate_label(name: str) -> str:
    """A covariate's name for a reader. It is the user's own, but for that of a factor's pooled classes."""
    factor, _, title = name.rpartition("=")
    rare = Message("factor.rare")
    return Message("values.named", name=factor, value=rare) if factor and title == rare else name


def _sentence(study: Study, name: str, comparison: dict[str, float]) -> Message:
    if is_indicator(study, name):
        at = Message("effect.in_class")
        against = Message("effect.in_base_class")
    else:
        code = "effect.at_distance" if name in study.distances else "effect.at_value"
        at, against = (Message(code, value=comparison[key]) for key in ("at", "against"))
    ratio, lower, upper = (comparison[key] for key in ("mean", "lower", "upper"))
    values = {
        "name": covariate_label(name),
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
    if ratio > 2:
        return Message("effect.as_many", amount=Message("effect.times", ratio=ratio), **values)
    return Message("effect.more" if ratio > 1 else "effect.fewer", change=abs(ratio - 1), **values)
