"""Ten bases, scored on the next year's fires: python -m benchmarks.bases CASES FITS

The rival's bases are chosen in the same way from the last training year's events. FITS keeps the default fit
of each case whose name ends in _years. The reach is such that ten discs have a fifth of the window's area.
"""

import argparse
import json
import math
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

import nspp_geo as nspp
from benchmarks.case import Case, cases_in
from benchmarks.measuring import print_table, run_fit
from nspp_geo.model.arrays import Floats
from nspp_geo.placement.bases import place_bases
from nspp_geo.placement.demand import Demand

BASES = 10
_AREA_REACHED = 0.2


def _evenly(events: Floats, case: Case) -> Demand:
    return Demand(events, np.ones(len(events)), case.pixel)


def measure(case: Case, fits: Path) -> dict[str, float]:
    """The shares of the test year's fires that each choice reaches."""
    folder = fits / case.name
    if not (folder / "posterior.nc").exists():
        run_fit(*case.fit_arguments, "--season", "01-01:12-31", "--out", folder)
    reach = math.sqrt(_AREA_REACHED * case.window.area / BASES / math.pi)
    began = time.perf_counter()
    ours = nspp.open(folder / "posterior.nc").place(bases=BASES, reach_km=reach / 1000)
    seconds = time.perf_counter() - began
    years = case.years("train")
    last_season = _evenly(case.places("train")[years == years.max()], case)
    no_bases = gpd.GeoDataFrame({"name": []}, geometry=[], crs=case.crs)
    rival = place_bases(last_season, case.window, BASES, reach, None, no_bases).bases
    came = _evenly(case.places("test"), case)

    def reached(bases: gpd.GeoDataFrame) -> float:
        return came.within(shapely.get_coordinates(bases.geometry.to_crs(case.crs)), reach).mean()

    return {
        "Reach, km": reach / 1000,
        "From the forecast": reached(ours),
        "From last season": reached(rival),
        "Gap": ours.attrs["gap"],
        "Time over the fit's": seconds / json.loads((folder / "summary.json").read_text())["seconds"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("fits", type=Path)
    options = parser.parse_args()
    cases = [case for case in cases_in(options.cases, []) if case.name.endswith("_years")]
    rows = {case.name: measure(case, options.fits) for case in cases}
    rows["Mean"] = {key: np.mean([row[key] for row in rows.values()]) for key in rows[cases[0].name]}
    print_table(
        [{"Case": name, **{key: f"{value:.3f}" for key, value in row.items()}} for name, row in rows.items()]
    )


if __name__ == "__main__":
    main()
