"""What each summary of a saved fit costs, and how well its totals agree.

python -m benchmarks.summaries posterior.nc [ZONES]
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd

import nspp_geo as nspp
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, from_raster


def timed(name: str, work: Callable[[], Any]) -> Any:
    """Do some work, and print its row."""
    wall = time.perf_counter()
    cpu = time.process_time()
    outcome = work()
    print(f"| {name} | {time.perf_counter() - wall:.2f} | {time.process_time() - cpu:.2f} |", flush=True)
    return outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("posterior", type=Path)
    parser.add_argument("zones", type=Path, nargs="?")
    options = parser.parse_args()
    warm_up = nspp.open(options.posterior)  # so that imports and compiling are not counted
    warm_up.diagnostics(), warm_up.boundary_probability(), warm_up.bounds()

    print(f"{warm_up}, on a lattice of {warm_up.result.draws.grid.shape} cells\n")
    print("| Step | Seconds | CPU seconds |\n| --- | --- | --- |")
    posterior = timed("open", partial(nspp.open, options.posterior))
    maps = timed("intensity", posterior.intensity)
    for name in ("boundary_probability", "partition", "diagnostics"):
        timed(name, getattr(posterior, name))
    zones = options.zones and timed("totals", partial(posterior.totals, options.zones))
    with tempfile.TemporaryDirectory() as folder:
        timed("save", partial(posterior.save, Path(folder, "posterior.nc")))

    study = posterior.study
    mean, grid = from_raster(maps["mean"])
    indices, areas, _ = Overlap(study.window, grid).squares()
    stratified = posterior.integral(gpd.GeoSeries([study.window], crs=study.crs))
    print("\n| Expected events | Total |\n| --- | --- |")
    print(f"| Unbiased integral over the window | {stratified.mean().item():.1f} |")
    print(f"| Mean raster | {mean[tuple(indices.T)] @ areas / M2_PER_KM2:.1f} |")
    if options.zones:
        print(f"| Sum of {len(zones)} zones | {zones['expected_mean'].sum():.1f} |")


if __name__ == "__main__":
    main()
