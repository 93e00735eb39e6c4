"""Large fires on the test years: python -m benchmarks.sizes CASES FITS [--folds FOLDS] [--time CASE ...]

CASES holds cases whose names end in _sizes, with a column `hectares`. A fire is large if it is in the
training years' top twentieth. The fits are kept in the folder FITS. FOLDS has each region's constants
from `benchmarks.size_constants`, learned without it. With --time, run nothing else meanwhile.
"""

import argparse
import json
import tempfile
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import nspp_geo as nspp
from benchmarks.case import Case, cases_in
from benchmarks.measuring import print_table, run_fit
from benchmarks.scoring import Surface, gain
from nspp_geo.forecast.large.constants import CONSTANTS, Constants
from nspp_geo.forecast.large.next_season import forecast_large
from nspp_geo.forecast.next_season import make_forecast
from nspp_geo.forecast.track_record import squares_over
from nspp_geo.forecast.zones import zone_table
from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.intensity.fitted import FittedIntensity

_SEASON = "--season", "01-01:12-31"
_SHORT = "--chains", "2", "--draws", "60"
_SHRINKAGES = (1, 2, 4, 8, 16)  # the years that the mean counts for


def size_cases(folder: Path) -> list[Case]:
    """Those that have sizes, with 200 pixels along the window."""
    return [replace(case, pixels=200) for case in cases_in(folder, []) if case.name.endswith("_sizes")]


def least_large(case: Case) -> float:
    return float(case.table("train")["hectares"].quantile(0.95))


def _size_options(case: Case) -> tuple[str, ...]:
    return "--size", "hectares", "--large", str(least_large(case))


def fitted(case: Case, fits: Path) -> nspp.Posterior:
    """A short fit of the training years: a forecast takes only its means."""
    stored = fits / case.name / "posterior.nc"
    if not stored.exists():
        run_fit(*case.fit_arguments, *_SEASON, *_size_options(case), *_SHORT, "--out", stored.parent)
    return nspp.open(stored)


def _by_year(case: Case, part: str, squares: gpd.GeoDataFrame, values: Floats) -> Floats:
    """The sums of some values of a part's fires, with shape (year, square)."""
    places = gpd.GeoSeries(shapely.points(case.places(part)), crs=case.crs).to_crs(squares.crs)
    fire, square = squares.sindex.query(places, "within")
    years, year = np.unique(case.years(part), return_inverse=True)
    sums = np.zeros((len(years), len(squares)))
    np.add.at(sums, (year[fire], square), values[fire])
    return sums


def measure(case: Case, posterior: nspp.Posterior, constants: Constants) -> dict[str, float]:
    """The rival is each square's own past, shrunk to the mean by two years, or as suits the test best."""
    forecast = make_forecast(posterior.result)
    raster = posterior.forecast(pixel=case.pixel)
    large = forecast_large(forecast, raster, constants)
    squares = gpd.GeoDataFrame(geometry=squares_over(case.window), crs=case.crs).to_crs(posterior.study.crs)
    zones = zone_table(FittedIntensity(posterior.result), squares.assign(name=""), forecast, raster, large)
    zones = zones.dropna(subset="rank")
    sizes = {part: case.table(part)["hectares"].to_numpy() for part in ("train", "test")}
    past, came = (_by_year(case, part, zones, sizes[part] >= least_large(case)) > 0 for part in sizes)
    rivals = [(past.sum(axis=0) + years * past.mean()) / (len(past) + years) for years in _SHRINKAGES]
    had_fire = _by_year(case, "test", zones, np.ones(len(sizes["test"]))) > 0
    totals = _by_year(case, "test", zones, sizes["test"])
    places = case.places("test")[sizes["test"] >= least_large(case)]
    maps = {"Gain": large.rasters["large_forecast"], "All fires' map": raster}
    return {
        **{name: gain(case, Surface.of(values), places) for name, values in maps.items()},
        "Brier": np.mean((zones["large_chance"].to_numpy() - came) ** 2),
        "Own past's": np.mean((rivals[1] - came) ** 2),
        "At its best": min(np.mean((rival - came) ** 2) for rival in rivals),
        "Below": np.mean((totals < zones["size_lower"].to_numpy())[had_fire]),
        "Above": np.mean((totals > zones["size_upper"].to_numpy())[had_fire]),
        "Squares": had_fire.sum(),
    }


def added_time(case: Case) -> float:
    """What --size adds to the default fit's time, as a share of it."""
    with tempfile.TemporaryDirectory() as out:
        arguments = *case.fit_arguments, *_SEASON, "--out", out
        return run_fit(*arguments, *_size_options(case)).seconds / run_fit(*arguments).seconds - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("fits", type=Path)
    parser.add_argument("--folds", type=Path)
    parser.add_argument("--time", nargs="+", default=[], metavar="CASE", help="the cases to time")
    options = parser.parse_args()
    folds = json.loads(options.folds.read_text()) if options.folds else {}
    cases = size_cases(options.cases)
    rows = {}
    for case in cases:
        constants = Constants(**folds[case.region]) if folds else CONSTANTS
        rows[case.name] = measure(case, fitted(case, options.fits), constants)
    table = pd.DataFrame(rows).T
    weights = table.pop("Squares")
    table.loc["All"] = table.mean()
    for side in ("Below", "Above"):
        table.loc["All", side] = np.average(table[side].iloc[:-1], weights=weights)
    table["Coverage"] = 1 - table["Below"] - table["Above"]
    print_table([{"Case": str(name), **row.map("{:.3f}".format)} for name, row in table.iterrows()])
    for case in cases:
        if case.name in options.time:
            print(f"--size adds {added_time(case):.0%} to the time of {case.name}.")


if __name__ == "__main__":
    main()
