"""`nspp-geo validate`, from a saved posterior and a table."""

import json
from dataclasses import replace

import pandas as pd
import pyproj
import pytest
import shapely

import nspp_geo as nspp
from nspp_geo.adapters.points.ledger import MERGED
from nspp_geo.posterior.storage import save

# Python hides these from users, and rioxarray raises one for each transform.
pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")

STRIP = shapely.box(0, 0, 100e3, 10e3)


def write_events(study, path, years_later=0):
    lon, lat = pyproj.Transformer.from_crs(study.crs, 4326, always_xy=True).transform(*study.events.T)
    dates = pd.DatetimeIndex(study.times) + pd.DateOffset(years=years_later)
    pd.DataFrame({"lon": lon, "lat": lat, "date": dates}).to_csv(path, index=False)


@pytest.fixture
def fitted(make_result, tmp_path, monkeypatch):
    """A fit, saved in the current folder beside 300 events of the next year."""
    monkeypatch.chdir(tmp_path)
    result = make_result(window=STRIP, draws=4)
    save(result, "posterior.nc")
    write_events(make_result(window=STRIP, draws=1, events=300, seed=1).study, "later.csv", years_later=1)
    return result


def test_the_table_shows_the_figures_of_the_json(fitted, command):
    table, found = (command(f"validate posterior.nc later.csv {flag}") for flag in ("", "--json"))
    assert (table.exit_code, table.stderr) == (0, "")
    maps = json.loads(found.stdout)["maps"]
    rows = {line.split()[0].lower(): line for line in table.stdout.splitlines()[3:7]}
    assert list(rows) == list(maps) == ["flat", "kernel", "fit", "forecast"]
    for name, scores in maps.items():
        assert f"{scores['log_score']:.3f}" in rows[name]
        assert rows[name].endswith(f"{scores['top_20']:.1%}")


def test_every_row_is_scored_or_counted_under_a_reason(fitted, command):
    found = json.loads(command("validate posterior.nc later.csv --from 2025-08-01 --json").stdout)
    assert found["first"] >= "2025-08-01"
    assert 100 < found["events"] == found["read"] - sum(found["dropped"].values()) < 200


def test_a_saved_fit_reads_new_files_as_it_read_its_own(fitted, command):
    reading = {"season": "07-01:07-31", "where": {"cause": ["fire"]}}
    save(replace(fitted, study=replace(fitted.study, reading=reading)), "july.nc")
    table = pd.read_csv("later.csv", parse_dates=["date"]).assign(cause=["fire", "flare"] * 150)
    table.to_csv("later.csv", index=False)
    july = table[table["date"].dt.month == 7]

    def scored(flags):
        return json.loads(command(f"validate july.nc later.csv --pixel 2000 --json {flags}").stdout)["events"]

    assert scored("") == (july["cause"] == "fire").sum() > 0
    assert scored("--where all") == len(july)
    assert nspp.open("july.nc").validate("later.csv", pixel=2000, season="06-01:09-30")["events"] == 150


def test_the_fits_own_events_are_warned_of_but_not_the_same_places_later(fitted, command):
    write_events(fitted.study, "own.csv")
    write_events(fitted.study, "again.csv", years_later=1)
    assert command("validate posterior.nc own.csv").stderr.count("also in the fit's input") == 1
    assert command("validate posterior.nc again.csv").stderr == ""


def test_unmerged_rows_against_a_merged_fit_are_warned_of(fitted):
    account = replace(fitted.study.account, dropped={MERGED: 2000})
    posterior = nspp.Posterior(replace(fitted, study=replace(fitted.study, account=account)))
    with pytest.warns(nspp.NsppWarning, match="add merge=True"):
        assert len(posterior.validate("later.csv")["warnings"]) == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("posterior.nc missing.csv", "missing.csv"),
        ("later.csv posterior.nc", "later.csv"),
        ("posterior.nc later.csv --from 2030-01-01", "later.csv"),
        ("posterior.nc later.csv --pixel 0", "--pixel"),
    ],
)
def test_bad_input_gives_one_message(fitted, command, line, message):
    outcome = command(f"validate {line}")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr
