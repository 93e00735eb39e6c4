"""Files that belong together: INPE's reference years, overlapping downloads, and changes of satellite."""

import numpy as np
import pandas as pd
import pytest

from nspp_geo.adapters.inspection import inspect

SEASON = "06-01:09-30"


def fires(first, last, a_season=150, seed=0):
    rng = np.random.default_rng([seed, first, a_season])
    years = np.arange(first, last + 1).repeat(a_season)
    times = pd.to_datetime([f"{year}-06-01 17:00" for year in years])
    times += pd.to_timedelta(rng.integers(122, size=len(years)), "D")
    lon, lat = rng.uniform((-48, -12), (-45, -9), (len(years), 2)).round(5).T
    return pd.DataFrame({"lat": lat, "lon": lon, "date": times})


def reference(table):
    return table.rename(columns={"date": "data_pas"}).assign(id_bdq=1, bioma="Cerrado")


def monthly(satellite, table):
    return table.rename(columns={"date": "data_hora_gmt"}).assign(satelite=satellite, frp=3.0)


def firms(satellite, table, **columns):
    dates = {"acq_date": table.date.dt.strftime("%Y-%m-%d"), "acq_time": table.date.dt.strftime("%H%M")}
    return table.drop(columns="date").assign(**dates, satellite=satellite, **columns)


def read(*tables, **options):
    return inspect(list(tables), merge=False, **options)


def codes(account):
    return [warning.code for warning in account["warnings"]]


def test_inpes_reference_years_join_this_years_files():
    this_year = pd.concat(
        [monthly("AQUA_M-T", fires(2026, 2026)), monthly("GOES-19", fires(2026, 2026, 900))]
    )
    files = reference(fires(2024, 2025)), this_year
    account = read(*files, season=SEASON, where={"satellite": "AQUA_M-T"})
    assert account["seasons"] == [{"year": year, "events": 150, "observed": 1} for year in (2024, 2025, 2026)]
    assert (account["satellites"], account["warnings"]) == ({"AQUA_M-T": 450}, [])
    (warning,) = read(*files, season=SEASON)["warnings"]
    assert "GOES-19 joins in 2026" in warning
    assert "satellite=AQUA_M-T" in warning


@pytest.mark.parametrize("season", [SEASON, None])
def test_reference_years_and_then_another_satellite_are_a_change(season):
    files = reference(fires(2023, 2024)), monthly("NOAA-21", fires(2025, 2025))
    (warning,) = read(*files, season=season)["warnings"]
    assert "NOAA-21 joins in 2025" in warning


def test_the_satellite_advised_still_flies():
    files = firms("N", fires(2015, 2021), type=0), firms("N20", fires(2018, 2021, seed=1), type=0)
    (warning,) = read(*files, season=SEASON)["warnings"]
    assert "satellite=NOAA-20" in warning


@pytest.mark.parametrize(
    "files",
    [
        [firms("Terra", fires(2015, 2019)), firms("Aqua", fires(2015, 2019, seed=1))],
        [firms("N", fires(2015, 2017), type=0), monthly("NPP-375D", fires(2018, 2019))],
        [firms("Aqua", fires(2015, 2019, 4)), firms("Terra", fires(2016, 2017, 3, seed=1))],
    ],
    ids=["both throughout", "one under two names", "too few rows to tell"],
)
def test_no_change_of_satellite_is_no_warning(files):
    assert read(*files, season=SEASON)["warnings"] == []


def test_inpes_industrial_areas_go_unless_asked_for():
    table = monthly("NOAA-20", fires(2025, 2025)).assign(id_area_industrial=[0, 42, None] * 50)
    assert read(table)["dropped"] == {"not a vegetation fire": 50}
    assert read(table, where={"id_area_industrial": ">0"})["events"] == 50


@pytest.mark.parametrize("layout", [lambda table: table, reference], ids=["plain", "INPE"])
def test_a_year_given_twice_counts_once_in_either_order(layout):
    table = fires(2022, 2024)
    files = layout(table), layout(table[table.date.dt.year == 2023])
    for account in (read(*files), read(*files[::-1])):
        assert (account["events"], codes(account)) == (450, ["repeats.whole"])
        assert account["dropped"] == {"a repeat of another input's row": 150}


def test_a_year_pasted_twice_into_one_file_gives_a_warning():
    table = fires(2011, 2024)
    assert codes(read(pd.concat([table, table[table.date.dt.year == 2023]]))) == ["caution.duplicates"]


def test_overlapping_downloads_join_whatever_their_layout_and_rounding():
    table = fires(2025, 2025)
    later = monthly("AQUA_M-T", table[table.date > "2025-07-01"].round({"lon": 3, "lat": 3}))
    account = read(reference(table[table.date < "2025-08-01"]), later)
    assert (account["events"], account["warnings"]) == (150, [])
    assert read(reference(table), monthly("NOAA-20", table))["events"] == 300


def test_other_events_at_the_same_addresses_are_kept():
    lightning = fires(2024, 2024, 300).round({"lon": 0, "lat": 0})
    human = fires(2024, 2024, 300, seed=1).round({"lon": 0, "lat": 0})
    account = read(lightning, human)
    assert (account["events"], codes(account)[0]) == (600, "repeats.kept")
    assert read(lightning, lightning)["events"] == 300
    undated = [table.drop(columns="date") for table in (lightning, human[:200])]
    assert read(*undated)["events"] == 500
    assert read(undated[0], undated[0])["events"] == 300


def test_the_archive_replaces_recent_rows_up_to_its_last_day():
    table = fires(2025, 2025)
    is_archived = table.date < "2025-08-15"
    withdrawn = fires(2025, 2025, 30, seed=1).query("'2025-06-10' < date < '2025-08-01'")
    recent = firms("N21", pd.concat([table.assign(lon=table.lon + 0.004), withdrawn]))
    archive = firms("N21", table[is_archived], type=0)
    for files in ([archive, recent], [pd.concat([recent, archive])]):
        account = read(*files)
        assert account["events"] == 150
        assert account["dropped"] == {"replaced by the archive": is_archived.sum() + len(withdrawn)}


def test_the_archive_of_another_satellite_or_area_replaces_nothing():
    table = fires(2025, 2025)
    for archive in (firms("N20", table, type=0), firms("N21", table.assign(lon=table.lon + 3), type=0)):
        assert read(archive, firms("N21", table))["events"] == 300
