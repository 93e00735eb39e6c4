"""An outlook's layers, with their classes and their words."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from nspp_geo.events import no_events
from nspp_geo.outlook.issue import Issue, zone_outlooks
from nspp_geo.outputs import palette
from nspp_geo.outputs.layers import Layer, RasterLayer, VectorLayer
from nspp_geo.outputs.options import Zones
from nspp_geo.outputs.themes import Theme
from nspp_geo.posterior.geometry.polygons import events_within
from nspp_geo.text.messages import Message


@dataclass(frozen=True, eq=False)
class Morning:
    """What an outlook's files and pages are made from."""

    issue: Issue
    zones: Zones | None = None


def _active(morning: Morning) -> gpd.GeoDataFrame:
    """Each at its first detection. Times are text, so that no reader shifts them to its own zone."""
    issue = morning.issue
    table = issue.burning or no_events()
    assert table.times is not None
    assert table.last_times is not None
    columns: dict[str, Any] = {
        "start": pd.array(np.datetime_as_string(table.times, "s"), object),
        "last_detection": pd.array(np.datetime_as_string(table.last_times, "s"), object),
        "detections": table.detections,
        **table.columns,
    }
    if morning.zones is not None:
        zone, event = events_within(table.events, list(morning.zones.polygons.geometry))
        columns["zone"] = np.full(len(table), "", object)
        columns["zone"][event] = morning.zones.polygons["name"].to_numpy()[zone]
    return gpd.GeoDataFrame(columns, geometry=shapely.points(table.events), crs=issue.study.crs)


def _zones(morning: Morning) -> gpd.GeoDataFrame:
    assert morning.zones is not None
    return zone_outlooks(morning.issue, morning.zones.polygons).reset_index(drop=True)


ACTIVE = VectorLayer(
    "active",
    "active.gpkg",
    _active,
    look="dots",
    colour=palette.SOURCE_COLOUR,
    size=2.4,
    overlay=True,
    visible=True,
)
ZONES = VectorLayer("outlook_zones", "zones.gpkg", _zones, look="zones", column="outlook", table="zones.csv")
OUTLOOK = RasterLayer(
    "outlook", "outlook.tif", lambda morning: morning.issue.intensity(), band="band.outlook"
)
ANOMALY = RasterLayer("anomaly", "anomaly.tif", lambda morning: morning.issue.anomaly())
LAYERS: tuple[Layer, ...] = (ACTIVE, ZONES, OUTLOOK, ANOMALY)


def layers_for(has_zones: bool) -> list[Layer]:
    """Those that an outlook has."""
    return [layer for layer in LAYERS if has_zones or layer is not ZONES]


def themes_of(morning: Morning) -> dict[str, Theme[Any]]:
    """By key. The map's classes are those of the season's height, so that a quiet week looks pale."""
    issue = morning.issue
    of_outlook = palette.intensity_scale(1.5 * issue.peak[issue.pixels.area > 0])
    themes = {}
    for layer in layers_for(morning.zones is not None):
        content = layer.compute(morning)
        scale = {"outlook": of_outlook, "anomaly": palette.ratio_scale()}.get(layer.key)
        values = {
            "period": Message("period.days", days=issue.period),
            "season": issue.so_far.record.season.label(issue.so_far.year),
            "count": len(content),
        }
        themes[layer.key] = Theme(
            layer, content, palette.count_scale(content["outlook"]) if layer is ZONES else scale, values
        )
    return themes
