"""The public face of a finished fit.

The outputs are imported where they are used: a script that wants only numbers need not load the plotting
and web libraries.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import xarray as xr

from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.vector.zones import read_zones
from nspp_geo.api.outlook_options import READING, OutlookOptions
from nspp_geo.api.place_options import PlaceOptions
from nspp_geo.api.places import read_places
from nspp_geo.errors import InputError, NsppWarning, OutputError
from nspp_geo.forecast.large.next_season import forecast_large
from nspp_geo.forecast.large.wording import doubts_about
from nspp_geo.forecast.next_season import Forecast, make_forecast
from nspp_geo.forecast.trends import has_trends, trend_map
from nspp_geo.forecast.zones import zone_table
from nspp_geo.options import documents, from_arguments, keywords_for
from nspp_geo.outputs.formats.strict_json import json_value
from nspp_geo.outputs.options import PRINTED, ExportOptions
from nspp_geo.posterior import storage
from nspp_geo.posterior.checks.convergence import Diagnostics, diagnose
from nspp_geo.posterior.checks.pseudo_likelihood import pseudo_log_likelihood
from nspp_geo.posterior.clusters.probable import probable_clusters
from nspp_geo.posterior.drivers.coefficients import coefficients
from nspp_geo.posterior.geometry.output_grid import attributes
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.pointwise import correlation_maps, intensity_at
from nspp_geo.posterior.intensity.stratified import stratified_integral
from nspp_geo.posterior.intensity.surfaces import BACKGROUND, background_surfaces, surfaces
from nspp_geo.posterior.regions.boundaries import boundary_concentration, boundary_probability
from nspp_geo.posterior.regions.matching import Matching, match_regions
from nspp_geo.posterior.regions.partition import INTENSITY_LIMITS, partition, partition_draws, region_bounds
from nspp_geo.posterior.regions.regimes import find_regimes
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study, study_facts
from nspp_geo.text.facts import facts_as_html
from nspp_geo.text.languages import LanguageName
from nspp_geo.text.messages import Message

if TYPE_CHECKING:
    import folium
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from nspp_geo.api.comparisons import Comparison
    from nspp_geo.api.outlooks import Outlook
    from nspp_geo.outlook.forecaster import Forecaster
    from nspp_geo.outputs.themes import Themes


def open(path: str | os.PathLike[str]) -> Posterior:
    """Read the posterior.nc that `Posterior.save`, `Posterior.export` or the command wrote.

    Args:
        path: The file, from this release or any earlier one.

    Returns:
        The fit, as it was saved.

    Raises:
        InputError: The file is missing, damaged, foreign or from a later release.
    """
    return Posterior(storage.read(path))


class Posterior:
    """A fitted model, from `fit` or `open`.

    Intensities are events per km² over the observed period, and intervals hold 95%. Maps and tables come in
    the study's CRS. `pixel` is in metres; by default the window's longer side has 400 to 500 pixels.

    Points are (longitude, latitude) pairs, or a GeoSeries in any CRS. Polygons are a GeoDataFrame, a file or
    a place's name. With local coordinates, both are in the study's `unit`, and results are in metres.
    """

    def __init__(self, result: Result) -> None:
        self.result = result
        self._intensity = FittedIntensity(result)
        self._shown: Themes | None = None

    def __repr__(self) -> str:
        chains, draws, regions = self.result.draws.bounds.shape
        converged = self.diagnostics().converged
        return f"<Posterior: events={len(self.study.events)}, {regions=}, {chains=}, {draws=}, {converged=}>"

    def _repr_html_(self) -> str:
        from nspp_geo.outputs.summary import fit_facts

        return facts_as_html(
            "Posterior", study_facts(self.study) | fit_facts(self.result, self.diagnostics())
        )

    @property
    def study(self) -> Study:
        """The events, window and covariates that were fitted."""
        return self.result.study

    def intensity(self, *, pixel: float | None = None, exceed: float | str | None = None) -> xr.Dataset:
        """Map where events were dense in the observed period, clusters included.

        Each draw is averaged over the part of a pixel that lies in the window, so a coarser pixel has a
        narrower interval. To add a raster up, weight the pixels on the edge by their share inside.

        Args:
            pixel: The side of a pixel, in metres. The limit is 16 million pixels.
            exceed: A threshold in events per km², or a multiple of the window's average such as "2x".

        Returns:
            Rasters `mean`, `sd`, `lower` and `upper`, NaN off the window. `exceed` adds `exceedance`, the
                probability of passing it. An exposure adds `rate_mean`, which is NaN where that is 0.
        """
        return surfaces(self._intensity, pixel, exceed).drop_vars(BACKGROUND)

    def background(self, *, pixel: float | None = None) -> xr.Dataset:
        """Map where events would fall if the period were run again. Without clusters it is the intensity.

        Args:
            pixel: The side of a pixel, in metres.

        Returns:
            Rasters `mean` and `sd` of the intensity with the particular clusters averaged out.
        """
        return background_surfaces(self.result, pixel).rename(background_mean="mean", background_sd="sd")

    def clusters(self) -> gpd.GeoDataFrame:
        """List the probable clusters of two events or more.

        Returns:
            A point for each, the largest first, with the columns of clusters.gpkg.
        """
        return probable_clusters(self.result)

    def intensity_at(self, points: Any) -> gpd.GeoDataFrame:
        """Give the intensity at some places.

        Args:
            points: (longitude, latitude) pairs, or a GeoSeries.

        Returns:
            The `mean`, `sd`, `lower` and `upper` at each, in order. NaN off the window.
        """
        table = intensity_at(self._intensity, read_places(points, self.study))
        return table.set_axis(points.index) if isinstance(points, gpd.GeoSeries | gpd.GeoDataFrame) else table

    def totals(self, zones: Any, *, zone_name: str | None = None, forecast: bool = False) -> gpd.GeoDataFrame:
        """Count the observed and the expected events in the part of each zone that lies in the window.

        Args:
            zones: Polygons, which may overlap. An event on a border counts in the first only.
            zone_name: Their column of names.
            forecast: Add the next season's count with its 90% interval, a rank by that, the trend and the
                busiest month. Events with sizes add the large fires and the total size.

        Returns:
            The columns of zones.csv, the densest zone first. The index is each one's position in `zones`.
        """
        polygons = read_zones(zones, self.study.crs, name=zone_name, unit=self.study.unit)
        if not forecast:
            return zone_table(self._intensity, polygons, None, None)
        forecast_map = self.forecast()
        large = forecast_large(self._forecast, forecast_map)
        return zone_table(self._intensity, polygons, self._forecast, forecast_map, large)

    def integral(self, polygons: Any, *, strata: int = 2000, seed: int = 0) -> xr.DataArray:
        """Give the paper's unbiased estimate of the expected events in an area.

        Its own noise widens the draws, most of all on sharp hotspots, so use `totals` for intervals.

        Args:
            polygons: Their union within the window is the area.
            strata: About so many pieces each get one uniform point, afresh in every draw.
            seed: Of those points.

        Returns:
            Draws with dims (chain, draw). With clusters they are at most 500.
        """
        union = read_zones(polygons, self.study.crs, unit=self.study.unit).union_all()
        return stratified_integral(self._intensity, union, strata, seed)

    def correlation(self, points: Any, *, pixel: float | None = None) -> xr.DataArray:
        """Map the posterior correlation between the intensity at some places and everywhere else.

        Args:
            points: (longitude, latitude) pairs, or a GeoSeries.
            pixel: The side of a pixel, in metres.

        Returns:
            Dims (point, y, x). `.rio.to_raster("correlation.tif")` writes a band for each point.
        """
        return correlation_maps(self._intensity, read_places(points, self.study), pixel)

    def regimes(self, count: int | None = None) -> gpd.GeoDataFrame:
        """Cut the window into the Voronoi regions whose means describe the background best.

        They are a summary, so an edge is no break. `partition` has the model's own regions.

        Args:
            count: Their number, up to 100. By default a rule chooses, from 1 to 20.

        Returns:
            The regimes from the densest down, with the properties of regimes.geojson.
        """
        return find_regimes(self._intensity, ExportOptions(regimes=count).regimes)

    def partition(self) -> gpd.GeoDataFrame:
        """Give the draw of the partition that agrees best with all others, by Binder's loss.

        Labels swap between chains, so in every other draw a region's match is the one that overlaps it most.

        Returns:
            The regions from west to east, with the properties of partition.geojson.
        """
        return partition(self._intensity, self._matching).drop(columns=INTENSITY_LIMITS)

    def partition_draws(self, count: int = 100) -> gpd.GeoDataFrame:
        """Give a sample of the drawn partitions.

        Args:
            count: The most draws to take, from all chains.

        Returns:
            A row for each region of each. A `label` holds within its draw only.
        """
        return partition_draws(self.result, count)

    def boundaries(self, *, distance: float | None = None) -> gpd.GeoDataFrame:
        """Say how closely the draws' edges keep to the lines between the regions of `partition`.

        Args:
            distance: In metres. By default, 1% of the window's diagonal.

        Returns:
            A line for each pair of neighbours. `concentration` is the probability of an edge within
                `distance`, averaged along it: near 1 at a break that the data support, or where the chains
                have not mixed. `shift_m` is the median distance to a draw's nearest edge.
        """
        return boundary_concentration(self.result, self._matching, distance)

    def boundary_probability(
        self, *, pixel: float | None = None, distance: float | None = None
    ) -> xr.DataArray:
        """Map where the regions' edges lie.

        Args:
            pixel: The side of a pixel, in metres.
            distance: In metres. By default, 1% of the window's diagonal.

        Returns:
            The share of draws with an edge within `distance` of each pixel's centre.
        """
        return boundary_probability(self.result, pixel, distance)

    def bounds(self) -> xr.DataArray:
        """Give each region's bound λ*. Under the adaptive prior the data hardly limit it.

        Returns:
            Draws with dims (chain, draw, region), matched to the regions of `partition`.
        """
        return region_bounds(self.result, self._matching)

    def coefficients(self) -> dict[str, dict[str, Any]]:
        """Give the change in the link's argument for one unit of each covariate, or for twice a distance.

        Returns:
            By covariate, its `mean`, `lower` and `upper`. Regional ones are averaged over the window, and
                also listed under `regions`.
        """
        return coefficients(self.result, self._matching)

    def effects(self) -> dict[str, dict[str, Any]]:
        """Give each covariate's effect as a ratio of expected events, had the window one value or another.

        Returns:
            By covariate, its `comparisons`, each with `at`, `against`, `mean`, `lower`, `upper` and a
                `sentence`. A distance, or a covariate that may bend, also has its `curve`.
        """
        from nspp_geo.outputs.drivers import describe_effects

        return json_value(describe_effects(self.result))

    def diagnostics(self) -> Diagnostics:
        """Say whether the chains agree.

        Returns:
            `converged` and `partition_converged`, with their evidence.
        """
        return diagnose(self.result.draws, self.study.window)

    def pseudo_log_likelihood(self) -> xr.Dataset:
        """Give the paper's measure of convergence. It can look converged while a small area is not.

        Returns:
            The `trace` of the log intensity summed over the events, less its integral; with clusters, that of
                the centroids. Also its `autocorrelation`, `ess` and `rhat`.
        """
        return pseudo_log_likelihood(self._intensity)

    def to_arviz(self) -> xr.DataTree:
        """Give the draws to ArviZ, as in `arviz_stats.summary(posterior.to_arviz())`.

        That needs `pip install "arviz-stats[xarray]"`. ArviZ 1 takes the tree as it is too, and earlier
        releases take it through `arviz.from_datatree`.

        Returns:
            The group `posterior` has `log_intensity`, the background at 500 points; `bound`; and where they
                apply `coefficient` and the number of `clusters`. `sample_stats` has each sweep's record.
        """
        return storage.arviz_tree(self.result, self._matching)

    def summary(self) -> dict[str, Any]:
        """Say what was read, chosen and found.

        Returns:
            What summary.json holds, less its list of files.
        """
        return json_value(self._themes(ExportOptions()).products.summary)

    def forecast(self, *, pixel: float | None = None) -> xr.DataArray:
        """Map the events to expect in the next season, or without one in the same period next year.

        Args:
            pixel: The side of a pixel, in metres.

        Returns:
            Events per km². The attribute `smoothing` says in words how it was made.

        Raises:
            InputError: The events have no dates.
        """
        raster = self._forecast.raster(self.background(pixel=pixel)["mean"])
        return raster.assign_attrs(attributes(smoothing=raster.attrs["smoothing"]))

    def large_forecast(self, *, pixel: float | None = None) -> xr.Dataset:
        """Map next season's large fires, as `load`'s `size` and `large` define them.

        Args:
            pixel: The side of a pixel, in metres.

        Returns:
            Rasters `large_forecast`, in fires per km², and `large_share`, the chance that a fire is large.

        Raises:
            InputError: The events have no dates, or no sizes.

        Warns:
            NsppWarning: There are too few large fires to learn from, so the map leans on all fires.
        """
        large = forecast_large(self._forecast, self.forecast(pixel=pixel))
        if large is None:
            raise InputError(Message("sizes.none"))
        for warning in doubts_about(large):
            warnings.warn(warning, NsppWarning, stacklevel=2)
        return large.rasters

    def trend(self, *, pixel: float | None = None) -> xr.DataArray:
        """Map the places that are rising and falling.

        Args:
            pixel: The side of a pixel, in metres.

        Returns:
            The chance that a place's share of the events is rising from season to season.

        Raises:
            InputError: There are fewer than three whole seasons.
        """
        if not has_trends(self.study):
            raise InputError(Message("trend.too_few"))
        return trend_map(self.study, pixel)

    @documents(OutlookOptions)
    def outlook(
        self,
        points: Any,
        *,
        date: date | str | None = None,
        days: int = 7,
        weather: Any = None,
        pixel: float | None = None,
        x: str | None = None,
        y: str | None = None,
        time: str | None = None,
        date_order: str | None = None,
        crs: Any = None,
        where: Mapping[str, Any] | None = None,
    ) -> Outlook:
        """Forecast the next days from this season's events, with no new sampling.

        The events are read as the fit's own were. An option that is given here replaces the fit's.

        Args:
            points: This season's events, in any form that `load` takes. There may be none yet.
            date: The first day to forecast, by default the day after the last row. Later rows are not read.
            weather: Daily weather that reaches back over the fit's seasons: a table of stations or a NetCDF
                grid, as a file, a DataFrame or an xarray Dataset, or a list of them.
            pixel: The side of the maps' pixels, in metres.
            x: The column of longitudes or eastings.
            y: That of latitudes or northings.
            time: That of dates.
            date_order: "dmy", "mdy" or "ymd".
            crs: The CRS of points that state none.
            where: Columns, and the values to keep. `{}` keeps all rows.

        Returns:
            The outlook, with the season so far.

        Raises:
            InputError: An input cannot be used, or the fit has no season before this one.

        Warns:
            NsppWarning: The rows are stale, have gaps or come from another satellite.
        """
        from nspp_geo.api.outlooks import Outlook, input_files, issue_outlook

        arguments = locals()
        options = from_arguments(OutlookOptions, arguments)
        reading = {keyword: arguments[keyword] for keyword in READING}
        issue = issue_outlook(self._forecaster, points, options, reading, pixel)
        for warning in issue.warnings:
            warnings.warn(warning, NsppWarning, stacklevel=2)
        return Outlook(issue, input_files(points, options))

    def compare(self, other: Posterior, *, pixel: float | None = None) -> Comparison:
        """Find what differs in another fit of the same window, such as a later period or another cause.

        Args:
            other: The second fit. Ratios are its events over this one's, for the same time observed.
            pixel: The side of the maps' pixels, in metres.

        Returns:
            The comparison.

        Raises:
            InputError: The fits are of different windows.

        Warns:
            NsppWarning: They have no dates, or differ in their months, their satellites or their merging.
        """
        from nspp_geo.api.comparisons import Comparison
        from nspp_geo.comparison.change import Change

        if not isinstance(other, Posterior):
            raise InputError(Message("compare.not_a_fit", kind=type(other).__name__))
        change = Change.between(self.result, other.result, pixel)
        for warning in change.warnings:
            warnings.warn(warning, NsppWarning, stacklevel=2)
        return Comparison(change)

    @documents(PlaceOptions)
    def place(
        self,
        *,
        bases: int,
        reach_km: float,
        candidates: Any = None,
        existing: Any = None,
        large: bool = False,
        folder: str | os.PathLike[str] | None = None,
        overwrite: bool = False,
        pixel: float | None = None,
        zones: Any = None,
        zone_name: str | None = None,
        language: LanguageName = "en",
        title: str | None = None,
    ) -> gpd.GeoDataFrame:
        """Choose the bases that bring the most of next season's fires within reach, in a straight line.

        Args:
            folder: Where to write the layers and the printed page, if anywhere.
            overwrite: Replace an earlier result there.
            pixel: The side of the forecast's pixels, in metres.
            zones: Polygons, after which the new bases are named.
            zone_name: Their column of names.
            language: That of the page.
            title: Its heading.

        Returns:
            A point for each base, with its `district` and the `share_added`. `attrs` has what summary.json
                holds, such as the `gap` to the best choice.

        Raises:
            InputError: An argument cannot be used, or the fit has no forecast.
        """
        from nspp_geo.api.placing import place

        arguments = locals()
        outputs = ExportOptions(**{keyword: arguments[keyword] for keyword in PRINTED})
        path = None if folder is None else Path(folder).expanduser()
        table, summary = place(self.result, from_arguments(PlaceOptions, arguments), outputs, path, overwrite)
        for warning in summary["warnings"]:
            warnings.warn(warning, NsppWarning, stacklevel=2)
        table.attrs = json_value(summary)
        return table

    @documents(PointOptions)
    def validate(
        self,
        points: Any,
        *,
        pixel: float | None = None,
        x: str | None = None,
        y: str | None = None,
        time: str | None = None,
        date_order: str | None = None,
        crs: Any = None,
        unit: str | None = None,
        start: date | str | None = None,
        end: date | str | None = None,
        season: str | None = None,
        where: Mapping[str, Any] | None = None,
        centroids: bool | None = None,
        merge: bool | None = None,
        merge_km: float | None = None,
        merge_days: float | None = None,
        size: str | None = None,
        large: float | None = None,
        zones: Any = None,
        zone_name: str | None = None,
        folder: str | os.PathLike[str] | None = None,
        overwrite: bool = False,
        language: LanguageName = "en",
        title: str | None = None,
    ) -> dict[str, Any]:
        """Score the fit and its forecast against other events, beside a kernel estimate and a flat map.

        The events are read as the fit's own were: with its columns, CRS, filters, days of the year and
        merging. An option that is given here replaces the fit's.

        Args:
            points: The other events.
            pixel: The side of the maps' pixels, in metres.
            x: The column of longitudes or eastings.
            y: That of latitudes or northings.
            time: That of dates.
            date_order: "dmy", "mdy" or "ymd".
            crs: The CRS of points that state none.
            unit: "m" or "km", for local coordinates.
            start: The first day to keep.
            end: The last day to keep.
            season: The days to keep of every year.
            where: Columns, and the values to keep. `{}` keeps all rows.
            merge: Whether to merge detections into events.
            merge_km: How close those must be in space.
            merge_days: And in time.
            zones: Polygons, in each of which the forecast is set against what came.
            zone_name: Their column of names.
            folder: Where to write that as a printed page and a table, if anywhere.
            overwrite: Replace an earlier result there.
            language: That of the page.
            title: Its heading.

        Returns:
            What `nspp-geo validate --json` prints, with the scores under `maps`, and those on any large
                fires under `large`.

        Warns:
            NsppWarning: The fit has seen these events, only one of the two sets was merged, or the fit's
                filter or season does not suit them.
        """
        from nspp_geo.api.validation import validate

        arguments = locals()
        outputs = ExportOptions(**{keyword: arguments[keyword] for keyword in PRINTED})
        path = None if folder is None else Path(folder).expanduser()
        return validate(
            self.result, points, outputs, path, overwrite, **keywords_for(PointOptions, arguments)
        )

    @documents(ExportOptions)
    def plot(
        self,
        kind: str = "mean",
        *,
        ax: Axes | Sequence[Axes] | None = None,
        pixel: float | None = None,
        zones: Any = None,
        zone_name: str | None = None,
        exceed: float | str | None = None,
        forecast: bool = False,
        regimes: int | None = None,
        tiles: str | None = None,
        language: LanguageName = "en",
        title: str | None = None,
    ) -> Figure:
        """Draw a map or a chart with matplotlib.

        | `kind` | Shows |
        | --- | --- |
        | mean, sd, background, background_sd, rate, exceedance, forecast, trend, boundaries | That raster |
        | large_forecast, large_share | Those of large fires |
        | partition | The events, and the regions of the most typical draw |
        | regimes | The regimes, numbered from the densest down |
        | zones | The 20 densest zones, with intervals |
        | seasons | The calendar, the years and the track record |
        | coefficients, effects | Coefficients for one standard deviation; the curves |
        | bounds | Each region's λ*, or under the adaptive prior its mean intensity |
        | trace | The pseudo log-likelihood by chain, and its autocorrelation |
        | residuals, k_function | The report's two checks |

        Args:
            kind: One of the above.
            ax: The axes to draw on. Of a kind with several panels, as many are drawn as there are axes.
            zones: Polygons, for "zones".
            exceed: The threshold, for "exceedance".
            forecast: Rank the zones by their forecast.
            tiles: Unused, so that the options of `export` can be passed as they are.

        Returns:
            The figure. A new one does not belong to pyplot: a notebook shows it, and a script saves it.
        """
        from nspp_geo.outputs.plots import OF_A_FORECAST, plot

        forecast = forecast or kind in OF_A_FORECAST
        options = from_arguments(ExportOptions, locals())
        return plot(self._themes(options), kind, ax)

    @documents(ExportOptions)
    def explore(
        self,
        *,
        pixel: float | None = None,
        zones: Any = None,
        zone_name: str | None = None,
        exceed: float | str | None = None,
        forecast: bool = False,
        regimes: int | None = None,
        tiles: str | None = None,
        language: LanguageName = "en",
        title: str | None = None,
    ) -> folium.Map:
        """Make the interactive map.

        Args:
            zones: Polygons to rank, as a GeoDataFrame, a file or a place's name.

        Returns:
            A map for a notebook, or for its `save`. If you add folium's own markers or layers, the page links
                to the libraries on the internet that those need.
        """
        from nspp_geo.outputs.webmap import build_map

        options = from_arguments(ExportOptions, locals())
        return build_map(self._themes(options), tiles)

    @documents(ExportOptions)
    def export(
        self,
        folder: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        pixel: float | None = None,
        zones: Any = None,
        zone_name: str | None = None,
        exceed: float | str | None = None,
        forecast: bool = False,
        regimes: int | None = None,
        tiles: str | None = None,
        language: LanguageName = "en",
        title: str | None = None,
    ) -> dict[str, Any]:
        """Write every output to a folder, whole or not at all.

        Args:
            folder: It is made if need be.
            overwrite: Replace an earlier result.
            zones: Polygons to rank, as a GeoDataFrame, a file or a place's name.

        Returns:
            The content of summary.json.

        Raises:
            OutputError: The folder cannot be written, or holds a result.
        """
        from nspp_geo.outputs.export import export

        options = from_arguments(ExportOptions, locals())
        return export(self.result, folder, options, overwrite=overwrite)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the posterior alone, as a NetCDF file for `open`. It holds the events' places and times.

        Args:
            path: The file.
            overwrite: Replace one that exists.

        Raises:
            OutputError: It cannot be written, or exists.
        """
        if not overwrite and Path(path).expanduser().exists():
            raise OutputError(Message("export.file_exists", file=path))
        storage.save(self.result, path, self._matching)

    @cached_property
    def _forecast(self) -> Forecast:
        return make_forecast(self.result)

    @cached_property
    def _forecaster(self) -> Forecaster:
        from nspp_geo.outlook.forecaster import Forecaster

        return Forecaster(self._forecast)

    @cached_property
    def _matching(self) -> Matching:
        return match_regions(self.result)

    def _themes(self, options: ExportOptions) -> Themes:
        """The last are kept, so that a run of plots computes them once. Zones may change, so never those."""
        from nspp_geo.outputs.export import checked_options
        from nspp_geo.outputs.products import gather
        from nspp_geo.outputs.themes import Themes

        shown = self._shown
        if shown is None or options.zones is not None or vars(options) != vars(shown.products.options):
            shown = Themes(gather(self.result, checked_options(self.study, options)))
            self._shown = shown
        return shown
