"""What `compare` marks, with and without a change: python -m benchmarks.compare CASES FOLDER

CASES holds the real cases. The fits are short, on one core and with one region; they are written to FOLDER,
and reused if they are there. "Own maps" is what the same rule would mark from each fit's background and its
standard deviation.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, product
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import ndimage

import nspp_geo as nspp
from benchmarks.case import Case, cases_in, one_case_a_region
from benchmarks.measuring import print_table
from nspp_geo.comparison.ratios import least_credible
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Raster
from nspp_geo.posterior.geometry.output_grid import from_raster

HALVES = (
    *("arizona", "bei", "chicago", "chile", "colombia"),
    *("mato_grosso", "paper_detections", "paper_fires", "portugal", "tocantins"),
)
_DRAWS = 30  # of each of two chains
_SQUARES = 60  # in a window, as zones
_PLANTED_SHARE = 0.25  # of the events, that lie in the disc
_PLANTED_RATIO = 1 / 3
_SIDE = 200_000  # of the simulated window, in metres
_CELLS = 200
_PERIODS = 20  # of each length, from each process

Fitter = Callable[..., nspp.Posterior]


def fitted(folder: Path, name: str, read: Callable[[], nspp.Study], **options: Any) -> nspp.Posterior:
    """A short fit, or the one that is saved under that name."""
    path = folder / f"{name}.nc"
    if not path.exists():
        nspp.fit(read(), regions=1, chains=2, draws=_DRAWS, jobs=1, progress=False, **options).save(path)
    return nspp.open(path)


def reader(case: Case, rows: pd.DataFrame) -> Callable[[], nspp.Study]:
    return partial(nspp.load, rows, case.folder / "window.gpkg")


def squares(study: nspp.Study) -> gpd.GeoDataFrame:
    west, south, east, north = study.window.bounds
    side = np.sqrt(study.window.area / _SQUARES)
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(west, east, side), np.arange(south, north, side)))
    return gpd.GeoDataFrame(geometry=shapely.box(x, y, x + side, y + side), crs=study.crs)


def marks_of(first: nspp.Posterior, second: nspp.Posterior) -> dict[str, float]:
    """The shares that are marked, of the window and of the squares, and whether the level is."""
    west, _, east, _ = first.study.window.bounds
    pixel = (east - west) / 150
    comparison = first.compare(second, pixel=pixel)
    summary = comparison.summary()
    zones = comparison.totals(squares(first.study)).dropna(subset="rank")
    return {
        "Level": abs(summary["level"]["change"]),
        "Ratio": sum(summary["marked"]["ratio"].values()),
        "Pattern": sum(summary["marked"]["pattern"].values()),
        "Zones' ratio": (zones["ratio_change"] != 0).mean(),
        "Zones' pattern": (zones["pattern_change"] != 0).mean(),
        "Own maps": _marked_from_backgrounds(first, second, pixel),
    }


def _marked_from_backgrounds(first: nspp.Posterior, second: nspp.Posterior, pixel: float) -> float:
    logs = []
    variances = []
    for posterior in (first, second):
        maps = posterior.background(pixel=pixel)
        variances.append(np.log1p((maps["sd"] / maps["mean"]).to_numpy() ** 2))
        logs.append(np.log(maps["mean"].to_numpy() / len(posterior.study.events)) - variances[-1] / 2)
    scores = ((logs[1] - logs[0]) / np.sqrt(sum(variances))).ravel()
    scores = scores[np.isfinite(scores)]
    return float(np.mean(np.abs(scores) >= least_credible(scores, np.ones(len(scores)))))


def _cells(marks: dict[str, float]) -> dict[str, str]:
    level = {"Level": "differs" if marks["Level"] else "same"}
    return {name: f"{share:.1%}" for name, share in marks.items()} | level


def halves(case: Case, fit: Fitter) -> dict[str, str]:
    first, second = (fit(f"{case.name}_{part}", reader(case, case.table(part))) for part in ("train", "test"))
    return {"Case": case.name, **_cells(marks_of(first, second))}


def alternate_years(case: Case, fit: Fitter) -> dict[str, str]:
    """The odd years of a case against its even ones, which no trend sets far apart."""
    years = case.years("train")
    rows = case.table("train")
    first, second = (fit(f"{case.name}_{odd}", reader(case, rows[years % 2 == odd])) for odd in (0, 1))
    return {"Case": case.name, "Years": str(len(set(years))), **_cells(marks_of(first, second))}


def planted(case: Case, fit: Fitter) -> dict[str, str]:
    """The second half loses two thirds of its events in a disc round a random event; or half of them all."""
    rng = np.random.default_rng(0)
    places = case.places("test")
    centre = rng.choice(places)
    distances = np.hypot(*(places - centre).T)
    radius = np.quantile(distances, _PLANTED_SHARE)
    rows = case.table("test")
    chances = rng.random(len(rows))
    first = fit(f"{case.name}_train", reader(case, case.table("train")))
    second = fit(f"{case.name}_disc", reader(case, rows[(distances > radius) | (chances < _PLANTED_RATIO)]))
    halved = first.compare(fit(f"{case.name}_halved", reader(case, rows[chances < 0.5]))).summary()
    comparison = first.compare(second)
    disc = gpd.GeoSeries([shapely.Point(centre).buffer(radius)], crs=case.crs).to_crs(first.study.crs)
    maps = comparison.ratio()
    events = first.study.events[shapely.contains_xy(disc[0], *first.study.events.T)]
    ratios, marks = (Raster(*from_raster(maps[name])[::-1]).at(events) for name in ("ratio", "ratio_change"))
    marked, grid = from_raster(maps["ratio_change"])
    reach = disc[0].buffer(2 * comparison.summary()["bandwidth_m"])
    is_near = shapely.contains_xy(reach, *grid.centres()[np.abs(marked) == 1].T)
    zone = comparison.totals(gpd.GeoDataFrame(geometry=disc)).iloc[0]
    return {
        "Case": case.name,
        "The disc's events marked": f"{np.mean(marks < 0):.0%}",
        "Median ratio there": f"{np.nanmedian(ratios):.2f}",
        "Marks far from it": f"{1 - is_near.mean():.0%}" if len(is_near) else "–",
        "The disc as a zone": "{ratio:.2f} ({ratio_lower:.2f} to {ratio_upper:.2f})".format(**zone),
        "Halved: level": "{ratio:.2f} ({lower:.2f} to {upper:.2f})".format(**halved["level"]),
        "Halved: pattern": f"{sum(halved['marked']['pattern'].values()):.1%}",
    }


def _field(rng: np.random.Generator, cells: float) -> Floats:
    field = ndimage.gaussian_filter(rng.standard_normal((_CELLS, _CELLS)), cells, mode="wrap")
    return (field - field.mean()) / field.std()


def simulated(seed: int, years: range, clustered: bool, weather: float) -> nspp.Study:
    """A period of one process, with about 500 events a year. `weather` is the sd of a year's log intensity.

    Half of that variance is the whole window's, and half regional. Clusters' sizes have a heavy tail.
    """
    lasting = 1.2 * _field(np.random.default_rng(0), 10)
    rng = np.random.default_rng([seed, years.start])
    tables = []
    for year in years:
        logs = lasting + weather * (rng.standard_normal() + _field(rng, 20)) / np.sqrt(2)
        counts = rng.poisson(np.exp(logs) / np.exp(lasting).sum() * (250 if clustered else 500))
        centres = np.repeat(np.argwhere(counts), counts[counts > 0], axis=0) + rng.random((counts.sum(), 2))
        sizes = np.minimum(rng.zipf(2.3, len(centres)), 60) if clustered else np.ones(len(centres), int)
        widths = np.repeat(rng.choice([0.1, 0.4, 1.5], len(centres)), sizes)[:, None] * clustered
        places = np.repeat(centres, sizes, axis=0) + widths * rng.standard_normal((sizes.sum(), 2))
        days = np.repeat(rng.integers(0, 360, len(centres)), sizes) + rng.integers(0, 5, sizes.sum())
        x, y = places.T * _SIDE / _CELLS
        tables.append(pd.DataFrame({"x": x, "y": y, "date": np.datetime64(f"{year}-01-01") + days}))
    limits = {"start": f"{years[0]}-01-01", "end": f"{years[-1]}-12-31"}
    return nspp.load(pd.concat(tables), shapely.box(0, 0, _SIDE, _SIDE), crs="local", unit="m", **limits)


def independent_periods(fit: Fitter) -> Iterator[dict[str, str]]:
    """Pairs of periods of one process, which share no cluster."""

    def periods(years: range, clustered: bool, weather: float, clusters: bool = True) -> list[nspp.Posterior]:
        name = f"simulated_{len(years)}_{clustered}_{weather}_{clusters}"
        read = partial(simulated, years=years, clustered=clustered, weather=weather)
        return [fit(f"{name}_{seed}", partial(read, seed), clusters=clusters) for seed in range(_PERIODS)]

    one = range(2010, 2011)
    four = range(2011, 2015)
    three = range(2015, 2018)
    trials = {
        "No clusters, 4 years each": combinations(periods(four, False, 0), 2),
        "Clusters, 4 years each": combinations(periods(four, True, 0), 2),
        "Clusters, 1 year and 4": product(periods(one, True, 0), periods(four, True, 0)),
        "Clusters, fitted without them": combinations(periods(four, True, 0, clusters=False), 2),
        "Clusters and weather, 4 years and 3": product(periods(four, True, 0.4), periods(three, True, 0.4)),
    }
    for name, pairs in trials.items():
        every = list(pairs)
        chosen = np.random.default_rng(0).choice(len(every), 100, replace=False)
        marks = pd.DataFrame([marks_of(*every[index]) for index in chosen])
        cells = {key: f"{shares.mean():.1%} ({np.count_nonzero(shares)})" for key, shares in marks.items()}
        yield {"Process": name, **cells, "Level": str(np.count_nonzero(marks["Level"]))}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore", nspp.NsppWarning)
    fit = partial(fitted, arguments.folder)
    cases = cases_in(arguments.cases, list(HALVES))
    print("Two random halves: the share that is marked.\n")
    print_table([halves(case, fit) for case in cases])
    print("A planted change.\n")
    print_table([planted(case, fit) for case in cases])
    print("100 pairs of independent periods: the mean share that is marked, and the pairs with any mark.\n")
    print_table(list(independent_periods(fit)))
    print("Even years against odd ones.\n")
    print_table([alternate_years(case, fit) for case in one_case_a_region(arguments.cases)])


if __name__ == "__main__":
    main()
