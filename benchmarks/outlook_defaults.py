"""Fit the outlook's defaults again.

    python -m benchmarks.outlook_defaults CASES CACHE [--write] [--folds FOLDER]

They are learned from the training years of one case in each region, and the weather's from the _weather
cases. Each figure is the log score over the usual's, in nats per event, with that region left out of the
defaults. CACHE is that of `benchmarks.constants`.
"""

import argparse
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from benchmarks.case import Case, cases_in, one_case_a_region
from benchmarks.constants.series import series_of
from benchmarks.measuring import print_table
from nspp_geo.adapters.weather.stations import read_stations
from nspp_geo.forecast.constants import CONSTANTS
from nspp_geo.forecast.verification import verify
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.defaults import DEFAULTS_FILE, Defaults
from nspp_geo.outlook.model import TERMS, Coefficients, Shrinkage, fit_coefficients
from nspp_geo.outlook.past import Past
from nspp_geo.outlook.predictors import OF_EVENTS, OF_TIMING, OF_WEATHER, weather_features
from nspp_geo.outlook.record import Record, record_of_fit
from nspp_geo.outlook.scatter import SIDES, learn_scatter
from nspp_geo.outlook.trials import PastSeason
from nspp_geo.outlook.weather import departures_of

DAYS = (1, 7, 30)
WEEK = 7
_LOOSE = Shrinkage(0.3, 10, 10)  # only keeps the coefficients of rare terms finite
_PRECISIONS = {"events": (40, 160, 640, 2560), "weather": (160, 640, 2560)}
_EVENTS_OF_A_REGION = 1000  # so that the regions count alike
_HIDDEN_DAYS = 15  # in every 150, so that there is something to learn of days that were not observed
_TESTED_SEASONS = 3
_OF_EVENTS = {
    **dict.fromkeys(TERMS["usual"], -0.5),
    **dict.fromkeys(TERMS["recurring"] + TERMS["recent"], -3.5),
    **{f"{part}_{name}": 0.0 for part in ("endemic", "epidemic") for name in OF_EVENTS},
    **dict.fromkeys(OF_TIMING, 0.0),
}


class Region:
    """The past outlooks of one case."""

    def __init__(self, case: Case, folder: Path) -> None:
        self.case = case
        self._series = next(series_of(case, "clusters", folder))
        study = self._series.study
        assert study.coverage is not None
        self.cells = Cells(study.window)
        self._record = record_of_fit(self._series.history, study.coverage)
        self._verified = verify(
            self._series.history, study.window, self._series.hindcasts, "clusters", CONSTANTS
        )
        self.seasons = cache(self._seasons)

    @cached_property
    def _past(self) -> Past:
        return Past(self._series.history, _with_gaps(self._record), self.cells)

    def _seasons(self, days: int, with_weather: bool) -> list[PastSeason]:
        if not with_weather:
            return self._past.seasons(self._verified, days)
        span = self._record.days[0].item(), self._record.days[-1].item()
        stations = read_stations(self.case.folder / "weather.csv.gz", self._series.study, span)
        weather = departures_of(stations, self.cells, self._record)
        return [
            season.with_features(weather_features(weather, season.issues, days, days))
            for season in self.seasons(days, False)
        ]


def _with_gaps(record: Record) -> Record:
    hidden = record.days[np.arange(len(record.days)) % (10 * _HIDDEN_DAYS) < _HIDDEN_DAYS]
    kept = ~np.isin(record.event_days, hidden)
    effort = record.effort * ~np.isin(record.days, hidden)
    return replace(record, effort=effort, events=record.events[kept], times=record.times[kept])


def _pooled(
    many: Sequence[list[PastSeason]], centre: Coefficients, start: Coefficients | None
) -> Coefficients:
    trials = [
        replace(season.trial, weight=_EVENTS_OF_A_REGION / len(seasons) / season.came.sum())
        for seasons in many
        for season in seasons
    ]
    return fit_coefficients(trials, centre, _LOOSE, start)


def fit_defaults(
    regions: Sequence[Region],
    with_weather: Sequence[Region],
    days: Sequence[int],
    start: Defaults | None = None,
) -> Defaults:
    """The coefficients and the scatter that suit some regions best together. `start` only saves time."""
    coefficients = []
    scatters = []
    for length in days:
        first = None if start is None else start.coefficients_for(length)
        of_events = _pooled([region.seasons(length, False) for region in regions], _OF_EVENTS, first)
        centre = of_events | dict.fromkeys(OF_WEATHER, 0.0)
        of_all = _pooled([region.seasons(length, True) for region in with_weather], centre, first)
        coefficients.append(of_all | of_events)
        scatters.append(np.median([_scatter(region, length, of_events) for region in regions], axis=0))
    by_name = {name: [round(entry[name], 3) for entry in coefficients] for name in coefficients[0]}
    return Defaults(
        days=list(days), shrinkage=list(_LOOSE), coefficients=by_name, scatter=np.round(scatters, 2).tolist()
    )


