"""Real Dask workers, each with its own copy of the package."""

import queue
import re
import shutil
from pathlib import Path

import pytest

from nspp_geo.errors import InputError
from nspp_geo.samplers.running.workers import start_workers
from tests.samplers.dask_cluster import CHECKOUT, loopback_cluster, worker_process

# All that a worker of the first release has for a client to call.
FIRST_RELEASE = """
import pickle

def _call(task, arguments):
    return pickle.dumps(pickle.loads(task)(*pickle.loads(arguments)))
"""
OTHERS = {
    "changed": ("model/links.py", "# another commit", r"worker at tcp://\S+ has nspp-geo \S+, and this is"),
    "released": ("samplers/running/cluster.py", FIRST_RELEASE, r"worker at tcp://\S+ has an older nspp-geo"),
    "broken": ("__init__.py", "import never_installed", "worker lacks never_installed"),
}


@pytest.fixture
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("worker")
    return shutil.copytree(CHECKOUT / "nspp_geo", folder / "nspp_geo", ignore=lambda *_: ["__pycache__"])


@pytest.fixture(params=OTHERS)
def other(request, copy):
    """A folder with another version, and what is said of it."""
    file, source, message = OTHERS[request.param]
    (copy / file).write_text(source)
    return copy.parent, message


def test_fit_and_batch_refuse_another_version_before_any_work(project, command, other):
    folder, message = other
    Path("jobs.toml").write_text('version = 1\npoints = "fires.csv"\nwindow = "park.geojson"\nperiods = [1]')
    with loopback_cluster(folder, ["other"]) as (client, _):
        for line in ("fit fires.csv --window park.geojson --out fit", "batch jobs.toml --out batch"):
            refused = command(f"{line} --scheduler", client.scheduler.address)
            assert refused.exit_code == 2
            assert re.search(message, refused.stderr)
        assert client.run(lambda dask_worker: dask_worker.state.executed_count).popitem()[1] == 0
    assert not Path("fit").exists()


def test_a_worker_that_joins_later_does_no_work(tmp_path, other):
    folder, message = other
    warned = queue.Queue()
    with (
        loopback_cluster(tmp_path, ["first"]) as (client, processes),
        start_workers(1, None, client.scheduler.address, warn=warned.put) as workers,
    ):
        workers.assign(Path.touch)
        workers.submit(tmp_path / "by the first").result()
        processes["first"].kill()
        assert "has no workers" in warned.get(timeout=120)
        with worker_process(client, folder, "later"), pytest.raises(InputError, match=message):
            workers.submit(tmp_path / "by the later").result(timeout=120)
    assert [path.name for path in tmp_path.glob("by the *")] == ["by the first"]


def test_a_clone_with_windows_line_endings_is_the_same_version_and_its_errors_pass(copy):
    for file in copy.rglob("*.py"):
        file.write_text(file.read_text(encoding="utf-8"), encoding="utf-8", newline="\r\n")
    with (
        loopback_cluster(copy.parent, ["windows"]) as (client, _),
        start_workers(1, None, client.scheduler.address) as workers,
    ):
        workers.assign(divmod)
        assert workers.submit(7, 2).result() == (3, 1)
        with pytest.raises(ZeroDivisionError):
            workers.submit(7, 0).result()
