"""The summaries of a fit with clusters, against what was planted."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy import special, stats

from nspp_geo.model.grid import Grid, Raster
from nspp_geo.posterior.checks.convergence import diagnose
from nspp_geo.posterior.checks.pseudo_likelihood import pseudo_log_likelihood
from nspp_geo.posterior.clusters import probable
from nspp_geo.posterior.clusters.consensus import consensus
from nspp_geo.posterior.clusters.mass import cluster_mass
from nspp_geo.posterior.clusters.probable import lasting_sources, probable_clusters
from nspp_geo.posterior.geometry.clipping import Overlap
from nspp_geo.posterior.geometry.output_grid import from_raster
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.pointwise import intensity_at
from nspp_geo.posterior.intensity.quadrature import Quadrature
from nspp_geo.posterior.intensity.stratified import stratified_integral
from nspp_geo.posterior.intensity.surfaces import surfaces
from nspp_geo.posterior.intensity.zones import zone_totals
from tests.planted_clusters import PLANTED, plant_clusters

SOURCE = shapely.Point(PLANTED["source"][1]).buffer(2000)
EMPTY = shapely.box(-49e3, -39e3, -46e3, -36e3)


def total(raster, polygon):
    values, grid = from_raster(raster)
    return np.nansum(values * Overlap(polygon, grid).shares()) * grid.spacing**2 / 1e6


def zones(result, *polygons):
    table = gpd.GeoDataFrame({"name": range(len(polygons))}, geometry=list(polygons), crs=result.study.crs)
    return zone_totals(FittedIntensity(result), table).sort_index()


@pytest.mark.parametrize("pixel", [250, 1000, 9000])
def test_both_maps_hold_all_the_events_and_none_in_the_lake(clustered, pixel):
    maps = surfaces(FittedIntensity(clustered), pixel)
    window = clustered.study.window
    assert total(maps["mean"], window) == pytest.approx(total(maps["background_mean"], window), rel=0.005)
    assert total(maps["mean"], window) == pytest.approx(len(clustered.study.events), rel=0.02)
    assert np.array_equal(np.isnan(maps["mean"]), np.isnan(maps["background_mean"]))
    assert not ((maps["lower"] > maps["mean"]) | (maps["mean"] > maps["upper"])).any()


def test_no_mass_leaks_where_there_is_no_exposure(make_result):
    west_only = Raster(
        Grid((-50e3, -50e3), 500.0, (200, 200)), np.tile(np.arange(200)[:, None] < 161, 200) * 2.0
    )
    result = plant_clusters(make_result(exposure=west_only))  # it ends 500 m from the spell
    mean = surfaces(FittedIntensity(result), 500)["mean"]
    assert mean.where(mean.x > 30.5e3).max() == 0
    assert total(mean, result.study.window) == pytest.approx(600, rel=0.02)


def test_a_cluster_shows_in_the_intensity_as_finely_as_the_pixel_and_not_in_the_background(clustered, result):
    coarse = surfaces(FittedIntensity(clustered), 2000)
    fine = surfaces(FittedIntensity(clustered), 200)
    assert total(fine["mean"], SOURCE) == pytest.approx(PLANTED["source"][0], rel=0.25)
    assert fine["mean"].max() > 10 * coarse["mean"].max()
    np.testing.assert_allclose(
        coarse["background_mean"], surfaces(FittedIntensity(result), 2000)["mean"], rtol=1e-5
    )


def test_pixels_points_zones_and_the_integral_agree(clustered):
    mean = surfaces(FittedIntensity(clustered), 100)["mean"]
    table = zones(clustered, SOURCE, shapely.box(0, -40e3, 50e3, 0))
    assert table["expected_mean"].tolist() == pytest.approx(
        [total(mean, zone) for zone in table.geometry], rel=0.08
    )
    assert stratified_integral(FittedIntensity(clustered), SOURCE).mean() == pytest.approx(
        total(mean, SOURCE), rel=0.08
    )
    x, y = np.add(PLANTED["spell"][1], 50)
    assert intensity_at(FittedIntensity(clustered), np.array([[x, y]]))["mean"][0] == pytest.approx(
        float(mean.sel(x=x, y=y)), rel=0.03
    )
    assert table["background_mean"][0] < table["expected_lower"][0] / 10


def test_an_empty_zone_allows_for_clusters_that_were_not_seen(clustered):
    (zone,) = zones(clustered, EMPTY).to_dict("records")
    assert zone["observed"] == 0
    assert zone["expected_mean"] < zone["background_mean"]
    assert zone["expected_upper"] > zone["background_upper"]


@pytest.mark.parametrize("events", [0.5, 5])
def test_the_unseen_clusters_upper_limit_is_that_of_their_simulated_atoms(clustered, events):
    alpha = 0.5
    q = 0.8
    width = 0.1
    rng = np.random.default_rng(0)
    trials = 20_000
    # Weighted by mass, the atoms are Gamma(1 − α, q). The countless small ones stand at their mean.
    levels = stats.gamma(1 - alpha, scale=q).ppf((np.arange(1000) + 0.5) / 1000)
    masses = levels[levels > 0.02]
    rates = events / len(levels) / masses * 2**2  # in a square twice as wide as the zone
    owners = np.repeat(np.arange(trials), rng.poisson(rates.sum(), trials))
    centres = rng.uniform(-1, 1, (2, len(owners)))
    inside = np.prod(special.ndtr((0.5 - centres) / width) - special.ndtr((-0.5 - centres) / width), axis=0)
    totals = np.bincount(owners, inside * rng.choice(masses, len(owners), p=rates / rates.sum()), trials)
    totals += events * (1 - len(masses) / len(levels))

    moments = np.array([[levels.mean()], [np.mean(levels**2)]])
    law = replace(cluster_mass(clustered), unseen=np.ones(1000), widths=np.array([width]), moments=moments)
    factors, _ = law.unseen_noise(np.array([events]), 1.0)
    assert events * np.quantile(factors, 0.975) == pytest.approx(np.quantile(totals, 0.975), rel=0.1)


def test_the_probable_clusters_are_those_planted(clustered):
    table = probable_clusters(clustered)
    sizes, places, *_ = zip(*PLANTED.values(), strict=True)
    assert table["events"].tolist() == list(sizes)
    assert shapely.distance(table.geometry.array, shapely.points(places)).max() < 500
    assert table["lasting"][[0, 1, 3]].tolist() == [1, 0, 0]
    assert (table["radius_m"][2], str(table["first_date"][1].date()), str(table["last_date"][1].date())) == (
        0,
        "2024-07-31",
        "2024-08-03",
    )
    assert lasting_sources(table)["events"].tolist() == [24, 6]


def test_whether_repeats_last_follows_from_their_dates_by_bayess_rule(result, monkeypatch):
    h = 1 / 122
    days = np.linspace(2, 120, 6)
    monkeypatch.setattr(probable, "density_at", lambda _, events, days: np.full(len(days), h))
    # In a passing cluster one date comes from h, and the others differ from it as independent normals do.
    passing = [
        h * stats.multivariate_normal(cov=sd**2 * (1 + np.eye(5))).pdf(days[1:] - days[0]) for sd in (4, 25)
    ]
    chance = probable_clusters(plant_clusters(result))["lasting"][2]
    assert (1 - chance) / chance == pytest.approx(sum(passing) / h**6, rel=1e-3)


def test_without_dates_nothing_is_called_lasting(make_result):
    table = probable_clusters(plant_clusters(make_result(dated=False)))
    assert len(table) == len(PLANTED)
    assert table[["lasting", "first_date", "last_date"]].isna().all(axis=None)


def test_a_chain_of_likely_pairs_is_not_one_cluster():
    # Each of four items is with the next in two draws of three, but 0 and 2, or 1 and 3, meet in only one.
    draws = [[0, 0, 0, 1], [0, 1, 1, 1], [0, 0, 1, 1]]
    anchors = consensus(np.tile(np.transpose(draws), 8))
    assert anchors[0] != anchors[3]
    assert anchors[1] == anchors[2]


def test_the_pseudo_likelihood_is_that_of_the_centroids(clustered):
    draws = clustered.draws
    events = clustered.study.events
    leaders = draws.clusters.leaders[0, 0]
    scale = draws.clusters.scale[0, 0]
    centroids = np.array([events[leaders == leader].mean(axis=0) for leader in np.unique(leaders)])
    integral = Quadrature(clustered).integrate([clustered.study.window])[0] / scale
    expected = np.log(draws.intensity(centroids) * 1e6 / scale, dtype=float).sum(axis=2) - integral
    np.testing.assert_allclose(
        pseudo_log_likelihood(FittedIntensity(clustered))["trace"], expected, rtol=1e-5
    )


@pytest.mark.parametrize(
    ("apart", "share", "converged"), [(0, 0.5, True), (30, 0.5, False), (30, 0.04, True)]
)
def test_the_chains_must_agree_on_the_number_of_clusters_where_they_matter(
    make_result, apart, share, converged
):
    result = plant_clusters(make_result(draws=300, cells=10))
    layers = result.draws.clusters
    numbers = np.random.default_rng(0).poisson(500, layers.number.shape) + np.array([[0], [apart]])
    layers = layers._replace(number=numbers, clustered=np.full(numbers.shape, share))
    assert diagnose(replace(result.draws, clusters=layers), result.study.window).converged == converged
