"""The colours and class breaks that the web map, the plots and the QGIS styles share.

Every ramp runs from light to dark, so it keeps its order for colour-blind readers and in grey print.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.text.formatting import format_number
from nspp_geo.text.languages import in_language
from nspp_geo.text.messages import Message

INK = "#1f2933"  # outlines and text
QUIET = "#52606d"
FAINT = "#dde3e8"
ACCENT = "#bb2a3a"
BAND = "#d5dce2"  # of an interval in a chart
EVENT_COLOUR = "#0b3c5d"
CLUSTER_COLOUR = "#6fcf97"
SOURCE_COLOUR = "#19c3e6"  # far from every ramp that lies under it
ZONE_COLOUR = QUIET
SELECTION_COLOUR = "#0057ff"
REGION_COLOUR = "#00727a"
CHAIN_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")  # Okabe and Ito's

HEAT = ("#fff9e0", "#fee6a0", "#fdbf63", "#f88f3f", "#e55a30", "#bb2a3a", "#7f1546", "#3d0c3c")
DOUBT = ("#f4f9f4", "#cfe9dc", "#97d0c8", "#58aebd", "#2f83ad", "#25548f", "#1b2a5e")
CHANCE = ("#f8f5fa", "#ddd3ea", "#b8a5d4", "#9171b8", "#6a3f9a", "#3c1361")
BALANCE = ("#24569b", "#6fa3cf", "#c6dcec", "#f5f5f2", "#fad0b0", "#e68a55", "#a8321f")

# Each risk class's code, and the share of the area that lies in it or below. The upper three make up the
# top 20, 10 and 5% of the area, on which `nspp-geo validate` reports.
RISK_CLASSES = {
    "risk.very_low": 0.5,
    "risk.low": 0.8,
    "risk.moderate": 0.9,
    "risk.high": 0.95,
    "risk.very_high": 1.0,
}

_TREND_CLASSES = "trend.falling", "trend.may_fall", "trend.steady", "trend.may_rise", "trend.rising"
_CIRCLES = {2: 1.0, 5: 1.5, 20: 2.3}  # the fewest events in each class, and its relative diameter
_MOST_BREAKS = 8
_LARGEST_AREA = 1e6  # km²
_ROUND_NUMBERS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))  # within a decade, from fine to coarse


@dataclass(frozen=True)
class Scale:
    """Classes of values. Class k holds those above `breaks[k - 1]`, up to and including `breaks[k]`.

    The first and last class have no outer limit, so there is one colour and one label more than breaks.

    Attributes:
        names: The classes' own names, where they have any.
        of_chances: Whether the values are probabilities, which are shown in per cent.
        factor: What the values are multiplied by for the labels.
    """

    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    names: tuple[Message, ...] = ()
    of_chances: bool = False
    factor: float = 1.0

    def classify(self, values: ArrayLike) -> Integers:
        """The class of each value, and −1 for NaN."""
        numbers = np.asarray(values, float)
        return np.where(np.isnan(numbers), -1, np.searchsorted(self.breaks, numbers))


class Circle(NamedTuple):
    """A class of clusters by their events, and the relative diameter of its circles."""

    least: int
    most: int
    diameter: float
    label: Message


def circle_classes(events: ArrayLike) -> list[Circle]:
    """The classes that some clusters fall in, each named by the events that it does hold.

    >>> [circle.label for circle in circle_classes([3, 4, 30])]
    ['3 – 4 events', '30 events']
    """
    counts = np.asarray(events, int)
    classes = []
    for index, diameter in enumerate(_CIRCLES.values()):
        own = counts[np.searchsorted(list(_CIRCLES), counts, "right") == index + 1]
        if own.size:
            least = int(own.min())
            most = int(own.max())
            label = (
                Message("count.events", count=least)
                if least == most
                else Message("count.events_between", least=least, most=most)
            )
            classes.append(Circle(least, most, diameter, label))
    return classes


def circle_diameters(events: ArrayLike) -> Floats:
    """The relative diameter of each cluster's circle."""
    return np.take(list(_CIRCLES.values()), np.searchsorted(list(_CIRCLES), events, "right") - 1)


