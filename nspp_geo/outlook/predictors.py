"""What is known on the morning of an outlook, by issue and cell. Nothing of that day or later goes in."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers, Times
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.record import Record, dates_apart
from nspp_geo.outlook.weather import MEASURES, Departures

MEMORIES = (3, 14, 90)  # days, over which a past day's weight falls by e
REMEMBERED = 365  # days
ANNIVERSARIES = (10, 30)  # days: the sds of kernels about the date in earlier seasons
_WIDTHS = {"near": 0.7, "around": 1.8, "region": 4.5, "window": np.inf}  # in cells
_PRIOR_EVENTS = 0.5  # added to those seen and to those usual, so that a ratio of few is near 1
_FIRST_DAYS = 3  # of those ahead, whose weather has its own effect
_LARGEST_LOG = 5.0

OF_EVENTS = (*(f"{width}_{memory}" for width in _WIDTHS for memory in MEMORIES), "calendar", "turn", "map")
# An anomaly means less at the season's height, and one on its rise may be only an early start. These pairs
# raised the score of past seasons in the benchmark's regions.
_PRODUCTS = (
    *(("calendar", other) for other in ("window_3", "near_90", "region_14", "turn", "calendar")),
    *(("turn", "window_90"), ("turn", "region_90")),
    *(("height", "window_3"), ("height", "window_14"), ("map", "window_14")),
)
OF_TIMING = ("eve", "height", *(f"{first}*{second}" for first, second in _PRODUCTS))
OF_WEATHER = tuple(f"{measure}_{span}" for measure in MEASURES for span in (*MEMORIES, "first", "ahead"))


@dataclass(frozen=True, eq=False)
class Usual:
    """The events of a usual season: `totals` by cell, and their `calendar` of shares by (date, cell)."""

    totals: Floats
    calendar: Floats


class Sources(NamedTuple):
    """Earlier events, each of which stands for some to come, in several ways.

    Attributes:
        weights: How many an event of each of the record's days stands for, with shape (way, issue, day).
        masses: Their sum in each cell, with shape (way, issue, cell).
    """

    weights: Floats
    masses: Floats


@dataclass(frozen=True, eq=False)
class Predictors:
    """Those of some issues.

    Attributes:
        unobserved: The share of the last days that was not observed, by issue.
        usual: The events usual in the days ahead, by (issue, cell).
        recent: Those that would come at the pace of the last days, for each of `MEMORIES`.
        recurring: The usual number, placed where earlier seasons had theirs, for each of `ANNIVERSARIES`.
        features: Those of `OF_EVENTS`, `OF_TIMING` and perhaps `OF_WEATHER`, by (issue, cell).
    """

    unobserved: Floats
    usual: Floats
    recent: Sources
    recurring: Sources
    features: dict[str, Floats]


def predictors(
    record: Record, cells: Cells, usual: Usual, year: int, issues: Times, ahead: Floats
) -> Predictors:
    """For issues of one season. `ahead` has the effort of each one's days, with shape (issue, day)."""
    axis = np.arange(issues[0] - REMEMBERED, issues[-1] + ahead.shape[1])
    ages = (issues[:, None] - axis).astype(int)
    effort = record.effort_on(axis).astype(np.float32)
    expected = (usual.calendar[record.season.positions(axis)] * usual.totals).astype(np.float32)
    counts = daily_counts(record, cells, axis)
    to_come = over_days_ahead(ages, ahead) @ expected
    days = ahead.sum(axis=1, keepdims=True)
    fadings = {memory: _fading(ages, memory) for memory in (1, *MEMORIES)}
    seen = {memory: weights @ counts for memory, weights in fadings.items()}
    due = {memory: weights * effort @ expected for memory, weights in fadings.items()}

    def anomaly(width: float, memory: int) -> Floats:
        ratio = (cells.around(seen[memory], width) + _PRIOR_EVENTS) / (
            cells.around(due[memory], width) + _PRIOR_EVENTS
        )
        return np.log(ratio)

    daily = to_come / np.maximum(days, 1e-9) + 1e-20
    average = usual.totals / record.season.length
    logs = {
        **{
            f"{name}_{memory}": anomaly(width, memory)
            for name, width in _WIDTHS.items()
            for memory in MEMORIES
        },
        "calendar": np.log(daily / average),
        "turn": np.log(daily / (_pace(MEMORIES[1]) * fadings[MEMORIES[1]] @ expected + 1e-20)),
        "map": np.log(usual.totals / cells.areas / (usual.totals.sum() / cells.areas.sum())),
        "eve": anomaly(np.inf, 1),
        "height": np.log(daily.sum(axis=1, keepdims=True) / average.sum()),
    }
    features = {name: _limited(values, daily.shape) for name, values in logs.items()}
    features |= {
        f"{one}*{other}": _limited(features[one] * features[other], daily.shape) for one, other in _PRODUCTS
    }
    observed = [fadings[memory] @ effort / fadings[memory].sum(axis=1) for memory in MEMORIES[:2]]
    all_counts = daily_counts(record, cells, record.days)
    all_ages = (issues[:, None] - record.days).astype(int)
    recent = np.array([days * _pace(memory) * _fading(all_ages, memory) for memory in MEMORIES], np.float32)
    recurring = _anniversaries(record, year, issues + ahead.shape[1] // 2)
    recurring *= to_come.sum(axis=1, keepdims=True) / (
        recurring @ all_counts.sum(axis=1, keepdims=True) + 1e-3
    )
    return Predictors(
        unobserved=np.clip(1 - np.mean(observed, axis=0), 0, 1),
        usual=to_come,
        recent=Sources(recent, recent @ all_counts),
        recurring=Sources(recurring, recurring @ all_counts),
        features=features,
    )


def _fading(ages: Integers, memory: float) -> Floats:
    """The weight of what happened so many days before an issue: 1 for its eve, and 0 for its own day."""
    is_remembered = (ages >= 1) & (ages <= min(REMEMBERED, 20 * memory))
    return np.where(is_remembered, np.exp((1 - ages.clip(1, 20 * memory)) / memory), 0).astype(np.float32)


def _pace(memory: float) -> float:
    """The events of a day, over their faded sum."""
    return float(-np.expm1(-1 / memory))


def _anniversaries(record: Record, year: int, middles: Times) -> Floats:
    """The nearness of each day of the seasons before one to the date of each issue's middle day."""
    season = record.season
    apart = dates_apart(season.positions(middles), season.positions(record.days))
    scores = apart / np.array(ANNIVERSARIES)[:, None, None]
    return (np.exp(-0.5 * scores.clip(max=5) ** 2) * (season.years(record.days) < year)).astype(np.float32)


def _limited(logs: Floats, shape: tuple[int, ...]) -> Floats:
    return np.broadcast_to(np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG).astype(np.float32), shape)


def weather_features(weather: Departures, issues: Times, days: int, days_known: int) -> dict[str, Floats]:
    """The departures before each issue, and on those of its `days` whose weather is taken as known."""
    ages = (issues[:, None] - weather.days).astype(int)
    spans = {str(memory): _pace(memory) * _fading(ages, memory) for memory in MEMORIES}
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
