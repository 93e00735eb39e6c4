"""How often the record of coverage takes a wet spell for a gap, and how often it finds a cut.

    python -m benchmarks.coverage CASES [FILE]

Every case whose name ends in _years or _sizes is taken as complete. The first table tries several values of
`TIMES_A_LULL` on the training years. The second scores each case on all its years, with the value in use and
with that which the other regions would choose. FILE has several years of fires, in the layout of INPE for
a state: the third table cuts the two busiest weeks out of each, and gives the forecast's total.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from benchmarks.case import Case, cases_in
from benchmarks.measuring import print_table
from nspp_geo.adapters.inspection import inspect
from nspp_geo.adapters.loading import read_study
from nspp_geo.coverage.record import Coverage, Gap, days_of, spans_of
from nspp_geo.coverage.shares import survey_seasons
from nspp_geo.coverage.silences import TIMES_A_LULL, find_silences
from nspp_geo.forecast.constants import CONSTANTS
from nspp_geo.forecast.history import read_history
from nspp_geo.forecast.total import next_total
from nspp_geo.model.arrays import Booleans, Times
from nspp_geo.model.seasons import WHOLE, Season

YEAR = Season((1, 1), (12, 31))
TRIED = (2.0, 2.5, 3.0, 3.5, 4.0)
MOST_FALSE_GAPS = 0.1  # in a season: the least value that keeps to this is chosen
CUT_DAYS = 14


class Score(NamedTuple):
    seasons: int
    false_gaps: int
    incomplete: int
    cuts_found: int


def dates_of(case: Case, *parts: str) -> Times:
    dates = pd.concat([case.table(part)["date"] for part in parts])
    return pd.to_datetime(dates).to_numpy().astype("datetime64[D]")


def coverage_of(dates: Times, times_a_lull: float) -> Coverage:
    """That of whole years."""
    first, last = YEAR.years(np.array([dates.min(), dates.max()])).tolist()
    span = YEAR.span(first)[0], YEAR.span(last)[1]
    days = days_of(span)
    every_day = np.ones(len(days), bool)
    silent = find_silences(days, np.isin(days, dates), every_day, ~every_day, times_a_lull)
    return Coverage(*span, tuple(Gap(*run, "silence") for run in spans_of(days, silent)))


def busiest_weeks(dates: Times, year: int) -> Booleans:
    """Which dates lie in them."""
    days = YEAR.days(year, year)
    counts = np.bincount((dates[YEAR.years(dates) == year] - days[0]).astype(int), minlength=len(days))
    first = days[np.convolve(counts, np.ones(CUT_DAYS), "valid").argmax()]
    return (dates >= first) & (dates < first + CUT_DAYS)


def score(dates: Times, times_a_lull: float) -> Score:
    coverage = coverage_of(dates, times_a_lull)
    shares = survey_seasons(YEAR, coverage, dates, (None, None)).shares
    cuts = [busiest_weeks(dates, year) for year in shares]
    found = [coverage_of(dates[~cut], times_a_lull).observed(dates[cut]).mean() < 0.5 for cut in cuts]
    return Score(len(shares), len(coverage.gaps), sum(share < WHOLE for share in shares.values()), sum(found))


def total(scores: list[Score]) -> Score:
    return Score(*np.sum(scores, axis=0).tolist())


def cells(found: Score) -> dict[str, str]:
    titles = "Seasons", "False gaps", "Called incomplete", "Busiest two weeks cut, and found"
    return dict(zip(titles, map(str, found), strict=True))


def print_cases(cases: list[Case]) -> None:
    trained = {value: [score(dates_of(case, "train"), value) for case in cases] for value in TRIED}
    print_table([{"Times a lull": f"{value:g}"} | cells(total(scores)) for value, scores in trained.items()])

    def chosen_without(region: str) -> float:
        for value, scores in trained.items():
            others = total(
                [found for case, found in zip(cases, scores, strict=True) if case.region != region]
            )
            if others.false_gaps <= MOST_FALSE_GAPS * others.seasons:
                return value
        return TRIED[-1]

    rows = []
    for case in cases:
        dates = dates_of(case, "train", "test")
        files = [case.folder / "train.csv", case.folder / "test.csv"]
        seasons = inspect(files, case.folder / "window.gpkg", season=str(YEAR))["seasons"]
        value = chosen_without(case.region)
        rows.append(
            {
                "Case": case.name,
                **cells(score(dates, TIMES_A_LULL)),
                "Least `observed`, by `inspect`": f"{min(season['observed'] for season in seasons):.2f}",
                "Left out: value, incomplete": f"{value:g}, {score(dates, value).incomplete}",
            }
        )
    print_table(rows)


def print_cuts(file: Path) -> None:
    table = pd.read_csv(file)
    dates = pd.to_datetime(table["data_pas"]).to_numpy().astype("datetime64[D]")
    window = shapely.box(*table[["lon", "lat"]].min(), *table[["lon", "lat"]].max())

    def forecast(rows: pd.DataFrame) -> float:
        return next_total(read_history(read_study(rows, window, season=str(YEAR))), CONSTANTS).mean

    whole = forecast(table)
    rows = []
    for year in np.unique(YEAR.years(dates)).tolist():
        cut = busiest_weeks(dates, year)
        found = forecast(table[~cut])
        rows.append(
            {
                "Cut from": str(dates[cut].min()),
                "Of the file's rows": f"{cut.mean():.0%}",
                "Forecast": f"{found:,.0f}",
                "Against the whole file's": f"{found / whole - 1:+.1%}",
            }
        )
    print_table(rows)


def main(folder: Path, file: Path | None = None) -> None:
    print_cases([case for case in cases_in(folder, []) if case.name.endswith(("_years", "_sizes"))])
    if file is not None:
        print_cuts(file)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:3]))
