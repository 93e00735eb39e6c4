import socket
import sys

import dask
import pytest

from nspp_geo.errors import InputError
from nspp_geo.samplers.engine import Schedule
from nspp_geo.samplers.running import cluster, runner
from nspp_geo.samplers.running.workers import start_workers
from tests.samplers.dask_cluster import busy_worker, loopback_cluster
from tests.samplers.fake_engine import AgreeAfter, FakeEngine, run, same_draws


def test_chains_on_a_cluster_that_loses_a_worker_equal_local_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "SLICE_SECONDS", 0.2)
    schedule = Schedule(10, 60, 200)
    killed = []
    with loopback_cluster(tmp_path) as (client, processes):

        def kill_one(status):
            if status.done > 20 and not killed and (name := busy_worker(client)):
                processes[name].kill()
                killed.append(name)

        with start_workers(3, None, client.scheduler.address) as workers:
            engine = FakeEngine(schedule, pause=0.005)
            remote = run(engine, chains=3, workers=workers, tests=AgreeAfter(90), report=kill_one)
    assert killed
    assert same_draws(remote.draws, run(FakeEngine(schedule), chains=3, tests=AgreeAfter(90)).draws)


def test_an_address_where_no_scheduler_answers_is_explained():
    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            start_workers(1, None, address)


def test_a_scheduler_with_no_workers_is_named_before_the_wait_ends(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_WATCH_SECONDS", 0.01)
    monkeypatch.setattr(cluster, "WORKER_WAIT_SECONDS", 2)
    warned = []
    with loopback_cluster(tmp_path, names=()) as (client, _):
        address = client.scheduler.address
        with pytest.raises(InputError, match=f"{address} has no workers"):
            start_workers(1, None, address, warn=warned.append)
    assert [message.code for message in warned] == ["dask.waiting"]
    assert f"dask worker {address}" in warned[0]


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match='"cluster" extra'):
        start_workers(1, None, "unused")
