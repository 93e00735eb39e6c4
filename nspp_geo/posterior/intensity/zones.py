"""The table of zones: their observed and expected events, and their ranks."""

import math

import geopandas as gpd
import numpy as np
import shapely
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, from_raster
from nspp_geo.posterior.geometry.polygons import clip_to_window, count_events, raster_totals
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intervals import describe_draws
from nspp_geo.text.messages import Message

# A neighbour whose outline was drawn a little differently overlaps the window in a sliver. A zone is ranked
# only if more than this share of it lies inside, or it covers more than this share of the window.
SLIVER = 0.01


def zone_totals(
    intensity: FittedIntensity, zones: gpd.GeoDataFrame, forecast: xr.DataArray | None = None
) -> gpd.GeoDataFrame:
    """The zones, which have a `name` and are in the study's CRS, from the densest down, with their index.

    Every figure is for the part of a zone in the window: `area_km2`, `share_inside`, `observed`,
    `expected_mean`, `expected_lower` and `expected_upper` (95%, from whole draws), `density` (expected events
    per km²), `rank`, `top_tenth` (the chance of being among the densest tenth) and, from a forecast raster,
    `forecast` (events); then `background_mean`, `background_lower` and `background_upper`. Zones outside the
    window, or all but outside it, come last with no rank.
    """
    study = intensity.result.study
    window = study.window
    clipped = clip_to_window(list(zones.geometry), window)
    areas = shapely.area(clipped)
    if not areas.any():
        raise InputError(Message("totals.zones_elsewhere"))
    shares = shares_inside(zones, areas)
    ranked = are_ranked(shares, areas, window)
    background = intensity.quadrature.integrate(clipped).reshape(len(zones), -1)
    totals = intensity.totals(clipped, background)
    densities = totals / np.where(areas > 0, areas / M2_PER_KM2, np.nan)[:, None]
    density = densities.mean(axis=1)
    expected = describe_draws(totals)
    of_background = describe_draws(background)
    columns = {
        "name": zones["name"].to_numpy(),
        "observed": count_events(study.events, clipped),
        **{f"expected_{name}": expected[name] for name in ("mean", "lower", "upper")},
        "density": density,
        "top_tenth": _chance_of_top_tenth(densities, ranked),
        **({} if forecast is None else {"forecast": raster_totals(*from_raster(forecast), clipped)}),
        "area_km2": areas / M2_PER_KM2,
        "share_inside": shares,
        **{f"background_{name}": of_background[name] for name in ("mean", "lower", "upper")},
    }
    table = gpd.GeoDataFrame(columns, index=zones.index, geometry=zones.geometry.array, crs=zones.crs)
    ranks = table["density"].where(ranked).rank(ascending=False, method="first")
    table.insert(1, "rank", ranks.astype("Int64").array)
    return table.sort_values("rank", kind="stable")


def shares_inside(zones: gpd.GeoDataFrame, areas: Floats) -> Floats:
    """The share of each zone that lies in the window, from the areas that do."""
    return np.minimum(areas / np.maximum(np.nan_to_num(zones.geometry.area.to_numpy()), 1e-99), 1)


def are_ranked(shares: Floats, areas: Floats, window: Window) -> Booleans:
    """Which zones have more than a sliver in the window."""
    return (shares > SLIVER) | (areas > SLIVER * window.area)


def _chance_of_top_tenth(densities: Floats, ranked: Booleans) -> Floats:
    """The share of draws, along the second axis, in which each zone is in the densest tenth, rounded up."""
    chances = np.zeros(len(densities))
    if ranked.any():
        rivals = densities[ranked]
        cut_off = np.sort(rivals, axis=0)[-math.ceil(len(rivals) / 10)]
        chances[ranked] = ((rivals >= cut_off) & (rivals > 0)).mean(axis=1)
    return chances
