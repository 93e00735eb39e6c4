"""The rules of Windows for files and folders, imposed on the commands here."""

import errno
import os
import stat
from pathlib import Path

import geopandas as gpd
import psutil
import pytest

from nspp_geo.errors import OutputError
from nspp_geo.outputs.export import export
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.posterior.storage import read

FIT = "fit fires.csv --window park.geojson --jobs 1"
WRITERS = [FIT, "batch jobs.toml --jobs 1", "simulate stationary", "qgis-script"]


@pytest.fixture(autouse=True)
def jobs(project):
    Path("jobs.toml").write_text('version = 1\npoints = "fires.csv"\n[windows]\npark = "park.geojson"')


@pytest.fixture
def refuse(monkeypatch):
    """Make one of the `os` functions deny permission for the paths that meet a condition."""

    def impose(name, condition):
        usual = getattr(os, name)

        def guarded(path, *arguments, **keywords):
            if condition(Path(path).absolute()):
                raise PermissionError(errno.EACCES, "Access is denied", str(path))
            return usual(path, *arguments, **keywords)

        monkeypatch.setattr(os, name, guarded)

    return impose


@pytest.fixture
def drive(project, refuse):
    """A folder such as C:\\, where users may make folders but no files."""
    drive = project / "C"
    drive.mkdir()
    refuse("open", lambda path: drive in (path, path.parent) and not (path != drive and path.is_dir()))
    return drive


@pytest.fixture
def open_files_stay(refuse):
    """No file can be moved or deleted while it is open."""
    for name in ("rename", "replace", "unlink"):
        refuse(name, lambda path: str(path) in {file.path for file in psutil.Process().open_files()})


@pytest.mark.parametrize("line", WRITERS)
def test_a_new_folder_can_be_made_where_no_file_can(command, fits, drive, line):
    assert command(f"{line} --out C/fires").exit_code == 0
    assert [path.name for path in drive.iterdir()] == ["fires"]


@pytest.mark.parametrize("line", WRITERS)
def test_a_folder_that_takes_no_files_is_refused_first(command, fits, drive, line):
    assert "C cannot be written to: Access is denied" in command(f"{line} --out C").stderr
    assert (fits, list(drive.iterdir())) == ([], [])


@pytest.mark.parametrize("line", WRITERS)
def test_a_place_that_takes_no_folders_is_refused_first(command, fits, refuse, project, line):
    refuse("mkdir", lambda path: path.parent == project)
    assert "fires cannot be written to: Access is denied" in command(f"{line} --out fires").stderr
    assert fits == []


def test_results_are_written_under_no_private_folder(result, project, refuse):
    """On Windows a file keeps the permissions of the folders in which it was made."""
    Path("out").mkdir()
    usual = stat.S_IMODE(Path("out").stat().st_mode)

    def is_private(path):
        folders = [each for each in path.parents if each.is_relative_to(project / "out")]
        return any(stat.S_IMODE(each.stat().st_mode) != usual for each in folders)

    refuse("replace", is_private)
    assert export(result, "out", ExportOptions(pixel=4000))["files"] == sorted(
        path.name for path in Path("out").iterdir()
    )


@pytest.mark.parametrize("line", WRITERS[:2])
def test_a_result_that_is_open_elsewhere_is_refused_before_the_fit(command, fits, open_files_stay, line):
    assert command(f"{line} --out out").exit_code == 0
    with next(Path("out").rglob("map.html")).open():
        refused = command(f"{line} --out out --overwrite")
    assert "map.html in out" in refused.stderr
    assert "Remove its layer from QGIS" in refused.stderr
    assert len(fits) == 1
    assert command(f"{line} --out out --overwrite").exit_code == 0


def test_a_simulation_that_is_open_elsewhere_is_named(command, open_files_stay):
    command("simulate stationary --out out")
    with Path("out/truth.tif").open(), Path("out/train.csv").open():
        assert "train.csv, truth.tif in out" in command("simulate stationary --out out --overwrite").stderr


def test_a_layer_that_would_be_removed_counts_unless_it_is_an_input(result, command, fits, open_files_stay):
    zones = gpd.read_file("park.geojson")
    export(result, "out", ExportOptions(pixel=4000, zones=zones))
    with Path("out/zones.gpkg").open():
        with pytest.raises(OutputError, match=r"^zones\.gpkg in out cannot be replaced"):
            export(result, "out", overwrite=True)
        assert "zones.gpkg in out" in command(f"{FIT} --out out --overwrite").stderr
        assert command("fit fires.csv --window out/zones.gpkg --jobs 1 --out out --overwrite").exit_code == 0


def test_an_export_holds_none_of_the_files_that_it_replaces(result, open_files_stay):
    export(result, "out", ExportOptions(pixel=4000))
    summary = export(read("out/posterior.nc"), "out", ExportOptions(pixel=5000), overwrite=True)
    assert summary["files"] == sorted(path.name for path in Path("out").iterdir())