def intensity_scale(values: ArrayLike) -> Scale:
    """Classes for events per km², or for a rate. Use the mean's for its lower and upper limits too.

    >>> scale = intensity_scale(np.geomspace(1e-4, 1e-2, 100))
    >>> scale.factor, scale.labels
    (1000.0, ('≤ 0.2', '0.2 – 0.5', '0.5 – 1', '1 – 2', '2 – 5', '> 5'))
    """
    return _per_area(_round_breaks(values), HEAT)


def ratio_scale() -> Scale:
    """Classes for a ratio to the usual: blue below it, and red above."""
    return _scale((0.33, 0.5, 0.75, 1.33, 2.0, 3.0), BALANCE)


def zone_scale(densities: ArrayLike) -> Scale:
    """Classes for zones' events per km²: in equal steps, which single out the densest zones."""
    return _per_area(count_scale(densities).breaks, HEAT)


def count_scale(counts: ArrayLike) -> Scale:
    """The same for their events."""
    positive = _positive(counts)
    return _scale(_even_breaks(*np.quantile(positive, [0.02, 0.98])) if positive.size else (), HEAT)


def uncertainty_scale(values: ArrayLike) -> Scale:
    """Classes for a standard deviation."""
    return _per_area(_round_breaks(values), DOUBT)


def probability_scale(values: ArrayLike = ()) -> Scale:
    """Classes for a probability from 0 to 1, which are the same whatever the values."""
    breaks = (0.05, 0.2, 0.5, 0.8, 0.95)
    return Scale(breaks, CHANCE, _chance_labels(breaks), of_chances=True)


def share_scale(values: ArrayLike) -> Scale:
    """Classes for a probability that is mostly small, from its own range."""
    breaks = tuple(limit for limit in _round_breaks(values) if limit < 1)
    return Scale(breaks, ramp(CHANCE, len(breaks) + 1), _chance_labels(breaks), of_chances=True)


def trend_scale(values: ArrayLike = ()) -> Scale:
    """Classes for the chance of a rise: blue where a fall is likely, and red where a rise is."""
    breaks = (0.05, 0.2, 0.8, 0.95)
    names = tuple(map(Message, _TREND_CLASSES))
    ranges = _chance_labels(breaks)
    labels = tuple(
        Message("risk.label", name=name, range=text) for name, text in zip(names, ranges, strict=True)
    )
    # The doubtful classes are pale, since chance alone fills much of them.
    return Scale(breaks, (BALANCE[0], *BALANCE[2:5], BALANCE[-1]), labels, names, of_chances=True)


def residual_scale(values: ArrayLike = ()) -> Scale:
    """Classes for residuals in standard deviations: blue for too few events, red for too many."""
    return _scale((-3.0, -2.0, -1.0, 1.0, 2.0, 3.0), BALANCE)


def risk_scale(values: ArrayLike) -> Scale:
    """The five risk classes of a forecast, by share of the area, less any that ties leave empty."""
    finite = _finite(values)
    limits = np.quantile(finite if finite.size else [0.0], list(RISK_CLASSES.values()))
    kept = np.flatnonzero(np.diff(limits, prepend=-np.inf) > 0)
    codes = list(RISK_CLASSES)
    colours = ramp(HEAT[:-1], len(RISK_CLASSES))
    breaks = tuple(float(limits[index]) for index in kept[:-1])
    factor = area_factor(breaks[0] if breaks else limits[0])
    ranges = range_labels([factor * limit for limit in breaks], digits=3)
    names = tuple(Message(codes[index]) for index in kept)
    labels = tuple(
        Message("risk.label", name=name, range=text) for name, text in zip(names, ranges, strict=True)
    )
    return Scale(breaks, tuple(colours[index] for index in kept), labels, names, factor=factor)


