"""Write an outlook's folder: all of it, or nothing."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from nspp_geo.outlook.issue import Issue
from nspp_geo.outputs import destination
from nspp_geo.outputs.captions import credits_of
from nspp_geo.outputs.destination import Contents
from nspp_geo.outputs.export import checked_options
from nspp_geo.outputs.options import ExportOptions, Zones
from nspp_geo.outputs.outlook.bulletin import write_bulletin
from nspp_geo.outputs.outlook.layers import LAYERS, Morning, layers_for, themes_of
from nspp_geo.outputs.outlook.summary import summarise
from nspp_geo.outputs.outlook.webmap import map_content
from nspp_geo.outputs.webmap.page import render_page
from nspp_geo.outputs.writing import publishing, write_layer, write_page, write_summary
from nspp_geo.text.languages import in_language
from nspp_geo.text.messages import Message

_PAGES = (destination.BULLETIN, destination.MAP)


def _contents(zones: Zones | None, inputs: Collection[Path]) -> Contents:
    names = destination.file_names(layers_for(zones is not None), _PAGES)
    spared = [*inputs, *(zones.files if zones else ())]
    return Contents(names, destination.file_names(LAYERS, _PAGES), destination.BULLETIN, spared)


def check_destination(folder: Path, overwrite: bool) -> None:
    """Refuse, before any work, a folder that cannot take an outlook."""
    destination.check_usable(folder, _contents(None, ()), overwrite)


def export(
    issue: Issue,
    folder: Path,
    options: ExportOptions,
    *,
    overwrite: bool,
    inputs: Collection[Path],
) -> dict[str, Any]:
    """Write every output, and return the content of summary.json. On failure the folder is as it was."""
    zones = checked_options(issue.study, options).zones
    assert zones is None or isinstance(zones, Zones)
    contents = _contents(zones, inputs)
    heading = options.title or Message(
        "page.fire_outlook" if issue.study.account.satellites else "page.outlook"
    )
    credits = credits_of(issue.study, zones.source if zones else None)
    with publishing(folder.expanduser(), contents, overwrite) as stage, in_language(options.language):
        themes = themes_of(Morning(issue, zones))
        period = Message("raster.period", first=issue.period[0], last=issue.period[1])
        for theme in themes.values():
            write_layer(theme, stage, period if theme.layer.key == "outlook" else theme.values["season"])
        write_bulletin(issue, themes, heading, credits, stage / destination.BULLETIN)
        write_page(
            render_page(map_content(issue, themes, heading, options.tiles, credits)), stage / destination.MAP
        )
        summary = summarise(issue) | {"files": sorted(contents.names)}
        write_summary(summary, stage)
    return summary
