"""A default fit of one period against `stack` and `lgcp`, scored on other events of that period."""

import json
import statistics
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.case import Case
from benchmarks.measuring import print_table, run_fit
from benchmarks.peers import OUTSIDE_PEERS, run_peer
from benchmarks.scoring import Surface, coverage, is_simulated, score


class Measured(NamedTuple):
    """A case's rows in the tables, its gain over `stack`, and its time over `lgcp`'s.

    Attributes:
        outside_gains: By name, those of the peers that we did not write.
    """

    accuracy: dict[str, str]
    speed: dict[str, str]
    gain: float
    lead: float
    time_ratio: float
    outside_gains: dict[str, float]
    simulated: bool


def measure(case: Case, out: Path, seed: str, outside: bool = False) -> Measured:
    """Fit and score one case. With `outside`, the peers that we did not write are scored too."""
    cost = run_fit(*case.fit_arguments, "--out", out, "--seed", seed)
    summary = json.loads((out / "summary.json").read_text())
    ours = score(case, Surface.read(out / "intensity_mean.tif"))
    figures = summary["diagnostics"]
    stack = run_peer(case, "stack")
    lgcp = run_peer(case, "lgcp")
    time_ratio = cost.seconds / lgcp.seconds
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
        "Time ratio": f"{time_ratio:.2f}",
        "GB": f"{cost.gigabytes:.1f}",
        "MB": f"{(out / 'posterior.nc').stat().st_size / 1e6:.0f}",
    }
    return Measured(
        accuracy=accuracy,
        speed=speed,
        gain=ours.gain,
        lead=ours.gain - stack.score.gain,
        time_ratio=time_ratio,
        outside_gains={name: run_peer(case, name).score.gain for name in OUTSIDE_PEERS} if outside else {},
        simulated=is_simulated(case),
    )


def print_tables(measured: list[Measured]) -> None:
    """Accuracy and speed, on real data and then on simulations."""
    for simulated in (False, True):
        if cases := [case for case in measured if case.simulated == simulated]:
            print_table([case.accuracy for case in cases])
            print(f"The mean lead over `stack` is {np.mean([case.lead for case in cases]):.3f}.\n")
            if cases[0].outside_gains:
                print_table(_outside_rows(cases))
            print_table([case.speed for case in cases])
            print(describe_time_ratios([case.time_ratio for case in cases]), end="\n\n")


def describe_time_ratios(ratios: list[float]) -> str:
    """The figures by which speed is judged."""
    return (
        f"The time over `lgcp`'s has a geometric mean of {statistics.geometric_mean(ratios):.2f},"
        f" and is {max(ratios):.2f} at worst."
    )


def _outside_rows(cases: list[Measured]) -> list[dict[str, str]]:
    """The gains of the peers that we did not write, beside ours."""
    gains = pd.DataFrame(
        [{"nspp-geo": case.gain, **case.outside_gains} for case in cases],
        index=[case.accuracy["Case"] for case in cases],
    )
    gains.loc["Mean"] = gains.mean()
    return [{"Case": str(name), **row.map("{:.3f}".format)} for name, row in gains.iterrows()]
