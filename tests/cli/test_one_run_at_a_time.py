import errno
import re
import threading
from contextlib import contextmanager
from pathlib import Path

import filelock
import pytest

from nspp_geo.outputs.staging import staged

FIT = "fit fires.csv --window park.geojson --jobs 1"
BATCH = "batch jobs.toml --jobs 1"


@pytest.fixture(autouse=True)
def jobs(project):
    Path("jobs.toml").write_text(
        'version = 1\npoints = "fires.csv"\n[windows]\npark = "park.geojson"\nstate = "state.geojson"'
    )


@contextmanager
def another_run(folder):
    """Another thread, midway through writing a file to a folder. It finishes when the context does."""
    turns = threading.Barrier(2)

    def write():
        with staged(folder) as stage:
            (stage.new / "theirs.txt").touch()
            turns.wait()
            turns.wait()
            stage.publish(["theirs.txt"], [])

    thread = threading.Thread(target=write)
    thread.start()
    turns.wait()
    try:
        yield
    finally:
        turns.wait()
        thread.join()


@pytest.mark.parametrize("line", [FIT, f"{FIT} --overwrite", BATCH, "simulate stationary", "qgis-script"])
def test_a_second_run_stops_and_the_first_loses_nothing(command, fits, project, line):
    with another_run(project / "out"):
        refused = command(f"{line} --out out")
    assert (refused.exit_code, fits) == (2, [])
    assert re.search("Another run of nspp-geo is writing to .*out. Wait", refused.stderr)
    assert [path.name for path in Path("out").iterdir()] == ["theirs.txt"]


def test_a_job_whose_folder_is_taken_fails_alone(command, fits, project):
    with another_run(project / "out" / "park"):
        outcome = command(f"{BATCH} --out out")
    assert "Another run" in outcome.stderr
    assert "1 fitted, 0 done before, 1 failed" in outcome.stdout


def test_a_drive_without_locks_takes_a_fit(command, fits, monkeypatch):
    def refuse(lock):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    assert command(f"{FIT} --out out").exit_code == 0


def test_a_refused_fit_leaves_no_folder(command):
    assert command("fit missing.csv --window park.geojson --jobs 1 --out 2025/maps").exit_code == 2
    assert not Path("2025").exists()
