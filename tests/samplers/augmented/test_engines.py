import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely

from nspp_geo.errors import InputError
from nspp_geo.model.distributions import Uniform
from nspp_geo.model.draws import Draws
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.links import apply_link
from nspp_geo.model.priors import LOWEST_BOUND, PAPER_DIAGONAL, Prior
from nspp_geo.model.problem import Problem
from nspp_geo.model.random_points import uniform_points
from nspp_geo.model.voronoi import region_labels
from nspp_geo.samplers.augmented import resolution
from nspp_geo.samplers.augmented.chain import Chain
from nspp_geo.samplers.augmented.engine import DenseEngine, PcgpEngine
from tests.geweke.common import WINDOW

each_engine = pytest.mark.parametrize("engine_class", [DenseEngine, PcgpEngine])


def problem_of(events, window=WINDOW, **changes):
    options = {"average": len(events) / window.area, "regions": 2, "prior": Prior.paper()} | changes
    return Problem(events=events, window=window, **options)


def scattered(count=40, window=WINDOW, **changes):
    return problem_of(uniform_points(window, count, np.random.default_rng(0)), window, **changes)


def states(engine, sweeps, seed=1):
    rng = np.random.default_rng(seed)
    state = engine.start(rng)
    for index in range(sweeps):
        engine.sweep(state, rng, index)
        yield {name: values.copy() for name, values in state.items()}


def last_state(engine, sweeps):
    return list(states(engine, sweeps))[-1]


@each_engine
@pytest.mark.parametrize(("coefficients", "truth"), [("shared", (1.0, 1.0)), ("regional", (1.0, -1.0))])
def test_known_coefficients_are_recovered(engine_class, coefficients, truth):
    # Two islands with different bounds, and a covariate in stripes too narrow for the field to mimic.
    rng = np.random.default_rng(2)
    window = shapely.box(0, 0, 4, 4) | shapely.box(6, 0, 10, 4)
    grid = Grid.covering(window.bounds, 0.25)
    stripes = Raster(grid, np.where(np.indices(grid.shape)[1] % 2, 1.0, -1.0))
    events = []
    for island, bound, coefficient in zip(shapely.get_parts(window), (10, 20), truth, strict=True):
        points = uniform_points(island, rng.poisson(bound * island.area), rng)
        argument = 0.3 * np.sin(points[:, 0]) + coefficient * stripes.at(points)
        events.append(points[rng.random(len(points)) < apply_link("probit", argument)])
    problem = problem_of(
        np.concatenate(events),
        window,
        prior=Prior.paper(sd=0.3, range=2.0),
        covariates=(stripes,),
        coefficients=coefficients,
    )
    middles = np.array([island.centroid.coords[0] for island in shapely.get_parts(window)])
    kept = list(states(engine_class(problem, sweeps=30), 100))[30:]
    draws = np.array(
        [state["coefficients"][region_labels(state["generators"], middles), 0] for state in kept]
    )
    assert (draws.std(0) < 0.3).all()
    assert (np.abs(draws.mean(0) - truth) < 3 * draws.std(0)).all()
    assert (draws[:, 0] == draws[:, 1]).all() == (coefficients == "shared")


@each_engine
def test_a_snapshot_agrees_with_the_field_at_the_points_and_leaves_the_state_alone(engine_class):
    grid = Grid.covering(WINDOW.bounds, 0.02)
    slope = Raster(grid, grid.centres()[..., 0] - 3)
    problem = scattered(prior=Prior.paper(range=1.5, mean=-0.5), covariates=(slope,), link="logistic")
    engine = engine_class(problem, sweeps=3)
    state = last_state(engine, 3)
    before = pickle.dumps(state)
    draws = Draws.stack(engine.grid, problem.link, [[engine.snapshot(state, np.random.default_rng(3))]])
    assert pickle.dumps(state) == before
    assert np.isfinite(draws.intensity(uniform_points(WINDOW, 2000, np.random.default_rng(4)))).all()
    for region in Chain.unpack(state).regions:
        argument = region.field.values + engine.model.trend(region, region.points)
        shares = draws.intensity(region.points)[0, 0] / region.bound
        assert shares == pytest.approx(apply_link(problem.link, argument), abs=0.05)


@each_engine
@pytest.mark.parametrize("field_update", ["augmented", "pcn"])
def test_a_pickled_engine_continues_a_chain_with_the_same_numbers_and_keeps_every_event(
    engine_class, field_update
):
    problem = scattered(regions=3)
    engine = engine_class(problem, sweeps=4, field_update=field_update)
    whole = last_state(engine, 6)
    rng = np.random.default_rng(1)
    state = engine.start(rng)
    for index in range(6):
        engine, state = pickle.loads(pickle.dumps((engine, state)))
        engine.sweep(state, rng, index)
    np.testing.assert_equal(state, whole)
    assert sorted(map(tuple, state["points"][state["signs"] > 0])) == sorted(map(tuple, problem.events))
    for label, region in enumerate(Chain.unpack(state).regions):
        assert (region_labels(state["generators"], region.points) == label).all()


