import json
import shlex
import subprocess
from pathlib import Path
from types import SimpleNamespace
from typing import get_args, get_type_hints

import numpy as np
import pandas as pd
import pytest
import rasterio
from scipy.spatial.distance import pdist

import nspp_geo as nspp
from nspp_geo.adapters.projection import WGS84, project_points
from nspp_geo.api.example_files import FILES
from nspp_geo.api.examples import EXAMPLES
from nspp_geo.cli.simulate import simulate


def test_the_command_offers_every_example():
    assert get_args(get_type_hints(simulate)["example"]) == tuple(EXAMPLES)
    assert [len(each.generators) for each in EXAMPLES.values()] == [2, 14, 1, 10, 2]
    assert pdist(EXAMPLES["hotspots"].generators).min() >= 1.5


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_loads_whole_and_follows_its_truth(name, command, tmp_path):
    assert command(f"simulate {name} --out", str(tmp_path)).exit_code == 0
    assert {path.name for path in tmp_path.iterdir()} == set(FILES)
    truth = pd.read_csv(tmp_path / "truth.csv")
    expected = 100 * truth.intensity.mean()
    for file in ("train.csv", "test.csv"):
        study = nspp.load(tmp_path / file, tmp_path / "window.gpkg")
        assert not study.account.dropped
        assert abs(len(study.events) - expected) < 4 * np.sqrt(expected)
    assert study.window.area == pytest.approx(1e8)
    with rasterio.open(tmp_path / "truth.tif") as raster:
        places = project_points(truth[["lon", "lat"]].to_numpy(), WGS84, study.crs)
        pixels = raster.read(1)[rasterio.transform.rowcol(raster.transform, *places.T)]
    assert np.corrcoef(pixels, truth.intensity)[0, 1] > 0.99


def test_clustered_events_have_dates_within_the_period_and_close_neighbours(command, tmp_path):
    studies = []
    for name, flags in (("plain", ""), ("clustered", "--clusters --from 2024-05-01 --to 2024-08-31")):
        assert command(f"simulate stationary {flags} --out", str(tmp_path / name)).exit_code == 0
        studies.append(nspp.load(tmp_path / name / "train.csv", tmp_path / name / "window.gpkg"))
    days = studies[1].times.astype("datetime64[M]")
    assert (str(days.min()), str(days.max())) == ("2024-05", "2024-08")
    plain, clustered = (np.mean(pdist(each.events) < 30) for each in studies)
    assert clustered > 2 * plain


def test_the_printed_command_fits_the_files(command, fits, tmp_path):
    printed = command("simulate stationary --out", str(tmp_path / "a folder")).stdout
    assert command("", *shlex.split(printed.splitlines()[-1])[1:], "--jobs", "1").exit_code == 0
    assert f"Wrote {len(fits[0].study.events):,} events" in printed


@pytest.mark.parametrize("folder", ["época seca", "Olho d'Água", "R$10 & more", 'the "dry" season'])
def test_a_posix_shell_reads_the_printed_paths_whole(command, project, folder):
    printed = command("simulate stationary --out", folder).stdout.splitlines()[-1]
    read = subprocess.check_output(["sh", "-c", f'printf "%s\\n" {printed}'], text=True).splitlines()
    assert read[2::2] == [f"{folder}/{name}" for name in ("train.csv", "window.gpkg", "fit")]


def test_on_windows_the_printed_paths_have_double_quotes(command, project, monkeypatch):
    monkeypatch.setattr("nspp_geo.cli.simulate.sys", SimpleNamespace(platform="win32"))
    printed = command("simulate stationary --out", r"C:\R&D").stdout.splitlines()[-1]
    assert printed == r'nspp-geo fit "C:\R&D/train.csv" --window "C:\R&D/window.gpkg" --out "C:\R&D/fit"'


def test_the_record_keeps_its_first_format(command, tmp_path):
    command("simulate break --seed 7 --out", str(tmp_path))
    kept = json.loads(Path(__file__).with_name("truth_v1.json").read_text())
    assert json.loads((tmp_path / "truth.json").read_text()) == kept


def test_only_an_earlier_simulation_is_replaced_and_only_when_asked(command, project):
    Path("train.csv").write_text("mine")
    refused = command("simulate stationary --out . --overwrite")
    assert (refused.exit_code, Path("train.csv").read_text()) == (2, "mine")

    command("simulate stationary --out example")
    first = Path("example/train.csv").read_text()
    assert "--overwrite" in command("simulate stationary --seed 2 --out example").stderr
    assert Path("example/train.csv").read_text() == first
    assert command("simulate stationary --seed 2 --out example --overwrite --quiet").stdout == ""
    assert Path("example/train.csv").read_text() != first
