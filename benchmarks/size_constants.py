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
from nspp_geo.forecast.large.components import SizedPast
from nspp_geo.forecast.large.constants import CONSTANTS_FILE, Constants
from nspp_geo.forecast.large.next_season import verify_large
from nspp_geo.forecast.next_season import Forecast, make_forecast
from nspp_geo.forecast.scoring import score_map
from nspp_geo.forecast.stacking import stack
from nspp_geo.forecast.verification import Verification

# Each is varied alone, about the middle one.
_CHOICES = {
    "neighbourhoods": ([0.002, 0.008, 0.032], [0.004, 0.016, 0.064], [0.008, 0.032, 0.128]),
    "prior_neighbours": (1, 4, 16),
    "ridge": (3, 10, 30),
    "rank_power": (4, 12, 36),
    "larger_bandwidth": (0.0025, 0.005, 0.01),
    "large_bandwidth": (0.015, 0.03, 0.06),
}
_MIDDLE = Constants(
    weights=dict.fromkeys(("thinned", "larger", "large", "all"), 0.25),
    **{name: choices[1] for name, choices in _CHOICES.items()},
)
_EVENTS_OF_A_REGION = 100  # what each counts for in the default weights, however many large fires it has


def _verified(forecast: Forecast, constants: Constants) -> list[Verification]:
    study = forecast.result.study
    past = SizedPast(study, forecast.history, study.sizing.least, constants)
    return [season for season in verify_large(past, forecast.verifications) if len(season.events)]


def _gain(seasons: list[Verification]) -> float:
    scores = [score_map(season.bins, season.pattern, season.events)["log_score"] for season in seasons]
    return float(np.average(scores, weights=[len(season.events) for season in seasons]))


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
    forecasts = {
        case.region: make_forecast(fitted(case, options.fits).result) for case in size_cases(options.cases)
    }
    middle = {region: _verified(forecast, _MIDDLE) for region, forecast in forecasts.items()}
    gains = {
        (name, index, region): _gain(
            middle[region] if index == 1 else _verified(forecast, replace(_MIDDLE, **{name: value}))
        )
        for name, choices in _CHOICES.items()
        for index, value in enumerate(choices)
        for region, forecast in forecasts.items()
    }

    def learned_from(regions: list[str]) -> Constants:
        best = {
            name: choices[
                np.argmax([sum(gains[name, index, region] for region in regions) for index in range(3)])
            ]
            for name, choices in _CHOICES.items()
        }
        return Constants(weights=_default_weights([middle[region] for region in regions]), **best)

    folds = {region: learned_from([other for other in forecasts if other != region]) for region in forecasts}
    final = learned_from(list(forecasts))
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
