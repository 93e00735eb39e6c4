import codecs

import pandas as pd
import pytest

from nspp_geo.outputs.formats.tables import as_text, write_csv


@pytest.mark.parametrize("name", ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1+1", "\t=1+1", "＝1+1"])
def test_a_formula_gets_an_apostrophe(name):
    assert as_text(name).startswith("'")
    assert as_text(name).replace("'", "") == name


def test_a_spreadsheet_that_splits_at_semicolons_finds_no_formula_either():
    assert as_text("North;=1+1") == "North;'=1+1"


def test_ordinary_names_and_numbers_are_left_alone(tmp_path):
    names = ["Ji-Paraná", 'São José, "Xingu"', "Figueirópolis D'Oeste", "two\nlines", "東京"]
    table = pd.DataFrame({"rank": pd.array([1, 2, 3, 4, None]), "name": names, "change": -1.5})
    write_csv(table, tmp_path / "zones.csv")
    raw = (tmp_path / "zones.csv").read_bytes()
    assert raw.startswith(codecs.BOM_UTF8 + "rank,name,change\r\n1,Ji-Paraná,-1.5\r\n".encode())
    assert raw.endswith("\r\n,東京,-1.5\r\n".encode())
    assert pd.read_csv(tmp_path / "zones.csv")["name"].tolist() == names
