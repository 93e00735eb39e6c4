"""The constants of large fires: python -m benchmarks.size_constants CASES FITS [--write] [--folds FOLDS]

They are learned from the training years of `benchmarks.sizes`'s cases, each year forecast from those before.
FOLDS is a file for each region's constants, as the other regions alone give them.
"""

import argparse
import json
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from benchmarks.measuring import print_table
from benchmarks.sizes import fitted, size_cases
from nspp_geo.forecast.counts import LEVEL, CountLaw, Counts
from nspp_geo.forecast.large.components import SizedPast
from nspp_geo.forecast.large.constants import CONSTANTS_FILE, Constants
from nspp_geo.forecast.large.next_season import large_law, verify_large
from nspp_geo.forecast.large.zones import large_chances, size_limits
from nspp_geo.forecast.next_season import Forecast, make_forecast
from nspp_geo.forecast.scoring import score_map
from nspp_geo.forecast.stacking import stack
from nspp_geo.forecast.track_record import law_before, squares_over
from nspp_geo.forecast.verification import Verification
from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.geometry.polygons import clip_to_window, count_events, events_within, raster_totals

# Each is varied alone, about the middle one. These are judged by the map's log score,
_OF_THE_MAP = {
    "recency": (0.7, 0.85, 1),
    "prior_neighbours": (1, 4, 16),
    "ridge": (3, 10, 30),
    "rank_power": (4, 12, 36),
    "blur": (0.002, 0.004, 0.008),
    "large_bandwidth": (0.015, 0.03, 0.06),
}
# and these on squares, by the Brier score and by the interval score of the log.
_OF_PLACES = {"chance_sd": (0, 0.4, 0.8), "size_sd": (0.5, 1, 1.5)}
_CHOICES = _OF_THE_MAP | _OF_PLACES
_MIDDLE = Constants(
    weights={"thinned": 0.4, "blurred": 0.3, "larger": 0.1, "large": 0.1, "all": 0.1},
    **{name: choices[1] for name, choices in _CHOICES.items()},
)
_EVENTS_OF_A_REGION = 100  # what each counts for in the default weights, however many large fires it has
_SEASONS_OF_PLACES = 4  # the latest


def _past(forecast: Forecast, constants: Constants) -> SizedPast:
    study = forecast.result.study
    return SizedPast(study, forecast.history, study.sizing.least, constants)


def _gain(seasons: list[Verification]) -> float:
    """Each season counts alike, or the worst would decide."""
    scored = [season for season in seasons if len(season.events)]
    return float(
        np.mean([score_map(season.bins, season.pattern, season.events)["log_score"] for season in scored])
    )


def _place_scores(forecast: Forecast, seasons: list[Verification]) -> dict[str, list[float]]:
    """Those of each choice in the last of some seasons. Higher is better."""
    *earlier, season = seasons
    past = _past(forecast, _MIDDLE)
    window = past.study.window
    squares = [square for square in clip_to_window(squares_over(window), window) if not square.is_empty]
    of_all = forecast.verifications[len(earlier)]
    before = replace(past, history=of_all.before)

    def counts(law: CountLaw, pattern: Floats) -> Counts:
        return law.counts(law.total.mean * raster_totals(pattern, season.bins.grid, squares), squares, window)

    all_law = law_before(forecast.verifications[: len(seasons)])
    laws = counts(all_law, of_all.pattern), counts(large_law(before, all_law, earlier), season.pattern)
    came = past.known.keeping(past.known.years == season.year)
    square, fire = events_within(came.events, squares)
    totals = np.bincount(square, came.sizes[fire], len(squares))
    had_large = count_events(season.events, squares) > 0

    def tried(name: str) -> list[SizedPast]:
        return [replace(before, constants=replace(_MIDDLE, **{name: value})) for value in _OF_PLACES[name]]

    chances = [large_chances(choice, squares, *laws) for choice in tried("chance_sd")]
    limits = [size_limits(choice, squares, *laws) for choice in tried("size_sd")]
    return {
        "chance_sd": [-np.mean((chance - had_large) ** 2) for chance in chances],
        "size_sd": [-_interval_score(limit, totals, past.least) for limit in limits],
    }


def _interval_score(limits: Floats, totals: Floats, least: float) -> float:
    _, lower, upper, came = np.log(np.vstack([limits, totals]) + least / 100)
    misses = np.maximum(lower - came, 0) + np.maximum(came - upper, 0)
    return float(np.mean(upper - lower + 2 / (1 - LEVEL) * misses))


def _scores(forecast: Forecast, middle: list[Verification]) -> dict[str, Floats]:
    """By constant, those of its choices in one region."""

    def gain(constants: Constants) -> float:
        is_middle = constants == _MIDDLE
        return _gain(
            middle if is_middle else verify_large(_past(forecast, constants), forecast.verifications)
        )

    of_map = {
        name: np.array([gain(replace(_MIDDLE, **{name: value})) for value in choices])
        for name, choices in _OF_THE_MAP.items()
    }
    ends = range(1, len(middle) + 1)[-_SEASONS_OF_PLACES:]
    by_season = [_place_scores(forecast, middle[:end]) for end in ends]
    return of_map | {name: np.mean([scores[name] for scores in by_season], axis=0) for name in _OF_PLACES}


def _default_weights(regions: list[list[Verification]]) -> dict[str, float]:
    """The mean of the regions' own best weights: pooled, the one with the sharpest maps would decide."""
    names = list(_MIDDLE.weights)
    shares = []
    for seasons in regions:
        densities = np.hstack([[season.densities[name] for name in names] for season in seasons])
        even = np.full(len(names), 1 / len(names))
        shares.append(stack(densities, even, _EVENTS_OF_A_REGION / densities.shape[1]))
    return dict(zip(names, np.mean(shares, axis=0).round(2).tolist(), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("fits", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the package's constants")
    parser.add_argument("--folds", type=Path)
    options = parser.parse_args()
    middle = {}
    scores = {}
    for case in size_cases(options.cases):
        forecast = make_forecast(fitted(case, options.fits).result)
        middle[case.region] = verify_large(_past(forecast, _MIDDLE), forecast.verifications)
        scores[case.region] = _scores(forecast, middle[case.region])

    def learned_from(regions: list[str]) -> Constants:
        best = {
            name: choices[np.argmax(sum(scores[region][name] for region in regions))]
            for name, choices in _CHOICES.items()
        }
        return Constants(weights=_default_weights([middle[region] for region in regions]), **best)

    folds = {region: learned_from([other for other in scores if other != region]) for region in scores}
    final = learned_from(list(scores))
    print_table(
        [
            {"Left out": region, **{name: str(value) for name, value in asdict(constants).items()}}
            for region, constants in (folds | {"none": final}).items()
        ]
    )
    if options.folds:
        options.folds.write_text(json.dumps({region: asdict(fold) for region, fold in folds.items()}))
    if options.write:
        Path(str(CONSTANTS_FILE)).write_text(json.dumps(asdict(final), indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
