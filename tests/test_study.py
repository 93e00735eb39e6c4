"""A study holds a table and records, and can still be made and changed with plain arrays and names."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from nspp_geo import Account, Study
from nspp_geo.events import EventTable
from nspp_geo.study import Covariate

PLACES = np.arange(6.0).reshape(3, 2)
TIMES = np.array(["2025-05-01", "2025-05-02", "2025-05-03"], "datetime64[s]")
TABLE = EventTable(PLACES, TIMES, TIMES + 60, np.array([1, 7, 2]), {"size": np.array([0.5, 9, 3])})
REST = {"window": shapely.box(0, 0, 9, 9), "crs": None, "account": Account(read=3)}


@pytest.mark.parametrize("rows", [np.array([False, True, True]), np.array([1, 2]), slice(1, None)])
def test_selecting_rows_takes_every_column(rows):
    chosen = TABLE[rows]
    assert chosen.events.tolist() == [[2, 3], [4, 5]]
    assert (chosen.times.tolist(), chosen.last_times.tolist()) == (
        TIMES[1:].tolist(),
        (TIMES[1:] + 60).tolist(),
    )
    assert (chosen.detections.tolist(), chosen.columns["size"].tolist()) == ([7, 2], [9, 3])


def test_a_study_is_made_from_places_and_times():
    study = Study(events=PLACES, times=TIMES, **REST)
    assert study.events is PLACES
    assert study.times is study.table.last_times is TIMES
    assert Study(events=PLACES, **REST).times is None
    with pytest.raises(TypeError, match="events"):
        Study(**REST)


def test_new_events_do_not_inherit_the_facts_of_the_old():
    study = Study(table=TABLE, earlier=TABLE, **REST)
    assert replace(study, unit="km").table is TABLE
    assert replace(study, events=PLACES + 1).times is TIMES
    assert replace(study, times=None).table.last_times is None
    for table in (
        replace(study, events=PLACES[:2], times=TIMES[:2]).table,
        replace(study.earlier, events=PLACES[:2], times=TIMES[:2]),
    ):
        assert (len(table), table.detections, table.columns) == (2, None, {})
        assert table.last_times.tolist() == TIMES[:2].tolist()


def test_distances_and_curves_are_views_of_the_covariates_records():
    covariates = dict.fromkeys(["height", "road"])
    study = Study(events=PLACES, covariates=covariates, distances=("road",), curves=("height",), **REST)
    assert study.drivers == {"height": Covariate(bends=True), "road": Covariate("distance")}
    straight = replace(study, curves=())
    assert (straight.distances, straight.curves) == (("road",), ())
    assert replace(study, covariates={"rain": None}).drivers == {"rain": Covariate()}
