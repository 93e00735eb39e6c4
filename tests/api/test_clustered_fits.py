"""The cluster engine from `simulate` to the checks, on events whose clusters are known."""

import math
from dataclasses import replace
from functools import partial

import geopandas as gpd
import numpy as np
import pytest
import shapely
import xarray as xr
from scipy import ndimage
from scipy.spatial.distance import cdist

import nspp_geo as nspp
from nspp_geo.model.offspring import SizeLaw
from nspp_geo.posterior.checks.goodness_of_fit import run_checks
from tests.samplers.fake_engine import same_draws

pytestmark = pytest.mark.filterwarnings("ignore::nspp_geo.NsppWarning")  # the chains are short

PLOT = {"window": shapely.box(0, 0, 10, 10) - shapely.box(4, 4, 5, 6), "crs": "local", "unit": "km"}
FLAT = nspp.Prior.paper(sd=0.01, range=3000)
SMOOTH = nspp.Prior.paper(sd=0.5, range=2500)
YEAR = {"start": "2024-01-01", "end": "2024-12-31"}
SHORT = {"regions": 1, "chains": 2, "draws": 80, "jobs": 1, "progress": False}


def simulate_clusters(seed):
    clusters = nspp.Clustering(width=[15, 50], duration=[math.inf, 4])
    return nspp.simulate(**PLOT, **YEAR, bounds=14, prior=SMOOTH, clusters=clusters, seed=seed)


@pytest.fixture(scope="module")
def simulation():
    return simulate_clusters(1)


@pytest.fixture(scope="module")
def posterior(simulation):
    return nspp.fit(simulation.study, **SHORT)


@pytest.fixture(scope="module")
def plain(simulation):
    return nspp.fit(simulation.study, clusters=False, range=2500, **SHORT)


def checks(posterior):
    return run_checks(posterior.result, posterior.background(pixel=200)["mean"])


def test_simulated_clusters_keep_the_expected_count_and_crowd_it():
    counts = [
        len(
            nspp.simulate(
                **PLOT, bounds=20, prior=FLAT, clusters=nspp.Clustering(width=200), seed=seed
            ).study.events
        )
        for seed in range(30)
    ]
    assert np.mean(counts) == pytest.approx(980, abs=4 * np.std(counts) / np.sqrt(30))
    assert np.var(counts) > 1.5 * 980


def test_the_simulated_intensity_has_the_backgrounds_total(simulation):
    intensity = simulation.intensity(pixel=20)
    background = simulation.background(pixel=20)
    assert float(intensity.sum()) == pytest.approx(float(background.sum()), rel=0.2)
    assert intensity.max() > 50 * background.max()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"width": 0}, "width must be"),
        ({"width": [1, 2], "duration": [1, 2, 3]}, "one for each width"),
        ({"width": 1, "q": 1}, "q must be"),
        ({"width": 1, "alpha": 1}, "alpha must be"),
        ({"width": 1, "duration": 4}, "need dates"),
    ],
)
def test_a_bad_law_of_clusters_is_named(arguments, message):
    with pytest.raises(nspp.InputError, match=message):
        nspp.simulate(**PLOT, bounds=1, clusters=nspp.Clustering(**arguments))


def test_clusters_predict_more_events_of_the_period_far_better(simulation, posterior, plain):
    more = simulation.replicate(1)
    ours, theirs = (fit.validate(more)["maps"]["fit"]["log_score"] for fit in (posterior, plain))
    assert ours > theirs + 0.25


def test_they_predict_as_well_as_one_who_knows_the_law_but_not_the_clusters(simulation, posterior):
    events = simulation.study.events
    more = simulation.replicate(1)
    places = more.get_coordinates().to_numpy()  # in kilometres
    x, y = (xr.DataArray(axis) for axis in 1000 * places.T)
    truth = simulation.background(pixel=100).sel(x=x, y=y, method="nearest").to_numpy()
    squares = cdist(places, events / 1000, "sqeuclidean")
    near = np.mean([np.exp(-squares / (4 * s**2)).sum(1) / (4 * np.pi * s**2) for s in (0.015, 0.05)], axis=0)
    chances = SizeLaw(0.5, 0.8).chances()
    unseen = chances[0] / (chances @ np.arange(1, len(chances) + 1))
    lead = np.log(posterior.intensity_at(more)["mean"] / (unseen * truth + (1 - unseen) * near))
    assert lead.mean() > -2 * lead.sem()


def test_the_background_is_as_near_the_truth_as_it_claims(simulation, posterior):
    truth = simulation.background(pixel=200)
    found = posterior.background(pixel=200)
    assert float(((found["mean"] - truth) ** 2).mean()) < float(truth.var())
    assert 0.5 < float(((found["mean"] - truth) / found["sd"]).std()) < 1.5


