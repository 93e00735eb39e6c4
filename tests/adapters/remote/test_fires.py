"""`download fires`, against servers that behave as FIRMS and INPE are known to."""

import json
import shutil
import subprocess
import sys
import warnings
from datetime import date
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import box

import nspp_geo as nspp
from nspp_geo.adapters.points.recent import read_recent
from nspp_geo.adapters.remote import fire_folder, outlines
from nspp_geo.adapters.remote.services import download_folder
from tests.services import firms, inpe
from tests.services.server import answering, cut

pytestmark = pytest.mark.filterwarnings("ignore::nspp_geo.NsppWarning")

TOLEDO = box(-5.0, 39.5, -4.0, 40.2)
QUIXADA = box(-39.6, -5.6, -38.8, -4.8)
ROWS = firms.detections((-6, 39, -3.5, 41), "2021-01-01", "2025-12-31", a_day=5)
BRAZILS = inpe.detections((-40, -6, -38.5, -4.5), "2022-01-01", "2024-06-30")
VERSION_1 = Path(__file__).with_name("download_v1")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "focos de España"


@pytest.fixture
def spain(services, on_day):
    """Set the day, with FIRMS's years up to one and its standard rows up to a day."""

    def publish(today="2024-07-20", last_year=2022, last_standard="2024-03-31"):
        standard = date.fromisoformat(last_standard)
        firms.publish(services, ROWS, on_day(today), last_year=last_year, last_standard=standard)

    publish()
    return publish


@pytest.fixture
def key(monkeypatch):
    monkeypatch.setenv("FIRMS_MAP_KEY", firms.KEY)


def download(out, window=TOLEDO, **options):
    return nspp.download_fires(window, out, progress=False, **options)


def spans(found):
    return [f"{first}/{last}" for first, last in found]


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def assert_same_events(points, other, window=TOLEDO, **options):
    tables = [nspp.load(given, window, **options).table for given in (points, other)]
    assert len(tables[0]) > 10
    for name in ("events", "times", "detections"):
        np.testing.assert_array_equal(*(getattr(table, name) for table in tables))


def test_whole_years_need_no_key_and_give_the_events_of_the_files_by_hand(services, spain, out):
    found = download(out, start="2021-01-01", end="2022-12-31")
    assert (found["source"], spans(found["covered"]), found["missing"]) == (
        "modis",
        ["2021-01-01/2022-12-31"],
        [],
    )
    assert [file.name for file in found["files"]] == ["modis_2021.csv", "modis_2022.csv"]
    assert services.fetched() == ["yearly_summary_files.txt", "modis_2021_Spain.csv", "modis_2022_Spain.csv"]
    for points in (out, found["files"], list(out.iterdir())):
        assert_same_events(points, ROWS[ROWS["acq_date"] < "2023"])


def test_the_months_that_need_a_key_are_named(spain, command, out):
    gpd.GeoSeries([TOLEDO], crs=4326).to_file("window.gpkg")
    done = command("download fires --window window.gpkg --from 2022-01-01 --out fires")
    assert done.exit_code == 0
    assert "These days could not be had: 1 Jan 2023 to 13 Jul 2024. Without a key" in done.stderr
    assert "They cover 1 Jan to 31 Dec 2022 and 14 Jul to 19 Jul 2024" in done.stdout


def test_with_a_key_each_day_comes_once_from_its_best_source(services, spain, key, out):
    found = download(out, start="2022-12-01")
    assert (spans(found["covered"]), found["missing"]) == (["2022-12-01/2024-07-19"], [])
    standard = ROWS[ROWS["acq_date"].between("2022-12-01", "2024-03-31")]
    recent = firms.as_recent(ROWS[ROWS["acq_date"].between("2024-04-01", "2024-07-20")])
    assert_same_events(out, [standard, recent])
    assert not services.fetched("active_fire")
    kept = [file.read_bytes() for folder in (out, download_folder()) for file in folder.rglob("*.*")]
    assert firms.KEY.encode() not in b"".join(kept)


def test_a_second_run_fetches_only_what_is_new_and_replaces_recent_rows(services, spain, key, out, tmp_path):
    download(out, start="2024-01-01")
    services.fetched()
    spain("2024-07-22")
    download(out)
    assert services.fetched("/area/") == ["2024-07-18"]
    spain("2024-07-22", last_standard="2024-04-10")
    download(out)
    assert services.fetched("/area/") == ["2024-04-01", "2024-04-06", "2024-07-20"]
    download(tmp_path / "afresh", start="2024-01-01")
    assert contents(out) == contents(tmp_path / "afresh")


