"""The public face of a comparison. The outputs are imported where they are used."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import xarray as xr

from nspp_geo.adapters.vector.zones import read_zones
from nspp_geo.comparison.change import Change
from nspp_geo.outputs.comparison.summary import summarise
from nspp_geo.outputs.formats.strict_json import json_value
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.text.languages import LanguageName

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Comparison:
    """What differs between two fits of one window. `Posterior.compare` makes one.

    Every ratio is the second's events over the first's, for the same time observed. Intervals hold 95%. Maps
    and tables come in the first fit's CRS.
    """

    def __init__(self, change: Change) -> None:
        self._change = change

    def __repr__(self) -> str:
        ratio, lower, upper = self._change.level
        return f"<Comparison: {ratio=:.2f}, {lower=:.2f}, {upper=:.2f}>"

    def ratio(self) -> xr.Dataset:
        """Map the ratio, and where it is credibly not 1.

        Returns:
            Rasters `ratio`, its `lower` and `upper` limit, and `pattern`, which is the ratio over the whole
                window's. `ratio_change` and `pattern_change` are 1 where those are credibly above 1, −1
                where they are credibly below it, and otherwise 0. All are NaN off the window.
        """
        return self._change.maps.copy(deep=True)

    def totals(self, zones: Any, *, zone_name: str | None = None) -> gpd.GeoDataFrame:
        """Compare each zone.

        Args:
            zones: Polygons, as a GeoDataFrame, a file or a place's name.
            zone_name: Their column of names.

        Returns:
            The columns of zones.csv, with the zones that differ most first.
        """
        study = self._change.study
        return self._change.zones(read_zones(zones, study.crs, name=zone_name, unit=study.unit))

    def summary(self) -> dict[str, Any]:
        """Give the window's figures.

        Returns:
            What summary.json holds, less its zones and its list of files.
        """
        return json_value(summarise(self._change))

    def plot(self, kind: str = "ratio", *, ax: Axes | None = None) -> Figure:
        """Draw a map with matplotlib. What is credible is hatched.

        Args:
            kind: "ratio", or "pattern" for the ratio with the level taken out.
            ax: The axes to draw on.

        Returns:
            The figure. A new one does not belong to pyplot: a notebook shows it, and a script saves it.
        """
        from nspp_geo.outputs.comparison.plots import plot

        return plot(self._change, kind, [] if ax is None else [ax])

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
        """Write the page to print, the maps and the tables to a folder, whole or not at all.

        Args:
            folder: It is made if need be.
            overwrite: Replace an earlier comparison.
            zones: Polygons to compare, as a GeoDataFrame, a file or a place's name.
            zone_name: Their column of names.
            title: The heading of the pages.
            tiles: The URL of the web map's basemap, with {z}, {x} and {y}.
            language: That of the pages: "en", "pt" or "es".

        Returns:
            The content of summary.json.

        Raises:
            OutputError: The folder cannot be written, or holds a result.
        """
        from nspp_geo.outputs.comparison.export import export

        options = ExportOptions(zones=zones, zone_name=zone_name, tiles=tiles, language=language, title=title)
        return json_value(export(self._change, Path(folder), options, overwrite=overwrite))
