"""The three engines side by side under the paper's prior, and the pcgp engine on large data.

    python -m benchmarks.engines DATA_FOLDER [--only prior|break|growth|large] [--keep FOLDER]

DATA_FOLDER holds break/ and large/, each with train.csv and window.gpkg. Every fit has two regions and runs
in this process, and times are CPU time. Fits saved in the folder of --keep are reused, with their times.
"""

import argparse
import itertools
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import nspp_geo as nspp
from nspp_geo.api.problems import build_problem
from nspp_geo.api.settings import Settings
from nspp_geo.model.grid import Grid
from nspp_geo.model.random_points import spread_points
from nspp_geo.posterior import storage
from nspp_geo.posterior.checks.convergence import diagnose
from nspp_geo.posterior.result import Result
from nspp_geo.samplers.augmented.engine import PcgpEngine
from nspp_geo.samplers.augmented.kernel import Kernel
from nspp_geo.samplers.augmented.pcgp import PcgpProcess, nodes
from nspp_geo.samplers.augmented.resolution import block_side
from nspp_geo.samplers.running.chain import one_blas_thread

MODEL: dict[str, Any] = {"prior": "paper", "regions": 2}
PLACES = 5_625  # at which surfaces are compared, as many as the paper's mesh has
SETTLING_SWEEPS = 10
TIMED_SWEEPS = 10


def timed_fit(study: nspp.Study, saved: Path, **options: Any) -> tuple[Result, float]:
    """A fit and its CPU seconds, from the start to the last diagnostics, without compilation."""
    seconds = saved.with_suffix(".seconds")
    if not seconds.exists():
        options = MODEL | options | {"jobs": 1, "progress": False}
        nspp.fit(study, **options | {"chains": 1, "draws": 4})
        began = time.process_time()
        result = nspp.fit(study, **options).result
        spent = time.process_time() - began
        storage.save(result, saved)
        seconds.write_text(str(spent))
    return storage.read(saved), float(seconds.read_text())


def agreement(study: nspp.Study, keep: Path) -> None:
    """Each engine's default fit, and how far apart their mean surfaces lie."""
    places = spread_points(study.window, PLACES)
    surfaces = {}
    rates = {}
    _header(
        "Engine", "Sweeps a chain", "CPU seconds", "R̂ median", "R̂ 95%", "ESS", "ESS a second", "Over dense"
    )
    for engine in ("dense", "pcgp", "lattice"):
        result, seconds = timed_fit(study, keep / f"break_{engine}.nc", engine=engine)
        values = result.draws.intensity(places)
        found = diagnose(result.draws, study.window)
        surfaces[engine] = values.mean((0, 1)), values.std((0, 1))
        rates[engine] = found.ess_median / seconds
        figures = (
            f"{seconds:.0f}",
            f"{found.rhat_median:.3f}",
            f"{found.rhat_p95:.3f}",
            f"{found.ess_median:.0f}",
        )
        speed = f"{rates[engine]:.2f}", f"{rates[engine] / rates['dense']:.1f}"
        _row(engine, f"{result.run.warmup:,} + {result.run.sweeps:,}", *figures, *speed)

    _header("Engines", "Gap in posterior sd: median", "95th percentile", "Ratio of the sds, median")
    for first, second in itertools.combinations(surfaces, 2):
        mean, sd = surfaces[first]
        other_mean, other_sd = surfaces[second]
        gaps = np.quantile(np.abs(mean - other_mean) / np.minimum(sd, other_sd), [0.5, 0.95])
        _row(f"{first}, {second}", *(f"{figure:.2f}" for figure in (*gaps, np.median(other_sd / sd))))


