"""Breaks, and fits with many regions: python -m benchmarks.regions FOLDER [--only SECTION ...]

FOLDER/cases holds the cases. The `paper` and `edges` sections also read data/focos_br_ref_2023.zip and
data/mato_grosso/mt_boundary_ibge2022.gpkg there. Run nothing else meanwhile.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely

from benchmarks.case import Case
from benchmarks.measuring import print_table, run_cells, run_fit
from benchmarks.peers import run_peer
from benchmarks.scoring import Surface, coverage, score
from nspp_geo.api.example_files import write_example
from nspp_geo.api.examples import simulate_example
from nspp_geo.model.arrays import Floats
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import Problem, Window
from nspp_geo.model.voronoi import region_labels
from nspp_geo.samplers.search.region_count import choose_regions

SEEDS = range(201, 211)  # the search was designed on others, and on 202 and 204 of Example 2
PAPERS_SEASON = "--from", "2023-05-01", "--to", "2023-08-31"
PATCHES = np.array([[2, 2], [8, 1.5], [5, 5], [1.5, 8], [8.5, 8.0]])
PATCH_LEVELS = np.array([20, 90, 200, 70, 10])


def rule(folder: Path, scratch: Path) -> None:
    """The regions chosen for ten draws of each truth."""
    rows = []
    for name, truth in {"break": 2, "stationary": 1, "five flat patches": 5}.items():
        chosen = []
        for events, window in (_draw(name, seed) for seed in SEEDS):
            problem = Problem(events=events, window=window, average=1.0, regions=1, prior=Prior.adaptive())
            chosen.append(str(choose_regions(problem)))
        rows.append({"Truth": name, "Its regions": str(truth), "Chosen": ", ".join(chosen)})
    print_table(rows)


def _draw(name: str, seed: int) -> tuple[Floats, Window]:
    if name in ("break", "stationary"):
        study = simulate_example(name, seed).study
        return study.events, study.window
    rng = np.random.default_rng(seed)
    top = PATCH_LEVELS.max()
    points = rng.uniform(0, 10, (rng.poisson(100 * top), 2))
    kept = top * rng.random(len(points)) < PATCH_LEVELS[region_labels(PATCHES, points)]
    return points[kept], shapely.box(0, 0, 10, 10)


def hotspots(folder: Path, scratch: Path) -> None:
    """Default fits of eight draws of Example 2."""
    rows = []
    for seed in SEEDS[:8]:
        case = Case(scratch / f"hotspots_{seed}")
        out = scratch / f"hotspots_{seed}" / "fit"
        write_example("hotspots", case.folder, seed, overwrite=True)
        figures = _fit(out, *case.fit_arguments)
        ours = score(case, Surface.read(out / "intensity_mean.tif"))
        stack = run_peer(case, "stack").score
        errors = {
            "Error over `stack`'s": f"{ours.squared_error / stack.squared_error:.2f}",
            "Coverage": f"{coverage(case, out):.3f}",
        }
        rows.append({"Seed": str(seed), **errors, **figures})
        print(*rows[-1].values(), file=sys.stderr, flush=True)
    print_table(rows)


def ten(folder: Path, scratch: Path) -> None:
    """Ten regions on real fires, with two seeds."""
    rows = []
    for name in ("paper_fires", "portugal"):
        lgcp = _lgcp_seconds(folder, name)
        for seed in "12":
            figures = _fit(
                scratch / name,
                *_case(folder, name).fit_arguments,
                "--regions",
                "10",
                "--seed",
                seed,
                lgcp=lgcp,
            )
            gain = score(_case(folder, name), Surface.read(scratch / name / "intensity_mean.tif")).gain
            rows.append({"Case": name, "Gain": f"{gain:.3f}", **figures})
            print(*rows[-1].values(), file=sys.stderr, flush=True)
    print_table(rows)


def paper(folder: Path, scratch: Path) -> None:
    """The paper's detections, unmerged and in 20 regions, with two seeds."""
    lgcp = _lgcp_seconds(folder, "paper_detections")
    outs = [scratch / f"paper_{seed}" for seed in "12"]
    options = *_papers_fires(folder), "--no-merge", "--regions", "20"
    print_table([_fit(out, *options, "--seed", out.name[-1], lgcp=lgcp) for out in outs])
    first, second = (_band(out / "background_mean.tif") for out in outs)
    sds = np.sqrt(np.mean([_band(out / "background_sd.tif") ** 2 for out in outs], axis=0))
    median, high = np.quantile(abs(first - second) / sds, [0.5, 0.95])
    print(
        f"The backgrounds are {median:.2f} sd apart at the median, and {high:.2f} at the 95th percentile.\n"
    )


def edges(folder: Path, scratch: Path) -> None:
    """Two seeds' boundary maps, from default fits."""
    rows = []
    for name, inputs in {
        "the paper's fires": _papers_fires(folder),
        "break": _case(folder, "break").fit_arguments,
    }.items():
        outs = [scratch / f"edges_{seed}" for seed in "12"]
        fits = [_fit(out, *inputs, "--seed", out.name[-1]) for out in outs]
        first, second = (_band(out / "boundary_probability.tif") for out in outs)
        apart = f"{np.quantile(abs(first - second), 0.99):.3f}"
        rows += [
            {"Case": name, "Difference between seeds, 99th percentile": apart, **cells} for cells in fits
        ]
    print_table(rows)


def _fit(out: Path, *arguments: str | Path, lgcp: float | None = None) -> dict[str, str]:
    """Run a fit, and give the cells that describe it."""
    seconds = run_fit(*arguments, "--out", out).seconds
    summary: dict[str, Any] = json.loads((out / "summary.json").read_text())
    return {
        **run_cells(summary),
        "Partition converged": "yes" if summary["diagnostics"]["partition_converged"] else "no",
        "Seconds": f"{seconds:.0f}",
    } | ({"Time ratio": f"{seconds / lgcp:.1f}"} if lgcp else {})


def _papers_fires(folder: Path) -> tuple[str | Path, ...]:
    data = folder / "data"
    return (
        data / "focos_br_ref_2023.zip",
        "--window",
        data / "mato_grosso/mt_boundary_ibge2022.gpkg",
        *PAPERS_SEASON,
    )


def _lgcp_seconds(folder: Path, name: str) -> float:
    return run_peer(_case(folder, name), "lgcp").seconds


def _case(folder: Path, name: str) -> Case:
    return Case(folder / "cases" / name)


def _band(path: Path) -> Floats:
    with rasterio.open(path) as raster:
        return raster.read(1, masked=True).compressed()


def main() -> None:
    sections = {section.__name__: section for section in (rule, hotspots, ten, paper, edges)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda text: Path(text).resolve())
    parser.add_argument("--only", nargs="+", choices=sections, default=list(sections))
    parser.add_argument("--keep", type=lambda text: Path(text).resolve(), help="a folder for the fits")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        # Compiling happens once on a machine, so it is left out of the times.
        run_fit(
            *_case(options.folder, "break").fit_arguments, "--out", scratch, "--regions", "3", "--draws", "20"
        )
        for name in options.only:
            sections[name](options.folder, options.keep or Path(scratch))
            sys.stdout.flush()


if __name__ == "__main__":
    main()