def test_without_a_key_the_weeks_add_up_until_their_year_comes(services, spain, out):
    download(out, start="2024-07-01")
    spain("2024-07-25")
    assert spans(download(out)["covered"]) == ["2024-07-14/2024-07-24"]
    assert_same_events(out, firms.as_recent(ROWS[ROWS["acq_date"].between("2024-07-13", "2024-07-25")]))
    spain("2025-10-15", last_year=2024)
    download(out, end="2024-12-31")
    assert_same_events(out, ROWS[ROWS["acq_date"].between("2024-07-01", "2024-12-31")])


def test_the_last_week_may_cross_the_new_year(spain, out):
    spain("2025-01-03")
    assert spans(download(out, start="2024-12-30")["covered"]) == ["2024-12-30/2025-01-02"]


@pytest.mark.parametrize(("start", "source"), [("2021-01-01", "modis"), ("2022-01-01", "noaa-20")])
def test_one_satellite_serves_all_the_days_and_stays(services, spain, out, start, source):
    viirs = firms.detections(TOLEDO.bounds, "2022-01-01", "2022-12-31", sensor="VIIRS_NOAA20")
    firms.publish_file(services, "viirs-jpss1_2022_Spain.csv", viirs.to_csv(index=False).encode())
    assert download(out, start=start, end="2022-12-31")["source"] == source
    assert download(out, start="2022-06-01", end="2022-12-31")["source"] == source
    with pytest.raises(nspp.OutputError, match="do not compare"):
        download(out, source="noaa-21")


def test_a_window_in_two_countries_has_both(services, spain, out):
    portugal = firms.detections((-8, 39.5, -7.7, 40), "2022-01-01", "2022-12-31", seed=1)
    firms.publish_file(services, "modis_2022_Portugal.csv", portugal.to_csv(index=False).encode())
    window = box(-8, 39.5, -4, 40.2)
    download(out, window, start="2022-01-01", end="2022-12-31")
    assert_same_events(out, [portugal, ROWS[ROWS["acq_date"].str[:4] == "2022"]], window)


def test_a_window_across_the_antimeridian_has_both_sides(services, on_day, key, out):
    rows = firms.detections((179.2, -16.9, 180.6, -16.2), "2024-01-01", "2024-01-31", a_day=9)
    rows["longitude"] = ((rows["longitude"] + 180) % 360 - 180).round(4)
    firms.publish(services, rows, on_day("2025-07-20"), last_year=0, last_standard=date(2024, 3, 31))
    firms.publish_file(services, "modis_2020_Fiji.csv", b"")
    window = box(179.2, -16.9, 180.6, -16.2)
    download(out, window, start="2024-01-01", end="2024-01-31")
    assert_same_events(out, rows, window)


@pytest.mark.parametrize(
    ("window", "codes"),
    [
        (box(-57, -14, -55, -12), ["BRA"]),
        (box(-7.6, 38.0, -4, 38.1), ["ESP", "PRT"]),
        (box(-16.7, 28.1, -16.4, 28.4), ["ESP"]),
        (box(-53.5, 3.5, -53, 4), ["GUF"]),
        (box(-30, 20, -29, 21), []),
    ],
)
def test_the_countries_of_a_window(window, codes):
    assert outlines.reached_by(window, outlines.countries()) == codes


def test_a_country_drawn_otherwise_does_not_bring_its_neighbours():
    outline = next(country.outline for country in outlines.countries() if country.code == "PRY")
    assert outlines.reached_by(shapely.from_wkt(outline).buffer(0.05), outlines.countries()) == ["PRY"]


@pytest.mark.parametrize(
    ("state", "lon", "lat"),
    [
        ("CE", -39, -5),
        ("RJ", -42.5, -22.3),
        ("RN", -36.5, -5.8),
        ("RS", -53, -30),
        ("SP", -48, -22),
        ("AP", -52, 1),
    ],
)
def test_the_state_of_a_window(state, lon, lat):
    assert outlines.reached_by(box(lon, lat, lon + 0.1, lat + 0.1), outlines.states_of_brazil()) == [state]


