"""The number of regions, and the partition from which a chain starts."""

import numpy as np
import pytest
import shapely

from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.random_points import uniform_points
from nspp_geo.samplers.search.breaks import Breaks
from nspp_geo.samplers.search.region_count import choose_regions
from nspp_geo.samplers.search.start import starting_generators
from tests.samplers.planted_breaks import BREAK, SQUARE, patchwork, pose, right_side, simulate, slanted

GRID = Grid.covering(SQUARE.bounds, 0.1)


@pytest.mark.parametrize("seed", range(3))
def test_the_start_finds_a_break(seed):
    assert right_side(starting_generators(pose(BREAK), np.random.default_rng(seed))) > 0.9


def test_the_start_puts_distinct_generators_in_a_window_of_specks():
    window = shapely.union_all([shapely.box(x, x, x + 0.01, x + 0.01) for x in (0, 4.1, 9.99)])
    rng = np.random.default_rng(0)
    generators = starting_generators(pose(uniform_points(window, 90, rng), window=window, regions=6), rng)
    assert shapely.contains_xy(window, *generators.T).all()
    assert len(np.unique(generators, axis=0)) == 6


def test_one_break_gets_two_regions_and_a_patchwork_more():
    assert choose_regions(pose(BREAK)) == 2
    assert 5 <= choose_regions(pose(simulate(patchwork, 200))) <= 12


SMOOTH = {
    "flat": (lambda x, y: 10, 10),
    "waves": (lambda x, y: 80 + 50 * np.sin(x) * np.cos(y), 130),
    "a steep hill": (lambda x, y: 3 + 200 * np.exp(-((x - 4) ** 2 + (y - 6) ** 2) / 2), 203),
}


@pytest.mark.parametrize("name", SMOOTH)
def test_smooth_change_gets_one_region(name):
    assert choose_regions(pose(simulate(*SMOOTH[name]))) == 1


def test_a_slight_break_that_only_very_many_events_show_is_not_worth_regions():
    breaks = Breaks(pose(simulate(lambda x, y: np.where(slanted(x, y), 400, 230), 400)))
    assert breaks.shown == "one"
    assert not breaks.pay()


def clustered(parents):
    offsets = 0.01 * np.random.default_rng(0).standard_normal((3 * len(parents), 2))
    return np.clip(np.repeat(parents, 3, 0) + offsets, 0, 10)


def test_clusters_are_no_breaks_and_hide_none():
    smooth = simulate(lambda x, y: 10 + 5 * np.sin(x) * np.cos(y), 15)
    sharp = simulate(lambda x, y: np.where(slanted(x, y), 40, 2), 40)
    patterns = np.r_[smooth, smooth[[0] * 500]], clustered(smooth), clustered(sharp)
    assert [choose_regions(pose(events)) for events in patterns] == [1, 1, 2]


def test_a_break_is_left_to_the_cluster_layer_unless_it_could_bias_a_covariate():
    waves = Raster(GRID, np.sin(3 * GRID.centres()[..., 1]))
    problems = (
        pose(clustered(BREAK), clusters=True),
        pose(clustered(BREAK), clusters=True, covariates=(waves,)),
        pose(BREAK, clusters=True),
    )
    assert [choose_regions(problem) for problem in problems] == [1, 2, 2]


def test_the_edges_of_an_exposure_are_no_breaks():
    exposure = Raster(GRID, patchwork(*GRID.centres().reshape(-1, 2).T).reshape(GRID.shape) / 200)
    assert choose_regions(pose(simulate(patchwork, 200), exposure=exposure)) == 1


def test_a_step_in_a_covariate_is_no_break():
    step = slanted(*np.moveaxis(GRID.centres(), -1, 0)).astype(float)
    assert choose_regions(pose(BREAK, covariates=(Raster(GRID, (step - step.mean()) / step.std()),))) == 1