def ramp(anchors: tuple[str, ...], count: int) -> tuple[str, ...]:
    """`count` colours spread evenly along a ramp."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in anchors]).T
    positions = np.linspace(0, len(anchors) - 1, count)
    mixed = np.transpose([np.interp(positions, range(len(anchors)), channel) for channel in channels])
    return tuple("#" + bytes(colour.round().astype(np.uint8)).hex() for colour in mixed)


def round_step(least: float) -> float:
    """The smallest step between round numbers that is at least `least`."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(number * decade for number in (1, 2, 2.5, 5, 10) if number * decade >= least)


def area_factor(density: float) -> float:
    """The km² in which a density is 0.1 or more, so that people can say it: 1, 100, 1,000 and so on.

    >>> area_factor(0.3), area_factor(0.05), area_factor(0.000518)
    (1.0, 100.0, 1000.0)
    """
    if not 0 < density < 0.1:
        return 1.0
    return min(10.0 ** max(math.ceil(-1 - math.log10(density) - 1e-9), 2), _LARGEST_AREA)


def _per_area(breaks: tuple[float, ...], anchors: tuple[str, ...]) -> Scale:
    factor = area_factor(breaks[0] if breaks else 1)
    labels = range_labels([factor * limit for limit in breaks])
    return Scale(breaks, ramp(anchors, len(labels)), labels, factor=factor)


def _scale(breaks: tuple[float, ...], anchors: tuple[str, ...]) -> Scale:
    labels = range_labels(breaks)
    return Scale(breaks, ramp(anchors, len(labels)), labels)


def range_labels(breaks: Sequence[float], digits: int = 4) -> tuple[Message, ...]:
    """The classes below, between and above some rising numbers.

    >>> range_labels([1, 2]), range_labels([-1, 1])[1]
    (('≤ 1', '1 – 2', '> 2'), '−1 to 1')
    """
    if not breaks:
        return (Message("class.all"),)
    code = "class.between_signed" if breaks[0] < 0 else "class.between"
    with in_language("en"):  # a label's template gives them its own language's separators
        numerals = [format_number(value, digits) for value in breaks]
    between = (Message(code, low=low, high=high) for low, high in pairwise(numerals))
    return Message("class.below", high=numerals[0]), *between, Message("class.above", low=numerals[-1])


def _chance_labels(breaks: tuple[float, ...]) -> tuple[Message, ...]:
    ranges = range_labels([100 * chance for chance in breaks])
    if not breaks:
        return ranges
    return tuple(Message("class.percent", range=label) for label in ranges)


def _finite(values: ArrayLike) -> Floats:
    numbers = np.asarray(values, float).ravel()
    return numbers[np.isfinite(numbers)]


def _positive(values: ArrayLike) -> Floats:
    numbers = _finite(values)
    return numbers[numbers > 0]


def _round_breaks(values: ArrayLike) -> tuple[float, ...]:
    """Round numbers that span the values: in equal ratios when they are skewed, else in equal steps."""
    positive = _positive(values)
    if not positive.size:
        return ()
    low, high = np.quantile(positive, [0.02, 0.999])
    low = max(low, positive.mean() / 20)  # differences among nearly empty places deserve no colours
    if high < 6 * low:
        return _even_breaks(low, high)
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    for numbers in _ROUND_NUMBERS:
        candidates = (float(f"{number}e{decade}") for decade in decades for number in numbers)
        breaks = tuple(value for value in candidates if low < value < high)
        if len(breaks) <= _MOST_BREAKS:
            break
    return breaks[-_MOST_BREAKS:]


def _even_breaks(low: float, high: float) -> tuple[float, ...]:
    """Equal steps of at least a tenth of the level, so that a nearly flat surface looks flat."""
    step = round_step(max((high - low) / _MOST_BREAKS, high / 10))
    middle = round((low + high) / 2 / step)
    first = max(1, min(math.floor(low / step) + 1, middle - 1))
    last = max(math.ceil(high / step) - 1, middle + 1)
    return tuple(float(f"{index * step:.4g}") for index in range(first, last + 1))
