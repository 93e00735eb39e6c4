"""Time and memory against the number of events, at fixed sweeps: python -m benchmarks.scaling [DRAWS]"""

import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from benchmarks.measuring import Cost, print_table, run_fit

SIZES = (20_000, 200_000)
CROWDINGS = ("none", "clusters of ten", "half within a metre")
_CRS = "EPSG:32721"
_CORNER = np.array([490_000.0, 8_600_000.0])
_SIDE = 10_000.0


def write_events(path: Path, count: int, crowding: str) -> None:
    """Smooth waves of intensity, three times as high east of a sharp break."""
    rng = np.random.default_rng(count)
    x, y = rng.random((2, 8 * count))
    waves = 0.55 + 0.25 * np.sin(17 * x + 5 * y) + 0.2 * np.cos(23 * y - 9 * x)
    kept = rng.random(len(x)) < waves * np.where(x > 0.5, 1, 1 / 3)
    points = _SIDE * np.column_stack([x, y])[kept][:count]
    if crowding == CROWDINGS[1]:
        points = np.repeat(points[: count // 10], 10, axis=0) + rng.normal(0, 5, points.shape)
    elif crowding == CROWDINGS[2]:
        points[::2] = _SIDE / 3 + rng.random(points[::2].shape)
    np.savetxt(path, _CORNER + points, fmt="%.4f", delimiter=",", header="x,y", comments="")


def main(draws: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        events, window, out = (Path(scratch) / name for name in ("events.csv", "window.gpkg", "out"))
        gpd.GeoSeries([shapely.box(*_CORNER, *_CORNER + _SIDE)], crs=_CRS).to_file(window)

        def cost(count: int, crowding: str) -> Cost:
            write_events(events, count, crowding)
            return run_fit(
                events, "--window", window, "--crs", _CRS, "--out", out, "--chains", "2", "--draws", draws
            )

        cost(1000, CROWDINGS[0])  # this only compiles
        rows = []
        for crowding in CROWDINGS:
            few, many = (cost(count, crowding) for count in SIZES)
            rows.append(
                {
                    "Crowding": crowding,
                    f"Seconds for {SIZES[0]:,}": f"{few.seconds:.0f}",
                    f"For {SIZES[1]:,}": f"{many.seconds:.0f}",
                    "Ratio": f"{many.seconds / few.seconds:.1f}",
                    "GB": f"{few.gigabytes:.1f} and {many.gigabytes:.1f}",
                }
            )
            print(rows[-1], file=sys.stderr, flush=True)
    print_table(rows)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "20")
