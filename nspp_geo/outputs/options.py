"""The choices that change the outputs and need no refit. Nothing heavy is imported here."""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from nspp_geo.errors import InputError
from nspp_geo.options import Flag, check_options
from nspp_geo.options.checks import whole_number
from nspp_geo.options.parsing import parse_threshold
from nspp_geo.text.languages import LanguageName
from nspp_geo.text.messages import Message

if TYPE_CHECKING:
    import geopandas as gpd

    from nspp_geo.study import Study

_output = partial(Flag, group="Output")

PRINTED = ("pixel", "zones", "zone_name", "language", "title")  # the options that a printed page takes
MOST_REGIMES = 100
LONGEST_TITLE = 200  # characters


def _one_line(keyword: str, title: object) -> str | None:
    line = " ".join(str(title).split())
    if len(line) > LONGEST_TITLE:
        raise InputError(Message("export.long_title", most=LONGEST_TITLE, given=len(line)))
    return line or None


@dataclass(frozen=True, eq=False)
class Zones:
    """Zones that have been read, so that no later step and no other machine needs their file.

    Attributes:
        polygons: With their `name`, in the study's CRS.
        source: The input's name, for the record.
        files: Where it lies on this computer, so that no output replaces it.
    """

    polygons: "gpd.GeoDataFrame"
    source: str
    files: tuple[Path, ...]


@dataclass(frozen=True, eq=False)
class ExportOptions:
    """The arguments of `Posterior.export`."""

    pixel: Annotated[
        float | None, _output("The side of a pixel, in metres.", "METRES", toolbox="Pixel size in metres")
    ] = None
    zones: Annotated[
        "str | os.PathLike[str] | gpd.GeoDataFrame | Zones | None",
        _output("Polygons to rank, such as municipalities.", "FILE", typed=str),
    ] = None
    zone_name: Annotated[str | None, _output("The column that names the zones.", "COLUMN")] = None
    exceed: Annotated[
        float | str | None,
        _output(
            "Map the chance of passing so many events per km², or a multiple of the average such as 2x.",
            "VALUE",
            typed=str,
            parse=parse_threshold,
            toolbox="Map the chance of passing (events per km², or 2x the average)",
        ),
    ] = None
    forecast: Annotated[
        bool,
        _output(
            "Map the same season next year. A study of seasons always does.",
            toolbox="Forecast the same season next year",
        ),
    ] = False
    regimes: Annotated[
        int | None,
        _output(
            "The number of regimes. By default a rule chooses.", "K", check=whole_number(1, MOST_REGIMES)
        ),
    ] = None
    tiles: Annotated[
        str | None, _output("The URL of the web map's basemap, with {z}, {x} and {y}.", "URL")
    ] = None
    language: Annotated[
        LanguageName, _output("The language of the map, the report and the QGIS project.", toolbox="Language")
    ] = "en"
    title: Annotated[
        str | None, _output("The heading of the pages.", "TEXT", check=_one_line, toolbox="Title")
    ] = None

    @property
    def zones_source(self) -> str | None:
        """The name of the zones' input, once they have been read."""
        return self.zones.source if isinstance(self.zones, Zones) else None

    def __post_init__(self) -> None:
        check_options(self)

    def forecasts(self, study: "Study | None") -> bool:
        """Whether there is to be a forecast. A study of seasons always has one, as has one read for sizes."""
        if self.forecast or study is None:
            return self.forecast
        return study.seasons is not None or "size" in study.reading or "large" in study.reading
