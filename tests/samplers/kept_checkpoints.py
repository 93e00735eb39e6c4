"""Checkpoints of every format, which must resume for ever.

To keep one more: `python -m tests.samplers.kept_checkpoints ENGINE`, with "fake", "clusters" or an engine.
"""

import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import shapely

from nspp_geo.api.resuming import identify
from nspp_geo.api.settings import Settings
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.registry import engine_class
from nspp_geo.samplers.running import runner
from nspp_geo.samplers.running.checkpoint import FORMAT_VERSION
from tests.samplers.fake_engine import FakeEngine, Schedule, run

FOLDER = Path(__file__).with_name("checkpoints")
SWEEPS = 6
SAVED = 2


def fit_tiny(name, folder, stop=False):
    """One short chain on 20 events, in a thin window so that its lattice is small."""
    events = np.column_stack([np.arange(20) ** 2 * 2.5 + 10, np.arange(20) % 5 * 8 + 5.0])
    window = shapely.box(0, 0, 1000, 50)
    problem = Problem(events=events, window=window, average=20 / window.area, regions=2, prior=Prior.paper())
    if name == "clusters":
        problem = replace(problem, clusters=True, days=np.arange(20) * 6.0, period=120.0)
    settings = Settings(engine="lattice" if name in ("fake", "clusters") else name, chains=1, draws=SWEEPS)
    if name == "fake":
        engine = FakeEngine(Schedule(3, SWEEPS, SWEEPS))
    else:
        engine = engine_class(settings.engine, problem.clusters)(problem, sweeps=SWEEPS)

    def report(status):
        if stop and status.done > status.warmup + SAVED:
            raise KeyboardInterrupt

    return run(
        engine, folder=folder, inputs=identify(problem, settings, engine.grid), chains=1, report=report
    )


if __name__ == "__main__":
    with mock.patch.multiple(runner, SLICE_SECONDS=0, SAVE_SECONDS=0), suppress(KeyboardInterrupt):
        fit_tiny(sys.argv[1], FOLDER / f"v{FORMAT_VERSION}-{sys.argv[1]}", stop=True)