def _scatter(region: Region, days: int, coefficients: Coefficients) -> np.ndarray:
    seasons = region.seasons(days, False)
    expected = np.concatenate([season.trial.expected(coefficients) for season in seasons])
    came = np.concatenate([season.came for season in seasons])
    return learn_scatter(region.cells, expected.reshape(came.shape), came, [[-1.0, -2.0]] * len(SIDES)).logs


def skill(region: Region, with_weather: bool, defaults: Defaults, learns: bool = True) -> float:
    """That of a region's latest seasons. Each has coefficients fitted to the others, if it `learns`."""
    seasons = region.seasons(WEEK, with_weather)
    prior = defaults.coefficients_for(WEEK)
    usual = dict.fromkeys(prior, 0.0) | dict.fromkeys(
        ("unobserved", *TERMS["recurring"], *TERMS["recent"]), -40.0
    )
    gains = []
    for season in seasons[-_TESTED_SEASONS:]:
        others = [other.trial for other in seasons if other is not season and learns]
        fitted = fit_coefficients(others, prior, defaults.prior)
        gains.append((season.trial.score(fitted).value - season.trial.score(usual).value) / season.came.sum())
    return float(np.mean(gains))


def _choose_precision(
    kind: str, regions: Sequence[Region], folds: Mapping[str, Defaults], shrinkage: Shrinkage
) -> dict[str | None, Shrinkage]:
    """Print each precision's skill. Returns the best for all regions, as None, and for all but each."""
    tried = [shrinkage._replace(**{kind: precision}) for precision in _PRECISIONS[kind]]
    rows = []
    skills = []
    for region in regions:
        fold = folds[region.case.region]
        skills.append([skill(region, kind == "weather", replace(fold, shrinkage=list(one))) for one in tried])
        figures = {"Defaults alone": skill(region, kind == "weather", fold, learns=False)}
        figures |= {
            f"Precision {getattr(one, kind)}": value for one, value in zip(tried, skills[-1], strict=True)
        }
        if kind == "weather":
            figures["No weather"] = skill(region, False, replace(fold, shrinkage=list(shrinkage)))
        rows.append({"Case": region.case.name, **{name: f"{value:.3f}" for name, value in figures.items()}})
    print_table(rows)
    names = np.array([region.case.region for region in regions])
    return {name: tried[np.array(skills)[names != name].mean(axis=0).argmax()] for name in [None, *folds]}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.outlook_defaults", description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("cache", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the package's defaults")
    parser.add_argument("--folds", type=Path, help="write there, for each region, the defaults without it")
    options = parser.parse_args()
    region_of = cache(lambda case: Region(case, options.cache))
    regions = [region_of(case) for case in one_case_a_region(options.cases)]
    with_weather = [region_of(case) for case in cases_in(options.cases, []) if case.name.endswith("_weather")]
    final = fit_defaults(regions, with_weather, DAYS)

    def without(name: str, many: Sequence[Region]) -> list[Region]:
        return [region for region in many if region.case.region != name]

    names = [region.case.region for region in regions]
    folds = {
        name: fit_defaults(without(name, regions), without(name, with_weather), [WEEK], final)
        for name in names
    }
    of_events = _choose_precision("events", regions, folds, Shrinkage(1, 0, 1))
    of_weather = _choose_precision("weather", with_weather, folds, of_events[None])
    files = {None: Path(str(DEFAULTS_FILE))} if options.write else {}
    if options.folds:
        options.folds.mkdir(parents=True, exist_ok=True)
        files |= {name: options.folds / f"{name}.json" for name in folds}
    for name, file in files.items():
        shrinkage = of_events[name]._replace(weather=of_weather[name].weather)
        defaults = replace(final if name is None else folds[name], shrinkage=list(shrinkage))
        file.write_text(_as_json(asdict(defaults)), encoding="utf-8")


def _as_json(fields: dict) -> str:
    """With each coefficient on a line."""
    lines = [
        f"    {json.dumps(name)}: {json.dumps(values)}" for name, values in fields.pop("coefficients").items()
    ]
    opening = "".join(f"  {json.dumps(name)}: {json.dumps(values)},\n" for name, values in fields.items())
    return "{\n" + opening + '  "coefficients": {\n' + ",\n".join(lines) + "\n  }\n}\n"


if __name__ == "__main__":
    main()
