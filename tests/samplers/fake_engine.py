"""A tiny engine, and a way to run it, for testing all that surrounds an engine."""

import math
import time
from contextlib import closing, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import psutil

from nspp_geo.model.draws import Draw
from nspp_geo.model.grid import Grid
from nspp_geo.samplers.engine import Schedule
from nspp_geo.samplers.running.checkpoint import Checkpoint
from nspp_geo.samplers.running.runner import Runner
from nspp_geo.samplers.running.workers import ThisProcess

SHORT = Schedule(10, 40, 40)
ARRAYS = ("generators", "bounds", "field_parameters", "coefficients", "spans", "nodes")


@dataclass
class FakeEngine:
    """A random walk that adapts in warm-up. A draw's bound is the number of its sweep after warm-up."""

    schedule: Schedule = SHORT
    pause: float = 0.0
    cells: int = 2

    @property
    def grid(self):
        return Grid((0.0, 0.0), 1.0, (self.cells, self.cells))

    def start(self, rng):
        return {"place": rng.normal(size=(1, 2)), "step": np.array(1.0), "sweeps": np.zeros(1, int)}

    def sweep(self, state, rng, index):
        assert state["sweeps"][0] == index
        state["sweeps"] += 1
        # 32 random bits leave half a word in the generator, which a checkpoint must keep too.
        state["place"] += state["step"] * rng.normal(size=2) + rng.random(dtype=np.float32)
        if index < self.schedule.warmup:
            state["step"] *= 0.9
        if self.pause:
            time.sleep(self.pause)
        return {"step_size": state["step"].item()}

    def snapshot(self, state, rng):
        side = self.cells + 1
        return Draw(
            generators=state["place"],  # a view, which the runner must copy
            bounds=state["sweeps"] - float(self.schedule.warmup),
            field_parameters=np.ones((1, 4)),
            coefficients=np.empty((1, 0)),
            spans=np.tile(np.int16([0, side]), (1, side, 1)),
            nodes=rng.integers(-99, 99, side**2, dtype=np.int16),
        )


class FakeFit(FakeEngine):
    """The fake as `fit` builds an engine. Its draws cover the window, and are independent."""

    def __init__(self, problem, sweeps=None):
        super().__init__(Schedule(10, sweeps or 200, sweeps or 400))
        self.problem = problem

    @property
    def grid(self):
        west, south, east, north = self.problem.window.bounds
        return Grid((west, south), max(east - west, north - south) / 2, (2, 2))

    def snapshot(self, state, rng):
        bounds = self.problem.average * rng.uniform(1.9, 2.1, 1)  # a constant one would count as stalled
        return replace(super().snapshot(state, rng), bounds=bounds)


def run(engine=None, *, folder=None, inputs=None, **keywords):
    """Run an engine's chains: by default two of the fake's, in this process."""
    keywords = {"link": "probit", "chains": 2, "seed": 1, "workers": ThisProcess()} | keywords
    with closing(Checkpoint(Path(folder), inputs or {})) if folder else nullcontext() as checkpoint:
        return Runner(engine=engine or FakeEngine(), checkpoint=checkpoint, **keywords).run()


def same_draws(first, second):
    return all(np.array_equal(getattr(first, name), getattr(second, name)) for name in ARRAYS)


@dataclass
class AgreeAfter:
    """Tests that hold from this many sweeps on. Modes show from `modes` on, and take `chains` to average."""

    sweeps: float
    modes: float = math.inf
    chains: float = math.inf
    seen: list = field(default_factory=list)

    def converged(self, draws, progress):
        self.seen.append(draws)
        return draws.bounds.max() >= self.sweeps

    def modes_remain(self, draws, progress):
        return draws.bounds.max() >= self.modes

    def reproducible(self, draws):
        return draws.shape[0] >= self.chains


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition, seconds=300):
    """Poll until a condition holds. The limit only keeps a fault from hanging the tests."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
