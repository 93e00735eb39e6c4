"""A forecast set against the events that came, zone by zone."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.forecast.counts import CountLaw
from nspp_geo.forecast.next_season import Forecast
from nspp_geo.posterior.geometry.output_grid import from_raster
from nspp_geo.posterior.geometry.polygons import clip_to_window, count_events, raster_totals
from nspp_geo.posterior.intensity.zones import are_ranked, shares_inside
from nspp_geo.study import Study
from nspp_geo.text.messages import Message


@dataclass(frozen=True, eq=False)
class Outcome:
    """A forecast, its map, and a study of the events that came."""

    forecast: Forecast
    forecast_map: xr.DataArray
    came: Study

    @property
    def seasons(self) -> float:
        """How much those events cover, in the forecast's own periods."""
        if self.came.seasons is None or not self.forecast.is_of_one_season:
            return 1.0
        return sum(self.came.seasons.shares.values())

    @property
    def law(self) -> CountLaw:
        """That of the counts in so much time."""
        law = self.forecast.law
        return replace(law, total=law.total._replace(mean=self.seasons * law.total.mean))

    def zones(self, zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """In order of the plan's priority. `outcome` is 1 above the interval, −1 below it, and 0 within."""
        window = self.came.window
        shapes = clip_to_window(list(zones.geometry), window)
        areas = shapely.area(shapes)
        if not areas.any():
            raise InputError(Message("totals.zones_elsewhere"))
        shares = shares_inside(zones, areas)
        expected = self.seasons * raster_totals(*from_raster(self.forecast_map), shapes)
        lower, upper = self.law.counts(expected, shapes, window).limits()
        came = count_events(self.came.events, shapes)
        ranks = pd.DataFrame({"priority": expected, "observed_rank": came})[are_ranked(shares, areas, window)]
        ranks = ranks.rank(ascending=False, method="first").reindex(range(len(zones))).astype("Int64")
        columns = {
            "priority": ranks["priority"].array,
            "name": zones["name"].to_numpy(),
            "forecast": expected,
            "forecast_lower": lower,
            "forecast_upper": upper,
            "observed": came,
            "observed_rank": ranks["observed_rank"].array,
            "outcome": np.sign(came - np.clip(came, lower, upper)),
            "share_inside": shares,
        }
        table = gpd.GeoDataFrame(columns, index=zones.index, geometry=zones.geometry.array, crs=zones.crs)
        return table.sort_values("priority", kind="stable")
