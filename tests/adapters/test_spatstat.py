"""The files in spatstat/ were saved by R itself, with spatstat/make.R."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import box

from nspp_geo.adapters.loading import load
from nspp_geo.adapters.raster.covariates import read_covariates
from nspp_geo.adapters.vector.sources import read_features
from nspp_geo.adapters.vector.windows import read_window
from nspp_geo.errors import InputError

FOLDER = Path(__file__).parent / "spatstat"
OBJECTS, FIRES = FOLDER / "objects.rda", FOLDER / "fires.rds"


def test_a_pattern_has_its_points_and_marks():
    fires = read_features(FIRES, crs="local")
    assert fires.get_coordinates().to_numpy().tolist() == [[0.5, 0.25], [5, 1], [3, 3]]
    assert list(fires["cause"].fillna("")) == ["lightning", "", "arson"]
    assert list(fires["date"]) == list(pd.date_range("2020-02-28", periods=3))


def test_a_patterns_window_has_its_hole_and_the_island_within():
    expected = (box(0, 0, 6, 6) - box(2, 2, 4, 4)) | box(2.5, 2.5, 3.5, 3.5)
    window = read_window(FIRES, crs="local", unit="km")
    assert window.polygon.equals(shapely.transform(expected, lambda xy: xy * 1000))


def test_one_file_gives_a_whole_study():
    study = load(FIRES, FIRES, crs="local", unit="km")
    assert sorted(study.events.tolist()) == [[500, 250], [3000, 3000], [5000, 1000]]
    assert study.times.min() == np.datetime64("2020-02-28")


@pytest.mark.parametrize(
    ("name", "expected"), [("plot", box(0, 0, 3, 2)), ("mask", box(0, 0, 3, 2) - box(1, 1, 3, 2))]
)
def test_a_rectangle_in_decimetres_and_a_mask(name, expected):
    assert read_window(f"{OBJECTS}:{name}", crs="local").polygon.equals(expected)


def test_images_as_a_covariate_and_as_a_factor():
    window = read_window(OBJECTS, layer="plot", crs="local")
    layers = read_covariates({"h": f"{OBJECTS}:extra$height"}, {"soil": f"{OBJECTS}:soil"}, None, window)
    places = np.array([[0.5, 0.5], [2.5, 0.5], [0.5, 1.5]])
    assert list(layers.covariates) == ["h", "soil=wet_clay"]
    assert layers.covariates["h"].at(places) == pytest.approx([1, 3, 4], abs=0.02)
    assert list(layers.covariates["soil=wet_clay"].at(places)) == [0, 1, 0]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (FIRES, {}, 'spatstat object, which has no CRS.*crs="local"'),
        (FIRES, {"crs": "local"}, 'unit="km"'),
        (OBJECTS, {"crs": "local"}, "several owin objects: 'plot', 'mask'"),
        (f"{OBJECTS}:soil", {"crs": "local"}, r"no spatstat owin or ppp named 'soil'.*extra/soil \(im\)"),
    ],
    ids=["crs", "unit", "several", "kind"],
)
def test_refusals_name_the_remedy(source, options, message):
    with pytest.raises(InputError, match=message):
        read_window(source, **options)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(InputError, match="pip install rdata"):
        read_features(FIRES, crs="local")
