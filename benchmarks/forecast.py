"""How well a fit and its forecast predict the same months of the next year.

    python -m benchmarks.forecast DATA_FOLDER [--cases FOLDER] [--only TEXT] [--draws N] [--chains N]

DATA_FOLDER holds the fire files and boundaries named in MATO_GROSSO and TOCANTINS. `--cases` adds each
subfolder of FOLDER whose name ends in _next, with its train.csv, test.csv and window.gpkg.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import nspp_geo as nspp
from nspp_geo.adapters.bundled import dataset_folder
from nspp_geo.adapters.loading import load_events
from nspp_geo.forecast.next_season import make_forecast
from nspp_geo.forecast.scoring import score_fit
from nspp_geo.study import Study

MATO_GROSSO = (
    "mato_grosso/mt_fires_viirs_night_2024-09_2026-08.csv.gz",
    "mato_grosso/mt_boundary_ibge2022.gpkg",
)
TOCANTINS = "tocantins/to_inpe_ref_2023_2024.csv", "tocantins/to_boundary.gpkg"

Pair = Callable[[], tuple[Study, Study]]


def season_pair(
    points: Path, window: Path, start: str, end: str, *, earlier: bool = False, **options: Any
) -> tuple[Study, Study]:
    """A period, with or without the file's earlier years, and the same period a year later."""
    study = nspp.load(points, window, start=start, end=end, **options)
    start, end = (f"{int(day[:4]) + 1}{day[4:]}" for day in (start, end))
    later = load_events(points, study, start=start, end=end, **options)
    return (study if earlier else replace(study, earlier=None)), later


def case_pair(folder: Path) -> tuple[Study, Study]:
    """A folder's training and test events."""
    study = nspp.load(folder / "train.csv", folder / "window.gpkg")
    return study, load_events(folder / "test.csv", study)


def pairs(data: Path, cases: Path | None) -> Iterator[tuple[str, Pair]]:
    """Each pair's name, and what loads it."""
    for folder in sorted(cases.glob("*_next")) if cases else ():
        yield folder.name, partial(case_pair, folder)
    mato_grosso, tocantins = (
        partial(season_pair, data / points, data / window, merge=True)
        for points, window in (MATO_GROSSO, TOCANTINS)
    )
    yield "Mato Grosso, October to December 2024", partial(mato_grosso, "2024-10-01", "2024-12-31")
    yield "Mato Grosso, January to April 2025", partial(mato_grosso, "2025-01-01", "2025-04-30")
    yield "Tocantins, January to April 2023", partial(tocantins, "2023-01-01", "2023-04-30")
    yield "Tocantins, September to December 2023", partial(tocantins, "2023-09-01", "2023-12-31")
    files = (dataset_folder("clmfires") / name for name in ("fires.csv", "window.gpkg"))
    castilla = partial(season_pair, *files, "2006-01-01", "2006-12-31", crs="local", unit="km")
    yield "Castilla-La Mancha, 2006", castilla
    yield "Castilla-La Mancha, 2006 and earlier years", partial(castilla, earlier=True)


def row(name: str, pair: Pair, **fit_options: Any) -> str:
    """Fit a pair's first period, and score it on the second."""
    study, later = pair()
    posterior = nspp.fit(study, progress=False, **fit_options)
    mean = posterior.background()["mean"]
    start = time.perf_counter()
    make_forecast(posterior.result).raster(mean)
    seconds = time.perf_counter() - start
    maps = score_fit(posterior.result, make_forecast(posterior.result), later.events)[0]["maps"]
    scores = " | ".join(f"{maps[key]['log_score']:.3f}" for key in ("kernel", "fit", "forecast"))
    caught = " | ".join(f"{maps[key]['top_10']:.0%}" for key in ("fit", "forecast"))
    return f"| {name} | {len(study.events):,} | {scores} | {caught} | {seconds:.1f} |"


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--cases", type=Path)
    parser.add_argument("--only", default="", help="run the pairs whose names hold this text")
    parser.add_argument("--draws", type=int)
    parser.add_argument("--chains", type=int, default=4)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", nspp.NsppWarning)
    print("| Fitted | Events | Kernel | Fit | Forecast | Top 10%, fit | Top 10%, forecast | Forecast, s |")
    print("| --- |" + " ---: |" * 7)
    for name, pair in pairs(arguments.data, arguments.cases):
        if arguments.only in name:
            fit_options = {option: getattr(arguments, option) for option in ("draws", "chains", "jobs")}
            print(row(name, pair, **fit_options), flush=True)


if __name__ == "__main__":
    main()
