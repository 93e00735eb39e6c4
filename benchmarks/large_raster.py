"""Memory and time to read a 30 m raster of a whole state: python -m benchmarks.large_raster DATA_FOLDER

The folder holds mato_grosso/mt_boundary_ibge2022.gpkg. The raster is made up, in a temporary folder.
"""

import argparse
import math
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio

from nspp_geo.adapters.raster.covariates import read_covariates
from nspp_geo.adapters.vector.windows import read_window

TILE = 512
METRES_PER_DEGREE = 111_320


def write_raster(path: Path, boundary: Path, metres: float) -> int:
    """A tiled, compressed GeoTIFF of 16-bit integers in degrees, as SRTM comes. Returns its pixels."""
    west, south, east, north = gpd.read_file(boundary).to_crs(4326).total_bounds
    step = metres / METRES_PER_DEGREE
    width = math.ceil((east - west) / step)
    height = math.ceil((north - south) / step)
    transform = rasterio.Affine(step, 0, west, 0, -step, north)
    layout = {"tiled": True, "blockxsize": TILE, "blockysize": TILE, "compress": "zstd", "zstd_level": 1}
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, 4326, transform, "int16", -1, **layout
    ) as raster:
        for (row, column), tile in raster.block_windows(1):
            raster.write(np.full((tile.height, tile.width), (row + column) % 20, "int16"), 1, window=tile)
    return width * height


def measure(role: str, raster: Path, boundary: Path) -> tuple[float, float]:
    """The CPU seconds of one read, and the peak gigabytes of the process that made it."""
    window = read_window(boundary)
    start = time.process_time()
    named = {role: raster}
    read_covariates(named if role == "covariate" else None, named if role == "factor" else None, None, window)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.process_time() - start, peak / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--metres", type=float, default=30)
    options = parser.parse_args()
    boundary = options.data / "mato_grosso" / "mt_boundary_ibge2022.gpkg"
    # A fresh process for each step, so that each peak is its own.
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, pool:
        raster = Path(folder) / "state.tif"
        pixels = pool.submit(write_raster, raster, boundary, options.metres).result()
        print("| Read as | Pixels | CPU seconds | Peak memory |\n| --- | ---: | ---: | ---: |")
        for role in ("covariate", "factor"):
            seconds, peak = pool.submit(measure, role, raster, boundary).result()
            print(f"| {role} | {pixels:,} | {seconds:.0f} | {peak:.2f} GB |")


if __name__ == "__main__":
    main()
