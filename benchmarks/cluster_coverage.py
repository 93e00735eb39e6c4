"""How often the 95% intervals hold the truth where events cluster: python -m benchmarks.cluster_coverage

Each replicate simulates clustered events on a 10 km square, with a break and a covariate, and fits them with
and without clusters. Odd replicates have dates. The same fits try the residual map and the K-function.
"""

import argparse
import math
import sys
import warnings
from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr

import nspp_geo as nspp
from benchmarks.measuring import print_table
from nspp_geo.model.arrays import Floats
from nspp_geo.model.voronoi import voronoi_cells
from nspp_geo.posterior.checks.goodness_of_fit import run_checks
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.posterior.intervals import describe_draws

SIDE = 10_000.0  # metres
WINDOW = shapely.box(0, 0, SIDE, SIDE)
MESH_POINTS = 500  # along a side: they are no further apart than the narrowest cluster is wide
ZONES = 30
PLACES = 200
COEFFICIENT = 0.4
WIDTHS = (20.0, 70.0)  # neither is one of the fit's own


def simulate(seed: int) -> nspp.Simulation:
    """About 600 events, of which a half are in clusters. The covariate is a pattern of waves."""
    centres = np.arange(50, SIDE, 100)
    waves = np.sin(centres / 400)[:, None] + np.cos(centres / 500)
    dates = {"start": "2024-01-01", "end": "2024-12-31"} if seed % 2 else {}
    return nspp.simulate(
        WINDOW,
        crs="local",
        unit="m",
        bounds=[8, 20],
        prior=nspp.Prior.adaptive(mean=nspp.Normal(-0.3, 0.3), range=nspp.LogUniform(700, 2300)),
        covariates={"waves": xr.DataArray(waves, {"y": centres, "x": centres}, ("y", "x"))},
        coefficients={"waves": COEFFICIENT},
        clusters=nspp.Clustering(width=WIDTHS, duration=(math.inf, 4.0) if dates else math.inf),
        seed=seed,
        **dates,
    )


def true_totals(simulation: nspp.Simulation, zones: gpd.GeoSeries) -> dict[str, Floats]:
    """The zones' totals of the true intensity and of the background, under the names of their columns."""
    pixel = SIDE / MESH_POINTS
    rasters = {
        "expected": simulation.intensity(pixel=pixel),
        "background": simulation.background(pixel=pixel),
    }
    x, y = np.meshgrid(rasters["expected"].x, rasters["expected"].y)
    masks = [shapely.contains_xy(zone, x, y) for zone in zones]
    return {
        name: np.array([raster.to_numpy()[mask].sum() for mask in masks]) * pixel**2 / M2_PER_KM2
        for name, raster in rasters.items()
    }


def replicate(seed: int, draws: int) -> Iterator[dict[str, object]]:
    """For the fit with clusters and the one without, the share of each kind of interval that covers."""
    simulation = simulate(seed)
    rng = np.random.default_rng(seed)
    zones = gpd.GeoSeries(voronoi_cells(rng.uniform(0, SIDE, (ZONES, 2)), WINDOW.bounds))
    totals = true_totals(simulation, zones)
    places = rng.uniform(0, SIDE, (PLACES, 2))
    for clusters in (True, False):
        posterior = nspp.fit(
            simulation.study, clusters=clusters, chains=2, draws=draws, seed=seed, jobs=1, progress=False
        )
        table = posterior.totals(zones).sort_index()
        effect = posterior.coefficients()["waves"]
        at_places = describe_draws(M2_PER_KM2 * np.concatenate(posterior.result.draws.intensity(places)).T)
        checks = run_checks(posterior.result, simulation.background(pixel=100))
        yield {
            "Fit": "With clusters" if clusters else "`--no-clusters`",
            "Background, at points": _covered(simulation.background_at(places), at_places),
            "Background, zones": _covered(totals["background"], table, "background_"),
            "Intensity, zones": _covered(totals["expected"], table, "expected_"),
            "Coefficient": _covered(COEFFICIENT, effect),
            "Residuals beyond ±2": float((abs(checks.residuals) > 2).mean()),
            "Residuals beyond ±3": float((abs(checks.residuals) > 3).mean()),
            "Clustering warning": float(bool(checks.warnings)),
        }


def _covered(truth: Floats | float, limits: pd.DataFrame | dict, prefix: str = "") -> float:
    return float(np.mean((limits[f"{prefix}lower"] <= truth) & (truth <= limits[f"{prefix}upper"])))


def main() -> None:
    """Print the table. Its standard errors are over replicates, since one fit's intervals err together."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=40)
    parser.add_argument("--draws", type=int, default=100, help="for each of two chains")
    options = parser.parse_args()
    warnings.simplefilter("ignore", nspp.NsppWarning)  # fits count whether or not they converge
    rows = []
    for seed in range(options.replicates):
        rows += replicate(seed, options.draws)
        print(*rows[-2:], sep="\n", file=sys.stderr, flush=True)
    fits = pd.DataFrame(rows).groupby("Fit", sort=False)
    means = fits.mean()
    errors = fits.sem()
    cells = means.map("{:.1%} ± ".format) + errors.map("{:.1%}".format)
    print_table([{"": name, **cells[name]} for name in cells])


if __name__ == "__main__":
    main()
