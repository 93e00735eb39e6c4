"""Archives of folders, and the examples that refusals give."""

import re
import zipfile

import geopandas
import openpyxl
import pytest
import shapely

from nspp_geo.adapters.inspection import inspect
from nspp_geo.errors import InputError


def save(path, count, layer=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".csv":
        path.write_text("lon,lat\n" + "1,2\n" * count)
    elif path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path) if path.exists() else openpyxl.Workbook()
        sheet = book.create_sheet(layer)
        for row in [("lon", "lat")] + [(1, 2)] * count:
            sheet.append(row)
        book.save(path)
    else:
        points = geopandas.GeoDataFrame(geometry=[shapely.Point(1, 2)] * count, crs=4326)
        points.to_file(path, layer=layer, driver="OpenFileGDB" if path.suffix == ".gdb" else None)


def zipped(folder, archive, separator="/"):
    """As file managers make them, with an entry for each folder."""
    with zipfile.ZipFile(archive, "w") as packed:
        for path in sorted(folder.rglob("*")):
            name = separator.join(path.relative_to(folder).parts) + separator * path.is_dir()
            packed.writestr(name, b"" if path.is_dir() else path.read_bytes())
    return archive


@pytest.mark.parametrize("separator", ["/", "\\"])
@pytest.mark.parametrize("member", ["fires/2022.csv", "Data/fires.gdb", "a/b/fires.shp"])
def test_an_archive_may_hold_folders(tmp_path, member, separator):
    save(tmp_path / "in" / member, 3)
    assert inspect(zipped(tmp_path / "in", tmp_path / "a.zip", separator))["events"] == 3


def test_a_geodatabase_may_be_zipped_without_its_folder(tmp_path):
    save(tmp_path / "fires.gdb", 3)
    assert inspect(zipped(tmp_path / "fires.gdb", tmp_path / "a.zip"))["events"] == 3


@pytest.mark.parametrize(
    ("first", "second", "is_zipped"),
    [
        (("f.gdb", "A"), ("f.gdb", "B"), True),
        (("in/f.gpkg", "A b"), ("in/f.gpkg", "B"), True),
        (("f.gpkg", "A"), ("f.gpkg", "B"), False),
        (("f.shp", None), ("old/f.shp", None), True),
        (("f.gpkg", "f"), ("f.shp", None), True),
        (("f.xlsx", "May"), ("f.xlsx", "June"), True),
        (("f.xlsx", "May"), ("f.xlsx", "June"), False),
    ],
)
def test_the_example_in_a_refusal_works_as_typed(tmp_path, first, second, is_zipped):
    for count, (name, layer) in enumerate((first, second), 1):
        save(tmp_path / "all" / name, count, layer)
    given = zipped(tmp_path / "all", tmp_path / "a.zip") if is_zipped else tmp_path / "all" / first[0]
    with pytest.raises(InputError) as refusal:
        inspect(given)
    assert inspect(re.search(r'as (?:in )?"(.*?)"', str(refusal.value))[1])["events"] == 1


def test_a_title_is_not_listed_as_the_columns(tmp_path, read):
    rows = [("", "", "", "Area"), ("No", "X-ENGAGE", "Y-ENGAGE", "Forest"), ("1", "22.5", "38.5", "0.5")]
    book = openpyxl.Workbook()
    book.active.append(["Fires of 2021"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="it has 'No', 'X-ENGAGE'"):
        inspect(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="it has 'No', 'X-ENGAGE'"):
        read("\n".join(map(";".join, rows)))
