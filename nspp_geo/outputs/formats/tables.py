"""GeoPackages that carry their own style, and CSV files that spreadsheets open safely."""

import io
import re
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio.raw
import shapely
from numpy.typing import NDArray

# Newer versions add nothing that these files need, and long-term releases of QGIS warn about them.
_VERSION = "1.2"

# The table in which QGIS keeps a GeoPackage's styles. The caller flushes the whole file once.
_STYLE_TABLE = """
    PRAGMA synchronous = OFF;
    CREATE TABLE layer_styles (
        id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT, f_table_schema TEXT,
        f_table_name TEXT, f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT,
        useAsDefault BOOLEAN, description TEXT, owner TEXT, ui TEXT, update_time DATETIME
    );
    INSERT INTO gpkg_contents (table_name, data_type, identifier)
    VALUES ('layer_styles', 'attributes', 'layer_styles');
"""
_DEFAULT_STYLE = """
    INSERT INTO layer_styles
    VALUES (NULL, '', '', :layer, 'geom', :layer, :style, '', 1, :description, '', '', NULL)
"""

# Where a spreadsheet would start a formula: at the start of a cell, or of the cell that it makes by
# splitting at semicolons or tabs, as Excel does in much of Europe and South America.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


def write_geopackage(features: gpd.GeoDataFrame, path: Path, style: str, description: str) -> None:
    """Write one layer, named as the file is, with a QML `style` as its default."""
    path.write_bytes(_geopackage(features, path.stem, description))
    with closing(sqlite3.connect(path)) as database:
        database.executescript(_STYLE_TABLE)
        database.execute(_DEFAULT_STYLE, {"layer": path.stem, "style": style, "description": description})
        database.commit()


def add_layer(features: gpd.GeoDataFrame, path: Path, layer: str, style: str, description: str) -> None:
    """Add another, in the same CRS, to what `write_geopackage` wrote. Its name must be one of our own."""
    with closing(sqlite3.connect(path)) as database:
        database.execute("ATTACH ':memory:' AS other")
        database.deserialize(_geopackage(features, layer, description), name="other")
        (definition,) = database.execute(
            "SELECT sql FROM other.sqlite_master WHERE name = ?", [layer]
        ).fetchone()
        database.execute(definition)
        for table in (layer, "gpkg_contents", "gpkg_geometry_columns"):
            database.execute(f"INSERT INTO main.{table} SELECT * FROM other.{table}")
        database.execute(_DEFAULT_STYLE, {"layer": layer, "style": style, "description": description})
        database.commit()


def _geopackage(features: gpd.GeoDataFrame, layer: str, description: str) -> bytes:
    """Points or polygons, written to memory: GDAL only logs some failed writes, where Python would raise.

    `to_file` would spend ten times as long, searching for an EPSG code that resembles the CRS.
    """
    content = io.BytesIO()
    table = features.drop(columns=features.geometry.name)
    are_points = bool((shapely.get_type_id(features.geometry.array) == shapely.GeometryType.POINT).all())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")  # local coordinates have none
        pyogrio.raw.write(
            content,
            shapely.to_wkb(features.geometry.array),
            [_plain_array(table[name]) for name in table],
            table.columns,
            field_mask=[table[name].isna().to_numpy() for name in table],
            layer=layer,
            driver="GPKG",
            geometry_type="Point" if are_points else "MultiPolygon",
            promote_to_multi=not are_points,
            crs=None if features.crs is None else features.crs.to_wkt(),
            dataset_options={"VERSION": _VERSION},
            layer_options={"DESCRIPTION": description, "SPATIAL_INDEX": not are_points},
        )
    return content.getvalue()


def _plain_array(column: pd.Series) -> NDArray[Any]:
    """Whole numbers stay whole where some are missing."""
    return column.to_numpy(int, na_value=0) if pd.api.types.is_integer_dtype(column) else column.to_numpy()


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table as Excel expects one: UTF-8 with a byte order mark, and CRLF."""
    safe = table.map(lambda value: as_text(value) if isinstance(value, str) else value)
    safe.to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n", float_format="%.6g")


def as_text(cell: str) -> str:
    """Text with an apostrophe wherever a spreadsheet would see a formula.

    >>> as_text("=1+1"), as_text("Ji-Paraná")
    ("'=1+1", 'Ji-Paraná')
    """
    return _FORMULA_START.sub(r"\1'", cell)
