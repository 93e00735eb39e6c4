"""Default fits against the peers: python -m benchmarks.cases FOLDER [CASE ...]

FOLDER holds cases/NAME/ (train.csv, test.csv, window.gpkg, and truth.csv for a simulation), and tools/ with
score.py and peers.py. Run nothing else meanwhile.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import geopandas as gpd

from benchmarks.measuring import print_table, run_fit


def measure(folder: Path, name: str, out: Path, seed: int) -> tuple[dict[str, str], dict[str, str]]:
    """A case's rows in the two tables."""
    cost = run_fit(*case_inputs(folder, name), "--out", out, "--seed", str(seed))
    summary, score = json.loads((out / "summary.json").read_text()), score_fit(folder, name, out)
    stack, lgcp = run_tool(folder, "peers.py", folder / "cases" / name, "--only", "stack,lgcp")
    accuracy = {
        "Case": name,
        "Events": f"{summary['events']:,}",
        "Regions": str(summary["regions"]),
        "Gain": f"{score['gain']:.3f}",
        "Over `stack`": f"{score['gain'] - stack['gain']:+.3f}",
        "Over `lgcp`": f"{score['gain'] - lgcp['gain']:+.3f}",
        "Mass": f"{score['mass']:.3f}",
        "Squared error": f"{score['mse']:,.1f}" if "mse" in score else "",
        "`stack`'s": f"{stack['mse']:,.1f}" if "mse" in score else "",
        "Coverage": f"{score['coverage']:.2f}" if "mse" in score else "",
    }
    figures = summary["diagnostics"]
    speed = {
        "Case": name,
        "Sweeps": f"{summary['sampler']['sweeps']:,}",
        "Converged": "yes" if figures["converged"] else "no",
        "R̂ median": f"{figures['rhat_median']:.3f}",
        "R̂ 95%": f"{figures['rhat_p95']:.3f}",
        "R̂ of clusters": f"{figures['clusters_rhat']:.3f}" if figures["clusters_rhat"] else "",
        "Seconds": f"{cost.seconds:.0f}",
        "Over `lgcp`'s": f"{cost.seconds / lgcp['seconds']:.2f}",
        "GB": f"{cost.gigabytes:.1f}",
        "MB": f"{(out / 'posterior.nc').stat().st_size / 1e6:.0f}",
    }
    return accuracy, speed


def case_inputs(folder: Path, name: str | Path) -> tuple[str | Path, ...]:
    """The arguments that give `fit` a case's training events, and the peers' pixel. `name` may be a path."""
    case = folder / "cases" / name
    west, south, east, north = gpd.read_file(case / "window.gpkg").total_bounds
    pixel = f"{max(east - west, north - south) / 400:.3g}"
    return case / "train.csv", "--window", case / "window.gpkg", "--pixel", pixel


def score_fit(folder: Path, name: str | Path, fit: Path) -> dict[str, float]:
    """A fit's gain and mass, with its squared error and coverage where the truth is known."""
    rasters = (fit / f"intensity_{layer}.tif" for layer in ("mean", "lower", "upper"))
    return run_tool(folder, "score.py", folder / "cases" / name, *rasters)[0]


def run_tool(folder: Path, *arguments: str | Path) -> list[dict[str, Any]]:
    """What Python prints, a JSON object on each line, when it is run with these arguments among the tools."""
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # lgcp's banded solves are slower on two
    command, tools = [sys.executable, "-B", *arguments], folder / "tools"
    done = subprocess.run(command, check=True, capture_output=True, text=True, env=one_thread, cwd=tools)
    return [json.loads(line) for line in done.stdout.splitlines()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda text: Path(text).resolve())
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    found = sorted(path.parent.name for path in options.folder.glob("cases/*/train.csv"))
    names, rows = options.cases or [name for name in found if not name.endswith(("_next", "_years"))], []
    with tempfile.TemporaryDirectory() as scratch:
        # Compiling happens once on a machine, so it is left out of the times.
        run_fit(*case_inputs(options.folder, names[0]), "--out", scratch, "--draws", "20")
        for name in names:
            rows.append(measure(options.folder, name, Path(scratch), options.seed))
            print(*(cell for row in rows[-1] for cell in row.values()), file=sys.stderr, flush=True)
    for table in zip(*rows, strict=True):
        print_table(table)


if __name__ == "__main__":
    main()
