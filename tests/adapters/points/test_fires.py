"""INPE's and FIRMS's layouts, with invented rows."""

import io
import re
import shutil

import geopandas
import pandas as pd
import pytest

from nspp_geo.adapters.inspection import inspect
from nspp_geo.errors import InputError

# Each layout is a header, and a row with places for the latitude and the day.
LAYOUTS = [
    (
        "id_bdq,foco_id,lat,lon,data_pas,pais,estado,municipio,bioma",
        " 16 ,c2-fa,   {lat} ,  -55.000000 ,2023-01-{day} 16:20:00,Brasil,MATO GROSSO,SINOP,Amazônia",
    ),
    (
        "latitude,longitude,data_pas,satelite,pais,risco_fogo,id_area_industrial,frp",
        " {lat}, -55.0,2023-01-{day} 02:08:00,TERRA_M-M,Brasil,0.01,0,4.5",
    ),
    ("lat,lon,satelite,data", " {lat}, -55.0,GOES-19,2023-01-{day} 21:30:00"),
    ("id,lat,lon,data_hora_gmt,satelite,risco_fogo,frp", "fa,{lat},-55,2023-01-{day} 00:00:00,GOES-19,-999,"),
    ("datahora,satelite,riscofogo,latitude,longitude,frp", "2023/01/{day} 04:10:00,NOAA-20,,{lat},-55,1"),
    ("DataHora,Satelite,FRP,Latitude,Longitude", "2023/01/{day} 00:03:19,GOES-16,,{lat},-55"),
    (
        "latitude,longitude,brightness,acq_date,acq_time,satellite,instrument,confidence,frp,daynight,type",
        "{lat},-55,318.2,2023-01-{day},0320,Terra,MODIS,66,13.1,D,0",
    ),
    (
        "latitude,longitude,bright_ti4,acq_date,acq_time,satellite,confidence,version",
        "{lat},-55,339.9,1/{day}/2023,603,N,n,2.0NRT",
    ),
]
# Two neighbours on following days, one far away, and one at the first place but much later.
DETECTIONS = [(-12.01, 14), (-12.0, 13), (-15.0, 13), (-12.0, 19)]


@pytest.mark.parametrize(("header", "row"), LAYOUTS)
def test_each_layout_is_recognised_and_merged(read, header, row):
    text = "\n".join([header, *(row.format(lat=lat, day=day) for lat, day in DETECTIONS)])
    account = read(text)
    assert (account["read"], account["events"], account["centroid"]) == (4, 3, [-55, -13])
    assert account["dropped"] == {"merged into another event": 1}
    assert (account["first"], account["last"]) == ("2023-01-13", "2023-01-19")
    assert any("Merged 4 detections into 3 events" in note for note in account["notes"])
    assert account["warnings"] == []
    assert read(text, merge=False)["events"] == 4
    assert read(text, merge_days=5)["events"] == 2
    assert read(text, merge_km=1)["events"] == 4


def test_a_zipped_shapefile_from_firms_is_a_fire_file(tmp_path):
    columns = {"ACQ_DATE": "2023-01-13", "ACQ_TIME": "0120", "SATELLITE": ["T", "A", "T"]}
    points = geopandas.points_from_xy([-55] * 3, [-12, -12.01, -14], crs=4326)
    (tmp_path / "in").mkdir()
    geopandas.GeoDataFrame(columns, geometry=points).to_file(tmp_path / "in" / "MODIS.shp")
    account = inspect(shutil.make_archive(tmp_path / "fires", "zip", tmp_path / "in"))
    assert (account["events"], account["satellites"]) == (2, {"Terra": 2, "Aqua": 1})
    assert any("2 satellites" in note for note in account["notes"])


def firms(column, *values):
    rows = (f"{row},10,2023-01-13,0320,{value}\n" for row, value in enumerate(values))
    return f"longitude,latitude,acq_date,acq_time,{column}\n" + "".join(rows)


