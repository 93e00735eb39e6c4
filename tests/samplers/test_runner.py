import multiprocessing
import os
import signal
from contextlib import closing
from dataclasses import dataclass

import loky
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from nspp_geo.errors import InputError, NsppError, NsppWarning
from nspp_geo.samplers.engine import Schedule
from nspp_geo.samplers.running import runner
from nspp_geo.samplers.running.plan import kept_sweeps
from nspp_geo.samplers.running.workers import Processes, ThisProcess, start_workers
from tests.samplers.fake_engine import AgreeAfter, FakeEngine, run, same_draws

LONG = FakeEngine(Schedule(10, 250, 1000))
LONGER = FakeEngine(Schedule(10, 250, 1100))


@pytest.fixture(scope="module")
def processes():
    with closing(Processes(2)) as workers:
        yield workers


def test_a_fixed_length_makes_exactly_that_many_sweeps():
    outcome = run(FakeEngine(Schedule(7, 30, 30)), chains=3)
    assert (outcome.sweeps, outcome.stopped, outcome.draws.shape) == (30, "draws", (3, 30))
    assert np.all(outcome.draws.bounds[..., 0] == np.arange(1, 31))
    assert len(np.unique(outcome.draws.generators)) == 3 * 30 * 2


@pytest.mark.parametrize(
    ("enough", "tested", "stopped"),
    [(1, [250], "converged"), (400, [250, 375, 500], "converged"), (9999, [250, 375, 500, 750, 1000], "cap")],
)
def test_a_fit_stops_at_the_first_test_that_holds_or_at_the_cap(enough, tested, stopped):
    tests = AgreeAfter(enough)
    outcome = run(LONG, tests=tests)
    seen = tests.seen
    assert [draws.bounds[0, :, 0].tolist() for draws in seen] == [kept_sweeps(count) for count in tested]
    assert (outcome.sweeps, outcome.stopped) == (tested[-1], stopped)
    assert same_draws(outcome.draws, seen[-1])


@pytest.mark.parametrize(
    ("modes", "needed", "most", "shape", "sweeps"),
    [
        (250, 3, 32, (4, 125), 250),
        (250, 99, 32, (8, 62), 250),  # any more would pass the cap's work
        (250, 99, 7, (4, 125), 250),
        (500, 99, 32, (4, 125), 500),
    ],
)
def test_chains_are_doubled_where_modes_remain(modes, needed, most, shape, sweeps):
    outcome = run(LONGER, tests=AgreeAfter(9999, modes, needed), most_chains=most)
    assert (outcome.stopped, outcome.draws.shape, outcome.sweeps) == ("averaged", shape, sweeps)
    fixed = run(FakeEngine(Schedule(10, sweeps, sweeps)), chains=shape[0]).draws
    kept = np.isin(fixed.bounds[0, :, 0], outcome.draws.bounds[0, :, 0])
    assert np.array_equal(outcome.draws.generators, fixed.generators[:, kept])


@pytest.mark.parametrize(("modes", "most"), [(250, 0), (750, 32)], ids=["not allowed", "too late"])
def test_chains_that_cannot_be_doubled_run_to_the_cap(modes, most):
    outcome = run(LONGER, tests=AgreeAfter(9999, modes), most_chains=most)
    assert (outcome.stopped, outcome.draws.shape, outcome.sweeps) == ("cap", (2, 250), 1100)


def test_the_snapshots_taken_do_not_change_the_chain():
    tested = run(LONG, tests=AgreeAfter(500))
    assert same_draws(tested.draws, run(FakeEngine(Schedule(10, 500, 500))).draws)


def test_the_seed_decides_the_numbers_and_the_slices_do_not(monkeypatch):
    whole = run().draws
    assert not np.any(run(seed=2).draws.generators == whole.generators)
    monkeypatch.setattr(runner, "SLICE_SECONDS", 0.0)
    assert same_draws(run().draws, whole)


def test_processes_give_the_numbers_of_one(processes, monkeypatch):
    alone = run(LONG, chains=3, tests=AgreeAfter(500))
    monkeypatch.setattr(runner, "SLICE_SECONDS", 0.002)
    shared = run(LONG, chains=3, tests=AgreeAfter(500), workers=processes)
    assert shared.sweeps == 500
    assert same_draws(shared.draws, alone.draws)


def test_a_fit_out_of_time_still_warms_up_and_gives_draws():
    outcome = run(LONG, tests=AgreeAfter(1), max_seconds=0)
    assert (outcome.stopped, outcome.sweeps, outcome.draws.shape) == ("time", 20, (2, 20))


def test_a_fit_out_of_time_keeps_what_all_chains_have(monkeypatch):
    statuses = []
    monkeypatch.setattr(runner, "SLICE_SECONDS", 0.0)
    monkeypatch.setattr(runner.time, "monotonic", lambda: statuses[-1].done if statuses else 0)
    engine = FakeEngine(Schedule(10, 500, 500))
    outcome = run(engine, max_seconds=110.5, report=statuses.append)
    assert (outcome.stopped, outcome.sweeps) == ("time", 101)
    assert outcome.draws.bounds[..., 0].tolist() == [list(range(2, 101, 2))] * 2


def test_sweeps_use_one_blas_thread_and_the_caller_keeps_its_own():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    class Watching(FakeEngine):
        def start(self, rng):
            seen.update(threads())
            return super().start(rng)

    seen = set()
    with threadpool_limits(2, user_api="blas"):
        run(Watching())
        assert (seen, threads()) == ({1}, {2})


def test_one_job_or_one_chain_starts_no_process():
    for tasks, jobs in ((4, 1), (1, 8)):
        with start_workers(tasks, jobs, None) as workers:
            assert isinstance(workers, ThisProcess)


@dataclass
class Failing(FakeEngine):
    fatal: bool = False

    def start(self, rng):
        if self.fatal:
            os.kill(os.getpid(), signal.SIGKILL)
        raise InputError("too many points")


def test_an_engines_error_and_a_workers_death_reach_the_caller():
    with closing(Processes(1)) as workers:
        with pytest.raises(InputError, match="too many points"):
            run(Failing(), workers=workers)
        with pytest.raises(NsppError, match=r"worker process died.*resume=True"):
            run(Failing(fatal=True), workers=workers)
        assert same_draws(run(workers=workers).draws, run().draws)


def test_an_error_in_a_warm_up_is_a_warning_and_the_fit_goes_on():
    with (
        closing(Processes(2, prepare=lambda worker: 1 / worker)) as workers,
        pytest.warns(NsppWarning, match="failed to compile.*ZeroDivisionError") as caught,
    ):
        draws = run(workers=workers).draws
    assert len(caught) == 1
    assert same_draws(draws, run().draws)


def test_the_worker_for_the_last_core_waits_and_an_interrupt_meanwhile_ends_the_others(monkeypatch):
    monkeypatch.setattr(loky, "cpu_count", lambda: 2)
    earlier = set(multiprocessing.active_children())
    started = []

    def interrupt():
        started.extend(set(multiprocessing.active_children()) - earlier)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Processes(2, meanwhile=interrupt)
    assert [process.is_alive() for process in started] == [False]


@pytest.mark.timeout(120)  # or a worker that is replaced for ever would hang the tests
def test_a_death_in_a_warm_up_stops_the_fit():
    with (
        closing(Processes(1, prepare=lambda worker: os._exit(1))) as workers,
        pytest.raises(NsppError, match="worker process died"),
    ):
        run(workers=workers)
