import re
from datetime import date

import numpy as np
import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from nspp_geo.adapters.loading import load, read_study
from nspp_geo.errors import InputError


def table(*cells, header="date"):
    return f"lon;lat;{header}\n" + "".join(f"{row};1;{cell}\n" for row, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        *(
            ("date", cell, "2025-08-31T00:00")
            for cell in (
                *("2025-08-31", "2025/8/31", "2025.08.31", "20250831", "45900", "31/08/2025", "8/31/25"),
                *("31.08.2025", "31-Aug-25", "August 31, 2025", "31 de agosto de 2025", "31/ago/2025"),
                *("2025243", "A2025243", "2025-243", "2460918.5", "2025-08-31 EST", "31/08/2025 (Sunday)"),
                *("31 août 2025", "31 Agustus 2025", "1.7565984E12", "2.0250831e+07"),
            )
        ),
        *(
            ("Data/Hora", cell, "2025-08-31T18:00")
            for cell in (
                *("2025-08-31T18:00:00.000Z", "2025-08-31 14:00-04:00", "2025/08/31 18:00:00+00"),
                *("2025-08-31 18:00:00 UTC", "8/31/2025 6:00 PM", "31/08/2025 18h00", "45900,75"),
                *("31/08/2025 14:00 -0400", "1756663200", "1756663200000"),
                *("2025-08-31 18:00:00 EST", "8/31/2025 6:00 PM PDT", "31-08-2025 18:00 WIB", "2460919.25"),
                *("Sun Aug 31 18:00:00 BRT 2025", "2025-08-31T15:00-03:00[America/Sao_Paulo]"),
                *("Sun Aug 31 2025 15:00:00 GMT-0300 (Brasilia Standard Time)", "18:00 31/08/2025"),
                *("2025-08-31 18:00 America/Manaus", "31/08/2025 18:00 hrs.", "2025-08-31 18:00 AMT"),
                *("1,7566632E+12", "1.7566632e9", "2.025083118E11"),
            )
        ),
        ("fecha", "martes, 26 de agosto de 2025 12:30 a. m.", "2025-08-26T00:30"),
        ("time", "2025-08-31 18:00", "2025-08-31T18:00"),
        ("date;time", "2025-08-31;18:05", "2025-08-31T18:05"),
        ("data;hora", "2025-08-31;18", "2025-08-31T18:00"),
        ("date;time", "2025-08-31;0.75", "2025-08-31T18:00"),
        ("date;datetime", "2025-08-31;2025-08-31 18:00", "2025-08-31T18:00"),
        ("Año;Mes;Día", "2025;8;31", "2025-08-31T00:00"),
        ("YearDay;Time", "2025243;0544", "2025-08-31T05:44"),
        ("FIRE_YEAR;CONT_DOY;DISCOVERY_DOY", "2024;250;244", "2024-08-31T00:00"),
        ("FIREDATE", "45900", "2025-08-31T00:00"),
        ("date_mjd", "60918.75", "2025-08-31T18:00"),
        ("Tanggal;Waktu", "31-08-2025;19:41 WIB", "2025-08-31T19:41"),
        ("acq_date;acq_time", "2025-08-31;0544", "2025-08-31T05:44"),
        ("acq_date;acq_time", "2025-08-31;603", "2025-08-31T06:03"),
        ("acq_date;acq_time", "2025-08-31;6", "2025-08-31T00:06"),
    ],
)
def test_times_are_read_as_people_write_them(write, header, cell, expected):
    study = load(write(table(cell, header=header)), shapely.box(-1, 0, 2, 2))
    assert study.times.tolist() == [np.datetime64(expected, "s").item()]


def test_one_clear_date_settles_the_order(read):
    assert read(table("01/02/2025", "13/02/2025"))["first"] == "2025-02-01"
    assert read(table("01/02/2025", "02/13/2025"))["first"] == "2025-01-02"
    assert read(table("02/02/2025"), start="2025-01-01")["first"] == "2025-02-02"


def test_the_option_settles_the_order(read):
    assert read(table("01/02/2025"), date_order="dmy")["first"] == "2025-02-01"
    assert read(table("01/02/2025"), date_order="mdy")["first"] == "2025-01-02"
    with pytest.raises(InputError, match=r'13/02/2025.*date_order="dmy"'):
        read(table("01/02/2025", "13/02/2025"), date_order="mdy")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("01/02/2025"), "date_order"),
        (table("13/02/2025", "02/14/2025"), "mixes day-first"),
        (table("2025-12-08", "13/08/2025"), "seems to have swapped"),
        (table("1.58831E+12", "1.59E+12"), "1.58831E.12, which a spreadsheet has rounded"),
        (table("2025-01-01;2025-01-09", header="ig_date;Started"), "'ig_date', 'Started'.*with time"),
    ],
)
def test_unclear_dates_stop_the_reading_only_where_they_matter(read, text, message):
    account = read(text)
    assert account["first"] is None
    assert "left out" in account["warnings"][0]
    for options in ({"start": "2025-01-01"}, {"merge": True}):
        with pytest.raises(InputError, match=message):
            read(text, **options)


