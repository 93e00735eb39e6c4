"""Write a result's folder: all of it, or nothing."""

import os
import time
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nspp_geo.adapters.paths import files_among
from nspp_geo.errors import InputError
from nspp_geo.forecast.history import check_forecastable
from nspp_geo.outputs import destination
from nspp_geo.outputs.destination import Contents
from nspp_geo.outputs.formats.strict_json import json_value
from nspp_geo.outputs.layers import FORECAST, LAYERS, FitContext, RasterLayer, VectorLayer
from nspp_geo.outputs.options import ExportOptions, Zones
from nspp_geo.outputs.products import gather, with_own_window, zones_of
from nspp_geo.outputs.qgis.project import write_project
from nspp_geo.outputs.report import render_report
from nspp_geo.outputs.themes import Theme, Themes
from nspp_geo.outputs.webmap import check_tiles, render_map
from nspp_geo.outputs.writing import publishing, write_layer, write_page, write_summary
from nspp_geo.posterior import storage
from nspp_geo.posterior.geometry.output_grid import output_grid
from nspp_geo.posterior.intensity.surfaces import exceedance_threshold, period_label
from nspp_geo.posterior.parallel import in_background
from nspp_geo.posterior.regions.matching import match_regions
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study
from nspp_geo.text.languages import in_language
from nspp_geo.text.messages import Message

_BESIDE_LAYERS = (destination.PROJECT, destination.MAP, destination.REPORT, destination.POSTERIOR)


def checked_options(study: Study, options: ExportOptions) -> ExportOptions:
    """The options with their zones read. It refuses those that could not give outputs, and needs no fit."""
    output_grid(study.window, options.pixel)
    check_tiles(options.tiles)
    if options.exceed is not None:
        exceedance_threshold(study, options.exceed)
    if options.forecasts(study):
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
    contents = contents_of(_names(FitContext(study, options)), _inputs(study, options))
    destination.check_usable(folder, contents, overwrite)
    # Until the study is read, the rest of an earlier result may be inputs, which stay where they are.
    destination.check_closed(
        folder, destination.displaced_files(folder, contents) if study else contents.names
    )


def contents_of(names: list[str], inputs: Collection[Path]) -> Contents:
    """Those of a fit that writes some files."""
    return Contents(
        names,
        destination.file_names(LAYERS, (destination.PLAN, *_BESIDE_LAYERS)),
        destination.POSTERIOR,
        inputs,
    )


def export(
    result: Result,
    folder: str | os.PathLike[str],
    options: ExportOptions | None = None,
    *,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Write every output, and return the content of summary.json. On failure the folder is as it was."""
    started = time.perf_counter()
    folder = Path(folder).expanduser()
    options = options or ExportOptions()
    names = _names(FitContext.of(result, options))
    is_saved = not overwrite and _is_saved_in(result, folder)
    new = [name for name in names if not (is_saved and name == destination.POSTERIOR)]
    contents = contents_of(new, _inputs(result.study, options))
    with publishing(folder, contents, overwrite) as stage, in_background() as thread:
        options = checked_options(result.study, options)
        matching = match_regions(result)
        # Saving holds Python's lock, which the pixels' summaries free.
        saving = (
            None
            if is_saved
            else thread.submit(storage.save, with_own_window(result), stage / destination.POSTERIOR, matching)
        )
        products = gather(result, options, matching)
        themes = Themes(products)
        write_for_gis(themes, stage)
        write_page(render_map(themes, options.tiles), stage / destination.MAP)
        write_page(render_report(themes), stage / destination.REPORT)
        if products.forecast is not None:
            from nspp_geo.outputs.plan import write_plan  # reportlab is slow to import

            write_plan(themes, stage / destination.PLAN)
        if saving is not None:
            saving.result()
        seconds = result.run.seconds + time.perf_counter() - started
        summary = json_value(products.summary) | {"seconds": round(seconds, 3), "files": sorted(names)}
        write_summary(summary, stage)
    return summary


def write_for_gis(themes: Themes, folder: Path) -> None:
    """Write the layers, their styles, their tables and the QGIS project."""
    language = themes.products.options.language
    period = period_label(themes.products.result.study)

    def write_layers(of_a_kind: list[Theme[Any]]) -> None:
        with in_language(language):
            for theme in of_a_kind:
                write_layer(theme, folder, period)

    with in_background() as thread, in_language(language):
        rasters = thread.submit(write_layers, themes.files(RasterLayer))
        write_layers(themes.files(VectorLayer))
        write_project(themes, folder / destination.PROJECT)
        rasters.result()


def _names(context: FitContext) -> list[str]:
    plan = [destination.PLAN] * FORECAST.is_met(context)
    return destination.file_names(
        (layer for layer in LAYERS if layer.is_wanted(context)), [*plan, *_BESIDE_LAYERS]
    )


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
