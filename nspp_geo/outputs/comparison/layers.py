"""A comparison's layers, with their classes and their words."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import rasterio.features
import shapely
import xarray as xr

from nspp_geo.comparison.change import Change
from nspp_geo.outputs import palette
from nspp_geo.outputs.layers import Layer, RasterLayer, VectorLayer
from nspp_geo.outputs.options import Zones
from nspp_geo.outputs.themes import Theme
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.posterior.geometry.polygons import clip_to_window

MAPS = "ratio", "pattern"  # each has its marks in the layer KEY_change


@dataclass(frozen=True, eq=False)
class Pair:
    """What a comparison's files and pages are made from."""

    change: Change
    zones: Zones | None = None


def _raster(name: str, pair: Pair) -> xr.DataArray:
    return pair.change.maps[name]


def _marks(name: str, pair: Pair) -> gpd.GeoDataFrame:
    """Each patch of marked pixels, within the window."""
    study = pair.change.study
    raster = pair.change.maps[name]
    marks = np.nan_to_num(raster.to_numpy()).astype(np.int16)
    patches = list(rasterio.features.shapes(marks, marks != 0, transform=raster.rio.transform()))
    shapes = clip_to_window([shapely.geometry.shape(patch) for patch, _ in patches], study.window)
    columns = {
        "change": np.array([change for _, change in patches], int),
        "area_km2": shapely.area(shapes) / M2_PER_KM2,
    }
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=study.crs)


def _zones(pair: Pair) -> gpd.GeoDataFrame:
    assert pair.zones is not None
    return pair.change.zones(pair.zones.polygons).reset_index(drop=True)


ZONES = VectorLayer("compared_zones", "zones.gpkg", _zones, look="zones", column="ratio", table="zones.csv")
RATIO = RasterLayer("ratio", "ratio.tif", partial(_raster, "ratio"))
LAYERS: tuple[Layer, ...] = (
    VectorLayer("ratio_change", "ratio_change.gpkg", partial(_marks, "ratio_change"), look="hatched"),
    VectorLayer("pattern_change", "pattern_change.gpkg", partial(_marks, "pattern_change"), look="hatched"),
    ZONES,
    RATIO,
    RasterLayer("ratio_lower", "ratio_lower.tif", partial(_raster, "lower"), role="limit"),
    RasterLayer("ratio_upper", "ratio_upper.tif", partial(_raster, "upper"), role="limit"),
    RasterLayer("pattern", "pattern.tif", partial(_raster, "pattern")),
)


def layers_for(has_zones: bool) -> list[Layer]:
    """Those that a comparison has."""
    return [layer for layer in LAYERS if has_zones or layer is not ZONES]


def themes_of(pair: Pair) -> dict[str, Theme[Any]]:
    """By key. All ratios share their classes."""
    themes = {}
    for layer in layers_for(pair.zones is not None):
        is_hatched = isinstance(layer, VectorLayer) and layer.column is None
        scale = None if is_hatched else palette.ratio_scale()
        themes[layer.key] = Theme(layer, layer.compute(pair), scale, {})
    return themes
