from dataclasses import replace

import numpy as np
import pytest
import shapely

from nspp_geo.model.grid import Grid, Raster
from nspp_geo.posterior.drivers.coefficients import coefficients
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.zones import zone_totals
from nspp_geo.posterior.regions.matching import agreement, match_regions
from nspp_geo.posterior.regions.partition import (
    partition,
    partition_draws,
    region_bounds,
    region_polygons,
)

FOUR = {"generators": [(0.1, 0.6), (0.4, 0.2), (0.6, 0.7), (0.9, 0.4)], "bounds": [8, 1, 4, 2], "chains": 4}
COVARIATES = {"slope": Raster(Grid((0.0, 0.0), 1.0, (1, 1)), np.ones((1, 1)))}


def regions_of(result):
    return partition(FittedIntensity(result), match_regions(result))


@pytest.fixture(scope="module")
def four(make_result):
    return make_result(**FOUR, covariates=COVARIATES)


def test_regions_tile_the_window_and_account_for_all_events(four):
    regions = regions_of(four)
    window = four.study.window
    assert regions.is_valid.all()
    assert regions.area_km2.sum() == pytest.approx(window.area / 1e6)
    assert regions.union_all().symmetric_difference(window).area < 1
    assert regions.events.tolist() == [
        shapely.contains_xy(polygon, *four.study.events.T).sum() for polygon in regions.geometry
    ]
    assert regions.intensity_mean @ regions.area_km2 == pytest.approx(600, rel=0.03)


def test_bounds_are_matched_across_chains_whose_labels_differ(four):
    assert np.ptp(four.draws.bounds.mean(axis=1).argmax(axis=1)) > 0
    regions = regions_of(four)
    np.testing.assert_allclose(regions.bound_mean / regions.bound_mean[1], FOUR["bounds"], rtol=0.02)
    assert (regions.bound_upper / regions.bound_lower < 1.2).all()
    np.testing.assert_allclose(
        region_bounds(four, match_regions(four)).mean(["chain", "draw"]), regions.bound_mean
    )


def test_stability_falls_as_the_generators_wander(make_result, four):
    assert regions_of(four).stability.min() > 0.93
    assert regions_of(make_result(**FOUR, jitter=0.1)).stability.mean() < 0.75


def test_the_chosen_partition_is_the_central_draw(make_result):
    result = make_result(chains=1, draws=5, jitter=0)
    shifts = np.array([-20e3, 9e3, 5e3, 30e3, 1e3])[:, None, None] * [1, 0]
    moved = replace(result, draws=replace(result.draws, generators=result.draws.generators + shifts))
    assert regions_of(moved).geometry[0].bounds[2] == pytest.approx(5e3)


def test_agreement_counts_the_pairs_on_which_draws_agree():
    labels = np.random.default_rng(0).integers(0, 3, (12, 9), np.int16)
    together = labels[:, None] == labels
    agreeing = (together[..., None] == together[..., None, :]).sum(axis=(0, 1, 2)) // 2
    assert np.ptp(agreement(labels) - agreeing) == 0


def test_cells_keep_the_order_of_generators_even_on_a_regular_grid():
    generators = np.random.default_rng(0).permutation(np.indices((4, 4)).reshape(2, -1).T + 0.5)
    cells = region_polygons(generators, shapely.box(0, 0, 4, 4))
    np.testing.assert_allclose(shapely.get_coordinates(shapely.centroid(cells)), generators)
    np.testing.assert_allclose(shapely.area(cells), 1)


def test_partition_draws_come_from_every_chain_and_each_tiles_the_window(four):
    drawn = partition_draws(four, 8)
    assert drawn.chain.value_counts().tolist() == [8, 8, 8, 8]
    np.testing.assert_allclose(drawn.area.groupby([drawn.chain, drawn.draw]).sum(), four.study.window.area)


def test_shared_coefficients_are_in_the_users_units(four):
    values = four.draws.coefficients[:, :, 0, 0] / 2
    expected = {
        "mean": values.mean(),
        "lower": np.quantile(values, 0.025),
        "upper": np.quantile(values, 0.975),
    }
    assert coefficients(four, match_regions(four)) == {"slope": pytest.approx(expected)}


def test_regional_coefficients_follow_their_regions(four):
    ranks = four.draws.bounds.argsort().argsort()[..., None]
    regional = replace(
        four,
        run=replace(four.run, coefficients="regional"),
        draws=replace(four.draws, coefficients=2.0 * ranks),
    )
    slope = coefficients(regional, match_regions(regional))["slope"]
    areas = regions_of(four).area_km2
    assert [region["mean"] for region in slope["regions"]] == [3, 0, 2, 1]
    assert slope["mean"] == pytest.approx(np.average([3, 0, 2, 1], weights=areas), abs=0.03)


def test_a_regions_intensity_has_the_interval_of_its_polygons_total(result):
    regions = regions_of(result)
    totals = zone_totals(FittedIntensity(result), regions.assign(name="")).sort_index()
    for part in ("mean", "lower", "upper"):
        expected = totals[f"expected_{part}"] / totals["area_km2"]
        np.testing.assert_allclose(regions[f"intensity_{part}"], expected, rtol=1e-4)
