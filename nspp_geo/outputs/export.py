"""Write a result's folder: all of it, or nothing."""

import json
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nspp_geo.adapters.paths import files_among
from nspp_geo.errors import InputError, OutputError
from nspp_geo.forecast.history import check_forecastable
from nspp_geo.outputs import destination
from nspp_geo.outputs.claiming import claimed
from nspp_geo.outputs.formats.geojson import write_geojson
from nspp_geo.outputs.formats.geotiff import write_geotiff
from nspp_geo.outputs.formats.strict_json import json_value
from nspp_geo.outputs.formats.tables import write_csv, write_geopackage
from nspp_geo.outputs.layers import LAYERS, FitContext, RasterLayer
from nspp_geo.outputs.options import ExportOptions, Zones
from nspp_geo.outputs.products import gather, zones_of
from nspp_geo.outputs.qgis.project import write_project
from nspp_geo.outputs.qgis.styles import style_file
from nspp_geo.outputs.report import render_report
from nspp_geo.outputs.staging import recover, staged
from nspp_geo.outputs.themes import Theme, Themes
from nspp_geo.outputs.webmap import check_tiles, render_map
from nspp_geo.posterior import storage
from nspp_geo.posterior.geometry.output_grid import output_grid
from nspp_geo.posterior.intensity.surfaces import exceedance_threshold, period_label
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study
from nspp_geo.text.languages import in_language
from nspp_geo.text.messages import Message, localised


def checked_options(study: Study, options: ExportOptions) -> ExportOptions:
    """The options with their zones read. It refuses those that could not give outputs, and needs no fit."""
    output_grid(study.window, options.pixel)
    check_tiles(options.tiles)
    if options.exceed is not None:
        exceedance_threshold(study, options.exceed)
    if options.forecast:
        check_forecastable(study)
    if options.zones is None and options.zone_name is not None:
        raise InputError(Message("export.name_without_zones"))
    return replace(options, zones=zones_of(study, options))


def check_destination(
    folder: str | os.PathLike[str],
    overwrite: bool,
    study: Study | None = None,
    options: ExportOptions | None = None,
) -> None:
    """Refuse a folder that cannot take a result. With the study, this covers every file and input."""
    folder = Path(folder)
    options = options or ExportOptions()
    names = _names(FitContext(study, options))
    inputs = _inputs(study, options)
    destination.check_writable(folder)
    destination.check_replaceable(folder, names, inputs, overwrite)
    # Until the study is read, the rest of an earlier result may be inputs, which stay where they are.
    destination.check_closed(folder, destination.displaced_files(folder, names, inputs) if study else names)


def export(
    result: Result,
    folder: str | os.PathLike[str],
    options: ExportOptions | None = None,
    *,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Write every output, and return the content of summary.json. On failure the folder is as it was."""
    folder = Path(folder).expanduser()
    with claimed(folder):
        return _export(result, folder, options or ExportOptions(), overwrite)


def _export(result: Result, folder: Path, options: ExportOptions, overwrite: bool) -> dict[str, Any]:
    started = time.perf_counter()
    names = _names(FitContext.of(result, options))
    inputs = _inputs(result.study, options)
    destination.check_writable(folder)
    with _failures_explained(folder):
        recover(folder)
    new = names
    if not overwrite and _is_saved_in(result, folder):
        new = [name for name in names if name != destination.POSTERIOR]
    destination.check_replaceable(folder, new, inputs, overwrite)
    destination.check_closed(folder, destination.displaced_files(folder, new, inputs))
    products = gather(result, checked_options(result.study, options))
    with _failures_explained(folder), staged(folder) as stage:
        themes = Themes(products)
        write_for_gis(themes, stage.new)
        _write_pages(themes, stage.new)
        if destination.POSTERIOR in new:
            storage.save(result, stage.new / destination.POSTERIOR, products.matching)
        seconds = result.run.seconds + time.perf_counter() - started
        summary = json_value(products.summary) | {"seconds": round(seconds, 3), "files": sorted(names)}
        text = json.dumps(summary, indent=2, allow_nan=False)
        (stage.new / destination.SUMMARY).write_text(text + "\n", encoding="ascii")
        destination.check_replaceable(folder, new, inputs, overwrite)  # some drives have no locks
        sidecars = [path.name for path in stage.new.glob("*.aux.xml")]
        stage.publish(sidecars + new, destination.displaced_files(folder, new, inputs))
    return summary


def write_for_gis(themes: Themes, folder: Path) -> None:
    """Write the layers, their styles, their tables and the QGIS project."""
    products = themes.products
    by_file = {theme.layer.file: theme for theme in themes.by_key.values() if theme.layer.file}
    with in_language(products.options.language):
        for file, theme in by_file.items():
            _write_layer(theme, products.result.study, folder / file)
        write_project(themes, folder / destination.PROJECT)


def _write_layer(theme: Theme[Any], study: Study, path: Path) -> None:
    layer = theme.layer
    content = theme.content
    style = style_file(theme)
    path.with_name(destination.style_name(path.name)).write_text(style, encoding="utf-8")
    if isinstance(layer, RasterLayer):
        mark = {"provisional": "yes"} if theme.provisional else {}
        labels = {"long_name": localised(theme.band), "period": period_label(study), **mark}
        write_geotiff(content.assign_attrs(labels), path)
        return
    if path.suffix == ".geojson":
        write_geojson(content, path)
    else:
        write_geopackage(content, path, style, localised(theme.reading))
    if layer.table:
        write_csv(content.drop(columns="geometry"), path.with_name(layer.table))


def _write_pages(themes: Themes, folder: Path) -> None:
    pages = {
        destination.MAP: render_map(themes, themes.products.options.tiles),
        destination.REPORT: render_report(themes),
    }
    for name, text in pages.items():
        (folder / name).write_text(text, encoding="utf-8", errors="replace")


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


def _names(context: FitContext) -> list[str]:
    return destination.file_names(layer for layer in LAYERS if layer.is_wanted(context))


def _inputs(study: Study | None, options: ExportOptions) -> list[Path]:
    zones = options.zones.files if isinstance(options.zones, Zones) else files_among([options.zones])
    return [*(study.files if study else ()), *zones]


def _is_saved_in(result: Result, folder: Path) -> bool:
    """Whether the folder has just this fit's posterior.nc, which then has no need to be replaced."""
    if (folder / destination.SUMMARY).exists() or not (folder / destination.POSTERIOR).is_file():
        return False
    try:
        saved = storage.read(folder / destination.POSTERIOR)
    except InputError:
        return False
    return np.array_equal(saved.draws.nodes, result.draws.nodes)
