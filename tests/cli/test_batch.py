import csv
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pyproj
import pytest

from nspp_geo import InputError, OutputError
from nspp_geo.adapters.files import file_digest
from nspp_geo.adapters.loading import read_study
from nspp_geo.api.settings import Settings
from nspp_geo.cli.batch.file import read_batch
from nspp_geo.cli.batch.tasks import fit_remotely
from nspp_geo.errors import word_error
from nspp_geo.outputs.options import ExportOptions
from tests.samplers.fake_engine import FakeFit

BATCHES = Path(__file__).with_name("batches")
VERSION_1 = (BATCHES / "v1.toml").read_text(encoding="utf-8")
NAMES = ["Poconé-park_2023", "Poconé-park_2024", "1-1_2023", "1-1_2024"]
BATCH = "batch jobs.toml --out out --jobs 1"
LEAST = 'version = 1\npoints = "fires.csv"\nwindow = "park.geojson"\n'


@pytest.fixture
def days():
    """All in the summers that the batch file asks for."""
    return [f"{2023 + (index >= 60)}-07-{index % 28 + 1:02}" for index in range(100)]


def write(text=VERSION_1, encoding="utf-8", newline="\n"):
    Path("jobs.toml").write_text(text, encoding=encoding, newline=newline)
    return Path("jobs.toml")


def index(column):
    with Path("out/index.csv").open(encoding="utf-8-sig", newline="") as file:
        return [row[column] for row in csv.DictReader(file)]


