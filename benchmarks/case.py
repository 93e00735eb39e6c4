"""A benchmark case: a folder with train.csv, test.csv and window.gpkg, and for a simulation truth.csv.

The tables have `lon`, `lat` and perhaps `date`. The window is in an equal-area CRS, in metres. A case whose
name ends in _years is scored on the year after its training events.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyproj
import shapely

import nspp_geo as nspp
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window


@dataclass(frozen=True)
class Case:
    """A case's files. Its maps have so many `pixels` along the window, unless `fixed_pixel` gives metres."""

    folder: Path
    fixed_pixel: float | None = None
    pixels: int = 400

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def region(self) -> str:
        """The cases of one region overlap, so it is left out as a whole when defaults are learned."""
        return self.name.rpartition("_")[0] or self.name

    @cached_property
    def _boundary(self) -> gpd.GeoDataFrame:
        return gpd.read_file(self.folder / "window.gpkg")

    @property
    def crs(self) -> pyproj.CRS:
        return self._boundary.crs

    @cached_property
    def window(self) -> Window:
        return self._boundary.union_all()

    @property
    def pixel(self) -> float:
        """That of every method's map: where events cluster finely, a score depends on it."""
        west, south, east, north = self.window.bounds
        return self.fixed_pixel or float(f"{max(east - west, north - south) / self.pixels:.3g}")

    @property
    def fit_arguments(self) -> tuple[str | Path, ...]:
        """What gives `nspp-geo fit` the training events."""
        return self.folder / "train.csv", "--window", self.folder / "window.gpkg", "--pixel", str(self.pixel)

    def study(self, **options: Any) -> nspp.Study:
        """The training events, read with some of `load`'s options."""
        with warnings.catch_warnings(action="ignore", category=nspp.NsppWarning):
            return nspp.load(self.folder / "train.csv", self.folder / "window.gpkg", **options)

    def table(self, part: str) -> pd.DataFrame:
        """The rows of "train", "test" or "truth"."""
        return pd.read_csv(self.folder / f"{part}.csv")

    def places(self, part: str) -> Floats:
        """The same in metres, with shape (row, 2)."""
        table = self.table(part)
        return shapely.get_coordinates(gpd.GeoSeries.from_xy(table.lon, table.lat, crs=4326).to_crs(self.crs))

    def years(self, part: str) -> Floats:
        """Each row's year."""
        return pd.to_datetime(self.table(part)["date"]).dt.year.to_numpy()


def cases_in(folder: Path, names: list[str]) -> list[Case]:
    """The cases of these names in a folder, or else all."""
    found = {path.parent.name: Case(path.parent) for path in sorted(folder.glob("*/train.csv"))}
    if missing := [name for name in names if name not in found] or ([] if found else ["at all"]):
        raise SystemExit(f"{folder} has no case {missing[0]}. python -m benchmarks.building makes one.")
    return [found[name] for name in names or found]


def one_case_a_region(folder: Path) -> list[Case]:
    """One case of several years for each region: its _years case, or else that with the most years."""
    cases = [case for case in cases_in(folder, []) if case.name.endswith(("_years", "_sizes", "_weather"))]
    by_length = sorted(cases, key=lambda case: (case.name.endswith("_years"), len(set(case.years("train")))))
    return sorted({case.region: case for case in by_length}.values(), key=lambda case: case.name)
