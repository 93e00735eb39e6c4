"""Score peers alone: python -m benchmarks.peers FOLDER [CASE ...] --only stack lgcp bw.diggle"""

import argparse
from pathlib import Path

from benchmarks.case import cases_in
from benchmarks.measuring import print_table
from benchmarks.peers import PEERS, run_peer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--only", nargs="+", choices=PEERS, default=["stack", "lgcp"])
    options = parser.parse_args()
    rows = []
    for case in cases_in(options.folder, options.cases):
        gains = {name: f"{run_peer(case, name).score.gain:.4f}" for name in options.only}
        rows.append({"Case": case.name, **gains})
    print_table(rows)


if __name__ == "__main__":
    main()