def test_a_fire_file_with_unclear_dates_asks_for_their_order(read):
    text = firms("frp", 1).replace("2023-01-13", "8/1/2019")
    with pytest.raises(InputError, match=r"8/1/2019.*date_order"):
        read(text, merge=False)
    assert read(text, date_order="mdy")["first"] == "2019-08-01"


def test_flares_and_volcanoes_go_unless_asked_for(read):
    text = firms("type", 0, 1, 2, 3, "")
    account = read(text)
    assert account["dropped"] == {"not a vegetation fire": 3}
    assert any("gas flare" in note for note in account["notes"])
    assert read(text, where={"type": ">=0"})["events"] == 5
    assert read(text, where={"type": 2})["centroid"] == [2, 10]
    assert read("lon,lat,type\n1,2,3")["events"] == 1


SATELLITES = ("satelite", "AQUA_M-T", "AQUA_M-M", "NPP-375D", "NOAA-20", "N20", "N", "A")


@pytest.mark.parametrize(
    ("column", "where", "kept"),
    [
        (SATELLITES, {"satellite": " aqua_m-t"}, 1),
        (SATELLITES, {"Satélite": "Aqua"}, 3),
        (SATELLITES, {"satellite": "noaa 20"}, 2),
        (SATELLITES, {"satellite": ["Suomi NPP", "N20"]}, 4),
        (SATELLITES, {"satellite": "!=aqua"}, 4),
        (("confidence", 29, 30, 79, 80, 100), {"confidence": ">=80"}, 2),
        (("confidence", 29, 30, 79, 80, 100), {"confidence>": "80"}, 2),
        (("confidence", 29, 30, 79, 80, 100), {"confidence": [">29", "< 80"]}, 2),
        (("confidence", 29, 30, 79, 80, 100), {"confidence": ">=nominal"}, 4),
        (("CONFIDENCE", "l", "n", "h", "high"), {"confidence": "High"}, 2),
        (("confidence", "low", "nominal", "high"), {"confiança": ["n", "h"]}, 2),
        (("confidence", "l", "n", "h"), {"confidence": ">=80"}, 1),
        (("confidence", "L", "M", "H"), {"confidence": ">=nominal"}, 2),
        (("risco_fogo", -999, 0.2, "", 0.9), {"risco fogo": "<0,5"}, 1),
        (("municipio_id", "51.0", " 51", 52), {"municipio_id": 51}, 2),
        (("zone", "21S", "21W", "21s"), {"zone": "21S"}, 2),
        (("bioma", " Amazônia ", "AMAZONIA", "Cerrado"), {"bioma": "amazonia"}, 2),
    ],
)
def test_where_keeps_the_rows_meant(read, column, where, kept):
    account = read(firms(*column), where=where)
    assert (account["events"], account["dropped"]) == (kept, {"filtered out": len(column) - 1 - kept})


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"biome": "Cerrado"}, "no column 'biome'.*'bioma'"),
        ({"bioma": "Serrado"}, "'Serrado'.*holds 'Cerrado'"),
        ({"bioma": ">3"}, "not numbers"),
        ({"bioma": []}, "no value"),
        ({"acq_date": ">2023-01-01"}, "start and end"),
        ({"latitude": ">50"}, "No row.*latitude>50"),
        ({"confidence": ">=50"}, "low, nominal or high"),
    ],
)
def test_a_filter_that_cannot_work_is_refused(read, where, message):
    with pytest.raises(InputError, match=message):
        read(firms("bioma,confidence", "Cerrado,n"), where=where)


def test_a_misspelt_value_among_several_gives_a_warning(read):
    assert (
        "'Pampas'" in read(firms("bioma", "Cerrado"), where={"bioma": ["Cerrado", "Pampas"]})["warnings"][0]
    )


def test_long_gaps_in_the_dates_give_a_warning(read):
    def days(*numbers):
        dates = (pd.Timestamp("2022-12-31") + pd.Timedelta(days=day) for day in numbers)
        return "lat,lon,data_pas\n" + "".join(f"1,{day.day_of_year},{day}\n" for day in dates)

    cut = days(*range(1, 16), *range(32, 47))
    assert read(days(1, 2, 3, 7, 8))["warnings"] == []
    assert read(days(1, 11, 21, 31))["warnings"] == []
    assert "from 2023-01-16 to 2023-01-31" in read(cut)["warnings"][0]
    assert "from 2023-01-04 to 2023-02-28" in read(days(1, 2, 3), end="2023-02-28")["warnings"][0]
    assert read(cut, start="2023-02-01")["warnings"] == []


