"""How often the 95% interval of a zone's expected events holds the truth: python -m benchmarks.zone_coverage

Each replicate draws a surface on a 10 km square, events from it, and zones, then fits them without
clusters. The surfaces are made here, from a dense Cholesky factor, so they share no code with the engine.
"""

import argparse
import warnings
from functools import cache

import geopandas as gpd
import numpy as np
import shapely
from scipy import interpolate, spatial, special

import nspp_geo as nspp
from nspp_geo.model.arrays import Floats
from nspp_geo.model.voronoi import voronoi_cells
from nspp_geo.study import Account

SIDE_KM = 10
WINDOW = shapely.box(0, 0, 1000 * SIDE_KM, 1000 * SIDE_KM)
NODES = np.linspace(0, SIDE_KM, 51)
ZONES = 30
# Each region's generator in km, λ* per km² and φ. The fields have μ = 0, σ = 2 and γ = 1.9, as in the paper.
SURFACES = {
    "one region": [((5, 5), 15, 1.5)],
    "a break": [((2.5, 5), 5, 2.5), ((7.5, 5), 15, 0.5)],
    "four regions": [((2, 2), 60, 1.0), ((8, 3), 10, 2.0), ((3, 8), 8, 2.0), ((7, 7), 40, 0.5)],
}


@cache
def field_factor(phi: float) -> Floats:
    """The Cholesky factor of a field's covariance at the nodes."""
    nodes = np.stack(np.meshgrid(NODES, NODES), axis=-1).reshape(-1, 2)
    covariance = 4 * np.exp(-(spatial.distance.cdist(nodes, nodes) ** 1.9) / (2 * phi))
    return np.linalg.cholesky(covariance + 1e-8 * np.eye(len(nodes)))


def draw_intensity(surface: str, places: Floats, rng: np.random.Generator) -> Floats:
    """A new surface's events per km², at places in km."""
    generators, bounds, phis = zip(*SURFACES[surface], strict=True)
    regions = spatial.KDTree(generators).query(places)[1]
    intensity = np.empty(len(places))
    for region, (bound, phi) in enumerate(zip(bounds, phis, strict=True)):
        values = (field_factor(phi) @ rng.standard_normal(len(NODES) ** 2)).reshape(len(NODES), -1)
        field = interpolate.RectBivariateSpline(NODES, NODES, values).ev(*places[regions == region].T)
        intensity[regions == region] = bound * special.ndtr(field)
    return intensity


def replicate(surface: str, seed: int, draws: int | None, jobs: int | None) -> Floats:
    """The shares of zones whose true total lies below, within and above its interval."""
    rng = np.random.default_rng([list(SURFACES).index(surface), seed])
    highest = max(bound for _, bound, _ in SURFACES[surface])
    candidates = rng.uniform(0, SIDE_KM, (rng.poisson(highest * SIDE_KM**2), 2))
    mesh = (np.indices((500, 500)).reshape(2, -1).T + 0.5) * SIDE_KM / 500
    on_mesh, at_candidates = np.split(
        draw_intensity(surface, np.vstack([mesh, candidates]), rng), [len(mesh)]
    )
    events = 1000 * candidates[highest * rng.random(len(candidates)) < at_candidates]
    seats = rng.uniform(0, SIDE_KM, (ZONES, 2))
    truth = np.bincount(spatial.KDTree(seats).query(mesh)[1], on_mesh) * SIDE_KM**2 / len(mesh)

    study = nspp.Study(events=events, window=WINDOW, crs=None, account=Account(read=len(events)))
    posterior = nspp.fit(study, clusters=False, seed=seed, draws=draws, jobs=jobs, progress=False)
    totals = posterior.totals(gpd.GeoSeries(voronoi_cells(1000 * seats, WINDOW.bounds))).sort_index()
    below = truth < totals["expected_lower"]
    above = truth > totals["expected_upper"]
    return np.mean([below, ~(below | above), above], axis=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=20, help="for each kind of surface")
    parser.add_argument("--draws", type=int, help="in place of the default length of the chains")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    warnings.simplefilter("ignore", nspp.NsppWarning)  # fits count whether or not they converge
    print("| Surface | Zones | Covered | Standard error | Truth below | Truth above |")
    print("| --- | --- | --- | --- | --- | --- |")
    for surface in SURFACES:
        seeds = range(options.replicates)
        shares = np.array([replicate(surface, seed, options.draws, options.jobs) for seed in seeds])
        below, covered, above = shares.mean(axis=0)
        error = shares[:, 1].std(ddof=1) / np.sqrt(len(shares))  # zones of one fit are not independent
        row = f"{ZONES * len(shares)} | {covered:.1%} | {error:.1%} | {below:.1%} | {above:.1%}"
        print(f"| {surface} | {row} |", flush=True)


if __name__ == "__main__":
    main()
