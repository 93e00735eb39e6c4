from dataclasses import replace

import numpy as np
import pytest
import shapely

from nspp_geo import InputError, LogUniform, Prior, Study
from nspp_geo.api.problems import build_problem
from nspp_geo.api.resuming import identify
from nspp_geo.api.settings import Settings
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.study import Account

# Three cells of a 2 by 2 raster, whose fourth must not count.
WINDOW = shapely.box(0, 0, 2000, 2000) - shapely.box(1000, 1000, 2000, 2000)
RASTER = Raster(Grid((0.0, 0.0), 1000.0, (2, 2)), np.array([[1.0, 2.0], [6.0, 999.0]]))


def study(events=60, **fields):
    points = np.random.default_rng(0).uniform(0, 1000, (events, 2))
    return Study(events=points, window=WINDOW, crs=None, account=Account(read=events), **fields)


def problem(of=None, **settings):
    return build_problem(of or study(), Settings(**settings))[0]


def test_covariates_are_standardised_over_the_window_alone():
    built, (_, scales, _) = build_problem(study(covariates={"height": RASTER}), Settings())
    assert scales == pytest.approx([np.std([1, 2, 6])])
    assert built.covariates[0].values == pytest.approx((RASTER.values - 3) / scales[0])


def test_the_average_is_per_unit_of_area_or_of_exposure():
    assert problem().average == pytest.approx(60 / 3e6)
    assert problem(study(exposure=RASTER)).average == pytest.approx(60 / 9e6)


def test_a_covariate_that_varies_only_outside_the_window_is_refused():
    flat = Raster(RASTER.grid, np.array([[5.0, 5.0], [5.0, 9.0]]))
    with pytest.raises(InputError, match="covariate height is constant"):
        problem(study(covariates={"height": flat}))


def test_the_regions_are_no_more_than_the_events_support():
    assert problem(study(1)).regions == problem(study(19)).regions == 1
    assert problem(regions=6).regions == 6
    with pytest.raises(InputError, match=r"60 events cannot support 7 regions.*regions=6 or fewer"):
        problem(regions=7)
    with pytest.raises(InputError, match="no events"):
        problem(study(0))


def test_a_prior_with_a_value_for_each_region_sets_their_number():
    prior = Prior.paper(sd=[1, 2, 3])
    assert problem(prior=prior).regions == problem(prior=prior, regions=3).regions == 3
    for settings in ({"prior": prior, "regions": 2}, {"prior": replace(prior, mean=[0, 1])}):
        with pytest.raises(InputError, match="imply 2 and 3 regions"):
            problem(**settings)


def test_clusters_are_the_default_except_for_the_papers_model():
    papers = [{"prior": "paper"}, {"prior": Prior.paper(sd=1.0)}, {"engine": "dense"}, {"engine": "pcgp"}]
    assert not any(problem(**settings).clusters for settings in [*papers, {"clusters": False}])
    ours = [{}, {"prior": Prior.adaptive(sd=1.0)}, {"range": 300}, {"prior": "paper", "clusters": True}]
    assert all(problem(**settings).clusters for settings in ours)


def test_the_prior_follows_the_engine_and_takes_the_range():
    assert problem(clusters=False).prior == Prior.adaptive() == replace(problem().prior, range=None)
    assert problem(engine="dense").prior == problem(prior="paper").prior == Prior.paper()
    assert problem(range=300).prior.range == problem(range=(300, 300)).prior.range == 300
    assert problem(range=[100, 400]).prior.range == LogUniform(100, 400)
    with pytest.raises(InputError, match="Both range and the prior"):
        problem(range=300, prior=Prior.paper(phi=2.0))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"regions": 0}, "^regions must be a whole number from 1"),
        ({"regions": 2.5}, "^regions must be a whole number"),
        ({"chains": True}, "^chains must be a whole number"),
        ({"draws": 1}, "^draws must be a whole number from 4"),
        ({"seed": None}, "^seed must be a whole number"),
        ({"jobs": -1}, "^jobs must be"),
        ({"max_minutes": float("nan")}, "^max_minutes must be a number above 0"),
        ({"range": (500, 100)}, "a shorter and then a longer"),
        ({"range": "50"}, "^range must be metres"),
        ({"link": "logit"}, "^link must be probit or logistic, not 'logit'"),
        ({"prior": "flat"}, "^prior must be adaptive or paper"),
        ({"prior": 3}, "or a Prior, not 3"),
        ({"field_update": "pcn"}, 'is for engine="dense" or'),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        problem(**settings)


@pytest.mark.parametrize(
    ("fields", "settings", "changed"),
    [
        ({}, {"jobs": 3, "max_minutes": 1, "scheduler": "elsewhere"}, []),
        ({"events": study().events + 1e-6}, {}, ["events"]),
        ({"window": shapely.box(0, 0, 2000, 2000)}, {}, ["window"]),
        ({"covariates": {"height": RASTER}}, {}, ["covariates"]),
        ({"exposure": RASTER}, {}, ["exposure"]),
        ({}, {"range": 300, "regions": 5}, ["regions", "prior or range"]),
        ({}, {"link": "logistic", "coefficients": "regional"}, ["link", "coefficients"]),
        ({}, {"chains": 2, "draws": 9, "seed": 2}, ["chains", "draws", "seed"]),
        (
            {},
            {"engine": "dense", "field_update": "pcn"},
            ["clusters", "dates", "prior or range", "engine", "field update"],
        ),
        ({}, {"clusters": False}, ["clusters", "dates", "prior or range"]),
    ],
)
def test_a_checkpoint_notices_just_what_decides_the_numbers(fields, settings, changed):
    before = identify(problem(regions=2), Settings())
    settings = {"regions": 2} | settings
    after = identify(problem(replace(study(), **fields), **settings), Settings(**settings))
    assert [name for name in before if before[name] != after.get(name)] == changed


@pytest.mark.parametrize(
    ("settings", "pooled"),
    [
        ({"regions": 3}, True),
        ({"regions": 2}, False),
        ({"regions": 3, "prior": "paper"}, False),
        ({"regions": 3, "prior": "adaptive", "engine": "dense"}, False),
    ],
)
def test_only_three_or_more_regions_under_the_adaptive_prior_are_pooled(settings, pooled):
    assert problem(**settings).pooled == pooled


def test_regions_that_are_asked_for_where_no_break_shows_are_known_as_such():
    even = replace(study(), window=shapely.box(0, 0, 1000, 1000))
    assert [problem(each, regions=2).unbroken for each in (even, study(400))] == [True, False]
    assert not problem(even).unbroken
