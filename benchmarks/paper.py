"""The paper's results beside ours, with the lattice engine and the paper's prior.

    python -m benchmarks.paper [--only SECTION ...] [--sweeps N] [--keep FOLDER]

benchmarks.mato_grosso has its fires. The example1 section needs Rscript and spatstat. Everything runs in
this process, and times are CPU time. Figures saved in the folder of --keep are reused, so a stopped run can
be continued.
"""

import argparse
import json
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

import nspp_geo as nspp
from nspp_geo.adapters.remote.demos import load_example
from nspp_geo.api.examples import SIDE, simulate_example, truth_on_mesh
from nspp_geo.api.problems import build_problem
from nspp_geo.api.settings import Settings
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.samplers.lattice.engine import LatticeEngine
from nspp_geo.samplers.running.chain import one_blas_thread

Figures = dict[str, Any]

CHAINS = 2
SEEDS = range(1, 11)
TIMED_SWEEPS = 30
AVERAGED = "coverage", "rhat_median", "rhat_p95"
PAPER_GROWTH = {1: "about +50%", 2: "best", **dict.fromkeys((3, 4, 6, 8, 12), "about +10%")}
OTHER_EXAMPLES = {  # the paper's number, its events, and the numbers of regions fitted
    "hotspots": (2, 3_742, (10, 15, 20)),
    "stationary": (3, 755, (1, 2, 3, 4)),
    "patchwork": (4, 562, (5, 10, 15)),
    "large": (5, 50_110, (2,)),
}
PAPER_TIMES = {  # by the margin cut from the square, in metres, and the regions: events and relative time
    (3330, 2): (5_073, 1.0),
    (2110, 2): (15_177, 2.5),
    (0, 2): (50_110, 8.8),
    (3330, 5): (5_073, 1.9),
    (3330, 10): (5_073, 2.1),
}
PAPER_FIRST_MS = 47.5 * 60 / 10
KERNEL_SCRIPT = """
suppressMessages(library(spatstat.explore))
events <- read.table(file("stdin"))
pattern <- ppp(events[[1]], events[[2]], c(0, 10), c(0, 10))
cat(as.matrix(density(pattern, sigma = bw.diggle(pattern), dimyx = 225))[seq(2, 225, 3), seq(2, 225, 3)])
"""

example = lru_cache(1)(simulate_example)


@dataclass(frozen=True)
class Bench:
    """A run's options."""

    sweeps: int
    keep: Path

    def once(self, name: str, measure: Callable[[], Figures]) -> Figures:
        """Some figures, measured unless they were kept."""
        path = self.keep / f"{name}_{self.sweeps}.json"
        if not path.exists():
            path.write_text(json.dumps(measure()))
        return json.loads(path.read_text())

    def fit(self, study: nspp.Study, **options: Any) -> tuple[nspp.Posterior, Figures]:
        """A posterior, and the figures that describe its run."""
        fixed: dict[str, Any] = {"prior": "paper", "chains": CHAINS, "jobs": 1, "progress": False}
        posterior = nspp.fit(study, draws=self.sweeps, **fixed, **options)
        run = {"warmup": posterior.result.run.warmup, "events": len(study.events)}
        return posterior, run | asdict(posterior.diagnostics())

    def score(self, name: str, seed: int, regions: int) -> Figures:
        """The squared error of an example's posterior mean, and the coverage of its 95% intervals."""

        def measure() -> Figures:
            posterior, run = self.fit(example(name, seed).study, regions=regions, seed=seed)
            mesh, truth = truth_on_mesh(example(name, seed))
            draws = posterior.result.draws.intensity(mesh).reshape(-1, len(mesh)) * M2_PER_KM2
            lower, upper = np.quantile(draws, [0.025, 0.975], axis=0)
            error = np.mean((draws.mean(0) - truth) ** 2)
            covered = (lower <= truth) & (truth <= upper)
            return run | {"error": error, "coverage": covered.mean(), "variance": truth.var()}

        return self.once(f"{name}_{seed}_{regions}", measure)

    def length(self, figures: Figures) -> str:
        """Each chain's sweeps, in warm-up and after it."""
        return f"{figures['warmup']} + {self.sweeps}"


def kernel_error(seed: int) -> Figures:
    """The squared error of spatstat's kernel estimate on Example 1. Its matrix runs up each column."""
    events = "\n".join(f"{x} {y}" for x, y in example("break", seed).study.events / 1000)
    command = ["Rscript", "-e", KERNEL_SCRIPT.strip().replace("\n", "; ")]
    printed = subprocess.run(
        command, input=events + "\n", stdout=subprocess.PIPE, text=True, check=True
    ).stdout
    return {
        "error": np.mean((np.array(printed.split(), float) - truth_on_mesh(example("break", seed))[1]) ** 2)
    }


def example1(bench: Bench) -> None:
    """Squared error by the number of regions. Its growth over L = 2 is taken within each draw."""
    runs: dict[int | None, list[Figures]] = {regions: [] for regions in (*PAPER_GROWTH, None)}
    for seed in SEEDS:
        for regions in PAPER_GROWTH:
            runs[regions].append(bench.score("break", seed, regions))
        runs[None].append(bench.once(f"kernel_{seed}", partial(kernel_error, seed)))
    errors = {regions: np.array([run["error"] for run in found]) for regions, found in runs.items()}
    rows = []
    for key, found in runs.items():
        growth = errors[key] / errors[2] - 1
        spread = f"{growth.mean():+.0%} ± {growth.std(ddof=1) / np.sqrt(len(growth)):.0%}"
        extremes = f"{growth.min():+.0%} to {growth.max():+.0%}"
        row = [f"{errors[key].mean():.2f}", *(["", ""] if key == 2 else [spread, extremes])]
        if key is None:
            rows.append(["bw.diggle", *row, "about +50%", "", "", ""])
            continue
        mean = {name: np.mean([run[name] for run in found]) for name in AVERAGED}
        ours = (
            f"{mean['coverage']:.2f}",
            bench.length(max(found, key=lambda run: run["warmup"])),
            rhat(mean),
        )
        rows.append([f"L = {key}", *row, PAPER_GROWTH[key], *ours])
    print_table("Fit|Squared error|Over L = 2|Range of the draws|The paper|Coverage|Sweeps|R̂", rows)


