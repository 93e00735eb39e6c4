"""Write a placement's folder: all of it, or nothing."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from nspp_geo.outputs import destination, palette
from nspp_geo.outputs.destination import Contents
from nspp_geo.outputs.formats.tables import add_layer, write_csv, write_geopackage
from nspp_geo.outputs.layers import VectorLayer
from nspp_geo.outputs.placement.printed import Subject, describe, write_printed
from nspp_geo.outputs.qgis.styles import style_file
from nspp_geo.outputs.themes import Theme
from nspp_geo.outputs.writing import publishing, write_summary
from nspp_geo.placement.bases import Placement
from nspp_geo.text.languages import in_language
from nspp_geo.text.messages import localised

FORMAT_VERSION = 1
_FILE = "bases.gpkg"
_TABLE = "bases.csv"
_NAMES = [_FILE, _TABLE, destination.BASES, destination.SUMMARY]
BASES = VectorLayer(
    "bases",
    _FILE,
    lambda bases: bases.drop(columns="district"),
    look="dots",
    colour=palette.SOURCE_COLOUR,
    size=3.5,
)
DISTRICTS = VectorLayer(
    "districts", _FILE, lambda bases: bases.drop(columns="geometry").set_geometry("district"), look="outline"
)


def contents(inputs: Collection[Path]) -> Contents:
    """Those of any placement."""
    return Contents(_NAMES, _NAMES, destination.BASES, inputs)


def summarise(placement: Placement, subject: Subject) -> dict[str, Any]:
    """The content of summary.json, less its files."""
    bases = placement.bases
    return {
        "format_version": FORMAT_VERSION,
        "bases": int((~bases["existing"]).sum()),
        "existing": int(bases["existing"].sum()),
        "reach_km": placement.reach / 1000,
        "large": subject.definition is not None,
        "share_reached": bases["share_added"].sum(),
        "share_of_existing": bases["share_added"][bases["existing"]].sum(),
        "further_shares": placement.further.tolist(),
        "gap": placement.gap,
        "sites": placement.sites,
        "headlines": describe(placement, subject),
        "warnings": subject.warnings,
    }


def export(
    placement: Placement, subject: Subject, folder: Path, inputs: Collection[Path], overwrite: bool
) -> dict[str, Any]:
    """Write every output, and return the content of summary.json. On failure the folder is as it was."""
    points, districts = (
        Theme(layer, layer.compute(placement.bases), None, {}) for layer in (BASES, DISTRICTS)
    )
    with (
        publishing(folder.expanduser(), contents(inputs), overwrite) as stage,
        in_language(subject.options.language),
    ):
        write_geopackage(points.content, stage / _FILE, style_file(points), localised(points.reading))
        add_layer(
            districts.content,
            stage / _FILE,
            DISTRICTS.key,
            style_file(districts),
            localised(districts.reading),
        )
        write_csv(points.content.drop(columns="geometry"), stage / _TABLE)
        write_printed(placement, subject, stage / destination.BASES)
        summary = summarise(placement, subject) | {"files": sorted(_NAMES)}
        write_summary(summary, stage)
    return summary