def test_brazil_has_inpes_reference_satellite_from_years_months_and_days(services, on_day, out):
    inpe.publish(services, BRAZILS, on_day("2024-02-04"), last_year=2022)
    found = download(out, QUIXADA, start="2022-06-01")
    assert (found["source"], spans(found["covered"])) == ("inpe", ["2022-06-01/2024-02-03"])
    assert services.fetched()[-7:] == [
        *("focos_mensal_br_202311.zip", "focos_mensal_br_202312.zip", "focos_mensal_br_202401.csv"),
        *(f"focos_diario_br_2024020{day}.csv" for day in range(1, 5)),
    ]
    reference = BRAZILS[BRAZILS["satelite"] == inpe.REFERENCE]
    assert_same_events(out, reference[reference["data_hora_gmt"].between("2022-06", "2024-02-05")], QUIXADA)
    assert set(pd.read_csv(out / "inpe_2024.csv")["municipio"]) == {"QUIXADÁ"}
    inpe.publish(services, BRAZILS, on_day("2024-02-05"), last_year=2023)
    del services.files["/inpe/diario/Brasil/focos_diario_br_20240205.csv"]  # as just after midnight
    assert download(out, QUIXADA)["missing"] == []
    assert services.fetched() == ["focos_br_ref_2023.zip"]


def test_a_states_year_serves_where_the_countrys_is_absent(services, on_day, out):
    inpe.publish(services, BRAZILS, on_day("2024-02-04"), last_year=2022)
    year = services.files.pop("/inpe/anual/Brasil_sat_ref/focos_br_ref_2022.zip")
    services.files["/inpe/anual/EstadosBr_sat_ref/CE/focos_br_ce_ref_2022.zip"] = year
    assert download(out, QUIXADA, start="2022-01-01", end="2022-12-31")["missing"] == []


def test_a_month_that_stops_early_is_not_taken_for_whole(services, on_day, out):
    inpe.publish(services, BRAZILS, date(2023, 3, 20), last_year=2022)
    on_day("2024-06-01")
    assert spans(download(out, QUIXADA, start="2023-03-01", end="2023-03-31")["missing"]) == [
        "2023-03-20/2023-03-31"
    ]


def test_days_on_which_the_reference_satellite_saw_nothing_in_brazil_are_not_covered(services, on_day, out):
    is_lost = (BRAZILS["satelite"] == inpe.REFERENCE) & (BRAZILS["data_hora_gmt"] > "2024-05-21")
    inpe.publish(services, BRAZILS[~is_lost], on_day("2024-06-10"), last_year=2022)
    assert spans(download(out, QUIXADA, start="2024-05-01")["missing"]) == ["2024-05-21/2024-06-09"]


def test_an_unfinished_year_or_an_empty_day_replaces_no_later_rows(services, on_day, out):
    inpe.publish(services, BRAZILS, on_day("2024-06-10"), last_year=2022)
    download(out, QUIXADA, start="2023-01-01")
    before = contents(out)
    inpe.publish(services, BRAZILS[BRAZILS["data_hora_gmt"] < "2023-10"], date(2023, 9, 30), last_year=2023)
    services.files["/inpe/diario/Brasil/focos_diario_br_20240609.csv"] = BRAZILS[:0].to_csv().encode()
    assert download(out, QUIXADA)["missing"] == []
    assert all(contents(out)[name] == before[name] for name in ("inpe_2023.csv", "inpe_2024.csv"))


def test_a_day_with_no_row_in_the_whole_world_is_not_covered(services, spain, out):
    path = next(path for path in services.files if "7d" in path)
    services.files[path] = b"".join(
        row for row in services.files[path].splitlines(True) if b"07-16" not in row
    )
    assert spans(download(out, start="2024-07-14")["missing"]) == ["2024-07-16/2024-07-16"]


@pytest.mark.parametrize(("a_day", "is_awaited"), [(2, True), (0.02, False)])
def test_a_year_waits_for_a_neighbour_unless_that_seldom_burns(services, spain, out, a_day, is_awaited):
    portugal = firms.detections((-8, 39.5, -7.7, 40), "2021-01-01", "2021-12-31", a_day)
    firms.publish_file(services, "modis_2021_Portugal.csv", portugal.to_csv(index=False).encode())
    found = download(out, box(-8, 39.5, -4, 40.2), start="2021-01-01", end="2022-12-31")
    assert spans(found["missing"]) == ["2022-01-01/2022-12-31"] * is_awaited


