"""Synthetic results: a known surface with noise round it, in place of a run of MCMC."""

from dataclasses import replace
from datetime import date

import numpy as np
import pyproj
import pytest
import shapely
from scipy import special

from nspp_geo.model.draws import Draw, Draws, node_spans, pack_nodes, window_spans
from nspp_geo.model.grid import Grid
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import window_diagonal
from nspp_geo.model.seasons import Season, Seasons
from nspp_geo.posterior.geometry.output_grid import output_grid
from nspp_geo.posterior.result import Hindcast, Result, Run
from nspp_geo.study import Account, Study
from tests.planted_clusters import plant_clusters
from tests.services import offline
from tests.services.server import Services

CRS = pyproj.CRS("+proj=laea +lat_0=-13 +lon_0=-56 +datum=WGS84 +units=m")
# 100 by 80 km, with a slanted side, a hole and an island.
WINDOW = shapely.MultiPolygon(
    [
        shapely.Polygon(
            [(-50e3, -40e3), (50e3, -40e3), (50e3, 10e3), (20e3, 40e3), (-50e3, 40e3)],
            [[(-35e3, -25e3), (-20e3, -25e3), (-20e3, -10e3), (-35e3, -10e3)]],
        ),
        shapely.box(42e3, 32e3, 50e3, 40e3),
    ]
)
PERIOD = date(2024, 6, 1), date(2024, 9, 30)


def pytest_configure(config):
    config.add_cleanup(offline.cut_off())


def pytest_collection_modifyitems(items):
    """The fits with clusters first. They compile the samplers while other workers test the readers."""
    items.sort(key=lambda item: item.path.parts[-2:] != ("api", "test_clustered_fits.py"))


def hill(u, v):
    """A field with one hotspot in the east."""
    return -0.8 + 2.2 * np.exp(-((u - 0.72) ** 2 + (v - 0.4) ** 2) / 0.02)


def synthetic_result(
    *,
    window=WINDOW,
    crs=CRS,
    chains=2,
    draws=20,
    cells=40,
    generators=((0.25, 0.5), (0.75, 0.5)),
    bounds=(1.0, 3.0),
    field=hill,
    noise=0.15,
    jitter=0.005,
    events=600,
    dated=True,
    seed=0,
    **study,
):
    """A result whose draws are independent, and whose events come from its central surface.

    Places (u, v) run from 0 to 1 across the window's box: `generators` are such places, and `field(u, v)` is
    the link's argument. `bounds` are relative: they are scaled so that the surface integrates to `events`.
    `noise` is the fields' sd, and `jitter` the generators'. Labels are shuffled in all chains but the first.
    Other keywords go to `Study`, such as `covariates`, `exposure`, `earlier` or `account`.
    """
    rng = np.random.default_rng(seed)
    corner = np.array(window.bounds[:2])
    size = window.bounds[2:] - corner
    generators = corner + size * np.array(generators)
    bounds = np.array(bounds, float)

    places = corner + size * rng.random((max(40_000, 20 * events), 2))
    places = places[shapely.contains_xy(window, *places.T)]
    regions = np.linalg.norm(places[:, None] - generators, axis=-1).argmin(axis=1)
    weights = bounds[regions] * special.ndtr(field(*((places - corner) / size).T))
    if study.get("exposure") is not None:
        weights *= study["exposure"].at(places)
    bounds *= events / (weights.mean() * window.area)
    points = places[rng.choice(len(places), events, replace=False, p=weights / weights.sum())]

    grid = Grid.covering(window.bounds, window_diagonal(window) / cells)
    u, v = np.meshgrid(*((grid.edges(axis) - corner[axis]) / size[axis] for axis in (0, 1)), indexing="ij")
    waves = (
        np.array([np.cos(np.pi * a * u) * np.cos(np.pi * b * v) for a in range(6) for b in range(6)]) / 3.5
    )
    touched = window_spans(window, grid)
    covariates = len(study.get("covariates", ()))

    def draw(order):
        moved = (generators + jitter * size * rng.standard_normal(generators.shape))[order]
        fields = field(u, v) + noise * np.tensordot(rng.standard_normal((len(order), len(waves))), waves, 1)
        spans = node_spans(grid.to_cells(moved), touched)
        return Draw(
            moved,
            (bounds * np.exp(noise / 5 * rng.standard_normal(len(order))))[order],
            np.tile([-0.8, 1.2, size[0] / 10, 1.9], (len(order), 1)),
            np.tile(rng.normal(0.5, 0.1, covariates), (len(order), 1)),
            spans,
            pack_nodes(fields, spans),
        )

    orders = [np.arange(len(bounds)), *(rng.permutation(len(bounds)) for _ in range(chains - 1))]
    stacked = Draws.stack(grid, "probit", [[draw(order) for _ in range(draws)] for order in orders])
    return Result(
        study=Study(
            events=points, window=window, crs=crs, **(_dates_and_account(events, dated, rng) | study)
        ),
        draws=stacked,
        run=Run(
            engine="lattice",
            seed=seed,
            prior=Prior.adaptive(),
            coefficients="shared",
            warmup=draws,
            sweeps=draws,
            stopped="draws",
            seconds=1.0,
        ),
        covariate_scales=np.full(covariates, 2.0),
    )


