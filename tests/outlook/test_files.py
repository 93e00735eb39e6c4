"""The command, its folder and its bulletin."""

import json
import re
from pathlib import Path

import pandas as pd
import pypdf
import pytest
import rasterio
import shapely
from typer.testing import CliRunner

import nspp_geo as nspp
from nspp_geo.cli.app import app
from nspp_geo.outputs.outlook import export
from nspp_geo.outputs.printing.panels import lay_out
from tests.english import english_in
from tests.outlook.summers import DATE, HALVES

NAMES = ["=1+1 <b>&amp;", "São Félix"]


@pytest.fixture(scope="module")
def inputs(plan, summers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    plan.save(folder / "posterior.nc")
    summers.current.to_csv(folder / "fires.csv", index=False)
    summers.weather.to_csv(folder / "weather.csv", index=False)
    HALVES.assign(name=NAMES).to_file(folder / "zones.gpkg")
    return folder


@pytest.fixture(scope="module")
def outlook(plan, summers):
    return plan.outlook(summers.current, date=DATE, weather=summers.weather, pixel=10_000)


def run(inputs, out, *flags):
    arguments = [
        "outlook",
        inputs / "posterior.nc",
        inputs / "fires.csv",
        "--date",
        DATE,
        "--out",
        out,
        *flags,
    ]
    return CliRunner().invoke(app, list(map(str, arguments)))


def text_of(path):
    (page,) = pypdf.PdfReader(path).pages
    return " ".join(page.extract_text().split())


def test_the_command_writes_what_python_gives(inputs, outlook, tmp_path):
    flags = "--weather", inputs / "weather.csv", "--zones", inputs / "zones.gpkg", "--pixel", 10_000
    done = run(inputs, tmp_path, *flags, "--title", "Brigade <i>7</i>")
    assert done.exit_code == 0, done.output
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert sorted(path.name for path in tmp_path.iterdir()) == summary["files"]
    assert {"outlook.tif", "anomaly.tif", "active.gpkg", "zones.csv", "map.html", "bulletin.pdf"} < set(
        summary["files"]
    )
    assert summary["outlook"] == pytest.approx(outlook.summary()["outlook"])
    assert summary["headlines"][0] in done.output
    with rasterio.open(tmp_path / "outlook.tif") as file:
        assert file.read(1, masked=True).filled(0) == pytest.approx(
            outlook.intensity().fillna(0).values, rel=1e-2
        )
        assert file.tags()["period"] == "2025-08-01 to 2025-08-07"
    assert set(pd.read_csv(tmp_path / "zones.csv")["name"]) == {f"'{NAMES[0]}", NAMES[1]}
    text = text_of(tmp_path / "bulletin.pdf")
    for words in ("Brigade <i>7</i>", *NAMES, *summary["headlines"], *summary["drivers"], "upper bound"):
        assert words in text


@pytest.mark.parametrize("language", ["pt", "es"])
def test_the_bulletin_is_one_page_in_each_language(outlook, tmp_path, language):
    outlook.export(tmp_path, zones=HALVES.assign(name=["Zona-" * 30, "Sul"]), language=language)
    text = re.sub(r"nspp-geo|DataFrame", "", text_of(tmp_path / "bulletin.pdf"))
    assert english_in(text, language) == set()


def test_an_outlook_replaces_only_another_and_only_when_asked(outlook, result, tmp_path):
    outlook.export(tmp_path / "today", zones=HALVES)
    with pytest.raises(nspp.OutputError, match="overwrite"):
        outlook.export(tmp_path / "today")
    files = outlook.export(tmp_path / "today", overwrite=True)["files"]
    assert sorted(path.name for path in (tmp_path / "today").iterdir()) == files
    (tmp_path / "summary.json").write_text(
        json.dumps({"files": ["map.html", "posterior.nc", "summary.json"]})
    )
    with pytest.raises(nspp.OutputError, match="another kind of result"):
        outlook.export(tmp_path, overwrite=True)
    with pytest.raises(nspp.OutputError, match="another kind of result"):
        nspp.Posterior(result).export(tmp_path / "today", overwrite=True)


def test_a_failure_leaves_yesterdays_outlook_whole(outlook, tmp_path, monkeypatch):
    outlook.export(tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(export, "write_bulletin", lambda *_: Path("/no/such/folder").touch())
    with pytest.raises(nspp.OutputError):
        outlook.export(tmp_path, overwrite=True, language="pt")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_stale_rows_warn_and_succeed_and_bad_input_fails_with_status_2(inputs, tmp_path):
    stale = run(inputs, tmp_path / "stale", "--date", "2025-11-01", "--pixel", 10_000)
    assert (stale.exit_code, "stale" in stale.stderr) == (0, True)
    assert "outside the season" in text_of(tmp_path / "stale" / "bulletin.pdf")
    bad = run(inputs, tmp_path / "bad", "--weather", inputs / "fires.csv")
    assert (bad.exit_code, (tmp_path / "bad").exists()) == (2, False)


@pytest.mark.parametrize(
    ("kind", "title"), [("outlook", "New events"), ("anomaly", "Where the"), ("season", "Events so far")]
)
def test_each_plot(outlook, kind, title):
    (axes,) = outlook.plot(kind).axes
    assert axes.has_data()
    assert axes.get_title("left").startswith(title)


def test_far_islands_become_an_inset_that_hides_no_land():
    mainland = shapely.Polygon([(0, 0), (10, 10), (0, 10)])
    near = shapely.box(5, 4, 5.5, 4.5)
    far = shapely.box(-15, -15, -13, -14)
    main, inset = lay_out(shapely.MultiPolygon([mainland, near, far]), 200, 200)
    assert (main.ground.contains(near), inset.ground.contains(far), main.scale > 18) == (True, True, True)
    assert not shapely.transform(inset.ground, inset.on_page).intersects(
        shapely.transform(mainland, main.on_page)
    )
    assert len(lay_out(shapely.MultiPolygon([mainland, near]), 200, 200)) == 1
