"""What a forecast adds to the table of zones."""

import geopandas as gpd
import numpy as np
import pandas as pd
import xarray as xr

from nspp_geo.forecast.calendar import peak_months
from nspp_geo.forecast.large.next_season import LargeForecast
from nspp_geo.forecast.large.zones import large_columns
from nspp_geo.forecast.next_season import Forecast
from nspp_geo.forecast.trends import zone_trends
from nspp_geo.posterior.geometry.polygons import clip_to_window
from nspp_geo.posterior.intensity.fitted import FittedIntensity
from nspp_geo.posterior.intensity.zones import zone_totals


def zone_table(
    intensity: FittedIntensity,
    zones: gpd.GeoDataFrame,
    forecast: Forecast | None,
    forecast_map: xr.DataArray | None,
    large: LargeForecast | None = None,
) -> gpd.GeoDataFrame:
    """`zone_totals`, and with a forecast and its map these columns too.

    `forecast_lower` and `forecast_upper` are a 90% prediction interval for the count, and `forecast_rank`
    is by `forecast_density`, in events per km². `trend` is the chance that the zone's share of the events is
    rising, and `peak_month` its busiest month, from 1 to 12. Large fires add `large_columns`, and
    `large_rank` by their number.
    """
    table = zone_totals(intensity, zones, forecast_map)
    if forecast is None:
        return table
    # An event on a border goes to the first zone, so they are counted in the order that they came in.
    study = intensity.result.study
    in_order = table.loc[zones.index]
    shapes = clip_to_window(list(zones.geometry), study.window)
    areas = in_order["area_km2"].to_numpy()
    means = in_order["forecast"].to_numpy()
    counts = forecast.law.counts(means, shapes, study.window)
    lower, upper = counts.limits()
    density = pd.Series(means / np.where(areas > 0, areas, np.nan), zones.index)

    def ranks(values: pd.Series) -> pd.Series:
        return values.where(in_order["rank"].notna()).rank(ascending=False, method="first").astype("Int64")

    table = table.assign(
        forecast_lower=pd.Series(lower, zones.index),
        forecast_upper=pd.Series(upper, zones.index),
        forecast_density=density,
        forecast_rank=ranks(density),
        trend=pd.Series(zone_trends(forecast.history, shapes), zones.index),
        peak_month=pd.Series(peak_months(forecast.history, shapes), zones.index).astype("Int64"),
    )
    if large is None:
        return table
    of_large = pd.DataFrame(large_columns(large, shapes, counts), zones.index)
    of_large.insert(3, "large_rank", ranks(of_large["large_forecast"]))
    return table.assign(**of_large)
