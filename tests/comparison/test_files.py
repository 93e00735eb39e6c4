"""The command, its folder and its printed page."""

import json

import geopandas as gpd
import pandas as pd
import pypdf
import pytest
import rasterio
from typer.testing import CliRunner

import nspp_geo as nspp
from nspp_geo.cli.app import app
from tests.comparison.periods import DISC, QUARTERS, period
from tests.english import english_in


@pytest.fixture(scope="module")
def fits():
    return period(1, told=False), period(2, years=(2021, 2022), in_disc=6, told=False)


@pytest.fixture(scope="module")
def comparison(fits):
    return fits[0].compare(fits[1], pixel=2000)


def text_of(path):
    (page,) = pypdf.PdfReader(path).pages
    return " ".join(page.extract_text().split())


def test_the_command_writes_its_folder(fits, tmp_path):
    files = [tmp_path / name for name in ("first.nc", "second.nc")]
    for fit, file in zip(fits, files, strict=True):
        fit.save(file)
    QUARTERS.to_file(tmp_path / "zones.gpkg")
    out = tmp_path / "out"
    arguments = ["compare", *files, "--zones", tmp_path / "zones.gpkg", "--pixel", 2000, "--out", out]
    done = CliRunner().invoke(app, list(map(str, arguments)))
    assert (done.exit_code, "The pattern differs" in done.stdout) == (0, True)
    summary = json.loads((out / "summary.json").read_text())
    assert summary["files"] == sorted(path.name for path in out.iterdir())
    with rasterio.open(out / "ratio.tif") as raster:
        (centre,), (corner,) = raster.sample([(20e3, 10e3), (-30e3, -30e3)])
    assert (centre > 3, corner < 1.5) == (True, True)
    marks = gpd.read_file(out / "ratio_change.gpkg", layer=0)
    assert marks[marks["change"] == 1].union_all().contains(DISC.centroid)
    assert marks["area_km2"].sum() == pytest.approx(1e4 * sum(summary["marked"]["ratio"].values()))
    zones = pd.read_csv(out / "zones.csv")
    assert (zones["name"][0], "'=1+1 <b>&amp;" in set(zones["name"])) == ("NE", True)
    assert zones["second_events"].sum() == summary["second"]["events"]
    text = text_of(out / "comparison.pdf")
    for words in ("at most 5% is expected", "good and bad years", "=1+1 <b>&amp;", "▲ more", "a year"):
        assert words in text
    assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 2


@pytest.mark.parametrize("language", ["pt", "es"])
def test_the_printed_page_has_no_english(comparison, language, tmp_path):
    comparison.export(tmp_path, zones=QUARTERS, language=language)
    assert not english_in(text_of(tmp_path / "comparison.pdf"), language)


def test_a_comparison_with_no_marks_and_no_zones_replaces_an_earlier_one(comparison, fits, tmp_path):
    comparison.export(tmp_path, zones=QUARTERS)
    fits[0].compare(period(3), pixel=2000).export(tmp_path, overwrite=True, title="Before and after")
    assert (
        gpd.read_file(tmp_path / "pattern_change.gpkg", layer=0).empty,
        list(tmp_path.glob("zones*")),
    ) == (
        True,
        [],
    )
    text = text_of(tmp_path / "comparison.pdf")
    assert text.startswith("Before and after")
    assert "Neither fit has two seasons" in text


@pytest.mark.parametrize("hallmark", ["posterior.nc", "bulletin.pdf", "of a later release.pdf"])
def test_no_other_kind_of_result_is_replaced(comparison, hallmark, tmp_path):
    (tmp_path / "summary.json").write_text(json.dumps({"files": [hallmark, "map.html", "summary.json"]}))
    with pytest.raises(nspp.OutputError, match="another kind of result"):
        comparison.export(tmp_path, overwrite=True)


def test_a_fit_does_not_replace_a_comparison(comparison, result, tmp_path):
    comparison.export(tmp_path)
    with pytest.raises(nspp.OutputError, match="another kind of result"):
        nspp.Posterior(result).export(tmp_path, overwrite=True)


def test_a_plot_hatches_what_is_credible(comparison):
    (axes,) = comparison.plot("pattern").axes
    assert axes.get_title("left").startswith("Where the pattern")
    centre = axes.transData.transform(DISC.centroid.coords[0])
    assert any(patch.get_path().contains_point(centre, patch.get_transform()) for patch in axes.patches)