@pytest.mark.parametrize("field_update", ["augmented", "pcn"])
def test_every_unknown_moves(field_update):
    # A move that is never accepted would keep the prior too, and so pass Geweke's test.
    prior = Prior.paper(mean=Uniform(-1, 1), sd=Uniform(1, 2), exponent=Uniform(1, 2))
    slope = Raster(Grid((0, 0), 3, (2, 1)), np.array([[-1.0], [1.0]]))
    problem = scattered(prior=prior, covariates=(slope,), coefficients="regional")
    first, *_, last = states(DenseEngine(problem, sweeps=20, field_update=field_update), 20)
    for name in ("generators", "bounds", "parameters", "coefficients"):
        assert (first[name] != last[name]).all(), name
    assert not np.isin(last["values"].round(9), first["values"].round(9)).any()


def test_steps_adapt_only_in_the_warm_up():
    radii = [state["step_radius"].item() for state in states(DenseEngine(scattered(), sweeps=4), 7)]
    assert len(set(radii[:4])) == 4
    assert len(set(radii[3:])) == 1


@each_engine
def test_fixed_parameters_stay_and_phi_is_on_the_papers_scale(engine_class):
    problem = scattered(prior=Prior.paper(mean=[0.5, -1.0], sd=Uniform(1, 2), exponent=[1.0, 2.0], phi=4.0))
    parameters = np.array([state["parameters"] for state in states(engine_class(problem, sweeps=6), 6)])
    scale = problem.diagonal / PAPER_DIAGONAL
    assert np.allclose(parameters[..., [0, 2, 3]], [[0.5, 4 * scale, 1], [-1, 2 * scale, 2]])
    assert 1 < parameters[..., 1].min() < parameters[..., 1].max() < 2


@each_engine
def test_the_unit_of_length_changes_nothing(engine_class):
    problem = scattered()
    factor = 1024.0  # a power of two, so that rounding is the same
    larger = problem_of(problem.events * factor, shapely.transform(WINDOW, lambda xy: xy * factor))
    small, large = (last_state(engine_class(posed, sweeps=4), 4) for posed in (problem, larger))
    assert large["generators"] == pytest.approx(small["generators"] * factor)
    assert large["bounds"] * factor**2 == pytest.approx(small["bounds"])


@each_engine
@pytest.mark.parametrize("regions", [1, 4])
def test_events_in_one_place_leave_the_other_regions_empty_and_their_bounds_above_the_floor(
    engine_class, regions
):
    problem = problem_of(np.tile([4.5, 3.8], (8, 1)), regions=regions, link="logistic")
    engine = engine_class(problem, sweeps=4)
    state = last_state(engine, 4)
    assert (state["bounds"] >= LOWEST_BOUND * problem.average).all()
    assert np.isfinite(state["values"]).all()
    assert len(engine.snapshot(state, np.random.default_rng(5)).nodes)


def test_pcgp_blocks_shrink_so_that_events_never_crowd_them():
    square = shapely.box(0, 0, 1, 1)
    for count in (500, 50_000, 450_000):
        assert count * resolution.block_side(scattered(count, square)) ** 2 < resolution.MANY_EVENTS + 1
    assert resolution.block_side(scattered(500, square, prior=Prior.paper(range=0.02))) <= 0.02


@each_engine
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"prior": Prior.adaptive()}, 'adaptive prior has none. Use prior="paper", or engine="lattice"'),
        ({"exposure": Raster(Grid((0, 0), 9, (1, 1)), np.ones((1, 1)))}, "Leave out exposure"),
        ({"events": np.zeros((500_001, 2))}, "takes at most .* there are 500,001.* engine=.lattice"),
    ],
)
def test_what_cannot_be_fitted_is_refused_at_once(engine_class, changes, message):
    with pytest.raises(InputError, match=message):
        engine_class(replace(scattered(), **changes))


def test_dense_takes_more_events_with_more_regions_and_names_the_other_engines():
    assert DenseEngine(scattered(5_073, regions=8)).schedule.most
    with pytest.raises(InputError, match=r"3,174 events with regions=2.*lattice., or engine=.pcgp"):
        DenseEngine(scattered(5_073))


def test_an_unknown_field_update_is_refused():
    with pytest.raises(InputError, match="'augmented' or 'pcn', not 'hmc'"):
        DenseEngine(scattered(), field_update="hmc")


@each_engine
def test_latent_points_that_would_fill_the_memory_stop_the_chain_with_a_remedy(engine_class):
    engine = engine_class(scattered())
    rng = np.random.default_rng(6)
    state = engine.start(rng)
    state["bounds"] *= 1e6
    with pytest.raises(InputError, match=r"latent points .* engine=.lattice"):
        engine.sweep(state, rng, 0)
