"""From a fit to its bases."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from nspp_geo.adapters.paths import files_among
from nspp_geo.adapters.points.sources import input_name
from nspp_geo.adapters.projection import WGS84
from nspp_geo.adapters.vector.sites import read_sites
from nspp_geo.api.place_options import PlaceOptions
from nspp_geo.errors import InputError
from nspp_geo.forecast.large.next_season import forecast_large
from nspp_geo.forecast.large.wording import define_large, doubts_about
from nspp_geo.forecast.next_season import make_forecast
from nspp_geo.outputs import destination
from nspp_geo.outputs.export import checked_options
from nspp_geo.outputs.options import ExportOptions, Zones
from nspp_geo.outputs.placement import export as files
from nspp_geo.outputs.placement.printed import Subject
from nspp_geo.outputs.themes import forecast_theme
from nspp_geo.placement.bases import Placement, demand_of, place_bases
from nspp_geo.placement.demand import MOST_SITES
from nspp_geo.posterior.geometry.polygons import events_within
from nspp_geo.posterior.intensity.surfaces import mean_background
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study
from nspp_geo.text.messages import Message


def place(
    result: Result, options: PlaceOptions, outputs: ExportOptions, folder: Path | None, overwrite: bool
) -> tuple[gpd.GeoDataFrame, dict[str, Any]]:
    """The bases and their summary, which are also written if there is a folder."""
    study = result.study
    outputs = checked_options(study, outputs)
    zones = outputs.zones if isinstance(outputs.zones, Zones) else None
    inputs = [*files_among([options.candidates, options.existing]), *(zones.files if zones else ())]
    if folder is not None:
        destination.check_usable(folder, files.contents(inputs), overwrite)
    if options.large and study.sizing is None:
        raise InputError(Message("sizes.none"))
    reach = 1000 * options.reach_km
    warnings = list[Message]()
    candidates = None if options.candidates is None else _sites(options.candidates, study, reach, warnings)
    existing = gpd.GeoDataFrame({"name": []}, geometry=[], crs=study.crs)
    if options.existing is not None:
        existing = _sites(options.existing, study, reach, warnings)
    subject = _subject(result, options.large, outputs, warnings)
    demand = demand_of(subject.theme.content, study.window)
    if reach < demand.spacing:
        raise InputError(Message("place.short_reach", reach=reach, side=demand.spacing))
    placement = place_bases(demand, study.window, options.bases, reach, candidates, existing)
    _locate(placement, zones)
    if idle := int((placement.bases["share_added"][~placement.bases["existing"]] == 0).sum()):
        warnings.append(Message("place.idle", count=idle))
    if folder is None:
        return placement.bases, files.summarise(placement, subject)
    return placement.bases, files.export(placement, subject, folder, inputs, overwrite)


def _sites(source: Any, study: Study, reach: float, warnings: list[Message]) -> gpd.GeoDataFrame:
    """Those that reach the window."""
    sites, doubts = read_sites(source, study)
    name = input_name(source)
    shapely.prepare(study.window)
    near = sites[shapely.dwithin(study.window, sites.geometry.to_numpy(), reach)]
    if near.empty:
        raise InputError(Message("place.sites_elsewhere", file=name))
    if len(near) > MOST_SITES:
        raise InputError(Message("place.too_many_sites", file=name, sites=len(near), most=MOST_SITES))
    warnings += doubts
    if len(near) < len(sites):
        warnings.append(Message("place.some_elsewhere", file=name, count=len(sites) - len(near)))
    return near


def _subject(result: Result, is_large: bool, outputs: ExportOptions, warnings: list[Message]) -> Subject:
    forecast = make_forecast(result)
    raster = forecast.raster(mean_background(result, outputs.pixel))
    large = forecast_large(forecast, raster) if is_large else None
    if large is None:
        return Subject(
            result.study, forecast_theme("forecast", raster, result.study), None, outputs, warnings
        )
    warnings += doubts_about(large)
    theme = forecast_theme("large_forecast", large.rasters["large_forecast"], result.study)
    return Subject(result.study, theme, define_large(large.sizing), outputs, warnings)


def _locate(placement: Placement, zones: Zones | None) -> None:
    """Add each base's coordinates, and name one that has no name after its zone."""
    bases = placement.bases
    places = shapely.get_coordinates(bases.geometry)
    on_earth = places if bases.crs is None else shapely.get_coordinates(bases.geometry.to_crs(WGS84))
    bases.insert(3, "x", on_earth[:, 0])
    bases.insert(4, "y", on_earth[:, 1])
    if zones is not None:
        zone, base = events_within(places, list(zones.polygons.geometry))
        names = np.full(len(bases), "", object)
        names[base] = zones.polygons["name"].to_numpy()[zone]
        bases["name"] = bases["name"].where(bases["name"] != "", names)