def test_it_is_nearer_than_a_kernel_estimate_whose_bandwidth_was_chosen_by_the_truth(simulation, posterior):
    """On average: in a single pattern, either may be."""
    errors = [squared_errors(simulation, posterior)]
    for other in map(simulate_clusters, (0, 2, 3, 4)):
        errors.append(squared_errors(other, nspp.fit(other.study, **SHORT)))
    ours, kernels = np.mean(errors, axis=0)
    assert ours < kernels


def squared_errors(simulation, posterior):
    truth = simulation.background(pixel=200)
    found = posterior.background(pixel=200)["mean"]
    inside = truth.notnull().to_numpy()
    counts = np.histogram2d(*simulation.study.events.T, bins=50, range=[(0, 10_000)] * 2)[0].T[::-1] / 0.2**2
    blurs = (
        partial(ndimage.gaussian_filter, sigma=sigma, mode="constant") for sigma in np.geomspace(2, 30, 15)
    )
    errors = [float(((blur(counts) / blur(1.0 * inside) - truth) ** 2).mean()) for blur in blurs]
    return float(((found - truth) ** 2).mean()), min(errors)


def test_the_narrow_clusters_are_found_to_last_and_the_wide_to_pass(posterior):
    large = posterior.clusters().query("events >= 4")
    lasts = large["lasting"] > 0.5
    assert 0.2 < lasts.mean() < 0.8
    assert large["radius_m"][lasts].median() < large["radius_m"][~lasts].median() / 2


def test_only_the_fit_without_clusters_is_warned(simulation, posterior):
    assert checks(posterior).warnings == ()
    # A field that is free to be rough can take the clusters in, and leave the check nothing to find.
    (warning,) = checks(nspp.fit(simulation.study, clusters=False, prior=SMOOTH, **SHORT)).warnings
    assert "clusters=True" in warning


def test_residuals_are_about_standard_normal_and_show_a_patch_that_the_field_cannot_follow(posterior):
    assert 0.6 < checks(posterior).residuals.std() < 1.3
    study = nspp.simulate(**PLOT, bounds=12, prior=FLAT).study
    patch = np.random.default_rng(0).normal(7500, 300, (30, 2))
    missed = nspp.fit(replace(study, events=np.r_[study.events, patch]), clusters=False, range=3000, **SHORT)
    assert checks(missed).residuals.sel(x=7500, y=7500, method="nearest") > 3


def test_copies_of_one_event_keep_their_mass_and_leave_the_background_alone(simulation, posterior):
    study = simulation.study
    stacked = np.r_[np.zeros(500, int), np.arange(len(study.events))]
    fitted = nspp.fit(replace(study, events=study.events[stacked], times=study.times[stacked]), **SHORT)
    (near,) = fitted.totals(shapely.Point(study.events[0] / 1000).buffer(0.05))["expected_mean"]
    assert near == pytest.approx(500, rel=0.05)
    maps = [
        fit.background(pixel=500)["mean"] for fit in (posterior, fitted, nspp.fit(study, seed=2, **SHORT))
    ]
    before, after, reseeded = (background / background.mean() for background in maps)
    assert abs(after - before).mean() < 2 * abs(reseeded - before).mean()


def test_a_fit_that_began_without_clusters_resumes_without_them(simulation, tmp_path):
    keywords = SHORT | {"draws": 8, "range": 2500, "checkpoint": tmp_path}
    begun = nspp.fit(simulation.study, clusters=False, **keywords).result.draws
    resumed = nspp.fit(simulation.study, resume=True, **keywords).result.draws
    assert resumed.clusters is None
    assert same_draws(begun, resumed)
    with pytest.raises(nspp.InputError, match="What differs: clusters"):
        nspp.fit(simulation.study, resume=True, clusters=True, **keywords)


@pytest.mark.parametrize("events", [[(1, 1)], [(1, 1)] * 40, [(0, 0), (10, 10), (0, 10)] * 5])
def test_awkward_events_give_a_whole_result(events, tmp_path):
    study = nspp.load(gpd.GeoSeries(shapely.points(events)), **PLOT)
    summary = nspp.fit(study, **SHORT | {"draws": 10}).export(tmp_path, pixel=1000)
    assert summary["clusters"] == len(set(events))


@pytest.mark.parametrize(("centre", "spread"), [((7, 3), 0.01), ((7, 3), 0), ((9.99, 0.02), 0.003)])
def test_the_totals_of_a_few_events_at_one_place_add_up(centre, spread):
    points = np.random.default_rng(0).normal(centre, spread, (40, 2))
    posterior = nspp.fit(nspp.load(points, **PLOT), **SHORT)
    halves = gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 7, 10), shapely.box(7, 0, 10, 10)])
    zones = posterior.totals(halves)
    assert zones[["expected_mean", "background_mean"]].sum().tolist() == pytest.approx([40, 40], rel=0.04)
    for maps in (posterior.intensity(pixel=250), posterior.background(pixel=250)):
        assert float(maps["mean"].sum()) / 16 == pytest.approx(40, rel=0.04)