def test_the_time_option_names_the_column(read):
    text = table("2025-01-01;2025-01-09;dry", header="start_date;end_date;season")
    assert read(text, time="End Date")["first"] == "2025-01-09"
    with pytest.raises(InputError, match="holds 'dry', and no dates"):
        read(text, time="season")


def test_measurements_are_not_taken_for_dates(read):
    assert read(table(12, 45900, 300, header="data"))["first"] is None
    assert read(table(12, 45900, 300, header="data"), merge=True)["events"] == 3


def test_a_period_includes_all_of_its_last_day(read):
    text = table("2025-04-30 23:59", "2025-05-01 00:00", "2025-05-02 23:59", "2025-05-03 00:00", "2025-02-30")
    account = read(text, start="2025-05-01", end="2025-05-02")
    assert account["dropped"] == {"no date": 1, "before the period": 1, "after the period": 1}
    assert "row 6 (date '2025-02-30')" in account["warnings"][0]
    assert read(text)["events"] == 5


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table("2025-05-01"), {"start": "2026-01-01"}, "dates run from 2025-05-01"),
        (table("a", header="name"), {"end": "2026-01-01"}, "no readable dates.*with time"),
        (table("2025-05-01"), {"start": "01/05/2025"}, "start takes a day, and .01/05/2025. is not"),
        (table("2025-05-01"), {"start": "2025-06-01", "end": "2025-05-01"}, "is after end"),
    ],
)
def test_a_period_that_cannot_be_used_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def days_of(write, cells, header="date", **options):
    study = read_study(write(table(*cells, header=header)), shapely.box(-1, 0, 60, 2), **options)
    return [time.date() for time in study.times.tolist()]


DAYS = st.lists(st.dates(date(1700, 1, 1), date(2025, 12, 31)), min_size=1, max_size=8)
RECENT_DAYS = st.lists(st.dates(date(1969, 1, 1), date(2025, 12, 31)), min_size=1, max_size=8)
SEEDED = settings(derandomize=True, max_examples=12, deadline=None, suppress_health_check=list(HealthCheck))


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m",
        "%Y/%m",
        "%Y%m",
        "%m/%Y",
        "%b %Y",
        "%B, %Y",
        "%Y-%b",
        "%YM%m",
        "%Y-%m/2026-01",
        "%Y",
        "%Y/2026",
    ],
)
@SEEDED
@given(days=DAYS)
def test_a_month_or_a_year_counts_on_its_first_day(write, form, days):
    has_month = form not in ("%Y", "%Y/2026")
    expected = sorted(date(day.year, day.month if has_month else 1, 1) for day in days)
    assert days_of(write, [f"{day:{form}}" for day in days]) == expected


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d/2026-01-02", "%Y-%m-%dT10:00Z/2026-01-02T12:00Z", "%Y-%m-%d/31", "%Y%m%d1705"]
)
@SEEDED
@given(days=RECENT_DAYS)
def test_a_range_counts_on_its_first_day_and_a_compact_time_is_no_unix_time(write, form, days):
    assert days_of(write, [f"{day:{form}}" for day in days]) == sorted(days)


@pytest.mark.parametrize("form", ["%y/%m/%d", "%y-%m-%d", "%y.%m.%d", "%y%m%d", "%y-%b-%d", "%y/%m/%d 10:30"])
@SEEDED
@given(days=RECENT_DAYS)
def test_the_year_may_be_first_in_two_digits(write, form, days):
    assert days_of(write, [f"{day:{form}}" for day in days], date_order="ymd") == sorted(days)


@pytest.mark.parametrize("ticks", [1, 10**3, 10**6, 10**9])
@SEEDED
@given(days=st.lists(st.dates(date(1850, 1, 1), date(2025, 12, 31)), max_size=3))
def test_unix_times_may_be_negative_or_near_1970(write, ticks, days):
    days = [
        day for day in [*days, date(1969, 6, 1), date(1985, 1, 1)] if abs((day - date(1970, 1, 1)).days) > 1
    ]
    cells = [(day - date(1970, 1, 1)).days * 86_400 * ticks for day in days]
    assert days_of(write, cells) == sorted(days)


@pytest.mark.parametrize(
    "cells", [("24/05/01", "24/05/20"), ("98-05-01", "99-06-20"), ("23-May-02", "23-Jun-15")]
)
def test_a_year_that_seems_to_be_first_stops_the_reading(read, cells):
    with pytest.raises(InputError, match='date_order="ymd"'):
        read(table(*cells))


