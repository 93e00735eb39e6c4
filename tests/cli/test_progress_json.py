"""`--progress json`: all of standard error is JSON lines."""

import json
from pathlib import Path

import pytest

from nspp_geo.api.progress import JsonDisplay
from nspp_geo.cli.app import COMMANDS
from nspp_geo.cli.flags import flags_of
from nspp_geo.posterior.storage import save
from nspp_geo.samplers.running.runner import Status

pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")

FIT = "fit fires.csv --window park.geojson --out out --regions 1 --draws 8 --jobs 1 --progress json"


def events_in(text):
    return [json.loads(line) for line in text.splitlines()]


def test_every_command_that_reads_or_fits_takes_it():
    assert [command.__name__ for command in COMMANDS if "progress" not in flags_of(command)] == [
        "qgis_script"
    ]


def test_a_fit_tells_its_stages_and_warnings_and_keeps_its_results_apart(project, command, fits):
    outcome = command(FIT, "--where", "kind=a", "--where", "kind=ü")
    events = events_in(outcome.stderr)
    stages = [event["stage"] for event in events if event["type"] == "stage"]
    assert (stages[:2], stages[-1]) == (["reading", "preparing"], "writing")
    (warning,) = (event["text"] for event in events if event["type"] == "warning")
    assert warning.startswith("No row of fires.csv has")
    assert "ü" in warning
    assert outcome.stderr.isascii()
    assert outcome.stdout.startswith("The fit of 25 events")


def test_quiet_leaves_warnings_and_the_error(project, command, fits):
    outcome = command(FIT, "--quiet", "--from", "2030-01-01")
    (event,) = events_in(outcome.stderr)
    assert (outcome.exit_code, event["type"]) == (2, "error")
    assert "fires.csv" in event["text"]


def test_a_batch_tells_of_its_jobs(project, command, fits):
    Path("jobs.toml").write_text(
        'version = 1\npoints = "fires.csv"\nregions = 1\ndraws = 8\n'
        '[windows]\npark = "park.geojson"\nmissing = "missing.gpkg"'
    )
    events = events_in(command("batch jobs.toml --out out --jobs 1 --progress json").stderr)
    assert {event["type"] for event in events} == {"stage", "progress", "note", "warning"}


def test_pythons_warnings_are_json_too(project, command, make_result):
    save(make_result(draws=1, dated=False), "posterior.nc")
    line = "validate posterior.nc fires.csv --pixel 5000 --where kind=a --where kind=z --progress json"
    assert [event["type"] for event in events_in(command(line).stderr)] == ["stage", "warning"]


def test_progress_is_told_when_it_has_moved(capsys):
    display = JsonDisplay()
    for done in (10, 10.1, 20, 60):
        display.follow(Status(done, 50, 100))
    told = [
        (event["type"], event["stage"], event.get("share")) for event in events_in(capsys.readouterr().err)
    ]
    assert told == [
        ("stage", "warmup", None),
        ("progress", "warmup", 0.1),
        ("progress", "warmup", 0.2),
        ("stage", "sampling", None),
        ("progress", "sampling", 0.6),
    ]
