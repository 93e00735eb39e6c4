"""The constants fitted to some regions, and scored on another."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from benchmarks.constants import intervals, patterns
from benchmarks.constants.series import Series
from nspp_geo.forecast.constants import Constants

Score: TypeAlias = Callable[[str, Constants], float]
_PASSES = 2  # over the constants, each set to its best value in turn


@dataclass(eq=False)
class Regions:
    """Each region's series. Scores are remembered, since the folds mostly try the same values."""

    series: Mapping[str, Sequence[Series]]
    _places: dict[str, list[intervals.Places]] = field(default_factory=dict)
    _scores: dict[tuple[Any, ...], float] = field(default_factory=dict)

    def others(self, left_out: str | None) -> list[str]:
        return [region for region in self.series if region != left_out]

    def map_gain(self, region: str, constants: Constants) -> float:
        return patterns.gain(self.series[region], constants)

    def total_score(self, region: str, constants: Constants) -> float:
        return intervals.total_score(self._clustered(region), constants)

    def place_score(self, region: str, constants: Constants) -> float:
        """About the maps that the first constants given for this region made."""
        if region not in self._places:
            self._places[region] = [
                places
                for series in self._clustered(region)
                for places in intervals.places_of(series, constants)
            ]
        key = (region, *(getattr(constants, name) for name in intervals.PLACE_CHOICES))
        if key not in self._scores:
            self._scores[key] = intervals.place_score(self._places[region], constants)
        return self._scores[key]

    def with_weights(
        self, constants: Constants, left_out: str | None, without: Mapping[str, str]
    ) -> Constants:
        many = [series for region in self.others(left_out) for series in self.series[region]]
        return patterns.with_weights(constants, many, without)

    def fit_map(self, start: Constants, left_out: str | None) -> Constants:
        """The default weights, then the other constants of the map, then the weights again."""
        constants = self.with_weights(start, left_out, {})
        constants = self._search(constants, patterns.CHOICES, self.map_gain, left_out)
        return self.with_weights(constants, left_out, {})

    def fit_intervals(self, constants: Constants, left_out: str | None) -> Constants:
        for _ in range(_PASSES):
            constants = self._search(constants, intervals.TOTAL_CHOICES, self.total_score, left_out)
            constants = self._search(constants, intervals.PLACE_CHOICES, self.place_score, left_out)
        return constants

    def _clustered(self, region: str) -> list[Series]:
        return [series for series in self.series[region] if series.kind == "clusters"]

    def _search(
        self, constants: Constants, choices: Mapping[str, Sequence[float]], score: Score, left_out: str | None
    ) -> Constants:
        for name, values in choices.items():
            tried = [replace(constants, **{name: value}) for value in values]
            scores = [sum(score(region, trial) for region in self.others(left_out)) for trial in tried]
            constants = tried[int(np.argmax(scores))]
        return constants


def starting_constants() -> Constants:
    """The middle value of each, so that a refit owes nothing to the last one."""
    choices = patterns.CHOICES | intervals.TOTAL_CHOICES | intervals.PLACE_CHOICES
    return Constants(weights={}, **{name: values[len(values) // 2] for name, values in choices.items()})