def test_several_satellites_in_one_period_give_a_warning(read):
    (warning,) = read(firms("satellite", "N", "N", "N20", "Aqua", "N20"))["warnings"]
    assert "3 satellites" in warning
    assert "satellite=NOAA-20" in warning


def test_a_plain_table_is_merged_only_on_request(read):
    text = "lon,lat,date\n" + "1,2,2023-01-13\n" * 3 + "5,6,2023-01-13\n"
    assert read(text)["events"] == 4
    assert "2 of 4 events are duplicates" in read(text)["warnings"][0]
    assert (read(text, merge=True)["events"], read(text, merge=True)["warnings"]) == (2, [])
    assert read(text, merge_km=0.1)["events"] == read(text, merge_km=2.0)["events"] == 2
    assert read("lon,lat\n1,2\n1,2.001\n5,6", merge=True)["events"] == 2


ARCHIVE = "longitude,latitude,acq_date,acq_time,type\n1,10,2023-01-01,0320,2\n2,10,2023-01-02,0320,0\n"
RECENT = "longitude,latitude,acq_date,acq_time\n1.004,10,2023-01-03,0320\n3,10,2023-01-04,0320\n"


@pytest.mark.parametrize("as_one_file", [False, True])
def test_recent_rows_on_a_static_source_are_flagged(write, as_one_file):
    files = [write(ARCHIVE, "archive.csv"), write(RECENT, "recent.csv")]
    files = write(ARCHIVE + RECENT.partition("\n")[2]) if as_one_file else files
    account = inspect(files, merge=False)
    assert (account["events"], account["dropped"]) == (3, {"not a vegetation fire": 1})
    assert re.match('2 rows have no "type".* 1 of these rows lies within 1 km', account["warnings"][0])
    assert inspect(files, merge=False, where={"type": ">=0"})["events"] == 4
    assert inspect(files, merge=False, where={"type": 0})["centroid"][0] == 2.5


def test_recent_rows_alone_are_said_to_have_no_type(read):
    assert any('no "type"' in note for note in read(RECENT)["notes"])
    assert 'no "type"' in read(RECENT, where={"type": 0})["warnings"][0]


@pytest.mark.parametrize("suffix", ["shp", "json"])
def test_both_parts_of_a_zipped_download_are_read(tmp_path, suffix):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "Readme.txt").write_text("latitude longitude\n1 2")
    for name, text in (("archive", ARCHIVE), ("nrt", RECENT)):
        frame = pd.read_csv(io.StringIO(text))
        path = tmp_path / "in" / f"fire_{name}.{suffix}"
        points = geopandas.points_from_xy(frame["longitude"], frame["latitude"], crs=4326)
        frame.to_json(path, orient="records") if suffix == "json" else frame.set_geometry(points).to_file(
            path
        )
    download = shutil.make_archive(tmp_path / "fires", "zip", tmp_path / "in")
    assert (inspect(download)["read"], inspect(download)["events"]) == (4, 3)
    assert inspect(f"{download}:fire_nrt.{suffix}")["first"] == "2023-01-03"


@pytest.mark.parametrize(
    ("column", "present", "absent"),
    [
        ("occurrenceStatus", "PRESENT", "ABSENT"),
        ("presence", 1, 0),
        ("Presença", "sim", "não"),
        ("individualCount", "", 0),
    ],
)
def test_absences_are_no_events_unless_asked_for(read, column, present, absent):
    text = f"lon,lat,{column}\n1,2,{present}\n3,4,{absent}"
    assert (read(text)["centroid"], read(text)["dropped"]) == ([1, 2], {"an absence": 1})
    assert read(text, where={column: absent})["centroid"] == [3, 4]