def test_a_short_year_that_is_plainly_last_needs_no_option(read):
    assert read(table("14/05/24", "20/05/24"))["first"] == "2024-05-14"
    with pytest.raises(InputError, match="has its year last"):
        read(table("14/05/2024"), date_order="ymd")


def test_a_year_and_a_month_serve_a_period(read):
    text = table("2024;5", "2024;7", header="year;month")
    account = read(text, end="2024-06-30")
    assert (account["events"], account["first"], read(text)["first"]) == (1, "2024-05-01", None)
    assert any("2 rows with only a year, a month" in note for note in account["notes"])


def test_a_time_of_day_is_no_year(read):
    assert read(table(1705, 1830, header="time"))["first"] is None


def test_the_account_names_the_date_column_and_its_rivals(read):
    def two(header):
        return table("2024-05-01;2024-05-10", header=header)

    assert any(re.search("dates from .fire_date.", note) for note in read(two("fire_date;seen"))["notes"])
    assert re.search("other dates in .seen.", read(two("fire_date;seen"))["warnings"][0])
    assert read(two("date;seen"))["warnings"] == []
    assert any(re.search("seems to have dates in .noted.", note) for note in read(two("noted;seen"))["notes"])
    assert re.search("other dates in .seen.", read(two("seen;date"))["warnings"][0])
    assert re.search(
        "OUT_DATE.* come after the events", read(table("2024-05-01", header="OUT_DATE"))["warnings"][0]
    )


@pytest.mark.parametrize(
    "names",
    [
        ("REP_DATE", "OUT_DATE", "ACQ_DATE"),
        ("FireDiscoveryDateTime", "ICS209ReportDateTime", "ModifiedOnDateTime_dt"),
        ("Started", "Extinguished", "timestamp"),
        ("DataHoraAlerta", "DataHora_Extincao", "data_atualizacao"),
        ("Fecha Inicio", "Fecha Término", "fecha_carga"),
        ("Date de début", "Date de fin", "MAJ"),
        ("Έναρξη", "updated", "export_date"),
    ],
)
def test_the_events_own_date_is_taken_in_any_order_of_columns(read, names):
    days = dict(zip(names, ("2021-05-04", "2021-05-09", "2022-01-20"), strict=True))
    for order in (names, names[::-1]):
        account = read(table(";".join(map(days.get, order)), header=";".join(order)), merge=True)
        assert (account["first"], account["warnings"]) == ("2021-05-04", [])


def test_a_year_a_month_and_a_day_come_before_a_date_of_delivery(read):
    assert read(table("2011;5;12;2021-06-09", header="YEAR;MONTH;DAY;ACQ_DATE"))["first"] == "2011-05-12"


@pytest.mark.parametrize(
    ("header", "cells"), [("Päivä", ("13.05.2024", "13.07.2024")), ("year", ("2023", "2024"))]
)
def test_merging_uses_whatever_dates_there_are(read, header, cells):
    text = f"lon;lat;{header}\n" + "".join(f"1;1;{cell}\n" for cell in cells * 3)
    assert read(text, merge=True)["events"] == 2


def test_dates_that_are_needed_and_unclear_are_named_even_in_a_wide_table(read):
    filler = ";".join(f"a{number}" for number in range(40))
    text = table("1;" * 40 + "2024-05-01;2024-05-03", header=f"{filler};Alku;Loppu")
    with pytest.raises(InputError, match=r"'Alku', 'Loppu'. Choose one"):
        read(text, season="05-01:08-31")
    with pytest.raises(InputError, match=r"'date' of points.csv holds '2024-W31'"):
        read(table("", "2024-W31"), merge=True)


def test_a_day_past_the_end_of_its_year_is_no_date(read):
    for text in (
        table(2023366, 2024366, 2024001),
        table("2023;366", "2024;366", "2024;1", header="year;doy"),
    ):
        account = read(text, start="2023-01-01")
        assert (account["dropped"], account["last"]) == ({"no date": 1}, "2024-12-31")


def test_a_date_in_the_future_is_named(read):
    (warning,) = read(table("2024-05-01", "2205-05-01"))["warnings"]
    assert re.search("in the future.*row 3.*2205-05-01", warning)


@pytest.mark.parametrize(
    "origin",
    ["1900-01-01", "1969-12-31T16:00:00Z", "1970-01-01T00:00+10:00", "1899-12-29 21:00", "1904-01-01"],
)
def test_a_placeholder_in_any_time_zone_is_no_date(read, origin):
    account = read(table("2024-05-01", origin))
    assert re.search("an unknown one.*row 3", account["warnings"][0])
    assert (account["events"], account["first"]) == (2, "2024-05-01")
    assert len(read(table("2024-05-01", origin), season="01-01:12-31")["seasons"]) == 1
