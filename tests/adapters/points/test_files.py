"""A table gives the same result however it was saved, and a bad file gives one clear message."""

import gzip
import io
import json
import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from nspp_geo.adapters import limits
from nspp_geo.adapters.inspection import inspect
from nspp_geo.adapters.points import cautions
from nspp_geo.errors import InputError

HEADER = "município,lon,lat,date\n"
ROWS = "Poconé,-56.5,-16.25,2025-05-01\nSão Félix,-51.5,-11.75,2025-05-20\nCuiabá,-57.0,-14.0,2025-06-30\n"
CLEAN = HEADER + ROWS
EXPECTED = {"read": 3, "events": 2, "first": "2025-05-01", "last": "2025-05-20", "centroid": [-54.0, -14.0]}
TOWNS = {"Municipio": ["poconé", "SÃO FÉLIX"]}  # so that the text must be decoded rightly too


def figures(*paths):
    account = inspect(list(paths), where=TOWNS)
    assert account["warnings"] == []
    return {name: account[name] for name in EXPECTED}


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    buffer = io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


SHEET = [
    ["Focos de calor"],
    [],
    [None, "Município", "Longitude", "Latitude", "Data"],
    [None, "Poconé", -56.5, -16.25, datetime(2025, 5, 1), "a note beside the table"],
    [],
    [None, "São Félix", "-51,5", " -11.75 ", "20/05/2025"],
    [None, "Cuiabá", -57, -14, datetime(2025, 6, 30)],
]

