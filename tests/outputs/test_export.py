import json
import shutil
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely

from nspp_geo.adapters.loading import load
from nspp_geo.errors import InputError, OutputError
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.outputs import export as exporting
from nspp_geo.outputs.export import check_destination, checked_options, export
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.posterior.storage import read, save

PLAIN = ExportOptions(pixel=4000)
OPTIONAL = {"zones.gpkg", "zones.csv", "exceedance.tif", "forecast.tif", "rate_mean.tif"}


def snapshot(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def zones(result):
    boxes = [shapely.box(x, -40e3, x + 50e3, 40e3) for x in (-50e3, 0, 100e3)]
    return gpd.GeoDataFrame({"name": ["São Félix", "=1+1", "Outside"]}, geometry=boxes, crs=result.study.crs)


@pytest.fixture(scope="module")
def full(make_result, zones, tmp_path_factory):
    """A folder with every output."""
    exposure = Raster(Grid((-50e3, -50e3), 100e3, (1, 1)), np.array([[0.5]]))
    folder = tmp_path_factory.mktemp("export") / "época seca"
    options = ExportOptions(pixel=2000, zones=zones, exceed="2x", forecast=True)
    export(make_result(exposure=exposure), folder, options)
    return folder


@pytest.fixture
def earlier(full, tmp_path):
    return shutil.copytree(full, tmp_path / "out")


@pytest.fixture
def quick_pages(monkeypatch):
    """The pages take most of an export's time, and have tests of their own."""

    for page in ("render_map", "render_report"):
        monkeypatch.setattr(exporting, page, lambda *_: "<!doctype html>")


def test_the_summary_is_strict_json_and_lists_the_folder(full):
    summary = json.loads((full / "summary.json").read_bytes(), parse_constant=pytest.fail)
    assert summary["files"] == sorted(snapshot(full))
    assert OPTIONAL | {"map.html", "report.html", "project.qgz", "posterior.nc"} < set(summary["files"])
    assert (summary["events"], summary["regions"], summary["seed"]) == (600, 2, 0)
    assert summary["seconds"] > summary["sampler"]["seconds"] == 1
    assert summary["inputs"]["dropped"] == {"outside the window": 7}
    assert summary["outputs"]["pixel_m"] == 2000


def test_the_first_format_of_the_summary_still_holds(full, tmp_path):
    shutil.copy(Path(__file__).with_name("summary_v1.json"), tmp_path / "summary.json")
    first = json.loads((tmp_path / "summary.json").read_text())
    now = json.loads((full / "summary.json").read_text())
    assert set(pd.json_normalize(first)) <= set(pd.json_normalize(now))
    with pytest.raises(OutputError, match="an earlier result"):
        check_destination(tmp_path, False)


def test_rasters_share_a_grid_and_state_their_unit_and_period(full):
    grids = set()
    for path in full.glob("*.tif"):
        with rasterio.open(path) as file:
            grids.add((file.crs, file.transform, file.shape))
            assert file.units[0].startswith(("events per km²", "probability")), path
            assert file.tags()["period"] == "2024-06-01 to 2024-09-30"
            assert np.isnan(next(file.sample([(-27e3, -17e3)])))  # the window's hole
        assert path.with_suffix(".qml").exists()
    assert len(grids) == 1


def test_both_files_of_zones_are_ranked_and_agree(full):
    table = pd.read_csv(full / "zones.csv")
    layer = gpd.read_file(full / "zones.gpkg", layer="zones")
    assert layer["name"].tolist() == ["=1+1", "São Félix", "Outside"]
    assert table["name"].tolist() == ["'=1+1", "São Félix", "Outside"]
    assert table["observed"].sum() == 600
    assert table["forecast"].sum() == pytest.approx(600, rel=0.1)
    assert set(table["density_unit"] + table["period_end"]) == {"events per km²2024-09-30"}
    numbers = table.select_dtypes("number")
    pd.testing.assert_frame_equal(numbers, layer[numbers.columns], check_dtype=False, rtol=1e-5)


def test_a_geopackage_carries_its_style(full):
    [style] = pyogrio.read_dataframe(full / "zones.gpkg", layer="layer_styles").itertuples()
    assert (style.f_table_name, style.useAsDefault) == ("zones", True)
    assert style.styleQML == (full / "zones.qml").read_text(encoding="utf-8")


def test_the_events_keep_their_places_and_times(result, tmp_path, quick_pages):
    times = np.concatenate([np.array(["NaT"], "datetime64[s]"), result.study.times[1:]])
    export(replace(result, study=replace(result.study, times=times)), tmp_path, PLAIN)
    events = gpd.read_file(tmp_path / "events_used.gpkg", layer="events_used")
    assert events.crs.equals(result.study.crs)
    np.testing.assert_array_equal(events.get_coordinates(), result.study.events)
    np.testing.assert_array_equal(pd.to_datetime(events["time"]), times)


def test_a_plots_zones_are_in_its_unit_after_saving(make_result, tmp_path, quick_pages):
    save(make_result(crs=None, unit="km", dated=False), tmp_path / "plot.nc")
    zones = gpd.GeoDataFrame(geometry=[shapely.box(-50, -40, 50, 40)])
    export(read(tmp_path / "plot.nc"), tmp_path, replace(PLAIN, zones=zones))
    assert pd.read_csv(tmp_path / "zones.csv")["observed"].tolist() == [600]


def test_an_earlier_result_is_replaced_only_on_request(result, earlier):
    before = snapshot(earlier)
    with pytest.raises(OutputError, match="overwrite=True"):
        check_destination(earlier, False)
    with pytest.raises(OutputError, match="overwrite=True"):
        export(result, earlier, PLAIN)
    assert snapshot(earlier) == before


def test_overwrite_clears_our_stale_files_and_nothing_else(result, earlier, quick_pages):
    theirs = ["notes.txt", "dem.tif", "dem.tif.aux.xml", "dem.qml", ".checkpoint/chain"]
    sidecars = [
        "forecast.tif.aux.xml",
        "intensity_mean.tif.aux.xml",
        "intensity_sd.tif.ovr",
        "zones.gpkg-wal",
    ]
    (earlier / ".checkpoint").mkdir()
    for name in theirs + sidecars:
        (earlier / name).write_text("kept")
    edited = json.loads((earlier / "summary.json").read_text())
    edited["files"].append("notes.txt")
    (earlier / "summary.json").write_text(json.dumps(edited))

    summary = export(result, earlier, PLAIN, overwrite=True)

    assert not OPTIONAL & set(summary["files"])
    assert set(snapshot(earlier)) == {*summary["files"], *theirs, ".checkpoint"}


def test_a_checkpoint_and_the_users_files_are_no_result(result, tmp_path, quick_pages):
    (tmp_path / ".checkpoint").mkdir()
    (tmp_path / "zones.gpkg").write_text("mine")
    check_destination(tmp_path, False)
    for overwrite in (False, True):
        export(result, tmp_path, PLAIN, overwrite=overwrite)
    assert (tmp_path / "zones.gpkg").read_text() == "mine"
    with pytest.raises(OutputError, match=r"zones\.gpkg is no part of an earlier result"):
        check_destination(tmp_path, True, result.study, replace(PLAIN, zones="other.gpkg"))


def test_an_input_with_an_outputs_name_is_never_replaced(result, zones, tmp_path):
    zones.to_file(tmp_path / "zones.gpkg")
    before = snapshot(tmp_path)
    for source in (tmp_path / "zones.gpkg", f"{tmp_path}/zones.gpkg:zones"):
        with pytest.raises(OutputError, match=r"zones\.gpkg is an input"):
            export(result, tmp_path, replace(PLAIN, zones=source), overwrite=True)
    assert snapshot(tmp_path) == before


def test_an_earlier_output_that_is_now_an_input_stays(result, earlier, quick_pages):
    study = load([(-56.1, -13.0), (-55.9, -13.1)], earlier / "zones.gpkg")
    export(replace(result, study=replace(result.study, files=study.files)), earlier, PLAIN, overwrite=True)
    assert OPTIONAL & set(snapshot(earlier)) == {"zones.gpkg"}


def test_a_posterior_can_be_exported_into_its_own_folder(earlier, quick_pages):
    saved = read(earlier / "posterior.nc")
    export(saved, earlier, PLAIN, overwrite=True)
    assert np.array_equal(read(earlier / "posterior.nc").draws.nodes, saved.draws.nodes)


def test_a_lone_posterior_needs_overwrite_only_for_another_fit(result, full, tmp_path, quick_pages):
    shutil.copy(full / "posterior.nc", tmp_path)
    other = replace(result, draws=replace(result.draws, nodes=result.draws.nodes + 1))
    with pytest.raises(OutputError, match=r"posterior\.nc"):
        export(other, tmp_path, PLAIN)
    summary = export(read(tmp_path / "posterior.nc"), tmp_path, PLAIN)
    assert summary["files"] == sorted(snapshot(tmp_path))
    assert (tmp_path / "posterior.nc").read_bytes() == (full / "posterior.nc").read_bytes()


@pytest.mark.parametrize("limit", [500, 50_000, 110_000, 200_000])
def test_a_full_disk_keeps_the_earlier_result(make_result, earlier, quick_pages, limit):
    resource = pytest.importorskip("resource")
    before = snapshot(earlier)
    original_limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    result = make_result(draws=100)
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, original_limits[1]))
    try:
        with pytest.raises(OutputError, match="disk has room"):
            export(result, earlier, PLAIN, overwrite=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, original_limits)
    assert snapshot(earlier) == before


