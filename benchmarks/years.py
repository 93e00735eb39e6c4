"""A forecast from several years against `blend` and `boosted`, scored on the next year."""

import json
from importlib.util import find_spec
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import stats

import nspp_geo as nspp
from benchmarks.case import Case
from benchmarks.measuring import print_table, run_fit
from benchmarks.peers import run_peer
from benchmarks.scoring import Surface, score
from nspp_geo.forecast.constants import Constants
from nspp_geo.forecast.counts import LEVEL
from nspp_geo.forecast.next_season import make_forecast
from nspp_geo.forecast.track_record import squares_over
from nspp_geo.forecast.zones import zone_table
from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.intensity.fitted import FittedIntensity


def measure(case: Case, out: Path, seed: str) -> tuple[dict[str, str], pd.DataFrame]:
    """A case's row, and for each of its squares the count and both kinds of interval."""
    squares = out.with_name("squares.gpkg")
    gpd.GeoSeries(squares_over(case.window), crs=case.crs).to_file(squares)
    options = "--season", "01-01:12-31", "--zones", squares, "--out", out, "--seed", seed
    cost = run_fit(*case.fit_arguments, *options)
    summary = json.loads((out / "summary.json").read_text())
    gain = score(case, Surface.read(out / "forecast.tif")).gain
    peers = ["blend", "boosted"] if find_spec("lightgbm") else ["blend"]
    intervals = _intervals(gpd.read_file(out / "zones.gpkg", layer="zones").dropna(subset="rank"), case)
    row = {
        "Case": case.name,
        "Events": f"{summary['events']:,}",
        "Gain": f"{gain:.3f}",
        **{f"Over `{name}`": f"{gain - run_peer(case, name).score.gain:+.3f}" for name in peers},
        **_judged(intervals),
        "Converged": "yes" if summary["diagnostics"]["converged"] else "no",
        "Seconds": f"{cost.seconds:.0f}",
        "Time ratio": f"{cost.seconds / run_peer(case, 'lgcp').seconds:.1f}",
        "GB": f"{cost.gigabytes:.1f}",
    }
    return row, intervals


def measure_left_out(case: Case, constants: Constants, cache: Path) -> tuple[dict[str, str], pd.DataFrame]:
    """The same with other constants, and without the times. The default fit is kept in a folder."""
    stored = cache / case.name / "posterior.nc"
    if not stored.exists():
        run_fit(*case.fit_arguments, "--season", "01-01:12-31", "--out", stored.parent)
    posterior = nspp.open(stored)
    forecast = make_forecast(posterior.result, constants)
    raster = forecast.raster(posterior.background(pixel=case.pixel)["mean"])
    gain = score(case, Surface.of(raster)).gain
    squares = gpd.GeoDataFrame(geometry=squares_over(case.window), crs=case.crs).to_crs(posterior.study.crs)
    zones = zone_table(FittedIntensity(posterior.result), squares.assign(name=""), forecast, raster)
    intervals = _intervals(zones.dropna(subset="rank"), case)
    over_blend = gain - run_peer(case, "blend").score.gain
    row = {"Case": case.name, "Gain": f"{gain:.3f}", "Over `blend`": f"{over_blend:+.3f}"}
    return row | _judged(intervals), intervals


def _intervals(zones: gpd.GeoDataFrame, case: Case) -> pd.DataFrame:
    """The rival is a negative binomial with each zone's own mean and variance, or else a Poisson."""
    past = _yearly_counts(zones, case, "train")
    (counts,) = _yearly_counts(zones, case, "test")
    mean = np.maximum(past.mean(axis=0), 0.5 / len(past))
    variance = np.maximum(past.var(axis=0, ddof=1), 1.0001 * mean)
    lower, upper = stats.nbinom(mean**2 / (variance - mean), mean / variance).interval(LEVEL)
    ours = {"lower": zones["forecast_lower"], "upper": zones["forecast_upper"]}
    return pd.DataFrame({"count": counts, **ours, "own_lower": lower, "own_upper": upper})


def _yearly_counts(zones: gpd.GeoDataFrame, case: Case, part: str) -> Floats:
    places = gpd.GeoSeries(shapely.points(case.places(part)), crs=case.crs).to_crs(zones.crs)
    years = places.groupby(case.years(part))
    return np.array(
        [np.bincount(zones.sindex.query(year, "within")[1], minlength=len(zones)) for _, year in years]
    )


def _judged(table: pd.DataFrame) -> dict[str, str]:
    """The coverage, and the interval score of Gneiting and Raftery (2007), in which lower is better."""
    cells = {}
    for title, prefix in (("Coverage, score", ""), ("Own past's", "own_")):
        lower = table[f"{prefix}lower"]
        upper = table[f"{prefix}upper"]
        count = table["count"]
        misses = np.maximum(lower - count, 0) + np.maximum(count - upper, 0)
        cells[title] = f"{(misses == 0).mean():.2f}, {(upper - lower + 2 / (1 - LEVEL) * misses).mean():.1f}"
    return cells


def print_tables(measured: list[tuple[dict[str, str], pd.DataFrame]]) -> None:
    """A row for each case, and one for all of them together."""
    rows, intervals = zip(*measured, strict=True)
    leads = {key: f"{np.mean([float(row[key]) for row in rows]):+.3f}" for key in rows[0] if "Over" in key}
    print_table(
        [*rows, dict.fromkeys(rows[0], "") | {"Case": "All", **leads, **_judged(pd.concat(intervals))}]
    )
