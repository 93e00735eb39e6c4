"""Fit the forecast's constants again: python -m benchmarks.constants CASES CACHE [--write] [--test]

CASES holds cases of several years, whose names end in _years, _sizes or _weather. The constants are learned
from one case of each region, and from its training events alone. The fits are kept in the folder CACHE.
"""

import argparse
import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from benchmarks import years
from benchmarks.case import cases_in, one_case_a_region
from benchmarks.constants import intervals, patterns
from benchmarks.constants.learning import Regions, Score, starting_constants
from benchmarks.constants.series import series_of
from benchmarks.measuring import print_table
from nspp_geo.forecast.components import KINDS_OF_FIT, components_of
from nspp_geo.forecast.constants import CONSTANTS_FILE, Constants


def earnings(regions: Regions, folds: Mapping[str, Constants], final: Constants) -> Iterator[dict[str, str]]:
    """What each constant adds to the score of a region that it was not fitted to, on average."""

    def row(name: str, value: object, score: Score, without: Mapping[str, Constants]) -> dict[str, str]:
        earned = np.mean([score(region, folds[region]) - score(region, without[region]) for region in folds])
        return {"Constant": name, "Value": str(value), "Earns": f"{earned:+.4f}"}

    for kind in KINDS_OF_FIT:
        of_kind = Regions(
            {name: [one for one in many if one.kind == kind] for name, many in regions.series.items()}
        )
        for name in components_of(kind):
            without = {region: of_kind.with_weights(folds[region], region, {kind: name}) for region in folds}
            yield row(f"{name}, in a {kind} fit", final.weights[kind][name], of_kind.map_gain, without)
    for choices, score in (
        (patterns.CHOICES, regions.map_gain),
        (intervals.TOTAL_CHOICES, regions.total_score),
        (intervals.PLACE_CHOICES, regions.place_score),
    ):
        for name, (neutral, *_) in choices.items():
            without = {region: replace(constants, **{name: neutral}) for region, constants in folds.items()}
            yield row(name, getattr(final, name), score, without)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.constants", description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("cache", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the package's constants")
    parser.add_argument("--test", action="store_true", help="score each _years case, its region left out")
    options = parser.parse_args()
    regions = Regions(
        {
            case.region: [series for kind in KINDS_OF_FIT for series in series_of(case, kind, options.cache)]
            for case in one_case_a_region(options.cases)
        }
    )
    start = starting_constants()
    folds = {region: regions.fit_map(start, region) for region in regions.series}
    for region, constants in folds.items():
        # So that its counts are judged about a map that it had no part in.
        regions.place_score(region, constants)
    folds = {region: regions.fit_intervals(constants, region) for region, constants in folds.items()}
    final = regions.fit_intervals(regions.fit_map(start, None), None)
    print_table(list(earnings(regions, folds, final)))
    if options.write:
        Path(str(CONSTANTS_FILE)).write_text(json.dumps(asdict(final), indent=2) + "\n", encoding="utf-8")
    if options.test:
        cases = [case for case in cases_in(options.cases, []) if case.name.endswith("_years")]
        years.print_tables(
            [years.measure_left_out(case, folds[case.region], options.cache) for case in cases]
        )


if __name__ == "__main__":
    main()
