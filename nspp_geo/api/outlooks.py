"""The public face of an outlook. The outputs are imported where they are used."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import xarray as xr

from nspp_geo.adapters.paths import as_tiles, files_among
from nspp_geo.adapters.points.recent import read_recent
from nspp_geo.adapters.points.sources import as_inputs
from nspp_geo.adapters.vector.zones import read_zones
from nspp_geo.adapters.weather.stations import read_stations
from nspp_geo.api.outlook_options import OutlookOptions
from nspp_geo.outlook.forecaster import Forecaster
from nspp_geo.outlook.issue import Issue, zone_outlooks
from nspp_geo.outputs.formats.strict_json import json_value
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.outlook.summary import summarise
from nspp_geo.posterior.geometry.output_grid import output_grid
from nspp_geo.text.languages import LanguageName

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def issue_outlook(
    forecaster: Forecaster,
    points: Any,
    options: OutlookOptions,
    reading: Mapping[str, Any],
    pixel: float | None,
) -> Issue:
    """Read the new files, and forecast. `reading` overrides the options with which the fit's were read."""
    study = forecaster.study
    output_grid(study.window, pixel)  # refuses a bad pixel before a long read
    assert not isinstance(options.date, str)
    recent = read_recent(points, study, forecaster.record.season, options.date, reading)
    forecaster.season_of(recent.before, options.days)  # and this a bad date
    stations = None
    if options.weather is not None:
        stations = read_stations(
            options.weather, study, forecaster.days_of_weather(recent.before, options.days)
        )
    return forecaster.issue(recent, options.days, stations, pixel, is_date_given=options.date is not None)


def input_files(points: Any, options: OutlookOptions) -> tuple[Path, ...]:
    """Those that no output may replace."""
    return files_among([*as_inputs(points), *as_tiles(options.weather)])


class Outlook:
    """A forecast of the next days, with the season so far. `Posterior.outlook` makes one.

    Intervals hold 90%. Maps and tables come in the study's CRS.
    """

    def __init__(self, issue: Issue, files: tuple[Path, ...] = ()) -> None:
        self._issue = issue
        self._files = files

    def __repr__(self) -> str:
        issue = self._issue
        lower, upper = issue.limits
        return (
            f"<Outlook: date={issue.date}, days={issue.days}, events={issue.events:.1f}, {lower=}, {upper=}>"
        )

    def intensity(self) -> xr.DataArray:
        """Map the events to expect.

        Returns:
            Events per km² in the outlook's days, NaN off the window.
        """
        return self._issue.intensity()

    def totals(self, zones: Any, *, zone_name: str | None = None) -> gpd.GeoDataFrame:
        """Give each zone's outlook and its season so far.

        Args:
            zones: Polygons, as a GeoDataFrame, a file or a place's name.
            zone_name: Their column of names.

        Returns:
            The columns of zones.csv, with the zone that expects the most events first.
        """
        study = self._issue.study
        return zone_outlooks(self._issue, read_zones(zones, study.crs, name=zone_name, unit=study.unit))

    def summary(self) -> dict[str, Any]:
        """Give the window's figures.

        Returns:
            What summary.json holds, less its list of files.
        """
        return json_value(summarise(self._issue))

    def plot(self, kind: str = "outlook", *, ax: Axes | None = None) -> Figure:
        """Draw a map or a chart with matplotlib.

        Args:
            kind: "outlook" or "anomaly" for that map, or "season" for the running totals.
            ax: The axes to draw on.

        Returns:
            The figure. A new one does not belong to pyplot: a notebook shows it, and a script saves it.
        """
        from nspp_geo.outputs.outlook.plots import plot

        return plot(self._issue, kind, [] if ax is None else [ax])

    def export(
        self,
        folder: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        zones: Any = None,
        zone_name: str | None = None,
        title: str | None = None,
        tiles: str | None = None,
        language: LanguageName = "en",
    ) -> dict[str, Any]:
        """Write the bulletin, the maps and the tables to a folder, whole or not at all.

        Args:
            folder: It is made if need be.
            overwrite: Replace an earlier outlook.
            zones: Polygons to rank, as a GeoDataFrame, a file or a place's name.
            zone_name: Their column of names.
            title: The heading of the bulletin and the web map.
            tiles: The URL of the web map's basemap, with {z}, {x} and {y}.
            language: That of the bulletin and the web map: "en", "pt" or "es".

        Returns:
            The content of summary.json.

        Raises:
            OutputError: The folder cannot be written, or holds a result.
        """
        from nspp_geo.outputs.outlook.export import export

        options = ExportOptions(zones=zones, zone_name=zone_name, tiles=tiles, language=language, title=title)
        summary = export(self._issue, Path(folder), options, overwrite=overwrite, inputs=self._files)
        return json_value(summary)
