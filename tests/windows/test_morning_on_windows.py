"""A download, a fit, a resume and an outlook on Windows, in folders with accents and spaces.

`.ci/windows` runs this under Wine. Each command is a process of its own, whose output goes to a pipe.
"""

import json
import locale
import os
import subprocess
import sys
from datetime import date
from pathlib import Path

import psutil
import pytest
from pypdf import PdfReader
from shapely import box

from nspp_geo.posterior.storage import read
from tests.samplers.fake_engine import has_ended, same_draws, wait_until
from tests.services import firms, geoboundaries, open_meteo
from tests.services.server import Services

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")

LAND = box(-5.0, 39.5, -4.0, 40.2)
PROVINCES = {"Ávila": box(-5.0, 39.5, -4.5, 40.2), "Łódź": box(-4.5, 39.5, -4.0, 40.2)}  # one is not in ANSI
WINDOW = ["--window", "geoboundaries:España"]
PAGES = ["--zones", "geoboundaries:ESP:ADM2", "--language", "es", "--pixel", "2000"]
FIT = ["fit", "focos año", *WINDOW, *PAGES, "--season", "06-01:09-30", "--to", "2021-12-31", "--draws", "30"]

# The command, saving after every sweep, and pausing for good midway.
PAUSING = """
import time
from nspp_geo.api.progress import Display
from nspp_geo.cli import main
from nspp_geo.samplers.running import runner

def follow(self, status):
    if status.done > status.warmup:
        print("midway", flush=True)
        time.sleep(1000)

runner.SLICE_SECONDS = runner.SAVE_SECONDS = 0
Display.follow = follow
main()
"""


def run(*arguments, status=0):
    """What a command prints, as another Windows program would read it."""
    done = subprocess.run([sys.executable, "-m", "nspp_geo", *arguments], capture_output=True)
    said = (done.stdout + done.stderr).decode(locale.getencoding())
    assert done.returncode == status, said
    return said


def text_of(page):
    return " ".join(sheet.extract_text() for sheet in PdfReader(page).pages)


@pytest.fixture(scope="module", autouse=True)
def analyst(tmp_path_factory):
    """A user whose name has accents, at work in a folder that holds the downloaded fires."""
    home = tmp_path_factory.mktemp("users") / "João Łukasz da Conceição"
    for folder in ("Área de Trabalho", "Temp"):
        (home / folder).mkdir(parents=True)
    with Services() as services, pytest.MonkeyPatch.context() as patch:
        geoboundaries.publish(services, "ESP", 0, {"Spain": LAND})
        geoboundaries.publish(services, "ESP", 2, PROVINCES)
        rows = firms.detections(LAND.bounds, "2019-01-01", "2022-12-31", 0.6)
        firms.publish(services, rows, date(2024, 1, 1), last_year=2022, last_standard=date(2023, 1, 1))
        open_meteo.publish(services, date(2024, 1, 1))
        own = {"TEMP": "Temp", "TMP": "Temp", "NSPP_GEO_DOWNLOADS": "cópias", "NUMBA_CACHE_DIR": "código"}
        for variable, value in (services.environment | {name: home / own[name] for name in own}).items():
            patch.setenv(variable, str(value))
        patch.chdir(home / "Área de Trabalho")
        run("download", "fires", *WINDOW, "--from", "2019-01-01", "--to", "2022-07-20", "--out", "focos año")
        yield


@pytest.fixture(scope="module")
def plan():
    return run(*FIT, "--jobs", "2", "--out", "previsión 1")


def test_a_fit_says_where_its_plan_is_in_the_pipes_code_page(plan):
    assert locale.getencoding() == "cp1252"
    assert "Área de Trabalho\\previsión 1\\plan.pdf" in plan
    assert all(name in text_of("previsión 1/plan.pdf") for name in PROVINCES)
    assert "Łódź" in Path("previsión 1/zones.csv").read_text(encoding="utf-8")


def test_a_killed_fit_leaves_no_worker_and_resumes_to_the_same_draws(plan):
    arguments = [sys.executable, "-c", PAUSING, *FIT, "--jobs", "2", "--out", "previsión 2", "--quiet"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "midway\n"
        workers = psutil.Process(process.pid).children(recursive=True)
        assert "Another run" in run(*FIT, "--out", "previsión 2", "--resume", status=2)
        process.kill()
    assert len(workers) >= 2
    wait_until(lambda: all(map(has_ended, workers)))
    run(*FIT, "--out", "previsión 2", "--resume")
    assert same_draws(*(read(Path(f"previsión {number}/posterior.nc")).draws for number in (1, 2)))
    assert not list(Path("previsión 2").glob(".*"))


def test_the_morning_job_replaces_yesterdays_outlook_unless_it_is_open(plan):
    run("download", "weather", *WINDOW, "--from", "2020-01-01", "--to", "2022-07-31", "--out", "el tiempo")
    morning = ["outlook", "previsión 1\\posterior.nc", *PAGES, "--weather", "el tiempo", "--out", "mañana"]
    run(*morning, "focos año\\*.csv", "--date", "2022-07-20")  # cmd.exe leaves the pattern to the program
    with Path("mañana/bulletin.pdf").open("rb"):
        assert "bulletin.pdf in mañana" in run(*morning, "focos año", "--overwrite", status=2)
    lines = run(*morning, "focos año", "--overwrite", "--progress", "json", "--quiet").splitlines()
    assert all(json.loads(line)["type"] == "warning" for line in lines)
    assert json.loads(Path("mañana/summary.json").read_bytes())["outlook"]["date"] == "2022-07-21"
    assert "Open-Meteo" in text_of("mañana/bulletin.pdf")


def test_a_table_that_is_open_in_a_spreadsheet_is_named_and_kept():
    update = ["download", "fires", *WINDOW, "--from", "2022-01-01", "--out", "otros focos"]
    run(*update, "--to", "2022-06-30")
    with Path("otros focos/modis_2022.csv").open():
        assert "modis_2022.csv" in run(*update, "--to", "2022-07-31", status=2)
    assert "This run fetched 31 days" in run(*update, "--to", "2022-07-31")
    assert sorted(os.listdir("otros focos")) == ["download.json", "modis_2022.csv"]  # noqa: PTH208
