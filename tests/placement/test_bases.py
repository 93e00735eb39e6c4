"""`place`: the best bases, their districts and their files."""

import json
from itertools import combinations

import geopandas as gpd
import numpy as np
import pandas as pd
import pypdfium2 as pdfium
import pytest
import shapely
from typer.testing import CliRunner

import nspp_geo as nspp
from nspp_geo.cli.app import app
from nspp_geo.placement.bases import place_bases
from nspp_geo.placement.demand import Demand
from tests.conftest import CRS

SQUARE = shapely.box(0, 0, 100, 100)


def sites(places, crs=None):
    places = np.reshape(places, (-1, 2))
    return gpd.GeoDataFrame(
        {"name": [f"Site {n}" for n in range(len(places))]}, geometry=shapely.points(places), crs=crs
    )


def share_within(demand, bases, reach):
    distances = np.linalg.norm(demand.places[:, None] - bases, axis=-1)
    return demand.fires[(distances <= reach).any(axis=1)].sum() / demand.fires.sum()


@pytest.mark.parametrize("seed", range(8))
def test_it_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    demand = Demand(rng.uniform(0, 100, (400, 2)), rng.gamma(0.5, 1, 400), 1.0)
    candidates = rng.uniform(0, 100, (12, 2))
    existing = rng.uniform(0, 100, (seed % 3, 2))
    count = 2 + seed % 4
    found = place_bases(demand, SQUARE, count, 30, sites(candidates), sites(existing))
    best = max(
        share_within(demand, np.vstack([existing, *choice]), 30) for choice in combinations(candidates, count)
    )
    assert share_within(demand, shapely.get_coordinates(found.bases.geometry), 30) == pytest.approx(best)
    assert found.bases["share_added"].sum() == pytest.approx(best)
    assert found.gap < 1e-6


def test_it_beats_the_greedy_choice_and_says_what_one_more_would_add():
    demand = Demand(np.array([[x, 50.0] for x in (20, 40, 60, 80)]), np.array([2.0, 3, 3, 2]), 1.0)
    candidates = sites([(30, 50), (50, 50), (70, 50)])
    assert set(place_bases(demand, SQUARE, 2, 11, candidates, sites([])).bases["name"]) == {
        "Site 0",
        "Site 2",
    }
    one = place_bases(demand, SQUARE, 1, 11, candidates, sites([]))
    assert (one.bases["share_added"].tolist(), one.further.tolist()) == ([0.6], [0.2, 0.2])


@pytest.fixture(scope="module")
def posterior(result):
    return nspp.Posterior(result)


def test_the_bases_go_to_the_hotspot_and_the_districts_fill_the_window(posterior):
    bases = posterior.place(bases=3, reach_km=12, pixel=4000)
    assert bases.geometry.distance(shapely.Point(22e3, -8e3)).min() < 12e3
    assert bases["share_reached"].iloc[-1] > 2 * 3 * np.pi * 12e3**2 / posterior.study.window.area
    assert bases["share_added"].is_monotonic_decreasing
    assert bases["district"].contains(bases.geometry).all()
    assert bases["area_km2"].sum() == pytest.approx(posterior.study.window.area / 1e6)
    assert bases["fires"].sum() == pytest.approx(600, rel=1e-3)
    assert bases.attrs["gap"] <= 0.005


def test_the_command_writes_layers_a_table_and_a_page_in_which_names_stay_text(posterior, tmp_path):
    name = '=1+1 <b>São</b> & "José"'
    place = gpd.GeoSeries([shapely.Point(-10e3, 0)], crs=CRS).to_crs(4326)
    pd.DataFrame({"Nome": [name], "lon": place.x, "lat": place.y}).to_csv(
        tmp_path / "old.csv", sep=";", decimal=","
    )
    posterior.save(tmp_path / "posterior.nc")
    arguments = (
        f"place {tmp_path}/posterior.nc --bases 2 --reach-km 15 --existing {tmp_path}/old.csv --pixel 2000"
    )
    ran = CliRunner().invoke(app, [*arguments.split(), "--out", str(tmp_path / "bases")])
    assert ran.exit_code == 0, ran.output
    folder = tmp_path / "bases"
    points, districts = (
        gpd.read_file(folder / "bases.gpkg", layer=layer) for layer in ("bases", "districts")
    )
    assert points["name"][0] == name
    assert points["existing"].tolist() == [True, False, False]
    assert districts.contains(points).all()
    assert pd.read_csv(folder / "bases.csv")["name"][0] == f"'{name}"
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["share_reached"] == pytest.approx(districts["share_added"].sum())
    text = " ".join(pdfium.PdfDocument(folder / "bases.pdf")[0].get_textpage().get_text_range().split())
    assert name in text
    assert "Reach is a straight line" in text
    assert "gap to the optimum" in text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bases": 0}, "bases must be a whole number"),
        ({"reach_km": -1}, "reach_km"),
        ({"reach_km": 1}, "less than a pixel"),
        ({"large": True}, "no sizes"),
        ({"candidates": sites([(9e3, 5e3), (9e3, 5e3)], CRS)}, "only 1 free site"),
        ({"existing": sites([(500e3, 0)], CRS)}, "within reach of the window"),
    ],
)
def test_what_cannot_be_placed_is_a_clear_stop(posterior, options, cause):
    with pytest.raises(nspp.InputError, match=cause):
        posterior.place(**{"bases": 2, "reach_km": 10, "pixel": 4000} | options)