@pytest.mark.parametrize(
    "fault",
    [
        answering(b"<!DOCTYPE html>\n<html>\n<body>Maintenance</body></html>"),
        answering(b""),
        answering(b"Exceeding allowed transaction limit."),
        answering(ROWS[:9].to_csv(index=False).encode()),
        answering(status=500),
        cut(0.7),
        lambda reply: reply._replace(body=reply.body[:-9], has_length=False),
    ],
    ids=["page", "empty", "words", "other days", "500", "cut", "cut with no length"],
)
def test_a_bad_reply_never_becomes_data_nor_replaces_any(services, spain, key, out, fault):
    download(out, start="2024-04-01", end="2024-04-30")
    before = contents(out)
    spain(last_standard="2024-04-30")
    services.faults["MODIS_SP"] = [fault] * 99
    with pytest.raises(nspp.InputError, match=r"MODIS_SP 2024-04 could not be downloaded.*is kept"):
        download(out, end="2024-04-30")
    assert contents(out) == before


def test_one_bad_year_does_not_stop_the_others(services, spain, command):
    gpd.GeoSeries([TOLEDO], crs=4326).to_file("window.gpkg")
    line = "download fires --window window.gpkg --from 2021-01-01 --to 2022-12-31 --out fires"
    services.faults["2021_Spain"] = [answering(ROWS[:0].to_csv(index=False).encode())] * 4
    failed = command(line)
    assert (failed.exit_code, sorted(contents(Path("fires")))) == (2, ["download.json", "modis_2022.csv"])
    assert "could not be had: 1 Jan to 31 Dec 2021" in failed.stderr
    assert command(line).exit_code == 0


def test_a_wrong_key_is_told_and_not_shown_and_the_week_still_comes(spain, command, monkeypatch):
    gpd.GeoSeries([TOLEDO], crs=4326).to_file("window.gpkg")
    monkeypatch.setenv("FIRMS_MAP_KEY", "mistyped")
    failed = command("download fires --window window.gpkg --from 2024-07-01 --out fires --progress json")
    last = json.loads(failed.stderr.splitlines()[-1])
    assert (failed.exit_code, last["type"], "mistyped" in failed.output) == (2, "error", False)
    assert last["text"].count("Invalid MAP_KEY ***") == 1
    assert Path("fires/modis_2024.csv").exists()


def test_a_killed_download_resumes_and_ends_with_the_same_files(services, spain, tmp_path):
    gpd.GeoSeries([TOLEDO], crs=4326).to_file(window := tmp_path / "window.gpkg")
    download(tmp_path / "whole", window, start="2021-01-01", end="2022-12-31")
    shutil.rmtree(download_folder())
    services.faults["2022_Spain"] = [cut(0.6, hangs=True)]
    line = f"-m nspp_geo download fires --window {window} --from 2021-01-01 --to 2022-12-31 --progress json"
    with subprocess.Popen(
        [sys.executable, *line.split(), "--out", tmp_path / "killed"], stderr=subprocess.PIPE
    ) as run:
        next(said for said in run.stderr if b'"progress"' in said and b"2022" in said)
        run.kill()
    services.calls.clear()
    download(tmp_path / "killed", window, end="2022-12-31")
    assert [call.status for call in services.calls] == [304, 206]
    assert contents(tmp_path / "killed") == contents(tmp_path / "whole")


@pytest.mark.parametrize("writes", [0, 1, 2])
def test_a_kill_between_two_writes_loses_no_day(spain, out, monkeypatch, writes):
    download(out, start="2024-07-01")
    spain("2024-07-25")
    steps = iter(range(writes))

    def dying(write):
        return lambda *arguments: write(*arguments) if next(steps, None) is not None else sys.exit()

    with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
        for name in ("write_manifest", "replace_file"):
            patch.setattr(fire_folder, name, dying(getattr(fire_folder, name)))
        download(out)
    assert spans(download(out)["covered"]) == ["2024-07-14/2024-07-24"]
    assert sorted(contents(out)) == ["download.json", "modis_2024.csv"]


def test_a_file_that_was_changed_is_set_aside_and_fetched_again(spain, out):
    (file,) = download(out, start="2022-01-01", end="2022-12-31")["files"]
    before = contents(out)
    file.write_bytes(edited := before[file.name].replace(b",", b";"))
    with pytest.warns(nspp.NsppWarning, match=r"is now modis_2022\.csv\.changed"):
        download(out, end="2022-12-31")
    assert contents(out) == before | {"modis_2022.csv.changed": edited}


