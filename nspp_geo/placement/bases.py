"""The bases that bring the most of a map's fires within reach, each with its district."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from scipy.spatial import KDTree

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window
from nspp_geo.placement.covering import best_sites, greedy_sites
from nspp_geo.placement.demand import Demand, pose, sites_on_a_grid
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, from_raster
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.regions.partition import region_polygons
from nspp_geo.text.messages import Message

_FURTHER_BASES = 5


@dataclass(frozen=True, eq=False)
class Placement:
    """Some bases. A share is of the window's fires.

    Attributes:
        bases: The existing ones, and then the new ones from that which adds the most down.
        further: The share that each of a few more would add in turn, if these stayed where they are.
        gap: The most by which the new bases may fall short of the best choice among the sites, as a share.
        sites: How many there were to choose from.
    """

    bases: gpd.GeoDataFrame
    reach: float
    further: Floats
    gap: float
    sites: int


def demand_of(raster: xr.DataArray, window: Window) -> Demand:
    """A map's fires, at the centres of its pixels."""
    values, grid = from_raster(raster)
    fires = np.nan_to_num(values) * Bins(window, grid).area
    return Demand(grid.centres()[fires > 0], fires[fires > 0], grid.spacing)


def place_bases(
    demand: Demand,
    window: Window,
    count: int,
    reach: float,
    candidates: gpd.GeoDataFrame | None,
    existing: gpd.GeoDataFrame,
) -> Placement:
    """So many new bases beside the `existing`. Both those and any `candidates` are points with a `name`."""
    taken = shapely.get_coordinates(existing.geometry)
    left = demand.beyond(taken, reach)
    if candidates is None:
        grid = shapely.points(sites_on_a_grid(window, left, reach, count))
        candidates = gpd.GeoDataFrame({"name": [""] * len(grid)}, geometry=grid, crs=existing.crs)
    places = pd.concat([existing, candidates]).geometry.to_wkb()
    candidates = candidates[~places.duplicated().to_numpy()[len(existing) :]]
    if len(candidates) < count:
        raise InputError(Message("place.too_few_sites", count=len(candidates), bases=count))
    sites = shapely.get_coordinates(candidates.geometry)
    problem = pose(left, sites, reach)
    chosen, gap = best_sites(*problem, count)
    chosen = chosen[greedy_sites(problem.reach[:, chosen], problem.fires, count)]
    unreached = problem.fires * (problem.reach[:, chosen].sum(axis=1) == 0)
    others = np.setdiff1d(np.arange(len(sites)), chosen)
    further = others[greedy_sites(problem.reach[:, others], unreached, _FURTHER_BASES)]
    added = _added_shares(demand, np.vstack([taken, sites[chosen], sites[further]]), reach)
    bases = pd.concat(
        [existing.assign(existing=True), candidates.iloc[chosen].assign(existing=False)], ignore_index=True
    )
    table = _describe(bases, added[: len(bases)], demand, window, reach)
    return Placement(table, reach, added[len(bases) :], gap, len(sites))


def _added_shares(demand: Demand, bases: Floats, reach: float) -> Floats:
    """What each reaches that none before it does."""
    tree = KDTree(demand.places)
    left = demand.fires / demand.fires.sum()
    added = np.empty(len(bases))
    for index, base in enumerate(bases):
        near = tree.query_ball_point(base, reach)
        added[index] = left[near].sum()
        left[near] = 0
    return added


def _describe(
    bases: gpd.GeoDataFrame, added: Floats, demand: Demand, window: Window, reach: float
) -> gpd.GeoDataFrame:
    places = shapely.get_coordinates(bases.geometry)
    distances, nearest = KDTree(places).query(demand.places)
    districts = region_polygons(places, window)
    columns = {
        "base": np.arange(1, len(bases) + 1),
        "name": bases["name"],
        "existing": bases["existing"].astype(bool),
        "share_added": added,
        "share_reached": np.cumsum(added),
        "fires": np.bincount(nearest, demand.fires, len(bases)),
        "fires_in_reach": np.bincount(nearest, demand.fires * (distances <= reach), len(bases)),
        "area_km2": shapely.area(districts) / M2_PER_KM2,
        "district": gpd.GeoSeries(districts, crs=bases.crs),
    }
    return gpd.GeoDataFrame(columns, geometry=bases.geometry)
