import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import psutil
import pytest

from nspp_geo.errors import InputError, OutputError
from nspp_geo.samplers.engine import Schedule
from nspp_geo.samplers.running import checkpoint, runner
from nspp_geo.samplers.running.chain import Chain
from nspp_geo.samplers.running.checkpoint import (
    FILE_NAME,
    Checkpoint,
    Ensemble,
    discard_checkpoint,
    saved_inputs,
)
from tests.samplers import kept_checkpoints
from tests.samplers.fake_engine import AgreeAfter, FakeEngine, has_ended, run, same_draws, wait_until

TESTED = FakeEngine(Schedule(10, 30, 90))


@pytest.fixture
def every_sweep(monkeypatch):
    monkeypatch.setattr(runner, "SLICE_SECONDS", 0.0)
    monkeypatch.setattr(runner, "SAVE_SECONDS", 0.0)


def saved(folder, chains=2):
    ensemble = Ensemble(chains=[Chain(1, number) for number in range(chains)])
    with closing(Checkpoint(folder, saved_inputs(folder))) as opened:
        opened.restore(ensemble)
    return ensemble


def test_a_fit_that_was_adding_chains_resumes_with_them_or_without(tmp_path, every_sweep):
    engine = FakeEngine(Schedule(10, 30, 150))
    tests = AgreeAfter(999, modes=30)
    statuses = []

    def interrupt(status):
        statuses.append(status)
        if len(statuses) > 200:  # among the third pair of chains
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(engine, folder=tmp_path / "a", tests=tests, most_chains=8, report=interrupt)
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    assert len(saved(tmp_path / "a").chains) == 8
    for folder, most in (("a", 8), ("b", 0)):
        resumed = run(engine, folder=tmp_path / folder, tests=tests, most_chains=most)
        assert same_draws(resumed.draws, run(engine, tests=tests, most_chains=most).draws)


@pytest.mark.parametrize("sweeps", [3, 10, 40, 55], ids=["warm-up", "its end", "a test", "after a test"])
def test_an_interrupted_fit_resumes_to_the_numbers_of_a_whole_one(tmp_path, every_sweep, sweeps):
    def interrupt(status):
        if status.done > sweeps:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(TESTED, folder=tmp_path, tests=AgreeAfter(60), report=interrupt)
    statuses = []
    resumed = run(TESTED, folder=tmp_path, tests=AgreeAfter(60), report=statuses.append)
    assert statuses[0].done == sweeps
    assert same_draws(resumed.draws, run(TESTED, tests=AgreeAfter(60)).draws)


def test_a_fit_resumes_under_a_higher_cap_with_the_draws_that_it_kept(tmp_path):
    run(FakeEngine(Schedule(0, 650, 650, draws=100)), folder=tmp_path, tests=AgreeAfter(9999))
    resumed = run(FakeEngine(Schedule(0, 1000, 1000, draws=100)), folder=tmp_path, tests=AgreeAfter(9999))
    assert resumed.sweeps == 1000
    assert 30 < resumed.draws.shape[1] < 100


def test_a_finished_fit_resumes_without_a_sweep(tmp_path):
    first = run(TESTED, folder=tmp_path, tests=AgreeAfter(60))
    idle = FakeEngine(TESTED.schedule)
    idle.sweep = None
    again = run(idle, folder=tmp_path, tests=AgreeAfter(60))
    assert same_draws(again.draws, first.draws)
    assert again.stopped == "converged"
    assert again.seconds > first.seconds


def test_each_draw_is_written_once_and_goes_when_no_test_needs_it(tmp_path, monkeypatch):
    written = []
    pack = checkpoint._pack
    monkeypatch.setattr(checkpoint, "_pack", lambda arrays: written.append(arrays) or pack(arrays))
    monkeypatch.setattr(runner, "SAVE_SECONDS", 0.0)
    run(FakeEngine(Schedule(0, 250, 500)), chains=1, folder=tmp_path, tests=AgreeAfter(500))
    sweeps = [arrays["bounds"][0] for arrays in written if "bounds" in arrays]
    assert len(sweeps) == len(set(sweeps)) > 250
    assert sorted(saved(tmp_path, chains=1).draws) == [(0, sweep) for sweep in range(2, 501, 2)]


