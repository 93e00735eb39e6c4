import json
import os
import shutil
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio.shutil
import shapely
from typer.testing import CliRunner

from nspp_geo.cli.app import app
from nspp_geo.model.grid import Grid
from nspp_geo.outputs.formats.geotiff import write_geotiff
from nspp_geo.posterior.geometry.output_grid import as_raster
from tests.comparison.periods import period

# It records what it was given, prints a result, a warning and a line of progress in two parts, and waits
# to be cancelled.
STAND_IN = """
import json, os, pathlib, shutil, sys, time
record = pathlib.Path(sys.argv[0]).parent
shutil.copy(sys.argv[2], record)
call = {"arguments": sys.argv[1:], "process": os.getpid(), "path": os.get_exec_path()}
(record / "call.json").write_text(json.dumps(call))
print("2024  1,203  0.61  88%", flush=True)
print(json.dumps({"type": "warning", "text": "Few events."}), file=sys.stderr)
line = json.dumps({"type": "progress", "stage": "warmup", "share": 0.12, "text": "Warming up"})
print(line[:20], end="", file=sys.stderr, flush=True)
time.sleep(0.3)
print(line[20:], file=sys.stderr)
time.sleep(600)
"""
PATH = ["QGIS 3.40/bin", "QGIS 3.40/apps/Qt5/bin", "other GIS/bin", "Windows/system32"]


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    """An analyst's files: 150 fires seen twice each by one satellite, two states, and their elevation."""
    folder = tmp_path_factory.mktemp("São José")
    crs = result.study.crs
    places = gpd.GeoSeries(shapely.points(result.study.events[:150]), crs=crs).to_crs(4326)
    days = np.datetime64("2024-01-01") + 4 * np.arange(150)
    fires = pd.DataFrame({"latitude": places.y, "longitude": places.x, "acq_date": days.astype(str)})
    fires = fires.assign(acq_time="0412", satellite="N", confidence="n", frp=2.5, bright_ti4=310.0)
    fires = pd.concat([fires, fires.assign(acq_time="1650")], ignore_index=True)
    fires.to_csv(folder / "fires.csv", index=False)
    points = gpd.points_from_xy(fires["longitude"], fires["latitude"], crs=4326)
    gpd.GeoDataFrame(fires, geometry=points).to_file(folder / "fires.geojson")
    boxes = [shapely.box(x, -40e3, x + 50e3, 40e3) for x in (-50e3, 0)]
    states = gpd.GeoDataFrame({"name": ["A", "B"], "state": ["West", "[% 7*7 %]"]}, geometry=boxes, crs=crs)
    states.to_file(folder / "states.gpkg")
    heights = np.add.outer(np.arange(12.0), np.arange(10.0) ** 2)
    write_geotiff(as_raster(heights, Grid((-60e3, -50e3), 10e3, (12, 10)), crs), folder / "dem.tif")
    rasterio.shutil.copy(folder / "dem.tif", folder / "dem 30m.vrt", driver="VRT")
    (folder / "record").mkdir()
    (folder / "record" / "stand-in").write_text(f"#!{sys.executable}{STAND_IN}")
    (folder / "record" / "stand-in").chmod(0o755)
    for name in (*PATH, "Library/bin"):
        (folder / name).mkdir(parents=True)
    for name in ("QGIS 3.40", "other GIS", "Library"):
        (folder / name / "bin" / "gdal310.dll").touch()
    return folder


@pytest.fixture(scope="module")
def runs(in_qgis, folder):
    assert CliRunner().invoke(app, ["qgis-script", "--out", str(folder)]).exit_code == 0
    usual = {
        "POINTS": folder / "fires.geojson",
        "WINDOW": folder / "states.gpkg",
        "OUTPUT": folder / "unused",
    }
    fit = {
        "OUTPUT": folder / "out",
        "ZONES": folder / "states.gpkg",
        "ZONE_NAME": "state",
        "COVARIATES": [folder / "dem 30m.vrt"],
        "EXCEED": "2x",
        "LANGUAGE": 1,
        "PIXEL": 2500,
        "OPTIONS": "--chains 1 --draws 10 --regions 2 --jobs 1",
    }
    waiting = {"COMMAND": folder / "record" / "stand-in", "POINTS": folder / "fires.csv"}
    (folder / "plan").mkdir()
    shutil.copy(folder / "record" / "stand-in", folder / "plan")
    plan = {
        "COMMAND": folder / "plan" / "stand-in",
        "SEASON": "05-01:08-31",
        "CURVES": True,
        "BACKTEST": True,
    }
    plan |= {"DISTANCES": [folder / "states.gpkg"], "SLOPES": [folder / "dem.tif"], "EXCEED": "2x"}
    outlook = {name: (usual | fit)[name] for name in ("POINTS", "ZONES", "ZONE_NAME", "PIXEL")}
    outlook |= {"POSTERIOR": folder / "out" / "posterior.nc", "OUTPUT": folder / "today", "DAYS": 3}
    period(1, told=False).save(folder / "early.nc")
    period(2, in_disc=6, told=False).save(folder / "late.nc")
    compare = {name: fit[name] for name in ("ZONES", "ZONE_NAME", "PIXEL")}
    compare |= {"FIRST": folder / "early.nc", "SECOND": folder / "late.nc", "OUTPUT": folder / "change"}
    cases = {
        "fit": {"parameters": usual | fit, "in_memory": ["POINTS", "WINDOW"]},
        "cancel": {
            "parameters": usual | waiting | {"OPTIONS": r'--exposure "C:\My data\land.tif"'},
            "cancel": True,
            "environment": {
                "OSGEO4W_ROOT": folder / "QGIS 3.40",
                "PATH": os.pathsep.join(str(folder / name) for name in PATH),
            },
        },
        "plan": {"parameters": usual | waiting | plan, "cancel": True},
        "outlook": {"command": "outlook", "parameters": outlook},
        "compare": {"command": "compare", "parameters": compare},
        "mistake": {"parameters": usual | {"OPTIONS": "--colour red"}},
        "among inputs": {"parameters": usual | {"OUTPUT": folder, "OVERWRITE": True}},
        "missing": {"parameters": usual | {"COMMAND": "/no/such/nspp-geo"}},
    }
    cases["fit"]["selected"] = {"ZONES": (folder / "states.gpkg", "state <> 'West'")}
    return in_qgis("run_toolbox.py", {"scripts": list(folder.glob("nspp_geo_*.py")), "cases": cases})