def test_a_version_1_file_crosses_windows_with_periods(project):
    planned = read_batch(write())
    assert [job.name for job in planned] == NAMES
    assert planned[3].located() == {
        "points": [str(project / "fires.csv")],
        "window": str(project / "state.geojson"),
        "from_": "2024-05-01",
        "to": "2024-08-31",
        "draws": 8,
        "chains": 2,
        "merge": False,
        "regions": 3,
        "where": ["kind=a", "kind=b", "kind=c"],
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(project, encoding):
    assert read_batch(write()) == read_batch(write(encoding=encoding, newline="\r\n"))


def test_quoted_numbers_and_pasted_spaces_read_the_same(project):
    assert read_batch(write()) == read_batch(write(VERSION_1.replace("draws = 8", 'draws =\xa0"8"')))


def test_an_encoding_that_would_be_a_guess_is_refused(project):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        read_batch(write(LEAST + 'windows = ["大兴安岭", "云南省"]', encoding="gbk"))


def test_paths_are_relative_to_the_file_and_points_may_be_a_pattern(project, monkeypatch):
    shutil.copy("fires.csv", "more fires.csv")
    file = write(
        'version = 1\npoints = "*fires.csv"\nwindow = "geobr:{window}"\nwindows = ["MT"]\n'
        "covariate.rain = 'climate\\rain.tif:7'\n[periods]\ndry = { from = 2024-05-01 }"
    ).absolute()
    monkeypatch.chdir(project.parent)
    assert read_batch(file)[0].located() == {
        "points": [str(project / "fires.csv"), str(project / "more fires.csv")],
        "window": "geobr:MT",
        "covariate": [f"rain={project / 'climate/rain.tif:7'}"],
        "from_": "2024-05-01",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "states no version"),
        ("version = 2", "has version 2"),
        ("version = 1", 'has no "points"'),
        (LEAST + "zones = “a.gpkg”", "not TOML.*line 4.*straight quotes"),
        (LEAST + 'zones = "data\\new.gpkg"', 'A backslash in "zones"'),
        (LEAST + "region = 3", 'Did you mean "regions"'),
        (LEAST + "regions = 2.5", '"regions" must be a whole number'),
        (LEAST + "forecast = 1", "true or false"),
        (LEAST + 'link = "logit"', "In the job fit: --link must be"),
        (LEAST + "jobs = 4", '"jobs" is not for the file'),
        (LEAST + 'to = "{period}-08-31"', "stands for nothing"),
        (LEAST + "periods = [2023, 2024]", "2023 and 2024 are the same fit"),
        (LEAST + "windows = []", "must be a list of names"),
        (LEAST + '[windows]\nMT = "a"\nmt = "b"', "share the folder"),
        (LEAST + '[windows]\n".." = "a"', "a letter or a digit"),
        (LEAST + '[windows]\nMT = "a"\nzones = "b"', "move it above"),
        (LEAST + f"windows = {list(range(101))}\nperiods = {list(range(100))}", "over 10,000 jobs"),
        ("#" * 2**20 + "\n", "over 1 MB"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_in_the_file_is_named(project, text, message):
    with pytest.raises(InputError) as refusal:
        read_batch(write(text))
    assert re.search(rf"^jobs\.toml: .*{message}", word_error(refusal.value, "command"))


def test_the_fingerprint_follows_bands_and_a_shapefiles_parts(project):
    (job,) = read_batch(write(LEAST + 'factor.land = "land.shp:USE"\ncovariate.rain = "rain.tif:7"'))
    seen = {job.fingerprint(file_digest)}
    for name in ("land.shp", "land.dbf", "rain.tif"):
        Path(name).write_text(name)
        seen.add(job.fingerprint(file_digest))
    assert len(seen) == 4


def test_a_job_of_the_first_release_keeps_its_fingerprint(project):
    for name in [
        "fires.csv",
        "park.geojson",
        "dem.tif",
        "roads.gpkg",
        "use.tif",
        "rain.tif",
        "land.tif",
        "zones.gpkg",
    ]:
        Path(name).write_text(name)
    (job,) = read_batch(Path(shutil.copy(BATCHES / "v1_every_key.toml", project)))
    assert job.fingerprint(file_digest) == "e7636db593a2cc8ac27c2336dd86435923a908e98d7ee889b9d5792e3641de78"


def test_a_failed_job_stops_no_other_and_a_rerun_does_only_what_is_missing(project, command, fits):
    write()
    Path("park.geojson").rename("aside")
    first = command(BATCH)
    assert (first.exit_code, index("status")) == (1, ["failed", "failed", "done", "done"])
    assert "park.geojson" in index("message")[0]
    assert "Poconé-park_2023 failed" in first.stderr

    Path("aside").rename("park.geojson")
    second = command(BATCH)
    assert (second.exit_code, len(fits)) == (0, 4)
    assert "2 fitted, 2 done before, 0 failed" in second.stdout
    assert index("events") == ["60", "40", "45", "30"]
    assert index("window")[1:3] == ["Poconé park", "'=1+1"]
    assert all((project / "out" / path).exists() for path in index("map"))


def test_a_rerun_redoes_just_what_changed(project, command, fits):
    def fitted(*more):
        fits.clear()
        assert command(BATCH, *more).exit_code == 0
        return [len(result.study.events) for result in fits]

    write()
    assert fitted() == [60, 40, 45, 30]
    Path("fires.csv").touch()
    assert fitted() == []
    write(VERSION_1.replace("regions = 3", "regions = 2"))
    assert fitted() == [45, 30]
    shutil.copy("state.geojson", "park.geojson")
    assert fitted() == [60, 40]
    (project / "out" / NAMES[1] / "map.html").unlink()
    assert fitted() == [40]
    assert fitted("--overwrite") == [60, 40, 45, 30]


def test_an_unfinished_job_resumes_unless_it_changed(project, command, fits, monkeypatch):
    def no_room(*arguments, **keywords):
        raise OutputError("No space left on device.")

    write()
    with monkeypatch.context() as patched:
        patched.setattr("nspp_geo.outputs.export.export", no_room)
        command(BATCH)
    write(VERSION_1.replace("regions = 3", "regions = 2"))
    started = []
    start = FakeFit.start
    monkeypatch.setattr(FakeFit, "start", lambda self, rng: started.append(self.problem) or start(self, rng))
    assert command(BATCH).exit_code == 0
    assert {len(problem.events) for problem in started} == {45, 30}


def test_a_batch_replaces_nothing_that_it_did_not_write(project, command, fits):
    write(LEAST + "draws = 8")
    command("fit fires.csv --window state.geojson --out out/fit --draws 4 --jobs 1")
    Path("out/index.csv").write_text("my own")
    assert "is not a batch's index" in command(BATCH).stderr
    Path("out/index.csv").unlink()
    assert (command(BATCH).exit_code, len(fits)) == (1, 1)
    assert "earlier result" in index("message")[0]


def test_a_cluster_worker_sends_back_the_sidecar_that_holds_a_crs(project, fits):
    study = read_study("fires.csv", "park.geojson")
    study = replace(study, crs=pyproj.CRS("+proj=eqearth +lon_0=150 +datum=WGS84"))
    files = fit_remotely(study, Settings(chains=2, draws=4), ExportOptions(pixel=5000))
    assert b"Equal Earth" in files["intensity_mean.tif.aux.xml"]
    assert list(files)[-1] == "summary.json"


def test_a_job_takes_a_mosaic_fill_values_and_a_member_of_an_archive(project):
    (project / "tiles.zip").touch()
    text = 'covariate.z = ["tiles.zip:west/a.tif", "b.tif", 0]\nnodata.z = [-999, 255]\ndate-order = "ymd"'
    (job,) = read_batch(write(LEAST + text))
    flags = job.located()
    assert flags["covariate"] == [f"z={project / 'tiles.zip:west/a.tif'}", f"z={project / 'b.tif'}", "z=0"]
    assert (flags["nodata"], flags["date_order"]) == (["z=-999", "z=255"], "ymd")
    assert project / "tiles.zip" in job.inputs()


def test_every_run_issues_the_outlooks_afresh_and_fits_only_once(project, command, fits, monkeypatch):
    issued = []

    def write_outlook(posterior, flags, folder, overwrite, display):
        issued.append((posterior, flags.points, flags.options.days, flags.outputs.language, folder))
        return {"warnings": ["The newest row is stale."]}

    monkeypatch.setattr("nspp_geo.cli.batch.tasks.write_outlook", write_outlook)
    for days in (3, 5):
        write(f'{LEAST}windows = ["park"]\nlanguage = "pt"\n[outlook]\npoints = "f*.csv"\ndays = {days}')
        done = command(BATCH)
        assert (done.exit_code, "park: The newest row is stale." in done.stderr) == (0, True)
    job = Path("out/park")
    assert issued == [
        (job / "posterior.nc", str(project / "fires.csv"), days, "pt", job / "outlook") for days in (3, 5)
    ]
    assert len(fits) == 1


@pytest.mark.parametrize(
    ("table", "cause"), [("days = 3", "that has points"), ('points = "a"\ndays = 99', "from 1 to 30")]
)
def test_a_bad_outlook_is_refused_before_any_fit(project, table, cause):
    with pytest.raises(InputError, match=cause):
        read_batch(write(f"{LEAST}[outlook]\n{table}"))


YEARS = f'{LEAST}from = "{{period}}-01-01"\nto = "{{period}}-12-31"\nperiods = [2023, 2024]\n'


def test_two_periods_are_compared_in_every_window(project, command, fits, monkeypatch):
    made = []

    def write_comparison(first, second, flags, folder, overwrite, display):
        made.append(
            (first.parent.name, second.parent.name, flags.outputs.title, flags.outputs.language, folder)
        )
        return {"warnings": ["Other satellites."]}

    monkeypatch.setattr("nspp_geo.cli.batch.tasks.write_comparison", write_comparison)
    windows = '[windows]\na = "park.geojson"\nb = "state.geojson"\n'
    write(
        f'language = "es"\n{YEARS}{windows}[compare]\nfirst = 2023\nsecond = "2024"\ntitle = "In {{window}}"'
    )
    done = command(BATCH)
    assert (done.exit_code, "b_2024: Other satellites." in done.stderr) == (0, True)
    assert made == [
        (f"{name}_2023", f"{name}_2024", f"In {name}", "es", Path(f"out/{name}_2024/compare"))
        for name in "ab"
    ]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("first = 2023", "two of the periods"),
        ("first = 2023\nsecond = 2023", "two of the periods"),
        ("first = 2022\nsecond = 2023", "'2023', '2024'"),
        ("first = 2023\nsecond = 2024\ntitel = 'a'", "title"),
    ],
)
def test_a_bad_comparison_is_refused_before_any_fit(project, table, cause):
    with pytest.raises(InputError, match=cause):
        read_batch(write(f"{YEARS}[compare]\n{table}"))
