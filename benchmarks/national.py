"""A country's year of fires at a fine pixel: python -m benchmarks.national FOLDER DETECTIONS WINDOW

It fits all the fires for the cost, and then a random half for the gain on the other half. FOLDER holds the
tools/ of benchmarks.cases. Run nothing else meanwhile.
"""

import argparse
import json
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import nspp_geo as nspp
from benchmarks.cases import run_tool
from benchmarks.measuring import print_table, run_fit

PIXEL = 2500
_STACK = f"""
import json, pathlib, sys, peers
peers.pixel_size = lambda case: {PIXEL}
print(json.dumps(peers.run(pathlib.Path(sys.argv[1]), "stack", pathlib.Path(sys.argv[1]))))
"""


def write_case(detections: Path, window: Path, case: Path) -> None:
    """The merged fires in two random halves."""
    study = nspp.load(detections, window)
    places = gpd.GeoSeries(shapely.points(study.events), crs=study.crs).to_crs(4326)
    table = pd.DataFrame({"lon": places.x, "lat": places.y, "date": study.times})
    chosen = np.random.default_rng(0).random(len(table)) < 0.5
    table[chosen].to_csv(case / "train.csv", index=False)
    table[~chosen].to_csv(case / "test.csv", index=False)
    gpd.GeoSeries([study.window], crs=study.crs).to_file(case / "window.gpkg")


def fit_row(name: str, points: Path, window: Path, out: Path) -> dict[str, str]:
    """A default fit's cost."""
    cost = run_fit(points, "--window", window, "--pixel", str(PIXEL), "--out", out)
    summary = json.loads((out / "summary.json").read_text())
    return {
        "Fitted": name,
        "Events": f"{summary['events']:,}",
        "Sweeps": f"{summary['sampler']['sweeps']:,}",
        "Converged": "yes" if summary["diagnostics"]["converged"] else "no",
        "Seconds": f"{cost.seconds:.0f}",
        "GB": f"{cost.gigabytes:.1f}",
        "MB": f"{(out / 'posterior.nc').stat().st_size / 1e6:.0f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("folder", "detections", "window"):
        parser.add_argument(name, type=lambda text: Path(text).resolve())
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        case, out = Path(scratch), Path(scratch) / "out"
        whole = fit_row("All", options.detections, options.window, out)
        print(whole, flush=True)
        write_case(options.detections, options.window, case)
        print_table([whole, fit_row("A half", case / "train.csv", case / "window.gpkg", out)])
        (ours,) = run_tool(options.folder, "score.py", case, out / "intensity_mean.tif")
        (stack,) = run_tool(options.folder, "-c", _STACK, case)
    print(f"On the other half, the gain is {ours['gain']:.3f}, and stack's {stack['gain']:.3f}.")


if __name__ == "__main__":
    main()
