"""The default against `--regions 1` on real data: python -m benchmarks.one_region FOLDER [CASE ...]

It takes the cases named, or else those of one period and of several years, and the bundled bei. Where the
default chooses one region the two fits have the same draws, so the second is run only with --always.
Run nothing else meanwhile.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.building import build_bundled
from benchmarks.case import Case, cases_in
from benchmarks.measuring import print_table, run_fit
from benchmarks.scoring import Surface, is_simulated, score

_OTHER_TASKS = "_next", "_sizes", "_weather"


class Fit(NamedTuple):
    regions: int
    converged: bool
    seconds: float
    gain: float


def fit(case: Case, out: Path, *options: str) -> Fit:
    """A case of several years is scored by its forecast."""
    has_years = case.name.endswith("_years")
    season = ("--season", "01-01:12-31") if has_years else ()
    seconds = run_fit(*case.fit_arguments, *season, *options, "--out", out).seconds
    summary = json.loads((out / "summary.json").read_text())
    surface = Surface.read(out / ("forecast.tif" if has_years else "intensity_mean.tif"))
    return Fit(summary["regions"], summary["diagnostics"]["converged"], seconds, score(case, surface).gain)


def compare(name: str, case: Case, out: Path, always: bool) -> dict[str, str]:
    """A case's row."""
    default = fit(case, out)
    one = fit(case, out, "--regions", "1") if always or default.regions > 1 else None
    return {
        "Case": name,
        "Regions": str(default.regions),
        "Converged": "yes" if default.converged else "no",
        "Seconds": f"{default.seconds:.0f}",
        "Time over one region's": f"{default.seconds / one.seconds:.2f}" if one else "",
        "Gain over one region's": f"{default.gain - one.gain:+.3f}" if one else "",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", metavar="CASE")
    parser.add_argument("--always", action="store_true", help="run both fits of every case")
    options = parser.parse_args()
    cases = {
        case.name: case
        for case in cases_in(options.folder, options.names)
        if not (is_simulated(case) or case.name.endswith(_OTHER_TASKS))
    }
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        build_bundled(Path(scratch), "bei")
        bundled = cases["bei, bundled"] = Case(Path(scratch, "bei"))
        out = Path(scratch, "fit")
        # Compiling happens once on a machine, so it is left out of the times.
        run_fit(*bundled.fit_arguments, "--out", out, "--regions", "2", "--draws", "20")
        for name, case in cases.items():
            rows.append(compare(name, case, out, options.always))
            print(*rows[-1].values(), file=sys.stderr, flush=True)
    print_table(rows)


if __name__ == "__main__":
    main()
