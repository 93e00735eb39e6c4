import numpy as np
import pytest

from nspp_geo.samplers.clusters.engine import ClusterEngine
from tests.samplers.planted_breaks import pose


@pytest.mark.parametrize("events", [50, 1000, 7000])
def test_even_the_shortest_warm_up_ends_with_the_models_own_layer(events):
    places = np.random.default_rng(0).uniform(0, 10, (events, 2))
    engine = ClusterEngine(pose(places, regions=1, clusters=True), sweeps=4)
    assert engine._layer_at(0).widest < engine.layer.widest
    assert engine._layer_at(engine.schedule.warmup) is engine.layer
