import numpy as np
import pytest
import shapely

from nspp_geo.adapters.loading import load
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
            )
        ),
        *(
            ("Data/Hora", cell, "2025-08-31T18:00")
            for cell in (
                *("2025-08-31T18:00:00.000Z", "2025-08-31 14:00-04:00", "2025/08/31 18:00:00+00"),
                *("2025-08-31 18:00:00 UTC", "8/31/2025 6:00 PM", "31/08/2025 18h00", "45900,75"),
                *("31/08/2025 14:00 -0400", "1756663200", "1756663200000"),
            )
        ),
        ("fecha", "martes, 26 de agosto de 2025 12:30 a. m.", "2025-08-26T00:30"),
        ("time", "2025-08-31 18:00", "2025-08-31T18:00"),
        ("date;time", "2025-08-31;18:05", "2025-08-31T18:05"),
        ("data;hora", "2025-08-31;18", "2025-08-31T18:00"),
        ("date;time", "2025-08-31;0.75", "2025-08-31T18:00"),
        ("date;datetime", "2025-08-31;2025-08-31 18:00", "2025-08-31T18:00"),
        ("Año;Mes;Día", "2025;8;31", "2025-08-31T00:00"),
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
        (table("2025-01-01;2025-01-09", header="start_date;end_date"), "'start_date', 'end_date'.*with time"),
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
