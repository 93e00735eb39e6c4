"""Columns of sizes, as people save them."""

import numpy as np
import pandas as pd
import pytest
import shapely

from nspp_geo import InputError
from nspp_geo.adapters.inspection import inspect
from nspp_geo.adapters.loading import read_study
from nspp_geo.outputs.export import checked_options
from nspp_geo.outputs.options import ExportOptions

WINDOW = shapely.box(9, 0, 12, 2)


def rows(sizes):
    days = np.datetime64("2024-05-01") + np.arange(len(sizes))
    return pd.DataFrame({"lon": np.linspace(10, 11, len(sizes)), "lat": 1.5, "date": days, "area": sizes})


@pytest.mark.parametrize(
    ("cells", "sizes"),
    [
        (["0", "1,5", "", "250"], [0, 1.5, np.nan, 250]),
        (["0,5", "1.250,5", "12"], [0.5, 1250.5, 12]),
        (["0,5", "1.250", "12"], [0.5, 1250, 12]),
        (["0.5", "1,250", "12"], [0.5, 1250, 12]),
        (["3", "1,250", "12"], [3, 1250, 12]),
        (["2.500", "1.250", "120.000"], [2.5, 1.25, 120]),
        (["0.125", "1.250", "12"], [0.125, 1.25, 12]),
        (["<0,1", " 4 ", "1 200", "1e3"], [0.05, 4, 1200, 1000]),
        (["NA", "-999", "-1", "s/d", "-", "3", "70"], [*[np.nan] * 5, 3, 70]),
    ],
)
def test_sizes_are_read_as_they_were_meant(tmp_path, cells, sizes):
    rows(cells).to_csv(tmp_path / "fires.csv", sep=";", index=False)
    study = read_study(tmp_path / "fires.csv", WINDOW, size="Area")
    np.testing.assert_array_equal(study.table.columns["size"], sizes)
    assert not study.account.warnings


def test_a_few_unusable_sizes_are_unknown_and_their_events_stay():
    account = inspect(rows([*map(str, range(20)), "big", "-3"]), size="area")
    assert (account["events"], account["sizes"]["unknown"]) == (22, 2)
    assert "2 rows" in account["warnings"][0]
    assert "'big'" in account["warnings"][0]


@pytest.mark.parametrize(
    ("sizes", "column", "cause"),
    [
        (["lightning", "arson", "arson"], "area", "values such as 'lightning'"),
        (["3 ha", "12 ha", "1 ha"], "area", "without a unit"),
        ([-55.2, -54.1, -53.9], "area", "0 or more"),
        ([1, 2, 3], "date", "cannot be sizes"),
        ([1, 2, 3], "lon", "holds a coordinate"),
        ([None, None, None], "area", "blank for every event"),
        ([0, 0, 0], "area", "only from 0 to 0"),
        ([2019, 2020, 2024], "area", "only from 2019 to 2024"),
        (list(range(1, 81)), "area", "numbers the rows"),
        ([1, 2, 3], "acres", "no column 'acres'"),
        ([1, 2, 3], None, "large needs sizes"),
    ],
)
def test_a_column_that_cannot_be_sizes_is_a_clear_stop(sizes, column, cause):
    with pytest.raises(InputError, match=cause):
        read_study(rows(sizes), WINDOW, size=column, large=2)
    with pytest.raises(InputError, match=cause):
        inspect(rows(sizes), size=column, large=2)


@pytest.mark.parametrize("large", [0, -1, float("nan"), "100"])
def test_the_least_large_size_must_be_above_zero(large):
    with pytest.raises(InputError, match="large"):
        inspect(rows([1, 2, 30]), size="area", large=large)


def test_sizes_without_dates_are_refused_before_the_fit():
    study = read_study(rows([1, 2, 30]).drop(columns="date"), WINDOW, size="area")
    with pytest.raises(InputError, match="date"):
        checked_options(study, ExportOptions())


@pytest.mark.parametrize("seed", range(5))
def test_by_default_about_a_twentieth_are_large_whatever_the_unit_and_the_floor(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.lognormal(rng.uniform(-5, 10), 2, 1000)
    found = inspect(rows(np.where(sizes < np.median(sizes), 0, sizes)), size="area")["sizes"]
    assert found["is_default"]
    assert 30 <= found["large_events"] <= 80
    assert found["large_events"] == np.sum(sizes >= found["large"])
