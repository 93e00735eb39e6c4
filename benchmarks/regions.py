"""Accuracy and convergence against the number of regions: python -m benchmarks.regions FOLDER CASE ...

FOLDER is as for benchmarks.cases. Every fit makes 4 chains of 200 sweeps, without clusters.
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.cases import case_inputs, score_fit
from benchmarks.measuring import run_fit

REGIONS = (1, 2, 5, 10)


def main(folder: Path, names: list[str]) -> None:
    print("| Case | Regions | Gain | Squared error | Coverage | R̂ 95% |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for name in names:
        for regions in REGIONS:
            with tempfile.TemporaryDirectory() as out:
                options = "--regions", str(regions), "--draws", "200", "--no-clusters"
                run_fit(*case_inputs(folder, name)[:3], "--out", out, *options)
                score = score_fit(folder, name, Path(out))
                rhat = json.loads((Path(out) / "summary.json").read_text())["diagnostics"]["rhat_p95"]
            truth = f"{score['mse']:,.1f} | {score['coverage']:.2f}" if "mse" in score else " | "
            print(f"| {name} | {regions} | {score['gain']:.3f} | {truth} | {rhat:.2f} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2:])
