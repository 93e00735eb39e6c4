"""How the time and memory of `inspect` grow with the rows, merging included.

    python -m benchmarks.reading [ROWS]

It writes its own files in INPE's layout, of ROWS rows (2 million by default) and a tenth of that. In each,
50,000 rows share one place, as a gas flare's do. Each is read in a fresh process, and then again with
a second download that repeats its last three months.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from nspp_geo.adapters.inspection import inspect

AT_ONE_PLACE = 50_000
BOX = (-61.0, -18.0, -50.0, -8.0)
DAY = 86_400
OVERLAP = "last_months.csv"


def write_detections(path: Path, rows: int) -> None:
    """A year of fires with about ten detections each, in no order."""
    rng = np.random.default_rng(1)
    fire = rng.integers(rows // 10, size=rows)
    places = rng.uniform(BOX[:2], BOX[2:], (rows // 10, 2))[fire] + rng.normal(0, 0.008, (rows, 2))
    seconds = rng.integers(360 * DAY, size=rows // 10)[fire] + rng.integers(4 * DAY, size=rows)
    places[rng.choice(rows, min(AT_ONE_PLACE, rows // 4), replace=False)] = (-55.5, -12.5)
    columns = {
        "lat": places[:, 1].round(5),
        "lon": places[:, 0].round(5),
        "data_hora_gmt": np.datetime64("2025-01-01T00:00") + seconds // 60,
        "satelite": "NOAA-20",
        "municipio": "SÃO FÉLIX DO ARAGUAIA",
        "bioma": "Amazônia",
        "frp": rng.exponential(10, rows).round(1),
    }
    table = pd.DataFrame(columns)
    table.to_csv(path, index=False)
    table[table["data_hora_gmt"] >= "2025-10-01"].to_csv(path.with_name(OVERLAP), index=False)


def measure(paths: list[Path]) -> tuple[int, float, float]:
    """The events, the CPU seconds and the process's peak gigabytes."""
    window = shapely.Point(-55.5, -13).buffer(5, quad_segs=6000)  # as many vertices as a state's outline
    inspect([(-55.0, -12.0)], window, merge=True)  # start-up and compilation would flatter the ratio
    start = time.process_time()
    events = inspect(paths, window, season="01-01:12-31")["events"]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return events, time.process_time() - start, peak / 1e9


def main(most: int = 2_000_000) -> None:
    print("| Rows | Files | Events | CPU seconds | Against the first | Peak memory, GB |")
    print("| ---: | ---: | ---: | ---: | ---: | ---: |")
    first = dict[int, float]()
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        for rows in (most // 10, most):
            path = Path(folder) / "detections.csv"
            pool.submit(write_detections, path, rows).result()
            for paths in ([path], [path, path.with_name(OVERLAP)]):
                events, seconds, peak = pool.submit(measure, paths).result()
                growth = seconds / first.setdefault(len(paths), seconds)
                print(f"| {rows:,} | {len(paths)} | {events:,} | {seconds:.1f} | {growth:.1f} | {peak:.2f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
