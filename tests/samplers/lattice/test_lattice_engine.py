"""The lattice engine on data with a known answer, and the choices that it makes."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import special

from nspp_geo.model.draws import Draws
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.priors import Prior
from nspp_geo.model.random_points import uniform_points
from nspp_geo.model.voronoi import region_labels
from nspp_geo.posterior.checks.convergence import has_stalled
from nspp_geo.samplers.lattice import engine as lattice
from nspp_geo.samplers.lattice.engine import LatticeEngine
from nspp_geo.samplers.lattice.hmc import Transition
from nspp_geo.samplers.lattice.resolution import FINEST, choose_lattice
from nspp_geo.samplers.lattice.warmup import lowered_ceiling
from tests.samplers.planted_breaks import BREAK, PROBES, SQUARE, pose, right_side, simulate, slanted

COARSE = Grid.covering(SQUARE.bounds, 0.3)


def run(problem, sweeps=200, grid=COARSE, seed=1):
    engine = LatticeEngine(problem, sweeps, grid)
    rng = np.random.default_rng(seed)
    state = engine.start(rng)
    kept = []
    for index in range(engine.schedule.warmup + sweeps):
        engine.sweep(state, rng, index)
        kept.append(engine.snapshot(state, rng))
    return Draws.stack(engine.grid, problem.link, [kept[-sweeps:]])


@pytest.mark.parametrize("prior", [Prior.adaptive(), Prior.paper()])
def test_a_chain_keeps_the_break_and_finds_both_levels(prior):
    draws = run(pose(BREAK, prior=prior))
    assert np.mean([right_side(generators) for generators in draws.generators[0]]) > 0.95
    mean = draws.intensity(PROBES).mean((0, 1))
    high = slanted(*PROBES.T)
    assert [mean[high].mean(), mean[~high].mean()] == pytest.approx([16, 3], rel=0.2)
    assert mean.mean() * 100 == pytest.approx(len(BREAK), rel=0.03)


@pytest.mark.parametrize(("sharing", "west", "east"), [("shared", 0.7, 0.7), ("regional", 0.7, -0.5)])
def test_known_coefficients_are_recovered(sharing, west, east):
    grid = Grid.covering(SQUARE.bounds, 0.05)
    layer = Raster(grid, np.sqrt(2) * np.sin(3 * grid.centres()[..., 1]))

    def intensity(x, y):
        return np.where(x < 5, 40, 160) * special.ndtr(
            -1 + np.where(x < 5, west, east) * np.sqrt(2) * np.sin(3 * y)
        )

    prior = Prior.paper(mean=-1.0, sd=0.1, range=2.0)
    problem = pose(simulate(intensity, 160), prior=prior, covariates=(layer,), coefficients=sharing)
    draws = run(problem, grid=Grid.covering(SQUARE.bounds, 0.15))
    west_first = np.argsort(draws.generators[0, -1, :, 0])
    assert draws.coefficients[0].mean(0)[west_first, 0] == pytest.approx([west, east], abs=0.12)


def test_exposure_is_divided_out():
    grid = Grid.covering(SQUARE.bounds, 0.5)
    exposure = Raster(grid, np.random.default_rng(0).choice([0.0, 1.0, 5.0], grid.shape))
    events = simulate(lambda x, y: 4 * exposure.at(np.column_stack([x, y])), 20)
    problem = pose(events, exposure=exposure, average=len(events) / 100 / exposure.values.mean())
    rate = run(problem, grid=grid).intensity(PROBES).mean((0, 1))
    assert [rate[exposure.at(PROBES) == level].mean() for level in (1, 5)] == pytest.approx([4, 4], rel=0.12)


def test_the_unit_of_length_changes_nothing():
    problem = pose(BREAK, prior=Prior.paper())
    scaled = replace(
        problem,
        events=BREAK * 1024,
        window=shapely.box(0, 0, 10240, 10240),
        average=problem.average / 1024**2,
    )
    small = run(problem, 5, None)
    large = run(scaled, 5, None)
    assert large.intensity(PROBES * 1024) * 1024**2 == pytest.approx(small.intensity(PROBES), rel=0.02)


def test_the_lattice_is_finer_for_tight_clusters_and_for_a_short_range():
    def cells(events, **prior):
        problem = pose(events, prior=Prior.adaptive(**prior))
        return round(problem.diagonal / choose_lattice(problem).spacing)

    rng = np.random.default_rng(0)
    even = rng.uniform(0, 10, (1000, 2))
    clustered = np.repeat(rng.uniform(1, 9, (200, 2)), 5, 0) + 0.03 * rng.standard_normal((1000, 2))
    assert (cells(even), cells(even, range=0.3), cells(clustered)) == (76, 141, FINEST)


ISLETS = shapely.union_all([shapely.box(x, x, x + 0.01, x + 0.01) for x in (0, 4.1, 9.99)])
AWKWARD = {
    "islets smaller than a cell": (ISLETS, uniform_points(ISLETS, 90, np.random.default_rng(0))),
    "a strip one cell wide": (shapely.box(0, 0, 10, 0.05), BREAK * [1, 0.005]),
    "thirty events at one place": (SQUARE, np.r_[BREAK, np.full((30, 2), 3.33)]),
    "events on the corners": (SQUARE, np.tile([[0.0, 0], [10, 10], [0, 10], [10, 0]], (5, 1))),
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_chain_keeps_moving_on_awkward_data(name, seed):
    window, events = AWKWARD[name]
    problem = replace(pose(events), window=window, average=len(events) / window.area)
    draws = run(problem, 100, Grid.covering(window.bounds, 0.3), seed)
    assert np.isfinite(draws.intensity(events)).all()
    assert (np.diff(draws.bounds[0], axis=0) != 0).mean(0).min() > 0.25


def test_a_thin_window_has_its_cells_split_and_a_broad_one_does_not():
    window, events = AWKWARD["a strip one cell wide"]
    thin = LatticeEngine(replace(pose(events), window=window), grid=Grid.covering(window.bounds, 0.3))
    assert thin.events.splits.min() == 2
    assert np.median(LatticeEngine(pose(BREAK), grid=COARSE).events.splits[-1]) == 1


@pytest.mark.parametrize("prior", [Prior.adaptive(), Prior.paper()])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_region_with_no_events_keeps_a_long_step(prior, seed, monkeypatch):
    monkeypatch.setattr(lattice, "starting_generators", lambda *_: np.array([[4.0, 5], [8, 5]]))
    engine = LatticeEngine(pose(BREAK[BREAK[:, 0] > 6][:700], prior=prior), 100, COARSE)
    rng = np.random.default_rng(seed)
    state = engine.start(rng)
    assert np.bincount(region_labels(state["generators"], engine.events.points), minlength=2).min() == 0
    for index in range(engine.schedule.warmup):
        engine.sweep(state, rng, index)
    assert state["step_scales"][:2].min() > 0.1


SPIKED = np.r_[BREAK[:50], np.full((300, 2), 3.33)]


def mass_of_spike(draws):
    near = Grid.covering((2.33, 2.33, 4.33, 4.33), 0.005)
    return draws.intensity(near.centres(), every=10).sum(-1).mean() * near.spacing**2


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_spike_far_sharper_than_a_cell_keeps_its_mass(seed):
    draws = run(pose(SPIKED, regions=1), 100, seed=seed)
    assert mass_of_spike(draws) == pytest.approx(300, rel=0.1)
    assert not has_stalled(draws)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_beside_an_edge_it_keeps_its_mass_too(seed):
    draws = run(pose(SPIKED), 100, seed=seed)
    assert mass_of_spike(draws) == pytest.approx(300, rel=0.1)


@pytest.mark.parametrize(("error", "lowered"), [(300.0, True), (np.inf, False), (3.0, False)])
def test_only_a_blow_up_of_the_energy_lowers_the_steps_ceiling(error, lowered):
    move = Transition(False, 0.0, error > 50, 0.1, 14, error)
    assert (lowered_ceiling(6.0, 3.0, move) < 3.0) == lowered
    assert lowered_ceiling(1.2, 3.0, move) == 1.2
