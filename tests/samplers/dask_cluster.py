"""A real Dask scheduler with worker processes, all on loopback."""

import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from distributed import Client, LocalCluster

CHECKOUT = Path(__file__).parents[2]


@contextmanager
def loopback_cluster(folder, names=("first", "second")):
    """The scheduler's client, and its workers' processes by name. Nothing restarts a worker that dies."""
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}  # it serves a health page regardless
    with (
        LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=scheduler
        ) as local,
        Client(local, set_as_default=False) as client,
        ExitStack() as stack,
    ):
        workers = {name: stack.enter_context(worker_process(client, folder, name)) for name in names}
        if workers:
            client.wait_for_workers(len(workers), timeout=300)
        yield client, workers


@contextmanager
def worker_process(client, folder, name):
    """A worker that imports from its folder first, and then from the checkout."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", client.scheduler.address]
    command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0", f"--name={name}"]
    command += ["--no-nanny", "--nthreads=1", "--memory-limit=0", f"--local-directory={folder}"]
    with subprocess.Popen(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(CHECKOUT)}) as process:
        try:
            yield process
        finally:
            process.kill()


def busy_worker(client):
    """The name of a worker that has a slice or a job to run, if any."""
    names = {address: worker["name"] for address, worker in client.scheduler_info()["workers"].items()}
    busy = (address for address, keys in client.processing().items() if any("call" in key for key in keys))
    return names.get(next(busy, None))
