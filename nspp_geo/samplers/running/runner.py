"""Run an engine's chains in short slices, until they agree or reach their cap.

A slice can end after any sweep and the next can run anywhere, with no change in the numbers. That one
fact gives the progress reports, the checkpoints, the even load on workers and the limit on time.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple, Protocol, TypeAlias

from nspp_geo.model.draws import Draw, Draws
from nspp_geo.model.links import Link
from nspp_geo.samplers.engine import Engine
from nspp_geo.samplers.running.chain import Chain, advance
from nspp_geo.samplers.running.checkpoint import Checkpoint, Ensemble
from nspp_geo.samplers.running.plan import kept_sweeps, stopping_counts, wanted_sweeps
from nspp_geo.samplers.running.workers import Workers, take_finished

SLICE_SECONDS = 1.0
SAVE_SECONDS = 3.0
FEWEST_TIMED_DRAWS = 20  # a chain that runs out of time goes on until it has these, to make a map from
_FEWEST_AVERAGED_DRAWS = 60  # from each of many chains

Stop: TypeAlias = Literal["converged", "averaged", "cap", "draws", "time"]


class Tests(Protocol):
    """What decides the chains' length and number. `progress` is the share of their cap that they have run."""

    def converged(self, draws: Draws, progress: float) -> bool:
        """Whether to stop."""

    def modes_remain(self, draws: Draws, progress: float) -> bool:
        """Whether more chains would serve better than longer ones."""

    def reproducible(self, draws: Draws) -> bool:
        """Whether such chains are many enough."""


class Status(NamedTuple):
    """How far a fit is: the sweeps of the average chain, of a warm-up, and at the next test."""

    done: float
    warmup: int
    target: int


class Outcome(NamedTuple):
    """The kept draws, each chain's sweeps after warm-up, why they ended, and the seconds they took."""

    draws: Draws
    sweeps: int
    stopped: Stop
    seconds: float


