"""The first fit on a machine, compiling included: python -m benchmarks.first_fit CASE [--against CHECKOUT]

CASE is a case's folder, and CHECKOUT holds another version of nspp-geo. Run nothing else meanwhile.
"""

import argparse
import os
import tempfile
from contextlib import chdir
from pathlib import Path

from benchmarks.case import Case
from benchmarks.measuring import print_table, run_fit


def first_and_second(case: Case, checkout: Path) -> tuple[float, float]:
    """The seconds of a fit with an empty cache of compiled code, and of the same fit again."""
    with tempfile.TemporaryDirectory() as scratch, chdir(checkout):
        os.environ["NUMBA_CACHE_DIR"] = str(Path(scratch, "compiled"))
        arguments = *case.fit_arguments, "--out", Path(scratch, "fit")
        return run_fit(*arguments).seconds, run_fit(*arguments).seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=lambda text: Case(Path(text).resolve()))
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    options = parser.parse_args()
    checkouts = {"This": Path(__file__).parents[1]} | ({"Other": options.against} if options.against else {})
    times = {name: first_and_second(options.case, checkout) for name, checkout in checkouts.items()}
    print_table(
        [
            {"Version": name, "First fit, seconds": f"{first:.0f}", "Second": f"{second:.0f}"}
            for name, (first, second) in times.items()
        ]
    )
    if options.against:
        print(f"The first fit takes {times['This'][0] / times['Other'][0]:.2f} of the other's time.")


if __name__ == "__main__":
    main()