def examples(bench: Bench) -> None:
    """Examples 2 to 5, on one draw each."""
    rows = []
    for name, (number, paper_events, counts) in OTHER_EXAMPLES.items():
        fits = {regions: bench.score(name, SEEDS[0], regions) for regions in counts}
        best = min(figures["error"] for figures in fits.values())
        for regions, found in fits.items():
            error = found["error"]
            about = f"{number}, {name}", f"{found['events']:,} ({paper_events:,})", str(regions)
            errors = f"{error:,.2f}", f"{error / best - 1:+.0%}", f"{1 - error / found['variance']:.2f}"
            rows.append([*about, *errors, f"{found['coverage']:.2f}", bench.length(found), rhat(found)])
    print_table("Example|Events (the paper's)|L|Squared error|Over the best|R²|Coverage|Sweeps|R̂", rows)


def sweep_time(margin: int, regions: int) -> Figures:
    """The mean CPU time of a sweep after warm-up, on the middle of Example 5."""
    study = example("large", SEEDS[0]).study
    window = shapely.box(margin, margin, SIDE - margin, SIDE - margin)
    study = replace(study, window=window, events=study.events[shapely.contains_xy(window, *study.events.T)])
    problem = build_problem(study, Settings(prior="paper", regions=regions))[0]
    rng = np.random.default_rng(1)
    with one_blas_thread():
        engine = LatticeEngine(problem, sweeps=TIMED_SWEEPS)
        state = engine.start(rng)
        clock = []
        for index in range(engine.schedule.warmup + TIMED_SWEEPS):
            engine.sweep(state, rng, index)
            clock.append(time.process_time())
    return {"events": len(study.events), "ms": 1000 * np.diff(clock)[-TIMED_SWEEPS:].mean()}


def timing(bench: Bench) -> None:
    """Time against the events and the regions, on the paper's nested squares."""
    times = {key: bench.once("time_{}_{}".format(*key), partial(sweep_time, *key)) for key in PAPER_TIMES}
    first = next(iter(times.values()))["ms"]
    rows = []
    for key, (events, ratio) in PAPER_TIMES.items():
        found = times[key]
        ours = f"{found['ms']:.1f}", f"{found['ms'] / first:.1f}"
        theirs = f"{ratio * PAPER_FIRST_MS:,.0f}", f"{ratio:.1f}"
        rows.append([f"{found['events']:,} ({events:,})", str(key[1]), *ours, *theirs])
    print_table("Events (the paper's)|L|ms a sweep|Over the first|The paper's ms|Over its first", rows)


def bei(bench: Bench) -> None:
    """The shared coefficients, with 10 regions."""

    def measure(link: str) -> Figures:
        posterior, run = bench.fit(load_example("bei"), regions=10, link=link)
        result = posterior.result
        by_chain = result.draws.coefficients[:, :, 0].mean(axis=1) / result.covariate_scales
        return run | posterior.coefficients() | {"by_chain": by_chain.tolist()}

    rows = [["The paper", "0.08 [0.03, 0.13]", "8.06 [4.80, 13.70]", "", "", ""]]
    for link in ("probit", "logistic"):
        found = bench.once(f"bei_{link}", partial(measure, link))
        effects = (
            "{mean:.3f} [{lower:.3f}, {upper:.3f}]".format(**found["elevation"]),
            "{mean:.2f} [{lower:.2f}, {upper:.2f}]".format(**found["gradient"]),
        )
        chains = "; ".join("{:.3f}, {:.2f}".format(*means) for means in found["by_chain"])
        rows.append([link, *effects, chains, bench.length(found), rhat(found)])
    print_table("Fit|Elevation, per metre|Gradient|Each chain's means|Sweeps|R̂", rows)


def rhat(figures: Figures) -> str:
    """The median and the 95th percentile of R̂ over the window."""
    return "{rhat_median:.2f}, {rhat_p95:.2f}".format(**figures)


def print_table(header: str, rows: Iterable[list[str]]) -> None:
    """Print Markdown. The header's names are separated by |."""
    names = header.split("|")
    lines = (f"| {' | '.join(row)} |" for row in (names, ["---"] + ["---:"] * (len(names) - 1), *rows))
    print(*lines, "", sep="\n", flush=True)


def main() -> None:
    """Print the Markdown tables."""
    sections = {section.__name__: section for section in (examples, timing, bei, example1)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", nargs="+", choices=sections, default=list(sections))
    parser.add_argument("--sweeps", type=int, default=100, help="of each chain, after warm-up")
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    warnings.simplefilter("ignore", nspp.NsppWarning)  # the tables give R̂
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.sweeps, options.keep or Path(scratch))
        bench.keep.mkdir(parents=True, exist_ok=True)
        for name in options.only:
            sections[name](bench)


if __name__ == "__main__":
    main()
