"""The outlook on a year that its fit has not seen: python -m benchmarks.outlook CASES FITS [--folds FOLDER]

Each _years and _weather case gets a default fit, which is kept in the folder FITS, and then an outlook of
seven days for every week of its test year. `--folds` takes the defaults that `benchmarks.outlook_defaults`
fitted without each region. A case that is fitted in this run also has its times compared, so run nothing
else.
"""

import argparse
import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

import nspp_geo as nspp
from benchmarks.case import Case, cases_in
from benchmarks.measuring import Cost, print_table, run_command, run_fit
from nspp_geo.adapters.loading import load_events
from nspp_geo.api.outlook_options import OutlookOptions
from nspp_geo.api.outlooks import issue_outlook
from nspp_geo.forecast.counts import LEVEL, Counts
from nspp_geo.forecast.next_season import make_forecast
from nspp_geo.forecast.track_record import squares_over
from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.outlook.defaults import Defaults
from nspp_geo.outlook.forecaster import Forecaster
from nspp_geo.posterior.geometry.polygons import clip_to_window, count_events, raster_totals

DAYS = 7


def _held(law: Counts, counts: Integers) -> Floats:
    """The chance that each count's randomised quantile lies in the middle 90%."""
    below = law.at_most(counts - 1)
    above = law.at_most(counts)
    inside = np.minimum(above, (1 + LEVEL) / 2) - np.maximum(below, (1 - LEVEL) / 2)
    return np.maximum(inside, 0) / np.maximum(above - below, 1e-300)


def weekly(case: Case, forecaster: Forecaster, weather: Any) -> dict[str, float]:
    """The log score over the usual's, in nats per event, and the intervals' coverage."""
    window = forecaster.study.window
    rows = case.table("test")
    came = load_events(rows, forecaster.study)
    assert came.times is not None
    squares = [square for square in clip_to_window(squares_over(window), window) if not square.is_empty]
    shares = np.r_[1, shapely.area(squares) / window.area]
    year = int(case.years("test")[0])
    gain = 0.0
    total = 0
    held = []
    for first in np.arange(f"{year}-01-01", f"{year}-12-26", DAYS, dtype="datetime64[D]"):
        issue = issue_outlook(forecaster, rows, OutlookOptions(date=first.item(), weather=weather), {}, None)
        events = came.events[(came.times >= first) & (came.times < first + DAYS)]
        ratios = (issue.density / np.maximum(issue.usual_density, 1e-30))[issue.pixels.cells(events)]
        gain += np.log(ratios).sum() - issue.events + issue.usual
        total += len(events)
        expected = np.r_[issue.events, raster_totals(issue.density, issue.pixels.grid, squares)]
        held.append(
            _held(
                issue.learned.scatter.counts(expected, shares),
                np.r_[len(events), count_events(events, squares)],
            )
        )
    return {
        "skill": gain / total,
        "window": np.mean(held, axis=0)[0],
        "squares": np.mean(held, axis=0)[1:].mean(),
    }


def against_fit(case: Case, folder: Path, fit: Cost) -> dict[str, str]:
    """The command's time and memory over those of the fit in a folder, for an outlook in mid-year."""
    options = (
        "--date",
        f"{case.years('test')[0]}-07-15",
        "--pixel",
        str(case.pixel),
        "--out",
        folder / "outlook",
    )
    cost = run_command("outlook", folder / "posterior.nc", case.folder / "test.csv", *options)
    return {
        "Time ratio": f"{cost.seconds / fit.seconds:.2f}",
        "Memory ratio": f"{cost.gigabytes / fit.gigabytes:.2f}",
    }


def measure(case: Case, fits: Path, folds: Path | None) -> dict[str, str]:
    """A case's row."""
    folder = fits / case.name
    costs = {"Time ratio": "", "Memory ratio": ""}
    if not (folder / "posterior.nc").exists():
        costs = against_fit(
            case, folder, run_fit(*case.fit_arguments, "--season", "01-01:12-31", "--out", folder)
        )
    defaults = folds and Defaults(**json.loads((folds / f"{case.region}.json").read_text(encoding="utf-8")))
    forecaster = Forecaster(make_forecast(nspp.open(folder / "posterior.nc").result), defaults)
    plain = weekly(case, forecaster, None)
    row = {"Case": case.name, "Skill": f"{plain['skill']:.3f}", "Weather adds": ""}
    if (case.folder / "weather.csv.gz").exists():
        with_weather = weekly(case, forecaster, pd.read_csv(case.folder / "weather.csv.gz"))
        row["Weather adds"] = f"{with_weather['skill'] - plain['skill']:+.3f}"
    return row | {"Window": f"{plain['window']:.2f}", "Squares": f"{plain['squares']:.2f}"} | costs


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.outlook", description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("fits", type=Path)
    parser.add_argument("names", nargs="*", metavar="CASE", help="by default, all")
    parser.add_argument("--folds", type=Path)
    options = parser.parse_args()
    warnings.simplefilter("ignore", nspp.NsppWarning)
    cases = [
        case for case in cases_in(options.cases, options.names) if case.name.endswith(("_years", "_weather"))
    ]
    print_table([measure(case, options.fits, options.folds) for case in cases])


if __name__ == "__main__":
    main()