VICTIM = """
import sys
from contextlib import closing
from nspp_geo.samplers.running import runner
from nspp_geo.samplers.running.workers import Processes
from tests.samplers.fake_engine import AgreeAfter, FakeEngine, Schedule, run

def report(status):
    if status.done > 40:
        print("midway", flush=True)

runner.SLICE_SECONDS = runner.SAVE_SECONDS = 0.02
with closing(Processes(2)) as workers:
    run(FakeEngine(Schedule(10, 2000, 2000), pause=0.02), folder=sys.argv[1], workers=workers, report=report)
"""


def test_a_killed_fit_leaves_no_worker_and_resumes(tmp_path):
    command = [sys.executable, "-c", VICTIM, tmp_path]
    root = Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as victim:
        assert victim.stdout.readline() == b"midway\n"
        children = psutil.Process(victim.pid).children(recursive=True)
        os.kill(victim.pid, signal.SIGKILL)
    assert len(children) >= 2
    wait_until(lambda: all(map(has_ended, children)))
    assert 10 < max(chain.done for chain in saved(tmp_path).chains) < 2000
    engine = FakeEngine(Schedule(10, 2000, 2000))
    assert same_draws(run(engine, folder=tmp_path).draws, run(engine).draws)


@contextmanager
def room_for(size):
    """The system refuses to let a file grow past this size, as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_full_disk_stops_the_fit_and_spares_the_last_save(tmp_path, every_sweep):
    engine = FakeEngine(cells=100)
    with pytest.raises(OutputError, match=r"cannot be written.*has room.*resume=True"), room_for(600_000):
        run(engine, folder=tmp_path)
    assert 10 < len(saved(tmp_path).draws) < 80
    assert same_draws(run(engine, folder=tmp_path).draws, run(engine).draws)


def test_other_inputs_are_refused_by_name_and_the_checkpoint_survives(tmp_path):
    inputs = {"events": "a", "seed": "1", "link": "probit"}
    first = run(folder=tmp_path, inputs=inputs)
    with pytest.raises(InputError, match=r"other inputs. What differs: events, seed\."):
        run(folder=tmp_path, inputs=inputs | {"events": "b", "seed": "2"})
    assert same_draws(run(folder=tmp_path, inputs=inputs).draws, first.draws)


@pytest.mark.parametrize("damage", ["cut short", "not a database", "changed bytes"])
def test_a_damaged_checkpoint_is_refused_and_can_be_discarded(tmp_path, damage):
    run(folder=tmp_path)
    whole = (tmp_path / FILE_NAME).read_bytes()
    damaged = {
        "cut short": whole[: len(whole) // 2],
        "not a database": b"notes " * 100,
        "changed bytes": whole.replace(np.ones(4).tobytes(), np.zeros(4).tobytes()),
    }
    (tmp_path / FILE_NAME).write_bytes(damaged[damage])
    with pytest.raises(InputError, match=r"is damaged.*Delete that folder"):
        run(folder=tmp_path)
    discard_checkpoint(tmp_path)
    assert not tmp_path.exists()


def test_a_newer_format_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(InputError, match="format 99, from a newer nspp-geo"):
        run(folder=tmp_path)


def test_a_checkpoint_in_use_is_neither_shared_nor_deleted(tmp_path):
    with closing(Checkpoint(tmp_path, {})):
        for intrusion in (lambda: run(folder=tmp_path), lambda: discard_checkpoint(tmp_path)):
            with pytest.raises(OutputError, match="Another fit is using"):
                intrusion()


def test_discarding_spares_the_users_files(tmp_path):
    run(folder=tmp_path)
    (tmp_path / "notes.txt").touch()
    discard_checkpoint(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


@pytest.mark.parametrize("kept", sorted(kept_checkpoints.FOLDER.iterdir()), ids=lambda path: path.name)
def test_a_kept_checkpoint_resumes(kept, tmp_path):
    folder = shutil.copytree(kept, tmp_path / "copy")
    before = saved(folder, chains=1).draws
    assert len(before) == kept_checkpoints.SAVED
    draws = kept_checkpoints.fit_tiny(kept.name.partition("-")[2], folder).draws
    assert draws.shape == (1, kept_checkpoints.SWEEPS)
    assert np.array_equal(draws.generators[0, 0], before[0, 1].generators)
    assert np.all(np.isfinite(draws.bounds))
