import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from nspp_geo.adapters.inspection import inspect
from nspp_geo.adapters.loading import read_study
from nspp_geo.adapters.points.merging import group_leaders
from nspp_geo.errors import InputError


@settings(derandomize=True, deadline=None, max_examples=80)
@given(
    st.integers(0, 2**32), st.integers(1, 500), st.sampled_from([1, 4, 30]), st.sampled_from([0, 3, np.inf])
)
def test_groups_are_the_connected_components_of_all_links(seed, count, spread, duration):
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0, 60, (12, 4))[rng.integers(12, size=count)]
    points = np.round(centres + rng.normal(0, spread, (count, 4)))  # whole numbers give ties and repeats
    places = points[:, :3]
    seconds = points[:, 3]
    links = (cdist(places, places) <= 5) & (np.abs(seconds - seconds[:, None]) <= duration)
    groups = connected_components(links)[1]
    firsts = np.unique(groups, return_index=True)[1]
    assert group_leaders(places, seconds, 5, duration).tolist() == firsts[groups].tolist()


def test_crowded_places_need_no_list_of_their_links():
    """Listing them would take 3 billion pairs."""
    rng = np.random.default_rng(1)
    places = np.zeros((150_000, 3))
    places[50_000:100_000] = rng.uniform((2001, 0, 0), (2002, 1, 1), (50_000, 3))
    places[100_000:] = rng.uniform((-2002, 0, 0), (-2001, 1, 1), (50_000, 3))
    assert set(group_leaders(places, rng.integers(5000, size=150_000), 2000, 3000)) == {0, 50_000, 100_000}


@pytest.mark.parametrize(("lon", "lat"), [(-55, -12), (179.995, -17), (20, 80)])
@pytest.mark.parametrize("azimuth", [0, 90])
def test_distances_are_true_anywhere(lon, lat, azimuth):
    for metres, events in ((1999.9, 1), (2000.1, 2)):
        other = pyproj.Geod(ellps="WGS84").fwd(lon, lat, azimuth, metres)[:2]
        assert inspect([(lon, lat), other], merge=True)["events"] == events


def test_a_chain_is_one_event_at_its_first_detection():
    times = ["2025-05-07 10:00", "2025-05-04 10:00", "2025-05-01 10:00", "2025-05-10 10:01"]
    fire = pd.DataFrame({"lon": 10.0, "lat": [0.0, 0.015, 0.03, 0.0], "date": times})
    assert inspect(fire[:3], merge=True)["centroid"] == [10, 0.03]
    assert inspect(fire, merge=True)["events"] == 2


def test_an_event_keeps_its_last_time_its_detections_and_the_sum_of_a_column():
    days = ["2025-05-05", "2025-05-02", "2025-05-03", "2025-05-01", "2024-05-01", "2024-05-02"]
    areas = ["1,5", "", "", "4", "7", "1"]
    rows = pd.DataFrame({"lon": [10, 10.5, 10, 10, 10, 10], "lat": 1.0, "date": days, "Área (ha)": areas})
    window = shapely.box(9, 0, 11, 2)
    study = read_study(rows, window, merge=True, start="2025-01-01", size="area_ha")
    assert study.table.times.astype("M8[D]").astype(str).tolist() == ["2025-05-01", "2025-05-02"]
    assert study.table.last_times.astype("M8[D]").astype(str).tolist() == ["2025-05-05", "2025-05-02"]
    assert study.table.detections.tolist() == [3, 1]
    np.testing.assert_array_equal(study.table.columns["size"], [5.5, np.nan])
    assert (study.earlier.detections.tolist(), study.earlier.columns["size"].tolist()) == ([2], [8])
    with pytest.raises(InputError, match=r"no column 'acres'\. Give size one of"):
        read_study(rows, window, size="acres")
