"""The wall time and the peak memory of a command, with all the processes that it starts; and tables."""

import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def run_fit(*arguments: str | Path) -> Cost:
    """Run `nspp-geo fit`."""
    return run_command("fit", *arguments)


def run_command(*arguments: str | Path) -> Cost:
    """Run a command that writes a folder. Its memory is the highest sum of its processes' resident sizes."""
    command = [sys.executable, "-m", "nspp_geo", *map(str, arguments), "--quiet", "--overwrite"]
    start = time.perf_counter()
    peak = 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(member.memory_info().rss for member in [process, *process.children(True)]))
        time.sleep(0.1)
    if process.returncode:
        raise SystemExit(f"This failed: {' '.join(command)}")
    return Cost(time.perf_counter() - start, peak / 1e9)


def run_cells(summary: dict[str, Any], rhat_digits: int = 3) -> dict[str, str]:
    """A table's cells for how a fit ran, from the content of its summary.json."""
    sampler = summary["sampler"]
    figures = summary["diagnostics"]
    return {
        "Regions": str(summary["regions"]),
        "Chains × sweeps": f"{sampler['chains']} × {sampler['sweeps']:,}",
        "Stopped": sampler["stopped"],
        "R̂": f"{figures['rhat_median']:.{rhat_digits}f}, {figures['rhat_p95']:.{rhat_digits}f}",
        "Pseudo-likelihood R̂": f"{figures['pseudo_likelihood_rhat']:.3f}",
    }


def print_table(rows: Sequence[dict[str, str]]) -> None:
    """Rows with the same keys, as Markdown."""
    for cells in (rows[0], ["---"] + ["---:"] * (len(rows[0]) - 1), *(row.values() for row in rows)):
        print("|", " | ".join(cells), "|")
    print()
