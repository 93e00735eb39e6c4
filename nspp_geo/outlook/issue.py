"""One morning's outlook, and its table of zones."""

import datetime
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr

from nspp_geo.errors import InputError
from nspp_geo.events import EventTable
from nspp_geo.forecast.counts import Counts
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.model.seasons import Span
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.learning import Learned
from nspp_geo.outlook.so_far import SoFar
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, attributes, blank_raster
from nspp_geo.posterior.geometry.polygons import clip_to_window, count_events, raster_totals
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.intensity.zones import are_ranked, shares_inside
from nspp_geo.study import Study
from nspp_geo.text.messages import Message


@dataclass(frozen=True)
class Lately:
    """The `days` that were observed in the last two weeks, with their events and the usual."""

    days: int
    events: int
    usual: float


@dataclass(frozen=True)
class WeatherEffect:
    """What the weather does to an outlook.

    Attributes:
        days_known: The days ahead that it covers.
        otherwise: The events that would be expected in usual weather.
        departures: Of each measure, in sds, on those days or else in the last two weeks.
    """

    source: str
    days_known: int
    otherwise: float
    departures: dict[str, float]


@dataclass(frozen=True, eq=False, kw_only=True)
class Issue:
    """The outlook for `days` days from `date`. Maps are events per km² on `pixels`.

    Attributes:
        days_in_season: Those of its days that the fit knows of. The others add nothing.
        grid: That of the rasters which it gives out.
        large_share: The chance that a fire is large, if the fit's have sizes.
        peak: The usual map of as many days at the season's height, which is the same every morning.
        burning: The events that were still being detected. None where detections are not merged.
        newest: The day of the last row before `date`.
        sources: The names of the new files.
    """

    study: Study
    date: datetime.date
    days: int
    days_in_season: int
    cells: Cells
    pixels: Bins
    grid: Grid
    density: Floats
    usual_density: Floats
    large_share: Floats | None
    peak: Floats
    learned: Learned
    so_far: SoFar
    burning: EventTable | None
    lately: Lately | None
    weather: WeatherEffect | None
    newest: datetime.date | None
    sources: list[str]
    notes: list[Message]
    warnings: list[Message]

    @property
    def period(self) -> Span:
        """Its first and last day."""
        return self.date, self.date + datetime.timedelta(days=self.days - 1)

    @cached_property
    def events(self) -> float:
        """Those to expect in the window."""
        return self.pixels.integral(self.density)

    @cached_property
    def usual(self) -> float:
        """Those of the same days in a usual season."""
        return self.pixels.integral(self.usual_density)

    @cached_property
    def limits(self) -> tuple[int, int]:
        """The 90% interval for the window's count."""
        lower, upper = self.learned.scatter.counts(np.array([self.events]), np.ones(1)).limits()
        return int(lower[0]), int(upper[0])

    @cached_property
    def large(self) -> tuple[float, float] | None:
        """The large fires to expect in the window, and the chance of at least one."""
        if self.large_share is None:
            return None
        expected = self.pixels.integral(self.density * self.large_share)
        counts = self.learned.scatter.counts(np.array([self.events]), np.ones(1))
        return expected, float(_chance_of_large(counts, np.array([expected]))[0])

    def intensity(self) -> xr.DataArray:
        """The outlook's map."""
        return self._raster(self.density, "outlook", "unit.intensity")

    def anomaly(self) -> xr.DataArray:
        """The season so far over the usual."""
        return self._raster(self.so_far.anomaly(self.cells, self.pixels.grid), "anomaly", "unit.ratio")

    def _raster(self, values: Floats, name: str, unit: str) -> xr.DataArray:
        blank = blank_raster(self.study.window, self.grid, self.study.crs)
        labels = attributes(long_name=Message(f"layer.{name}.title"), units=Message(unit))
        return self.pixels.draw(values, blank).rename(name).assign_attrs(labels)


def zone_outlooks(issue: Issue, zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Named zones in the study's CRS, with their index, from the one that expects the most events down.

    Every figure is for the part of a zone in the window. Zones outside it come last, with no priority.
    """
    window = issue.study.window
    shapes = clip_to_window(list(zones.geometry), window)
    areas = shapely.area(shapes)
    if not areas.any():
        raise InputError(Message("totals.zones_elsewhere"))
    expected, usual = raster_totals(np.array([issue.density, issue.usual_density]), issue.pixels.grid, shapes)
    counts = issue.learned.scatter.counts(expected, areas / window.area)
    lower, upper = counts.limits()
    of_large = {}
    if issue.large_share is not None:
        large = raster_totals(issue.density * issue.large_share, issue.pixels.grid, shapes)
        of_large = {"large_outlook": large, "large_chance": _chance_of_large(counts, large)}
    standing = issue.so_far.in_zones(shapes)
    shares = shares_inside(zones, areas)
    is_ranked = are_ranked(shares, areas, window)
    priorities = pd.Series(expected).where(is_ranked).rank(ascending=False, method="first")
    burning = np.empty((0, 2)) if issue.burning is None else issue.burning.events
    columns = {
        "priority": priorities.astype("Int64").array,
        "name": zones["name"].to_numpy(),
        "outlook": expected,
        "outlook_lower": lower,
        "outlook_upper": upper,
        "outlook_usual": usual,
        **of_large,
        "so_far": standing.events,
        "so_far_usual": standing.usual,
        "so_far_rank": pd.Series(standing.ranks, dtype="Int64")
        .where(is_ranked & issue.so_far.effort.any())
        .array,
        "active": count_events(burning, shapes),
        "area_km2": areas / M2_PER_KM2,
        "share_inside": shares,
        "period_start": issue.period[0].isoformat(),
        "period_end": issue.period[1].isoformat(),
    }
    table = gpd.GeoDataFrame(columns, index=zones.index, geometry=zones.geometry.array, crs=zones.crs)
    return table.sort_values("priority", kind="stable")


def _chance_of_large(counts: Counts, large: Floats) -> Floats:
    """That of at least one, in places that expect so many large fires among their counts."""
    return counts.thinned(large / np.maximum(counts.expected, 1e-12)).chance_of_any()
