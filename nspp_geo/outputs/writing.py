"""Writing a result's files into its folder: all of them, or none."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from nspp_geo.errors import OutputError
from nspp_geo.outputs import destination
from nspp_geo.outputs.claiming import claimed
from nspp_geo.outputs.destination import Contents
from nspp_geo.outputs.formats.geojson import write_geojson
from nspp_geo.outputs.formats.geotiff import write_geotiff
from nspp_geo.outputs.formats.strict_json import json_value
from nspp_geo.outputs.formats.tables import write_csv, write_geopackage
from nspp_geo.outputs.layers import RasterLayer
from nspp_geo.outputs.qgis.styles import style_file
from nspp_geo.outputs.staging import recover, staged
from nspp_geo.outputs.themes import Theme
from nspp_geo.text.messages import Message, localised


@contextmanager
def publishing(folder: Path, contents: Contents, overwrite: bool) -> Iterator[Path]:
    """A hidden folder to write into. If the context ends well, its files replace any earlier result."""
    with claimed(folder):
        destination.check_writable(folder)
        with _failures_explained(folder):
            recover(folder)
        destination.check_replaceable(folder, contents, overwrite)
        destination.check_closed(folder, destination.displaced_files(folder, contents))
        with _failures_explained(folder), staged(folder) as stage:
            yield stage.new
            destination.check_replaceable(folder, contents, overwrite)  # some drives have no locks
            sidecars = [path.name for path in stage.new.glob("*.aux.xml")]
            stage.publish([*sidecars, *contents.names], destination.displaced_files(folder, contents))


def write_layer(theme: Theme[Any], folder: Path, period: str) -> None:
    """Write a layer's file, its style and any table. `period` goes into a raster's metadata."""
    layer = theme.layer
    content = theme.content
    path = folder / layer.file
    style = style_file(theme)
    path.with_name(destination.style_name(path.name)).write_text(style, encoding="utf-8")
    if isinstance(layer, RasterLayer):
        mark = {"provisional": "yes"} if theme.provisional else {}
        write_geotiff(content.assign_attrs(long_name=localised(theme.band), period=period, **mark), path)
        return
    if path.suffix == ".geojson":
        write_geojson(content, path)
    else:
        write_geopackage(content, path, style, localised(theme.reading))
    if layer.table:
        write_csv(content.drop(columns="geometry"), path.with_name(layer.table))


def write_page(text: str, path: Path) -> None:
    """Write some HTML."""
    path.write_text(text, encoding="utf-8", errors="replace")


def write_summary(summary: dict[str, Any], folder: Path) -> None:
    """Write summary.json."""
    text = json.dumps(json_value(summary), indent=2, allow_nan=False)
    (folder / destination.SUMMARY).write_text(text + "\n", encoding="ascii")


@contextmanager
def _failures_explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        first = error.__cause__ or error
        if isinstance(first, OutputError):
            raise
        cause = getattr(first, "strerror", None) or str(first)
        raise OutputError(Message("export.failed", folder=folder, cause=cause.rstrip("."))) from error
