"""Default fits against the peers: python -m benchmarks [--cases FOLDER] [CASE ...]

Without a folder, it builds the cases that need only `simulate` and the bundled data. Run nothing else
meanwhile, since it compares times.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks import one_period, years
from benchmarks.building import BUNDLED, SIMULATIONS, build_bundled
from benchmarks.case import Case, cases_in
from benchmarks.measuring import run_fit


def _cases(folder: Path | None, names: list[str], scratch: Path) -> list[Case]:
    if folder is None:
        for name in (*BUNDLED, *SIMULATIONS):
            build_bundled(scratch, name)
    return [case for case in cases_in(folder or scratch, names) if not case.name.endswith("_next")]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CASE", help="by default, all")
    parser.add_argument("--cases", type=Path, metavar="FOLDER", help="a folder of cases")
    parser.add_argument("--seed", default="1")
    parser.add_argument("--outside", action="store_true", help="also run mgcv and spatstat, which need R")
    options = parser.parse_args()
    found = {one_period: [], years: []}
    with tempfile.TemporaryDirectory() as scratch:
        cases = _cases(options.cases, options.names, Path(scratch))
        out = Path(scratch, "fit")
        # Compiling happens once on a machine, so it is left out of the times.
        run_fit(*cases[0].fit_arguments, "--out", out, "--regions", "2", "--draws", "20")
        for case in cases:
            print(f"Fitting {case.name}", file=sys.stderr, flush=True)
            if case.name.endswith("_years"):
                found[years].append(years.measure(case, out, options.seed))
            else:
                found[one_period].append(one_period.measure(case, out, options.seed, options.outside))
    for kind, measured in found.items():
        if measured:
            kind.print_tables(measured)


if __name__ == "__main__":
    main()