def _dates_and_account(events, dated, rng):
    sources = {"points": ["fires.csv"], "window": ["state.gpkg"]}
    first, last = PERIOD if dated else (None, None)
    account = Account(
        read=events + 7, dropped={"outside the window": 7}, sources=sources, first=first, last=last
    )
    if not dated:
        return {"account": account}
    seconds = rng.integers(0, ((last - first).days + 1) * 86_400, events)
    return {"account": account, "times": np.datetime64(first, "s") + seconds, "period": PERIOD}


def in_seasons(result):
    """The same events, dealt out over the summers of 2021 to 2024, with flat hindcasts."""
    study = result.study
    grid = output_grid(result.study.window, 4000)
    times = study.times - np.arange(len(study.times)) % 4 * np.timedelta64(365, "D")
    times = np.where(
        times.astype("datetime64[M]").astype(int) % 12 > 8, times - np.timedelta64(9, "D"), times
    )
    seasons = Seasons(Season((6, 1), (9, 30)), dict.fromkeys(range(2021, 2025), 1.0))
    study = replace(study, times=times, seasons=seasons, period=(date(2021, 6, 1), PERIOD[1]))
    flat = Hindcast(grid, {"background": np.ones(grid.shape)}, np.ones(grid.shape))
    return replace(result, study=study, hindcasts=dict.fromkeys(range(2022, 2025), flat))


def with_sizes(result):
    """The same events with sizes, of which a tenth are large."""
    study = result.study
    sizes = np.random.default_rng(0).lognormal(0, 2, len(study.events))
    table = replace(study.table, columns={"size": sizes})
    return replace(result, study=replace(study, table=table, reading={"size": "hectares", "large": 13.0}))


@pytest.fixture(scope="session")
def make_result():
    """The factory `synthetic_result`."""
    return synthetic_result


@pytest.fixture(scope="session")
def result():
    """600 dated events in Mato Grosso, with a break along x = 0 and a hotspot east of it; 2 chains of 20."""
    return synthetic_result()


@pytest.fixture(scope="session")
def clustered(result):
    """The same, with the clusters of tests/planted_clusters.py."""
    return plant_clusters(result)


@pytest.fixture
def services(monkeypatch, tmp_path):
    """A server on this machine in place of every service, with an empty cache and no pauses between tries."""
    monkeypatch.setattr("nspp_geo.adapters.remote.client.BACK_OFF", (0, 0, 0))
    monkeypatch.setenv("NSPP_GEO_DOWNLOADS", str(tmp_path / "cache" / "downloads"))
    with Services() as served:
        for variable, value in served.environment.items():
            monkeypatch.setenv(variable, value)
        yield served
