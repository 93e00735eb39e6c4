import io
import json
import subprocess
import sys
from unittest.mock import Mock

import pytest

import nspp_geo
from nspp_geo.api import sampling
from nspp_geo.api.progress import Display
from nspp_geo.model.priors import Prior
from nspp_geo.outputs import products
from nspp_geo.samplers.running.runner import Status
from nspp_geo.text.messages import written
from tests.samplers.fake_engine import FakeFit, same_draws

FIT = "fit fires.csv --window park.geojson --out out --draws 8 --jobs 1"


def test_help_imports_nothing_heavy():
    arguments = [sys.executable, "-X", "importtime", "-m", "nspp_geo", "fit", "--help"]
    shown = subprocess.run(arguments, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in shown.stderr.splitlines()}
    assert "typer" in imported
    assert not {"numpy", "rich", "loky"} & imported
    assert "Sampler:\n  --engine" in shown.stdout


def test_version(command):
    assert command("--version").stdout == f"nspp-geo {nspp_geo.__version__}\n"


def test_a_fit_reads_its_zones_once(project, command, monkeypatch):
    monkeypatch.setattr(sampling, "engine_class", lambda name, clusters: FakeFit)
    monkeypatch.setattr(products, "read_zones", reader := Mock(wraps=products.read_zones))
    assert command(FIT, "--zones", "state.geojson", "--pixel", "5000").exit_code == 0
    assert reader.call_count == 1
    assert json.loads((project / "out/summary.json").read_text())["outputs"]["zones"] == "state.geojson"


def test_inspect_accounts_for_every_row(project, command):
    line = "inspect fires.csv --window park.geojson --to 2023-12-31 --where kind=a --where kind=b"
    found = json.loads(command(line, "--json").stdout)
    assert (found["read"], found["events"], sum(found["dropped"].values())) == (100, 30, 70)
    assert "100  rows read" in command(line).stdout
    assert "Dates:      2023-07-01 to 2024-07-28" in command("inspect fires.csv").stdout


def test_a_fit_says_what_it_chose_and_where_the_map_is(project, command, fits):
    done = command(FIT, "--regions", "3")
    for text in (
        "100 events",
        "3 regions",
        "2 by 2 cells",
        "8 sweeps",
        "agree",
        str(project / "out/map.html"),
    ):
        assert text in done.stdout
    assert "Reading the input" in done.stderr
    assert not (project / "out/.checkpoint").exists()
    assert command(FIT, "--overwrite", "--quiet").output == ""


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--regions 50", "100 events cannot support 50 regions"),
        ("--chains 0", "--chains must be"),
        ("--range far", "--range takes metres"),
        ("--where kind", "--where takes COLUMN=VALUE"),
        ("--nodata a=none", "--nodata takes a name and a number"),
        ("--covariate a=missing.tif", "missing.tif"),
        ("--zones missing.gpkg", "missing.gpkg"),
        ("--zone-name name", "--zones"),
        ("--pixel 0.001", "--pixel"),
        ("--exceed lots", "lots"),
        ("--out fires.csv/out", "fires.csv is a file"),
        ("--window [/bold]:fire:\x1b[2J.gpkg", "[/bold]:fire:"),
    ],
)
def test_a_mistake_gives_one_message_before_any_sampling(project, command, fits, options, message):
    before = set(project.iterdir())
    refused = command(f"{FIT} --quiet {options}")
    assert (refused.exit_code, refused.stdout) == (2, "")
    (line,) = refused.stderr.splitlines()
    assert line.startswith("Error: ")
    assert message in line
    assert "\x1b" not in line
    assert (set(project.iterdir()), fits) == (before, [])


def test_a_warning_about_the_input_shows_once_even_when_quiet(project, command, fits):
    with (project / "fires.csv").open("a") as file:
        file.write("\n-56.2,-13.2,2023-07-01,a" * 100)
    warned = command(FIT, "--quiet").stderr.splitlines()
    assert warned == [f"Warning: {text}" for text in written(fits[0].study.account.warnings)] != []


def test_an_earlier_result_is_replaced_only_when_asked(project, command, fits):
    command(FIT)
    for more in ([], ["--resume"]):
        refused = command(FIT, *more)
        assert (refused.exit_code, "--overwrite" in refused.stderr, len(fits)) == (2, True, 1)
    assert command(FIT, "--overwrite").exit_code == 0


def test_the_checkpoint_outlives_a_failure_to_write_the_outputs(project, command, fits, monkeypatch):
    def no_room(*arguments, **keywords):
        raise nspp_geo.OutputError("No space left on device.")

    command(FIT)
    with monkeypatch.context() as patched:
        patched.setattr("nspp_geo.outputs.export.export", no_room)
        assert "No space left on device. The chains are saved" in command(FIT, "--overwrite").stderr
    assert "holds an unfinished fit. Add --resume" in command(FIT).stderr
    assert "What differs: dates, events" in command(FIT, "--resume", "--to", "2023-12-31").stderr
    monkeypatch.setattr(FakeFit, "sweep", None)
    assert command(FIT, "--resume").exit_code == 0
    assert same_draws(fits[1].draws, fits[0].draws)
    assert not (project / "out/.checkpoint").exists()


def test_the_demo_fits_bei_with_its_covariates(project, command, fits):
    assert command("demo --out out --draws 4 --jobs 1").exit_code == 0
    assert (len(fits[0].study.events), list(fits[0].study.covariates)) == (3604, ["elevation", "gradient"])


def test_the_papers_fit_of_bei_has_its_prior_and_its_regions(project, command, fits):
    said = command("demo --paper --out out --draws 4 --jobs 1").stdout
    (result,) = fits
    assert (result.run.prior, result.run.options["regions"]) == (Prior.paper(), 10)
    assert "the paper's measure, is 1.010" in said
    assert "pick bei or mato-grosso" in command("demo clmfires --paper --out other").stderr


def test_the_bar_shows_users_text_as_text(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    with Display() as display:
        display.show("[/red]:fire:", 0.5)
        display.warn("[link=x]:fire:\x1b]0;title")
        display.warn("[link=x]:fire:\x1b]0;title")
    assert "[/red]:fire:" in terminal.getvalue()
    assert "50%" in terminal.getvalue()
    assert terminal.getvalue().count("Warning: [link=x]:fire:?]0;title") == 1


def test_a_log_never_repeats_a_line(monkeypatch, capsys):
    monkeypatch.setattr("nspp_geo.api.progress._LOG_SECONDS", -1)
    display = Display()
    for done in (0, 0, 0, 10, 10.1, 20):
        display.follow(Status(done, 50, 100))
    starting, *warming = capsys.readouterr().err.splitlines()
    assert starting.startswith("Starting the chains")
    assert warming == ["Warming up: 10%", "Warming up: 20%"]