@dataclass(eq=False, kw_only=True)
class Runner:
    """One fit's chains.

    Attributes:
        tests: With None, the chains run to the end of the schedule.
        most_chains: Where modes remain the chains are doubled, up to this many and to the cap's work.
        max_seconds: Past this time they stop at the sweep that all have reached.
    """

    engine: Engine
    link: Link
    chains: int
    seed: int
    workers: Workers
    tests: Tests | None = None
    most_chains: int = 0
    max_seconds: float = math.inf
    checkpoint: Checkpoint | None = None
    report: Callable[[Status], None] = lambda status: None

    def __post_init__(self) -> None:
        schedule = self.engine.schedule
        self._warmup = schedule.warmup
        self._draws = schedule.draws
        self._counts = stopping_counts(schedule) if self.tests else [schedule.most]
        numbers = range(max(self.chains, self.most_chains))
        self._ensemble = Ensemble(chains=[Chain(self.seed, number) for number in numbers])
        self._active = self.chains
        if self.checkpoint:
            self.checkpoint.restore(self._ensemble)
        self._running: dict[Future[tuple[Chain, dict[int, Draw]]], int] = {}
        self._earlier_seconds = self._ensemble.seconds
        self._began = self._saved = time.monotonic()

    def run(self) -> Outcome:
        """Run the chains to their end, from the checkpoint if it holds any."""
        self.workers.assign(partial(advance, self.engine))
        ensemble = self._ensemble
        while True:
            count, *later = [count for count in self._counts if count > ensemble.tested]
            self._wanted = wanted_sweeps(self._counts, ensemble.tested, self._draws)
            ensemble.draws = {key: draw for key, draw in ensemble.draws.items() if key[1] in self._wanted}
            reached = self._reach(count, spare=later[0] if later else count)
            draws = self._stack([sweep for sweep in kept_sweeps(count, self._draws) if sweep <= reached])
            stopped = self._verdict(draws, reached, count)
            if stopped == "averaged":
                draws = self._add_chains(count)
            if stopped:
                self._save()
                return Outcome(draws, reached, stopped, ensemble.seconds)
            ensemble.tested = count

    def _add_chains(self, count: int) -> Draws:
        """Double the chains until they are reproducible. Each keeps fewer draws, to keep the result small."""
        assert self.tests
        sweeps = kept_sweeps(count, self._draws)
        while True:
            self._active *= 2
            if len(sweeps) >= 2 * _FEWEST_AVERAGED_DRAWS:
                sweeps = sweeps[1::2]
            self._wanted = set(sweeps)
            self._reach(count, spare=count)
            draws = self._stack(sweeps)
            if not self._may_double(count) or self.tests.reproducible(draws):
                return draws

    def _may_double(self, count: int) -> bool:
        doubled = 2 * self._active
        budget = self.chains * (self._warmup + self._counts[-1])
        return doubled <= self.most_chains and doubled * (self._warmup + count) <= budget

    def _reach(self, count: int, spare: int) -> int:
        """Bring every chain to `count` sweeps after warm-up, time allowing, and say how far all have come.

        Workers that would idle, now or during the test, take chains on toward `spare`.
        """
        enough = kept_sweeps(count, self._draws)[:FEWEST_TIMED_DRAWS][-1]
        while True:
            goal = enough if self._out_of_time() else count
            done = [chain.done for chain in self._ensemble.chains[: self._active]]
            target = self._warmup + count
            self.report(Status(sum(min(sweeps, target) for sweeps in done) / len(done), self._warmup, target))
            reached = min(done) - self._warmup
            if reached < goal or self.workers.size > 1:
                self._dispatch(goal, spare)
            if reached >= goal:
                return min(reached, count)
            if time.monotonic() - self._saved >= SAVE_SECONDS:
                self._save()  # now, while the workers are busy
            self._collect()

    def _dispatch(self, goal: int, spare: int) -> None:
        """Give each free worker a slice of the chain that is furthest behind."""
        active = self._ensemble.chains[: self._active]
        idle = [chain for chain in active if chain.number not in self._running.values()]
        free = max(0, self.workers.size - len(self._running))
        for chain in sorted(idle, key=lambda chain: chain.done)[:free]:
            until = self._warmup + (goal if chain.done < self._warmup + goal else spare)
            if chain.done < until:
                self._running[self.workers.submit(chain, until, self._wanted, SLICE_SECONDS)] = chain.number

    def _collect(self) -> None:
        for number, (chain, draws) in take_finished(self._running, SLICE_SECONDS):
            self._ensemble.chains[number] = chain
            self._ensemble.draws.update({(number, sweep): draw for sweep, draw in draws.items()})

    def _stack(self, sweeps: list[int]) -> Draws:
        """Those that all chains hold. A resumed fit may lack some: it began with other chains or cap."""
        held = self._ensemble.draws
        numbers = range(self._active)
        common = [sweep for sweep in sweeps if all((number, sweep) in held for number in numbers)]
        chains = [[held[number, sweep] for sweep in common] for number in numbers]
        return Draws.stack(self.engine.grid, self.link, chains)

    def _verdict(self, draws: Draws, reached: int, count: int) -> Stop | None:
        if reached < count:
            return "time"
        if self.tests is None:
            return "draws"
        progress = count / self._counts[-1]
        if self.tests.converged(draws, progress):
            return "converged"
        if self._may_double(count) and self.tests.modes_remain(draws, progress):
            return "averaged"
        if count == self._counts[-1]:
            return "cap"
        return "time" if self._out_of_time() else None

    def _out_of_time(self) -> bool:
        return time.monotonic() - self._began >= self.max_seconds

    def _save(self) -> None:
        self._ensemble.seconds = self._earlier_seconds + time.monotonic() - self._began
        if self.checkpoint:
            self.checkpoint.save(self._ensemble)
        self._saved = time.monotonic()
