"""The real engine, the real outputs and real processes, at small sizes."""

import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import psutil
import rasterio

from nspp_geo.outputs.claiming import LOCK
from nspp_geo.posterior.storage import read
from tests.samplers.dask_cluster import busy_worker, loopback_cluster
from tests.samplers.fake_engine import has_ended, same_draws, wait_until

FIT = "fit fires.csv --window park.geojson --chains 2 --draws 30 --pixel 2000"

# The command, saving after every sweep, and pausing for good midway.
PAUSING = """
import signal, time
from nspp_geo.api.progress import Display
from nspp_geo.cli import main
from nspp_geo.samplers.running import runner

def follow(self, status):
    if status.done > status.warmup + {after}:
        print("midway", flush=True)
        while True:
            time.sleep(0.1)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it as ignored
runner.SLICE_SECONDS = runner.SAVE_SECONDS = 0
Display.follow = follow
main()
"""


@contextmanager
def paused(line, after):
    """The command's process, some sweeps after warm-up. Once it has ended, so must its workers."""
    arguments = [sys.executable, "-c", PAUSING.format(after=after), *line.split(), "--quiet"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(arguments, start_new_session=True, **pipes) as process:
        try:
            assert process.stdout.readline() == "midway\n"
            children = psutil.Process(process.pid).children(recursive=True)
            yield process
            process.wait()
        finally:
            process.kill()
    wait_until(lambda: all(map(has_ended, children)))


def draws_in(folder):
    return read(Path(folder, "posterior.nc")).draws


def test_a_fit_resumed_after_ctrl_c_and_a_kill_equals_a_whole_one_and_can_be_exported(project, command):
    whole = command(f"{FIT} --out whole --jobs 1")
    assert whole.exit_code == 0
    assert "do not agree yet" in whole.stdout
    assert "more --draws" in whole.stderr

    with paused(f"{FIT} --out broken --jobs 2", after=-5) as process:
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does: to the workers too
        assert process.stderr.read() == "Interrupted. To continue, run the same command with --resume.\n"
    assert process.returncode == 130
    with paused(f"{FIT} --out broken --jobs 1 --resume", after=10) as process:
        for second in (FIT, f"{FIT} --resume", f"{FIT} --overwrite", "export whole/posterior.nc"):
            assert "Another run of nspp-geo is writing to broken" in command(f"{second} --out broken").stderr
        process.kill()
    assert sorted(path.name for path in Path("broken").iterdir()) == [".checkpoint", LOCK]

    assert command(f"{FIT} --out broken --jobs 1 --resume").exit_code == 0
    assert same_draws(draws_in("broken"), draws_in("whole"))
    assert not list(Path("broken").glob(".*"))

    assert command("export whole/posterior.nc --out again --pixel 5000 --exceed 2x").exit_code == 0
    with rasterio.open("again/exceedance.tif") as raster:
        assert raster.res == (5000, 5000)


def test_runs_on_a_cluster_that_loses_a_worker_equal_local_ones(project, command, tmp_path_factory):
    Path("jobs.toml").write_text(
        'version = 1\npoints = "fires.csv"\nzones = "park.geojson"\nchains = 2\ndraws = 10\npixel = 2000\n'
        '[windows]\npark = "park.geojson"\nmissing = "missing.gpkg"\nstate = "state.geojson"'
    )
    assert command("batch jobs.toml --out local --jobs 2").exit_code == 1
    with loopback_cluster(tmp_path_factory.mktemp("workers")) as (client, workers):

        def kill_a_busy_worker():
            wait_until(lambda: busy_worker(client))
            workers[busy_worker(client)].kill()

        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        remote = command("batch jobs.toml --out remote --scheduler", client.scheduler.address)
        killer.join()
        assert sum(worker.poll() is None for worker in workers.values()) == 1
        chains = "fit fires.csv --window park.geojson --chains 2 --draws 10 --pixel 2000 --out chains"
        assert command(f"{chains} --scheduler", client.scheduler.address).exit_code == 0
    assert same_draws(draws_in("chains"), draws_in("local/park"))
    assert "2 fitted, 0 done before, 1 failed" in remote.stdout
    for name in ("park", "state"):
        there = Path("remote", name)
        here = Path("local", name)
        assert same_draws(draws_in(there), draws_in(here))
        assert sorted(path.name for path in there.iterdir()) == sorted(path.name for path in here.iterdir())
        for file in ("intensity_mean.tif", "zones.csv"):
            assert (there / file).read_bytes() == (here / file).read_bytes()
        summaries = [json.loads((folder / "summary.json").read_text()) for folder in (there, here)]
        assert summaries[0]["outputs"] == summaries[1]["outputs"]
