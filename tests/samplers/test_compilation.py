"""A warm-up that no longer reached its moves would raise no error, and only slow a first fit."""

import pytest

from nspp_geo.model import intensity
from nspp_geo.samplers.clusters import layer
from nspp_geo.samplers.compilation import compile_share
from nspp_geo.samplers.lattice import hmc


@pytest.mark.parametrize(
    ("worker", "module", "move"),
    [(0, hmc, "_propose"), (1, layer, "run_rounds"), (1, intensity, "_add_weighted")],
)
def test_each_worker_reaches_its_moves(worker, module, move, monkeypatch):
    real = getattr(module, move)
    calls = []
    monkeypatch.setattr(module, move, lambda *arguments: calls.append(move) or real(*arguments))
    compile_share(worker, clusters=True)
    assert calls
