"""The files in spatstat/ were saved by R itself, with spatstat/make.R."""

import struct
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from shapely import box

from nspp_geo.adapters.inspection import inspect
from nspp_geo.adapters.loading import load
from nspp_geo.adapters.raster.covariates import read_covariates
from nspp_geo.adapters.vector.sources import read_features
from nspp_geo.adapters.vector.windows import read_window
from nspp_geo.errors import InputError

FOLDER = Path(__file__).parent / "spatstat"
OBJECTS = FOLDER / "objects.rda"
FIRES = FOLDER / "fires.rds"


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
        (f"{OBJECTS}:soil", {"crs": "local"}, r"no owin or ppp named 'soil'.*extra/soil \(im\)"),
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


def serialised(value, **attrs):
    """A list, a mapping, or a tuple of numbers or strings, in R's XDR format. Bytes are in it already."""
    if isinstance(value, bytes):
        return value
    if isinstance(value, dict):
        return serialised(list(value.values()), names=tuple(value), **attrs)
    if isinstance(value, list):
        kind = 19
        items = map(serialised, value)
    elif isinstance(value[0], str):
        kind = 16
        items = map(r_string, value)
    else:
        kind = 14
        items = (struct.pack(">d", each) for each in value)
    tagged = [
        struct.pack(">ii", 0x402, 1) + r_string(name.strip("_")) + serialised(each)
        for name, each in attrs.items()
    ]
    flags = kind | 0x100 * ("class_" in attrs) | 0x200 * bool(attrs)
    return b"".join(
        [struct.pack(">ii", flags, len(value)), *items, *tagged, struct.pack(">i", 254) * bool(attrs)]
    )


def r_string(text):
    return struct.pack(">ii", 0x8009, len(text.encode())) + text.encode()


def save(path, value):
    path.write_bytes(b"X\n" + struct.pack(">iii", 2, 0x40300, 0x20300) + serialised(value))
    return path


def test_a_pattern_keeps_its_own_window_beside_another(tmp_path):
    def owin(width):
        return serialised({"type": ("rectangle",), "xrange": (0, width), "yrange": (0, 10)}, class_=("owin",))

    trees = serialised({"window": owin(10), "x": (1, 8), "y": (1, 8)}, class_=("ppp",))
    path = save(tmp_path / "plot.rds", {"trees": trees, "swamp": owin(3)})
    for window, area in ((None, 100), (path, 100), (f"{path}:swamp", 30)):
        assert load(path, window, crs="local").window.area == area


def test_kilometres_are_brought_to_the_unit_of_the_crs():
    for crs in ("EPSG:27700", "EPSG:2263"):  # metres and feet
        assert load(FIRES, crs=crs).window.area == pytest.approx(33e6, rel=0.01)
    study = load(FIRES, crs="EPSG:27700")
    assert sorted(study.events.tolist()) == [[500, 250], [3000, 3000], [5000, 1000]]


def test_the_times_of_strptime_are_dates(tmp_path):
    parts = {
        "sec": (0, 5),
        "min": (0, 30),
        "hour": (0, 14),
        "mday": (29, 1),
        "mon": (1, 11),
        "year": (124, 124),
    }
    columns = {"lon": (1, 3), "lat": (2, 4), "date": serialised(parts, class_=("POSIXlt", "POSIXt"))}
    account = inspect(save(tmp_path / "a.rds", serialised(columns, class_=("data.frame",))))
    assert (account["first"], account["last"]) == ("2024-02-29", "2024-12-01")


def test_a_data_frame_is_a_table(tmp_path):
    kind = serialised((1, 2), levels=("a", "b"), class_=("factor",))
    frame = serialised(
        {"lon": (1, 3), "lat": (2, 4), "kind": kind, "day": ("2024-05-01",) * 2}, class_=("data.frame",)
    )
    both = save(tmp_path / "both.rds", {"fires": frame, "others": frame})
    for source in (save(tmp_path / "a.rds", frame), f"{both}:fires"):
        account = inspect(source, where={"kind": "b"})
        assert (account["centroid"], account["first"]) == ([3, 4], "2024-05-01")


def test_an_sf_object_brings_its_points_and_its_crs(tmp_path):
    crs = serialised({"input": ("EPSG:32721",), "wkt": (pyproj.CRS(32721).to_wkt(),)}, class_=("crs",))
    points = serialised(
        [serialised((5e5, 1e7), class_=("XY", "POINT", "sfg"))], class_=("sfc_POINT", "sfc"), crs=crs
    )
    columns = {"date": serialised((19_844,), class_=("Date",)), "geometry": points}
    account = inspect(
        save(tmp_path / "a.rds", serialised(columns, class_=("sf", "tbl_df", "tbl", "data.frame")))
    )
    assert (account["centroid"], account["first"]) == ([-57, 0], "2024-05-01")


def test_the_functions_of_a_workspace_are_passed_over():
    assert inspect(FOLDER / "workspace.RData")["centroid"] == pytest.approx([1.5, 4])
