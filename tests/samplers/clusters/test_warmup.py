from dataclasses import fields, replace

import numpy as np
import pytest

from nspp_geo.model.clusters import LASTING
from nspp_geo.samplers.clusters.engine import ClusterEngine
from tests.samplers.planted_breaks import pose


@pytest.mark.parametrize("events", [50, 1000, 7000])
def test_even_the_shortest_warm_up_ends_with_the_models_own_layer(events):
    places = np.random.default_rng(0).uniform(0, 10, (events, 2))
    engine = ClusterEngine(pose(places, regions=1, clusters=True), sweeps=4)
    assert engine._layer_at(0).widest < engine.layer.widest
    after = engine._layer_at(engine.schedule.warmup)
    assert all(getattr(after, field.name) is getattr(engine.layer, field.name) for field in fields(after))


def test_no_cluster_lasts_at_a_width_that_takes_in_a_crowd_of_other_sites():
    rng = np.random.default_rng(0)

    def widths_that_last(places, days):
        problem = replace(pose(places, regions=1, clusters=True), days=days, period=365.0)
        return (ClusterEngine(problem, sweeps=4).layer.concentrations[:, LASTING] > 0).tolist()

    crowd = rng.uniform(0, 3, (3000, 2))
    tight_clusters = rng.uniform(1, 9, (30, 2)).repeat(100, axis=0) + rng.normal(0, 0.002, (3000, 2))
    days = rng.uniform(0, 365, 3000)
    assert widths_that_last(crowd, days) == [False, *[True] * 6]
    assert all(widths_that_last(tight_clusters, days))
    assert all(widths_that_last(crowd, np.full(3000, np.nan)))