def growth(study: nspp.Study) -> None:
    """The time of a pcgp sweep, on random subsets of the events."""
    _header("Events", "Events and thinned points", "Blocks", "CPU seconds a sweep", "Microseconds an event")
    rng = np.random.default_rng(1)
    for part in (8, 4, 2, 1):
        events = rng.permutation(study.events)[::part]
        problem = build_problem(replace(study, events=events, times=None), Settings(**MODEL))[0]
        with one_blas_thread():
            engine = PcgpEngine(problem, sweeps=SETTLING_SWEEPS)
            state = engine.start(rng)
            clock = []
            for index in range(SETTLING_SWEEPS + TIMED_SWEEPS):
                engine.sweep(state, rng, index)
                clock.append(time.process_time())
        seconds = float(np.median(np.diff(clock)[-TIMED_SWEEPS:]))
        blocks = np.prod(Grid.covering(study.window.bounds, block_side(problem)).shape)
        counts = (f"{count:,}" for count in (len(events), len(state["points"]), blocks))
        _row(*counts, f"{seconds:.2f}", f"{1e6 * seconds / len(events):.0f}")


def large_fit(study: nspp.Study, keep: Path) -> None:
    """One short pcgp chain on all the events, and whether the blocks show in its mean."""
    result, seconds = timed_fit(study, keep / "large_pcgp.nc", engine="pcgp", chains=1, draws=100)
    total = result.draws.intensity(spread_points(study.window, 20 * PLACES)).mean() * study.window.area
    _header("Sweeps", "CPU seconds", "Expected over observed events", "Steps across edges over steps inside")
    sweeps = f"{result.run.warmup} + {result.run.sweeps}"
    _row(sweeps, f"{seconds:.0f}", f"{total / len(study.events):.3f}", f"{edge_contrast(result):.2f}")


def edge_contrast(result: Result) -> float:
    """The mean surface's typical step across the blocks' edges, over that of as long a step inside them."""
    window = result.study.window
    side = block_side(build_problem(result.study, Settings(**MODEL))[0])
    centres = Grid.covering(window.bounds, side).centres()[1:-1, 1:-1].reshape(-1, 2)

    def typical_step(offset: float) -> float:
        ends = [centres + side * (offset + half) * axis for axis in np.eye(2) for half in (-0.25, 0.25)]
        logs = np.log([result.draws.intensity(end).mean((0, 1)) for end in ends])
        return float(np.nanmean(np.abs(logs[1::2] - logs[::2])))

    return typical_step(0.5) / typical_step(0.0)


def prior_errors() -> None:
    """How far the PCGP departs from its parent process, on unit blocks. The figures are exact."""
    _header("Range, in blocks", "Jump at the middle of an edge: sd over σ", "Largest error in a correlation")
    process = PcgpProcess(Grid((0.0, 0.0), 1.0, (60, 20)))
    western = process.rows // 2
    reference = nodes(process.columns, process.rows)
    for blocks in (0.5, 1, 3, 8, 16):
        kernel = Kernel(1.0, blocks, 1.9)
        factored = process.factor(kernel, np.array([[30 - 1e-9, 10.5], [30.0, 10.5]]))
        root = np.array([np.concatenate(factored.colour(white)) for white in np.eye(factored.size)]).T
        errors = root[2:] @ root[2 + western] - kernel.between(reference, reference[[western]])[:, 0]
        _row(str(blocks), f"{np.linalg.norm(root[0] - root[1]):.2f}", f"{np.abs(errors).max():.2f}")


def _header(*names: str) -> None:
    print()
    _row(*names)
    _row("---", *["---:"] * (len(names) - 1))


def _row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    """Print the Markdown tables."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", choices=["prior", "break", "growth", "large"])
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    warnings.simplefilter("ignore", nspp.NsppWarning)  # the tables give R̂

    def case(name: str) -> nspp.Study:
        return nspp.load(options.data / name / "train.csv", options.data / name / "window.gpkg")

    with tempfile.TemporaryDirectory() as scratch:
        keep = options.keep or Path(scratch)
        keep.mkdir(parents=True, exist_ok=True)
        if options.only in (None, "prior"):
            prior_errors()
        if options.only in (None, "break"):
            agreement(case("break"), keep)
        if options.only in (None, "growth"):
            growth(case("large"))
        if options.only in (None, "large"):
            large_fit(case("large"), keep)


if __name__ == "__main__":
    main()
