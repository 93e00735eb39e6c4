"""Remake outlines/ from the world map that comes with QGIS: python datasets/outlines.py WORLD_MAP.gpkg"""

import gzip
import json
import sys
import unicodedata
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely
from babel import Locale

_TOLERANCE = 0.03  # degrees, which is about the source's own accuracy
_DECIMALS = 2

# FIRMS spells a country as the source does, with underscores and no accents, but for these.
_IN_FIRMS = {
    "ALA": "Aland_Islands",
    "ATF": "French_Southern_and_Antarctic_Lands",
    "ATG": "Antigua_and_Barbuda",
    "BIH": "Bosnia_and_Herzegovina",
    "BLM": "Saint-Barthelemy",
    "BRN": "Brunei_Darussalam",
    "CAF": "Central_African_Republic",
    "CIV": "Cote_d_Ivoire",
    "COD": "Democratic_Republic_of_the_Congo",
    "COG": "Republic_of_Congo",
    "CPV": "Cape_Verde",
    "CZE": "Czech_Republic",
    "DOM": "Dominican_Republic",
    "FSM": "Federated_States_of_Micronesia",
    "GMB": "The_Gambia",
    "GNQ": "Equatorial_Guinea",
    "HMD": "Heard_I_and_McDonald_Islands",
    "KNA": "Saint_Kitts_and_Nevis",
    "KOR": "Republic_of_Korea",
    "LAO": "Lao_PDR",
    "MAF": "Saint-Martin",
    "MKD": "Macedonia_Former_Yugoslav_Republic_of",
    "MNP": "Northern_Mariana_Islands",
    "PRK": "Dem_Rep_Korea",
    "PYF": "French_Polynesia",
    "RUS": "Russian_Federation",
    "SPM": "Saint_Pierre_and_Miquelon",
    "SSD": "South_Sudan",
    "SWZ": "Swaziland",
    "UMI": "United_States_Minor_Outlying_Islands",
    "USA": "United_States",
    "VCT": "Saint_Vincent_and_the_Grenadines",
    "VIR": "United_States_Virgin_Islands",
}
# The source has these as provinces, and FIRMS as countries.
_TERRITORIES = {
    "GLP": ("GLP", "GP", "Guadeloupe"),
    "GUF": ("GUF", "GF", "French_Guiana"),
    "MTQ": ("MTQ", "MQ", "Martinique"),
    "MYT": ("MYT", "YT", "Mayotte"),
    "NSV": ("SJM", "SJ", "Svalbard_and_Jan_Mayen"),
    "REU": ("REU", "RE", "Reunion"),
}
# Of Brazil's states, in the order of their names without accents.
_STATE_CODES = "AC AL AP AM BA CE DF ES GO MA MT MS MG PA PB PR PE PI RJ RN RS RO RR SC SP SE TO"


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()


def _countries(world_map: str, provinces: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    source = gpd.read_file(world_map, layer="countries").dropna(subset="NAME")
    codes = source["ISO_A3"].replace("-99", "XKX")  # Kosovo, as geoBoundaries has it
    names = source["NAME"].map(lambda name: _plain(name).replace(" Is.", " Islands").replace(" ", "_"))
    territories = provinces[provinces["gu_a3"].isin(_TERRITORIES)]
    mainlands = gpd.GeoDataFrame(
        {"code": codes, "iso2": source["iso_a2"], "firms": codes.map(_IN_FIRMS).fillna(names)},
        geometry=shapely.difference(source.make_valid(), territories.union_all().buffer(_TOLERANCE)),
    )
    overseas = gpd.GeoDataFrame(
        [_TERRITORIES[unit] for unit in territories["gu_a3"]],
        columns=["code", "iso2", "firms"],
        geometry=territories.geometry.to_numpy(),
    )
    countries = pd.concat([mainlands, overseas])
    assert set(countries["iso2"]) <= set(Locale("en").territories)
    return countries


def _states(provinces: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    states = provinces[provinces["iso_a2"] == "BR"].sort_values(
        "name", key=lambda names: names.map(_plain).str.lower()
    )
    return gpd.GeoDataFrame({"code": _STATE_CODES.split()}, geometry=states.geometry.to_numpy())


def _write(features: gpd.GeoDataFrame, name: str) -> None:
    shapes = shapely.simplify(shapely.make_valid(features.geometry.to_numpy()), _TOLERANCE)
    outlines = features.drop(columns="geometry").assign(outline=shapely.to_wkt(shapes, _DECIMALS))
    text = json.dumps(outlines.sort_values("code").to_dict("records"))
    path = Path(__file__).with_name("outlines") / f"{name}.json.gz"
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    all_provinces = gpd.read_file(sys.argv[1], layer="states_provinces")
    _write(_countries(sys.argv[1], all_provinces), "countries")
    _write(_states(all_provinces), "brazil")