def test_an_outlook_runs_on_that_fit_and_adds_its_styled_layers(runs, folder):
    assert runs["outlook"]["succeeded"], runs["outlook"]["log"]
    assert json.loads((folder / "today" / "summary.json").read_text())["outlook"]["days"] == 3
    assert set(pd.read_csv(folder / "today" / "zones.csv")["name"]) == {"West", "[% 7*7 %]"}
    rasters = dict.fromkeys(("outlook", "anomaly"), "singlebandpseudocolor")
    assert runs["outlook"]["layers"] == {"active": "singleSymbol", "zones": "graduatedSymbol", **rasters}


def test_a_comparison_adds_its_styled_layers(runs, folder):
    assert runs["compare"]["succeeded"], runs["compare"]["log"]
    assert pd.read_csv(folder / "change" / "zones.csv").loc[0, ["name", "ratio_change"]].tolist() == [
        "[% 7*7 %]",
        1,
    ]
    rasters = dict.fromkeys(("ratio", "pattern"), "singlebandpseudocolor")
    marks = dict.fromkeys(("ratio_change", "pattern_change"), "singleSymbol")
    assert runs["compare"]["layers"] == {"zones": "graduatedSymbol", **rasters, **marks}


def test_a_fit_runs_on_layers_in_memory_and_selections(runs, folder):
    assert runs["fit"]["succeeded"], runs["fit"]["log"]
    assert runs["fit"]["results"] == {"OUTPUT": str(folder / "out")}
    summary = json.loads((folder / "out" / "summary.json").read_text())
    assert (summary["inputs"]["read"], summary["events"]) == (300, 150)
    assert summary["inputs"]["first"] == "2024-01-01"
    assert list(summary["coefficients"]) == ["dem_30m"]
    assert summary["outputs"]["pixel_m"] == 2500
    assert pd.read_csv(folder / "out" / "zones.csv")["name"].tolist() == ["[% 7*7 %]"]


def test_the_maps_are_added_with_their_styles(runs):
    layers = {name.split(" (")[0]: renderer for name, renderer in runs["fit"]["layers"].items()}
    assert all(layers.values())
    assert layers["Intensidade média"] == "singlebandpseudocolor"
    assert layers["Densidade por zona"] == "graduatedSymbol"


def test_stages_progress_and_warnings_reach_the_dialog(runs):
    assert runs["fit"]["stages"][0] == "Reading the input"
    assert runs["fit"]["stages"][-1] == "Writing the maps"
    assert runs["fit"]["progress"][-1] == 100
    assert '{"type"' not in runs["fit"]["log"]
    assert runs["cancel"]["warnings"] == ["Few events."]


def test_a_percentage_among_the_results_is_not_progress(runs):
    assert "0.61  88%" in runs["plan"]["log"]
    assert runs["plan"]["progress"] == [12]


def test_cancelling_ends_the_command(runs, folder):
    assert (runs["cancel"]["progress"], runs["cancel"]["layers"]) == ([12], {})
    with pytest.raises(ProcessLookupError):
        os.kill(json.loads((folder / "record" / "call.json").read_text())["process"], 0)


def test_a_table_and_a_windows_path_reach_the_command_unchanged(runs, folder):
    arguments = json.loads((folder / "record" / "call.json").read_text())["arguments"]
    assert arguments[-3:-1] == ["--exposure", r"C:\My data\land.tif"]
    passed = pd.read_csv(folder / "record" / Path(arguments[1]).name)
    pd.testing.assert_frame_equal(passed, pd.read_csv(folder / "fires.csv"))


def test_seasons_and_drivers_reach_a_backtest(runs, folder):
    command, _, *options = json.loads((folder / "plan" / "call.json").read_text())["arguments"]
    assert [command, *(option.split("=/")[0] for option in options)] == [
        *("backtest", "--window", "--distance=states", "--curve=states"),
        *("--slope=dem_slope", "--curve=dem_slope", "--progress=json", "--season=05-01:08-31"),
    ]


def test_the_command_finds_its_own_libraries_and_no_others(runs, folder):
    path = json.loads((folder / "record" / "call.json").read_text())["path"]
    assert path == [str(folder / "Library/bin"), str(folder / "Windows/system32")]


def test_the_log_shows_the_command_with_double_quotes(runs):
    assert r'--exposure "C:\My data\land.tif"' in runs["cancel"]["log"]


@pytest.mark.parametrize(
    ("case", "message"),
    [("mistake", "--colour"), ("missing", "Install nspp-geo"), ("among inputs", "is an input")],
)
def test_a_failure_is_explained(runs, case, message):
    assert not runs[case]["succeeded"]
    assert message in runs[case]["log"].strip().splitlines()[-1]


def test_an_edited_script_is_not_replaced_unasked(tmp_path):
    (tmp_path / "nspp_geo_fit.py").write_text("edited")
    assert CliRunner().invoke(app, ["qgis-script", "--out", str(tmp_path)]).exit_code == 2
    assert (tmp_path / "nspp_geo_fit.py").read_text() == "edited"
