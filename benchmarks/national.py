"""A country's year of fires at a fine pixel: python -m benchmarks.national DETECTIONS WINDOW

It fits all the fires for the cost, and then a random half for the gain on the other half.
Run nothing else meanwhile.
"""

import argparse
import json
import tempfile
from pathlib import Path

import nspp_geo as nspp
from benchmarks.building import write_case
from benchmarks.case import Case
from benchmarks.measuring import print_table, run_fit
from benchmarks.peers import run_peer
from benchmarks.scoring import Surface, score

PIXEL = 2500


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
    for name in ("detections", "window"):
        parser.add_argument(name, type=lambda text: Path(text).resolve())
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        case = Case(Path(scratch), PIXEL)
        out = Path(scratch) / "out"
        whole = fit_row("All", options.detections, options.window, out)
        print(whole, flush=True)
        write_case(nspp.load(options.detections, options.window), case.folder)
        print_table([whole, fit_row("A half", case.folder / "train.csv", case.folder / "window.gpkg", out)])
        ours = score(case, Surface.read(out / "intensity_mean.tif"))
        stack = run_peer(case, "stack").score
    print(f"On the other half, the gain is {ours.gain:.3f}, and stack's {stack.gain:.3f}.")


if __name__ == "__main__":
    main()