def test_what_cannot_be_downloaded_is_refused_with_no_call(services, spain, out):
    download(out, start="2022-01-01", end="2022-12-31")
    services.calls.clear()
    refusals = {
        "another window": lambda: download(out, box(-7, 39, -4, 41)),
        "only Brazil": lambda: download(out.with_name("other"), source="inpe"),
        "no days to download": lambda: download(out, start="2031-01-01"),
        "must be inpe or": lambda: download(out, source="goes"),
        "both fires and weather": lambda: nspp.download_weather(TOLEDO, out, progress=False),
    }
    for said, call in refusals.items():
        with pytest.raises(nspp.NsppError, match=said):
            call()
    assert (services.calls, out.with_name("other").exists()) == ([], False)


def test_days_before_the_satellite_are_explained(spain, out):
    with pytest.raises(nspp.InputError, match=r"begins on 1 Nov 2000\. Nothing was downloaded"):
        download(out, start="1999-01-01", end="1999-12-31")


class TestCoverage:
    """Only a download knows that a long silence was quiet, and that a short one was not observed."""

    @pytest.fixture
    def folder(self, services, on_day, out):
        rows = ROWS[~ROWS["acq_date"].between("2021-07-01", "2021-09-30")]
        firms.publish(services, rows, on_day("2024-07-20"), last_year=2022, last_standard=date(2024, 3, 31))
        download(out, start="2021-01-01", end="2022-03-09")
        download(out, start="2022-03-12", end="2022-12-31")
        return out

    def gaps(self, points, window=TOLEDO, **options):
        coverage = nspp.load(points, window, season="01-01:12-31", **options).coverage
        return [(str(gap.first), gap.cause) for gap in coverage.gaps if gap.cause != "outage"]

    def test_the_days_that_it_covers_are_those_observed(self, folder):
        assert self.gaps(folder) == self.gaps(sorted(folder.glob("*.csv"))) == [("2022-03-10", "no record")]

    def test_a_mornings_outlook_begins_today_though_the_night_brought_rows(self, spain, out):
        download(out, start="2024-07-14")
        assert "2024-07-20" in (out / "modis_2024.csv").read_text()
        study = nspp.load(ROWS[ROWS["acq_date"] < "2024"], TOLEDO, season="06-01:09-30")
        assert read_recent(out, study, study.seasons.season, None, {}).before == date(2024, 7, 20)

    def test_a_changed_file_claims_nothing(self, folder):
        with (folder / "modis_2021.csv").open("a") as file:
            file.write("\n")
        assert [cause for _, cause in self.gaps(folder)] == ["silence"]

    def test_it_claims_nothing_of_one_satellite(self, folder):
        assert "silence" in dict(self.gaps(folder, where={"satellite": "Aqua"})).values()

    def test_a_larger_window_is_warned_of(self, folder):
        with pytest.warns(nspp.NsppWarning, match="downloaded for another window"):
            self.gaps(folder, box(-6, 39, -4, 41))


def test_a_folder_of_version_1_opens_and_is_brought_up_to_date(spain, out):
    shutil.copytree(VERSION_1, out)
    with warnings.catch_warnings(action="error"):
        assert spans(download(out, end="2022-01-31")["covered"]) == ["2021-12-25/2022-01-31"]
    assert nspp.load(VERSION_1, TOLEDO).coverage.first == date(2021, 12, 25)


def test_a_folder_of_a_later_version_is_refused(out):
    shutil.copytree(VERSION_1, out)
    (out / "download.json").write_text('{"format_version": 2}')
    with pytest.raises(nspp.InputError, match="newer nspp-geo"):
        nspp.load(out, TOLEDO)


@pytest.mark.parametrize(
    "damage", [{"area": None}, {"first": "25/12/2021"}, {"countries": None}, {"files": 1}]
)
def test_a_damaged_manifest_is_named_and_its_tables_still_read(out, damage):
    shutil.copytree(VERSION_1, out)
    manifest = out / "download.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_bytes()) | damage))
    with pytest.raises(nspp.InputError, match=r"download\.json is not as a download wrote it"):
        nspp.load(out, TOLEDO)
    assert len(nspp.load(sorted(out.glob("*.csv")), TOLEDO).events) == len(
        nspp.load(VERSION_1, TOLEDO).events
    )
