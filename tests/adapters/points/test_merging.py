import numpy as np
import pandas as pd
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from nspp_geo.adapters.inspection import inspect
from nspp_geo.adapters.points.merging import first_of_groups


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
    firsts = np.unique(connected_components(links)[1], return_index=True)[1]
    assert np.flatnonzero(first_of_groups(places, seconds, 5, duration)).tolist() == sorted(firsts)


def test_crowded_places_need_no_list_of_their_links():
    """Listing them would take 3 billion pairs."""
    rng = np.random.default_rng(1)
    places = np.zeros((150_000, 3))
    places[50_000:100_000] = rng.uniform((2001, 0, 0), (2002, 1, 1), (50_000, 3))
    places[100_000:] = rng.uniform((-2002, 0, 0), (-2001, 1, 1), (50_000, 3))
    assert first_of_groups(places, rng.integers(5000, size=150_000), 2000, 3000).sum() == 3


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
