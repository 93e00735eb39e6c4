"""A default fit of one period against `stack` and `lgcp`, scored on other events of that period."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.case import Case
from benchmarks.measuring import print_table, run_fit
from benchmarks.peers import run_peer
from benchmarks.scoring import Surface, coverage, is_simulated, score


class Measured(NamedTuple):
    """A case's rows in the tables, and its gain over `stack`."""

    accuracy: dict[str, str]
    speed: dict[str, str]
    lead: float
    simulated: bool


def measure(case: Case, out: Path, seed: str) -> Measured:
    """Fit and score one case."""
    cost = run_fit(*case.fit_arguments, "--out", out, "--seed", seed)
    summary = json.loads((out / "summary.json").read_text())
    ours = score(case, Surface.read(out / "intensity_mean.tif"))
    figures = summary["diagnostics"]
    stack = run_peer(case, "stack")
    lgcp = run_peer(case, "lgcp")
    accuracy = {
        "Case": case.name,
        "Events": f"{summary['events']:,}",
        "Regions": str(summary["regions"]),
        "Gain": f"{ours.gain:.3f}",
        "Over `stack`": f"{ours.gain - stack.score.gain:+.3f}",
        "Over `lgcp`": f"{ours.gain - lgcp.score.gain:+.3f}",
        "Integral over n": f"{ours.integral:.3f}",
    }
    if is_simulated(case):
        accuracy["Squared error"] = f"{ours.squared_error:,.1f}"
        accuracy["`stack`'s"] = f"{stack.score.squared_error:,.1f}"
        accuracy["Coverage"] = f"{coverage(case, out):.2f}"
    speed = {
        "Case": case.name,
        "Sweeps": f"{summary['sampler']['sweeps']:,}",
        "Converged": "yes" if figures["converged"] else "no",
        "R̂": f"{figures['rhat_median']:.3f}, {figures['rhat_p95']:.3f}",
        "R̂ of clusters": f"{figures['clusters_rhat']:.3f}" if figures["clusters_rhat"] else "",
        "Seconds": f"{cost.seconds:.0f}",
        "Time ratio": f"{cost.seconds / lgcp.seconds:.2f}",
        "GB": f"{cost.gigabytes:.1f}",
        "MB": f"{(out / 'posterior.nc').stat().st_size / 1e6:.0f}",
    }
    return Measured(accuracy, speed, ours.gain - stack.score.gain, is_simulated(case))


def print_tables(measured: list[Measured]) -> None:
    """Accuracy on real data and on simulations, and then speed. The time ratio is to `lgcp`."""
    for simulated in (False, True):
        if cases := [case for case in measured if case.simulated == simulated]:
            print_table([case.accuracy for case in cases])
            print(f"The mean lead over `stack` is {np.mean([case.lead for case in cases]):.3f}.\n")
    print_table([case.speed for case in measured])
