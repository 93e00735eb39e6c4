"""A comparison of two fits: its level, its maps and its zones. Every ratio is the second over the first."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
import xarray as xr

from nspp_geo.comparison.cautions import cautions
from nspp_geo.comparison.places import Places, Polygons, Surroundings, choose_surroundings
from nspp_geo.comparison.ratios import Contrast, Ratios, contrast, least_credible, window_ratio
from nspp_geo.comparison.sides import Side, window_mismatch
from nspp_geo.comparison.years import level_variance
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, as_raster, output_grid
from nspp_geo.posterior.geometry.polygons import clip_to_window
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.intensity.zones import are_ranked, shares_inside
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

# Independent events with the window's ratio that each place on the map gets, so that stray ones do not show.
# With 6, a fifteenfold difference between two causes in Toledo showed as eightfold.
_STEADYING = 3.0


class Level(NamedTuple):
    """The ratio of the whole window's rates, with its 95% interval."""

    ratio: float
    lower: float
    upper: float

    @property
    def change(self) -> int:
        """1 for a credible rise, −1 for a credible fall, and otherwise 0."""
        return (self.lower > 1) - (self.upper < 1)


@dataclass(frozen=True, eq=False)
class Change:
    """Maps and tables are in the first fit's CRS and window."""

    first: Side
    second: Side
    pixels: Bins
    warnings: list[Message]

    @classmethod
    def between(cls, first: Result, second: Result, pixel: float | None = None) -> "Change":
        """Fits of different windows are refused."""
        study = first.study
        mismatch = window_mismatch(study, second.study)
        pixels = Bins(study.window, output_grid(study.window, pixel))
        sides = Side.of(first, study), Side.of(second, study)
        return cls(*sides, pixels, list(cautions(*sides, mismatch)))

    @property
    def study(self) -> Study:
        """The one that lends its window and its CRS."""
        return self.first.study

    @property
    def is_dated(self) -> bool:
        """Whether the time that both observed is known."""
        return self.first.seasons is not None and self.second.seasons is not None

    @cached_property
    def times(self) -> float:
        """The second's observed time over the first's. Without dates they are taken as equal."""
        first = self.first.days
        second = self.second.days
        return second / first if first and second else 1.0

    @cached_property
    def level(self) -> Level:
        """How the window as a whole differs."""
        whole = window_ratio(self.first, self.second, self.times, level_variance(self.first, self.second))
        lower, upper = whole.limits()
        return Level(whole.estimate(1, 0).item(), lower.item(), upper.item())

    @cached_property
    def surroundings(self) -> Surroundings:
        """The places that the maps compare."""
        return choose_surroundings(self.first, self.second)

    @cached_property
    def maps(self) -> xr.Dataset:
        """`ratio` with its `lower` and `upper` limit, `pattern`, and the marks of each: 1, 0 or −1."""
        ratio = self._estimates["ratio"]
        lower, upper = map(self._on_pixels, self._mapped.ratio.limits())
        maps = self._estimates | {"lower": np.minimum(lower, ratio), "upper": np.maximum(upper, ratio)}
        maps |= {f"{name}_change": marks for name, marks in self._marks.items()}
        inside = self.pixels.area > 0
        return xr.Dataset(
            {
                name: as_raster(np.where(inside, values, np.nan), self.pixels.grid, self.study.crs)
                for name, values in maps.items()
            }
        )

    def marked(self, name: str) -> tuple[float, float]:
        """The shares of the window in which "ratio" or "pattern" is credibly above 1, and below it."""
        marks = self._marks[name]
        area = self.pixels.area
        return float(area[marks > 0].sum() / area.sum()), float(area[marks < 0].sum() / area.sum())

    def zones(self, zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """The zones with their figures. Those that are marked come first, by the events gained or lost."""
        clipped = clip_to_window(list(zones.geometry), self.study.window)
        areas = shapely.area(clipped)
        if not areas.any():
            raise InputError(Message("totals.zones_elsewhere"))
        shares = shares_inside(zones, areas)
        found = self._contrast(Polygons(clipped))
        first = found.ratio.first
        second = found.ratio.second
        tested = are_ranked(shares, areas, self.study.window) & (first + second > 0)
        columns = {
            "name": zones["name"].to_numpy(),
            "first_events": first.astype(int),
            "second_events": second.astype(int),
            "second_if_unchanged": first * self.times,
            **_zone_columns("ratio", found.ratio, tested),
            **_zone_columns("pattern", found.pattern, tested),
            "area_km2": areas / M2_PER_KM2,
            "share_inside": shares,
        }
        table = gpd.GeoDataFrame(columns, index=zones.index, geometry=zones.geometry.array, crs=zones.crs)
        is_marked = (columns["ratio_change"] != 0) | (columns["pattern_change"] != 0)
        order = np.lexsort((-np.abs(second - first * self.times), ~is_marked, ~tested))
        table.insert(1, "rank", np.argsort(order) + 1)
        table["rank"] = table["rank"].astype("Int64").where(tested)
        return table.iloc[order]

    @cached_property
    def _mapped(self) -> Contrast:
        return self._contrast(self.surroundings)

    @cached_property
    def _estimates(self) -> dict[str, Floats]:
        ratio = self._on_pixels(self._mapped.ratio.estimate(self.level.ratio, _STEADYING))
        return {"ratio": ratio, "pattern": ratio / self.level.ratio}

    @cached_property
    def _marks(self) -> dict[str, Floats]:
        places = self.surroundings
        marks = {}
        for name, ratios in self._mapped._asdict().items():
            scores = ratios.scores()
            least = least_credible(scores, places.bins.area.ravel())
            # A mark must agree with the colour under it, which leans to the window's where events are few.
            side = np.sign(self._estimates[name] - 1)
            marks[name] = np.where(side * places.onto(self.pixels.grid, scores) >= least, side, 0)
        return marks

    def _on_pixels(self, ratios: Floats) -> Floats:
        return np.exp(self.surroundings.onto(self.pixels.grid, np.log(ratios)))

    def _contrast(self, places: Places) -> Contrast:
        return contrast(self.first, self.second, places, self.times, level_variance(self.first, self.second))


def _zone_columns(name: str, ratios: Ratios, tested: Booleans) -> dict[str, Floats]:
    """The plain ratio of the counts. Where one is 0, an event shared between the two keeps it finite."""
    has_none = (ratios.first == 0) | (ratios.second == 0)
    estimate = ratios.estimate(1, has_none / ratios.dispersion)
    lower, upper = ratios.limits()
    scores = np.where(tested, ratios.scores(), 0)
    least = least_credible(scores[tested], np.ones(tested.sum()))
    figures = {
        name: estimate,
        f"{name}_lower": np.minimum(lower, estimate),
        f"{name}_upper": np.maximum(upper, estimate),
    }
    marks = (np.sign(scores) * (np.abs(scores) >= least)).astype(int)
    return {key: np.where(tested, values, np.nan) for key, values in figures.items()} | {
        f"{name}_change": marks
    }