def test_a_file_is_no_destination(tmp_path):
    (tmp_path / "fires.csv").touch()
    for folder in (tmp_path / "fires.csv", tmp_path / "fires.csv" / "maps"):
        with pytest.raises(OutputError, match=r"fires\.csv is a file"):
            check_destination(folder, True)


def test_a_folder_with_an_outputs_name_is_refused(tmp_path):
    (tmp_path / "map.html").mkdir()
    with pytest.raises(OutputError, match=r"map\.html"):
        check_destination(tmp_path, True)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"pixel": 0.01}, "^pixel=0.01"),
        ({"exceed": "high"}, "^exceed"),
        ({"forecast": True}, "no dates"),
        ({"tiles": "satellite"}, "^tiles"),
        ({"zones": "missing.gpkg"}, "missing.gpkg"),
        ({"zone_name": "NM_MUN"}, "Add zones"),
    ],
)
def test_a_bad_option_is_refused_without_a_fit(result, option, message):
    with pytest.raises(InputError, match=message):
        checked_options(replace(result.study, times=None, period=None), ExportOptions(**option))


def test_zones_of_another_place_are_refused_without_a_fit(result, zones):
    with pytest.raises(InputError, match="overlaps the window"):
        checked_options(result.study, ExportOptions(zones=zones.tail(1)))