SAVED = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850", "mac_roman")
    },
    "stray byte": CLEAN.encode().replace("Poconé".encode(), "Poconé".encode("cp1252")),
    "separate accents": CLEAN.replace("é", "e\u0301"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace("São Félix", '"São Félix"').replace(",", "  "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": '"' + CLEAN.replace(",", '","').replace(".", ",").replace("\n", '"\n"')[:-1],
    "padded": CLEAN.replace(",", " , "),
    "capitals": HEADER.upper() + ROWS,
    "units in names": "Município,Longitude (°),Latitude [graus],Data do foco\n" + ROWS,
    "title": "Latitude and longitude of fires\n\n" + CLEAN,
    "details": "Latitude:,-14,Longitude:,-54\nExported:,2025-07-01\n" + CLEAN,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "empty rows": HEADER + "\n   \n" + ROWS + ",,,\n\n",
    "trailing separators": HEADER + ROWS.replace("\n", ",\n"),
    "header repeated": CLEAN.replace("Cuiabá", HEADER + "Cuiabá"),
    "line break in a cell": CLEAN.replace("Cuiabá", '"Cuiabá,\nMT"'),
    "stray quotation mark": CLEAN.replace("São", '"São'),
    "two stray quotation marks": CLEAN.replace("Poconé", '"Poconé').replace("Cuiabá", 'Cuiabá"'),
    "R's row names": '"município" "lon" "lat" "date"\n'
    + "".join('"{}" "{}" {} {} {}\n'.format(at, *row.split(",")) for at, row in enumerate(ROWS.splitlines())),
    "nul": CLEAN.replace("Poconé", "Poconé\0"),
    "code fence": "```csv\n" + CLEAN + "```\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"a/other.CSV": CLEAN, "Readme.txt": "lon,lat\n1,2", "__MACOSX/._other.csv": "\0"}),
    "xlsx": workbook(notes=[["Made on Monday"]], fires=SHEET),
    "zip with other tables": zipped({"codes.csv": "code,meaning\n1,fire", "fires.csv": CLEAN}),
    "darwin core archive": zipped(
        {"meta.xml": "", "rights.txt": "", "multimedia.txt": "id\ttype"}
        | dict.fromkeys(["occurrence.txt", "verbatim.txt", "event.txt"], CLEAN.replace(",", "\t"))
    ),
    "zipped xlsx": zipped({"fires.xlsx": workbook(fires=SHEET)}),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_way_a_table_was_saved_changes_nothing(write, way):
    suffix = {"gzip": "csv.gz", "zip": "zip", "zipped xlsx": "zip", "xlsx": "XLSX"}.get(way, "csv")
    assert figures(write(SAVED[way], f"points.{suffix}")) == EXPECTED


def test_several_files_may_differ_in_layout(write):
    first = write(HEADER + ROWS.partition("\n")[0], "first.csv")
    second = write("Fecha;Latitud;Longitud;Municipio\n20/5/25;-11,75;-51,5;Sao Felix\n30/6/25;-14;-57;Cuiabá")
    assert figures(first, second) == EXPECTED
    both = zipped({"1.csv": first.read_bytes(), "2.csv": second.read_bytes()})
    assert figures(write(both, "both.zip")) == EXPECTED


def test_another_script_is_detected(read):
    text = "город,lon,lat\n" + "Нижний Новгород,44,56.3\nСанкт-Петербург,30.3,59.9\nМосква,37.6,55.7\n" * 9
    assert read(text.encode("cp1251"), where={"город": "москва"})["events"] == 9


def test_of_several_sheets_one_must_be_named(write):
    path = write(workbook(may=SHEET, june=[["lon", "lat"], [1, 2]]), "fires.xlsx")
    with pytest.raises(InputError, match=r"sheets 'may', 'june'.*fires\.xlsx:may"):
        inspect(path)
    assert inspect(f"{path}:June")["centroid"] == [1, 2]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "", "is empty"),
        ("a.csv", "\ufeff\r\n", "is empty"),
        ("a.csv", HEADER, "no rows of data"),
        ("a.csv", "-56.5,-16.2\n-51.5,-11.7\n", "no header"),
        ("a.csv", "a;b\n1;2\n", "it has 'a', 'b'.*x and y"),
        ("a.csv", "Latitude and longitude\na,b\n1,2\n", "it has 'a', 'b'"),
        ("a.csv", "lon,lat\n-56,5,-16,25\n-51,5,-11,75\n", "more cells than the header.*semicolons"),
        ("a.csv", CLEAN.replace("Poconé", '"Poconé, MT'), "quotation mark on line 2"),
        (
            "a.csv",
            CLEAN.replace("Poconé", '"Poconé, MT').replace("Cuiabá", 'Cuiabá"'),
            "quotation mark on line 2",
        ),
        ("a.csv", "<!DOCTYPE html>\n<title>Not found</title>", "web page"),
        ("a.tif", b"II*\0" + bytes(range(256)), "not a table"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "Save it as xlsx or CSV"),
        ("a.xlsx", zipped({"a.txt": "text"}), "not a sound xlsx"),
        ("a.xlsx", workbook(fires=SHEET)[:-50], "cut short"),
        ("a.csv.gz", gzip.compress(CLEAN.encode())[:-12], "cut short"),
        ("a.zip", zipped({"a.csv": CLEAN})[:-30], "cut short"),
        ("a.zip", zipped({"a.pdf": "%PDF"}), "holds no CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_bad_file_is_named_with_the_cause(write, name, content, message):
    with pytest.raises(InputError, match=message) as refusal:
        inspect(write(content, name))
    assert name in str(refusal.value)


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        inspect(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is not a file"):
        inspect(tmp_path)


def test_an_empty_file_among_several_is_reported(write):
    account = inspect([write(CLEAN), write(HEADER, "june.csv")])
    assert account["events"] == 3
    assert "june.csv has no rows" in account["warnings"][0]


@pytest.mark.parametrize(
    "pack", [str.encode, lambda text: gzip.compress(text.encode()), lambda text: zipped({"a.csv": text})]
)
def test_the_unpacked_size_is_limited(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 5000)
    assert read(pack(HEADER + ROWS * 10))["read"] == 30
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(pack(HEADER + ROWS * 100))


def test_the_rows_are_limited_in_each_file_and_in_all(write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    assert inspect(write(CLEAN))["read"] == 3
    old_line_ends = write((CLEAN + ROWS).replace("\n", "\r"), "b.csv")
    for points in (write(CLEAN + ROWS, "a.csv"), old_line_ends, [write(CLEAN)] * 2, [(1, 2)] * 4):
        with pytest.raises(InputError, match="limit of 3 rows"):
            inspect(points)


def test_a_file_that_just_fills_a_spreadsheet_is_doubted(read, monkeypatch):
    monkeypatch.setattr(cautions, "SHEET_ROWS", 4)
    assert "rows were probably lost" in read(CLEAN)["warnings"][0]


def test_rows_keep_their_values_across_batches(read):
    account = read("lon,lat\n" + "".join(f"{row / 1000},{row % 2 + 1}\n" for row in range(45_000)))
    assert account["centroid"] == pytest.approx([22.4995, 1.5])


FRAME = pd.read_csv(io.StringIO(CLEAN))
RECORDS = FRAME.to_dict("records")
NESTED = [
    {"município": town, "date": day, "at": {"latitude": y, "longitude": x}}
    for town, x, y, day in FRAME.values
]
LISTED = [{"município": town, "date": day, "at": [x, y]} for town, x, y, day in FRAME.values]
RECORD_FILES = {
    **{f"{orient}.json": FRAME.to_json(orient=orient) for orient in ("records", "columns", "split", "table")},
    "lines.jsonl": FRAME.to_json(orient="records", lines=True),
    "answer.txt": json.dumps({"count": 3, "facets": [], "results": RECORDS}),
    "nested.json": json.dumps(NESTED),
    "listed.json": json.dumps(LISTED),
    "utf16.json": json.dumps(RECORDS, ensure_ascii=False).encode("utf-16"),
    "packed.json.gz": gzip.compress(json.dumps(RECORDS).encode()),
    "plain.parquet": FRAME.to_parquet(),
    "indexed.parquet": FRAME.astype({"date": "datetime64[s]"}).set_index("date").to_parquet(),
    "listed.parquet": pd.DataFrame(LISTED).to_parquet(),
    "parquet.zip": zipped({"a.parquet": FRAME.to_parquet(), "codes.csv": "code,meaning\n1,fire"}),
}


@pytest.mark.parametrize("name", RECORD_FILES)
def test_json_and_parquet_may_hold_plain_tables(write, name):
    assert figures(write(RECORD_FILES[name], name)) == EXPECTED


def test_a_member_of_an_archive_may_be_named(write):
    path = write(
        zipped(
            {"2024/a.csv": "lon,lat\n1,2", "2025/a.csv": CLEAN, "2025/b.xlsx": workbook(x=SHEET, y=SHEET)}
        ),
        "a.zip",
    )
    assert figures(f"{path}:2025/a.csv") == figures(f"{path}:B.xlsx:y") == EXPECTED
    assert inspect(f"{path}:2024/a.csv")["sources"] == {"points": ["a.zip:2024/a.csv"]}
    with pytest.raises(InputError, match="Name it with its folder"):
        inspect(f"{path}:a.csv")
    with pytest.raises(InputError, match=r"holds no file .b\.csv"):
        inspect(f"{write(zipped({'a.csv': CLEAN}), 'b.zip')}:b.csv")


def test_quotation_marks_in_gbifs_tables_are_text(read):
    text = 'locality\tdecimalLongitude\tdecimalLatitude\tremarks\n"Old mill\t1\t2\t5" wide\nford\t3\t4\t\n'
    assert read(text)["centroid"] == [2, 3]


def test_a_spare_last_column_is_not_taken_for_row_names(read):
    with pytest.raises(InputError, match="more cells than the header"):
        read("id,lon,lat\n1,10,20,30\n2,11,21,31")


def test_what_holds_for_every_yearly_file_is_noted_once_and_the_rest_by_name(tmp_path):
    paths = [tmp_path / f"{year}.zip" for year in (2021, 2022, 2023)]
    for path, header in zip(paths, ("date", "date", "acq_date"), strict=True):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("a.csv", f"lon,lat,{header}\n-56,-13,{path.stem}-05-01\n")
    assert inspect(paths)["notes"] == [
        "Read a.csv in 2021.zip, a.csv in 2022.zip, a.csv in 2023.zip.",
        "a.csv in 2021.zip (like the other 2 inputs): took 'lon', 'lat' as degrees in WGS 84.",
        "a.csv in 2021.zip: took the dates from 'date'.",
        "a.csv in 2022.zip: took the dates from 'date'.",
        "a.csv in 2023.zip: took the dates from 'acq_date'.",
    ]
