"""What is known on the morning of an outlook, by issue and cell. Nothing of that day or later goes in."""

from dataclasses import dataclass

import numpy as np

from nspp_geo.model.arrays import Floats, Integers, Times
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.record import Record
from nspp_geo.outlook.weather import MEASURES, Departures

MEMORIES = (3, 14, 90)  # days, over which a past day's weight falls by e
REMEMBERED = 365  # days
_WIDTHS = {"near": 0.7, "around": 1.8, "region": 4.5, "window": np.inf}  # in cells
_PRIOR_EVENTS = 0.5  # added to those seen and to those usual, so that a ratio of few is near 1
_FIRST_DAYS = 3  # of those ahead, whose weather has its own effect
_LARGEST_LOG = 5.0

OF_EVENTS = (
    *(f"anomaly_{width}_{memory}" for width in _WIDTHS for memory in MEMORIES),
    *("calendar", "turn", "map"),
)
OF_WEATHER = tuple(f"{measure}_{span}" for measure in MEASURES for span in (*MEMORIES, "first", "ahead"))


@dataclass(frozen=True, eq=False)
class Usual:
    """The events of a usual season: `totals` by cell, and their `calendar` of shares by (date, cell)."""

    totals: Floats
    calendar: Floats


@dataclass(frozen=True, eq=False)
class Predictors:
    """Those of some issues. Every array ends in the axes (issue, cell), but for the two by issue alone.

    Attributes:
        days: The days ahead that count, each by its effort.
        unobserved: The share of the last days that was not observed.
        usual: The events usual in the days ahead.
        recent: For each of `MEMORIES`, those that would come at the pace of the recent events.
        features: Those of `OF_EVENTS` and, by name, of `OF_WEATHER`.
    """

    days: Floats
    unobserved: Floats
    usual: Floats
    recent: Floats
    features: dict[str, Floats]


def fading(ages: Integers, memory: float) -> Floats:
    """The weight of what happened so many days before an issue: 1 for its eve, and 0 for its own day."""
    is_remembered = (ages >= 1) & (ages <= min(REMEMBERED, 20 * memory))
    return np.where(is_remembered, np.exp((1 - ages.clip(1, 20 * memory)) / memory), 0).astype(np.float32)


def pace(memory: float) -> float:
    """The events of a day, over their faded sum."""
    return float(-np.expm1(-1 / memory))


def predictors(record: Record, cells: Cells, usual: Usual, issues: Times, ahead: Floats) -> Predictors:
    """Those of the events. `ahead` has the effort of each issue's days, with shape (issue, day)."""
    axis = np.arange(issues[0] - REMEMBERED, issues[-1] + ahead.shape[1])
    ages = (issues[:, None] - axis).astype(int)
    effort = record.effort_on(axis).astype(np.float32)
    expected = (usual.calendar[record.season.positions(axis)] * usual.totals).astype(np.float32)
    counts = daily_counts(record, cells, axis)
    to_come = over_days_ahead(ages, ahead) @ expected
    weights = [fading(ages, memory) for memory in MEMORIES]
    seen = np.array([weight @ counts for weight in weights])
    due = np.array([weight * effort @ expected for weight in weights])
    anomalies = [
        np.log((cells.around(seen, width) + _PRIOR_EVENTS) / (cells.around(due, width) + _PRIOR_EVENTS))
        for width in _WIDTHS.values()
    ]
    days = ahead.sum(axis=1)
    daily = to_come / np.maximum(days, 1e-9)[:, None] + 1e-20
    density = usual.totals / cells.areas
    logs = [
        *np.concatenate(anomalies),
        np.log(daily / (usual.totals / record.season.length)),
        np.log(daily / (pace(MEMORIES[1]) * weights[1] @ expected + 1e-20)),
        np.broadcast_to(np.log(density / (usual.totals.sum() / cells.areas.sum())), daily.shape),
    ]
    lately = [weight @ effort / weight.sum(axis=1) for weight in weights[:2]]
    paces = np.array([pace(memory) for memory in MEMORIES])
    return Predictors(
        days=days,
        unobserved=np.clip(1 - np.mean(lately, axis=0), 0, 1),
        usual=to_come,
        recent=seen * paces[:, None, None] * days[:, None],
        features=dict(zip(OF_EVENTS, np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG), strict=True)),
    )


def weather_features(weather: Departures, issues: Times, days: int, days_known: int) -> dict[str, Floats]:
    """The departures before each issue, and on those of its `days` whose weather is taken as known."""
    ages = (issues[:, None] - weather.days).astype(int)
    spans = {str(memory): pace(memory) * fading(ages, memory) for memory in MEMORIES}
    if days_known:
        for span, length in (("first", min(days_known, _FIRST_DAYS)), ("ahead", days_known)):
            spans[span] = over_days_ahead(ages, np.full((len(issues), length), 1 / length))
    features = {}
    for measure in weather.values:
        for span, weights in spans.items():
            share = days_known / days if span == "ahead" else 1  # the other days are taken as usual
            features[f"{measure}_{span}"] = share * weather.averaged(measure, weights)
    return features


def daily_counts(record: Record, cells: Cells, axis: Times) -> Floats:
    """The events on some consecutive days, with shape (day, cell)."""
    positions = (record.event_days - axis[0]).astype(int)
    within = (positions >= 0) & (positions < len(axis))
    slots = positions[within] * len(cells) + cells.holding(record.events[within])
    return np.bincount(slots, minlength=len(axis) * len(cells)).reshape(len(axis), -1).astype(np.float32)


def over_days_ahead(ages: Integers, weights: Floats) -> Floats:
    """Weights by (issue, day ahead), laid on the axis of days whose `ages` at each issue are given."""
    is_ahead = (ages <= 0) & (ages > -weights.shape[1])
    laid = np.take_along_axis(weights, (-ages).clip(0, weights.shape[1] - 1), axis=1)
    return np.where(is_ahead, laid, 0).astype(np.float32)
