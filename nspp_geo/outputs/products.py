"""What several outputs share, computed once. What only one layer shows is computed by its entry."""

import copy
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import xarray as xr

from nspp_geo.adapters.paths import files_among, label_of
from nspp_geo.adapters.points.sources import input_name
from nspp_geo.adapters.vector.zones import read_zones
from nspp_geo.errors import InputError
from nspp_geo.forecast.large.next_season import LargeForecast, forecast_large
from nspp_geo.forecast.large.wording import doubts_about
from nspp_geo.forecast.next_season import Forecast, make_forecast
from nspp_geo.forecast.zones import zone_table
from nspp_geo.outputs.options import ExportOptions, Zones
from nspp_geo.outputs.seasons import describe_next_season
from nspp_geo.outputs.summary import summarise
from nspp_geo.posterior.checks.goodness_of_fit import Checks, run_checks
from nspp_geo.posterior.checks.pseudo_likelihood import pseudo_likelihood_rhat
from nspp_geo.posterior.clusters.probable import probable_clusters
from nspp_geo.posterior.geometry.output_grid import blank_raster, from_raster, output_grid
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.surfaces import surfaces
from nspp_geo.posterior.parallel import in_background
from nspp_geo.posterior.regions.matching import Matching, match_regions
from nspp_geo.posterior.regions.partition import partition
from nspp_geo.posterior.regions.regimes import find_regimes
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study
from nspp_geo.text.languages import in_language
from nspp_geo.text.messages import Message


@dataclass(frozen=True, eq=False, kw_only=True)
class Products:
    """A result's maps and tables. All are in the study's CRS, and the rasters share one grid.

    Attributes:
        surfaces: mean, sd, lower, upper and the background's, with exceedance and rate_mean where they apply.
        clusters: The probable clusters, the largest first.
        zones: Ranked, the highest first.
        large: The forecast of large fires, if the events have sizes too.
        next_season: From `describe_next_season`, if there is a forecast.
        summary: The content of summary.json.
    """

    result: Result
    options: ExportOptions
    intensity: FittedIntensity
    matching: Matching
    surfaces: xr.Dataset
    partition: gpd.GeoDataFrame
    regimes: gpd.GeoDataFrame
    clusters: gpd.GeoDataFrame
    zones: gpd.GeoDataFrame | None
    forecast: Forecast | None
    forecast_map: xr.DataArray | None
    large: LargeForecast | None
    next_season: dict[str, Any] | None
    checks: Checks
    summary: dict[str, Any]

    @property
    def partition_is_provisional(self) -> bool:
        """Whether another seed may put the edges elsewhere."""
        return not self.summary["diagnostics"]["partition_converged"]


def gather(
    result: Result, options: ExportOptions | None = None, matching: Matching | None = None
) -> Products:
    """Compute all that the outputs show, with the regions' `matching` if that is at hand."""
    options = options or ExportOptions()
    zones = zones_of(result.study, options)
    intensity = FittedIntensity(result)
    with in_background() as thread:
        # These keep a second core busy while this thread does what cannot be shared out.
        apart = with_own_window(result)
        summarising = thread.submit(find_regimes, FittedIntensity(apart), options.regimes)
        checking = thread.submit(run_checks, apart, _blank_map(result.study, options.pixel))
        tracing = thread.submit(pseudo_likelihood_rhat, FittedIntensity(apart))
        matching = matching or match_regions(result)
        clusters = probable_clusters(result)
        regions = partition(intensity, matching)
        maps = surfaces(intensity, options.pixel, options.exceed)
        regimes = summarising.result()
        checks = checking.result()
        likelihood_rhat = tracing.result()
    forecast = make_forecast(result) if options.forecasts(result.study) else None
    forecast_map = None if forecast is None else forecast.raster(maps["background_mean"])
    large = None if forecast is None or forecast_map is None else forecast_large(forecast, forecast_map)
    doubts = [*checks.warnings, *(doubts_about(large) if large else ())]
    shapes = None if zones is None else list(zones.polygons.geometry)
    next_season = None if forecast is None else describe_next_season(forecast, large, shapes)
    choices = _choices(options, zones, maps, forecast_map)
    return Products(
        result=result,
        options=options,
        intensity=intensity,
        matching=matching,
        surfaces=maps,
        partition=regions,
        regimes=regimes,
        clusters=clusters,
        zones=None if zones is None else zone_table(intensity, zones.polygons, forecast, forecast_map, large),
        forecast=forecast,
        forecast_map=forecast_map,
        large=large,
        next_season=next_season,
        checks=checks,
        summary=summarise(result, matching, clusters, likelihood_rhat, doubts, choices, next_season),
    )


def with_own_window(result: Result) -> Result:
    """The same result for another thread: GEOS's prepared polygons are not safe to share."""
    return replace(result, study=replace(result.study, window=copy.copy(result.study.window)))


def _blank_map(study: Study, pixel: float | None) -> xr.DataArray:
    return blank_raster(study.window, output_grid(study.window, pixel), study.crs)


def _choices(
    options: ExportOptions, zones: Zones | None, maps: xr.Dataset, forecast_map: xr.DataArray | None
) -> dict[str, Any]:
    """What the options came to, for the record. The tiles' URL is left out, since it may hold a key."""
    return {
        "pixel_m": from_raster(maps["mean"])[1].spacing,
        "zones": None if zones is None else zones.source,
        "zone_name": options.zone_name,
        "exceed": options.exceed,
        "regimes": options.regimes,
        "language": options.language,
        "title": options.title,
        "threshold_per_km2": maps["exceedance"].attrs["threshold"] if "exceedance" in maps else None,
        "forecast": None if forecast_map is None else forecast_map.attrs.get("smoothing", ""),
    }


def zones_of(study: Study, options: ExportOptions) -> Zones | None:
    """The zones that the options name, which are read unless they have been."""
    source = options.zones
    if source is None or isinstance(source, Zones):
        return source
    with in_language(options.language):  # for the names of those that have none
        polygons = read_zones(source, study.crs, name=options.zone_name, unit=study.unit)
    if not polygons.intersects(study.window).any():
        raise InputError(Message("export.zones_elsewhere", source=label_of(source)))
    return Zones(polygons, input_name(source), files_among([source]))
