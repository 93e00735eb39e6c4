"""Write a comparison's folder: all of it, or nothing."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from nspp_geo.comparison.change import Change
from nspp_geo.outputs import destination
from nspp_geo.outputs.captions import credits_of
from nspp_geo.outputs.comparison.layers import LAYERS, ZONES, Pair, layers_for, themes_of
from nspp_geo.outputs.comparison.printed import write_printed
from nspp_geo.outputs.comparison.summary import summarise
from nspp_geo.outputs.comparison.webmap import map_content
from nspp_geo.outputs.destination import Contents
from nspp_geo.outputs.export import checked_options
from nspp_geo.outputs.options import ExportOptions, Zones
from nspp_geo.outputs.webmap.page import render_page
from nspp_geo.outputs.writing import publishing, write_layer, write_page, write_summary
from nspp_geo.posterior.intensity.surfaces import period_label
from nspp_geo.text.languages import in_language
from nspp_geo.text.messages import Message

_PAGES = (destination.COMPARISON, destination.MAP)


def _contents(has_zones: bool, inputs: Collection[Path]) -> Contents:
    names = destination.file_names(layers_for(has_zones), _PAGES)
    return Contents(names, destination.file_names(LAYERS, _PAGES), destination.COMPARISON, inputs)


def check_destination(folder: Path, overwrite: bool) -> None:
    """Refuse, before any work, a folder that cannot take a comparison."""
    destination.check_usable(folder, _contents(False, ()), overwrite)


def export(change: Change, folder: Path, options: ExportOptions, *, overwrite: bool) -> dict[str, Any]:
    """Write every output, and return the content of summary.json. On failure the folder is as it was."""
    zones = checked_options(change.study, options).zones
    assert zones is None or isinstance(zones, Zones)
    first = change.first.study
    second = change.second.study
    contents = _contents(zones is not None, [*first.files, *second.files, *(zones.files if zones else ())])
    heading = options.title or Message("compare.title")
    period = Message("raster.periods", first=period_label(first), second=period_label(second))
    credits = credits_of(first, zones.source if zones else None)
    with publishing(folder.expanduser(), contents, overwrite) as stage, in_language(options.language):
        themes = themes_of(Pair(change, zones))
        for theme in themes.values():
            write_layer(theme, stage, period)
        write_printed(change, themes, heading, credits, stage / destination.COMPARISON)
        write_page(
            render_page(map_content(change, themes, heading, options.tiles, credits)), stage / destination.MAP
        )
        table = None if zones is None else themes[ZONES.key].content
        summary = summarise(change, table) | {"files": sorted(contents.names)}
        write_summary(summary, stage)
    return summary
