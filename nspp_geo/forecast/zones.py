"""What a forecast adds to the table of zones."""

import geopandas as gpd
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
    """`zone_totals` with a `priority`, and with a forecast and its map the columns of that.

    The priority is by the events to expect. A rank by density can put first a tiny zone that expects none.
    """
    table = zone_totals(intensity, zones, forecast_map)
    if forecast is not None:
        # An event on a border goes to the first zone, so they are counted in the order that they came in.
        table = table.assign(**_forecast_columns(table.loc[zones.index], forecast, large))
    return table.assign(priority=_ranks(table["expected_mean" if forecast is None else "forecast"], table))


def _forecast_columns(
    table: gpd.GeoDataFrame, forecast: Forecast, large: LargeForecast | None
) -> pd.DataFrame:
    """`forecast_lower` and `forecast_upper` are a 90% prediction interval for the count.

    `forecast_rank` is by `forecast_density`, in events per km². `trend` is the chance that the zone's share
    of the events is rising, and `peak_month` its busiest month, from 1 to 12. `large_rank` is by number.
    """
    window = forecast.result.study.window
    shapes = clip_to_window(list(table.geometry), window)
    counts = forecast.law.counts(table["forecast"].to_numpy(), shapes, window)
    lower, upper = counts.limits()
    density = table["forecast"] / table["area_km2"].where(table["area_km2"] > 0)
    columns = {
        "forecast_lower": lower,
        "forecast_upper": upper,
        "forecast_density": density,
        "forecast_rank": _ranks(density, table),
        "trend": zone_trends(forecast.history, shapes),
        "peak_month": pd.Series(peak_months(forecast.history, shapes), table.index).astype("Int64"),
    }
    if large is None:
        return pd.DataFrame(columns, table.index)
    of_large = pd.DataFrame(large_columns(large, shapes, counts), table.index)
    of_large.insert(3, "large_rank", _ranks(of_large["large_forecast"], table))
    return pd.DataFrame(columns, table.index).assign(**of_large)


def _ranks(values: pd.Series, table: pd.DataFrame) -> pd.Series:
    """From the highest down, among the zones that are ranked."""
    return values.where(table["rank"].notna()).rank(ascending=False, method="first").astype("Int64")
