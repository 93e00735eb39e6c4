"""The files that a GIS opens, each with its name and its look."""

from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr

from nspp_geo.outputs import palette
from nspp_geo.outputs.legends import Legend, Theme, period_text, raster_themes, zone_legend
from nspp_geo.outputs.products import Products
from nspp_geo.study import Study

LABELLED_ZONES = 10
_PER_AREA = "events per km²"

# The raster of each theme, from the top of the map down.
_RASTER_FILES = {
    "boundaries": "boundary_probability.tif",
    "exceedance": "exceedance.tif",
    "forecast": "forecast.tif",
    "rate": "rate_mean.tif",
    "mean": "intensity_mean.tif",
    "upper": "intensity_upper.tif",
    "lower": "intensity_lower.tif",
    "sd": "intensity_sd.tif",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Layer:
    """A file as it is shown.

    Attributes:
        unit: With the period.
        description: How to read the layer.
        look: The name of a style template.
    """

    file: str
    title: str
    unit: str = ""
    description: str
    look: str
    content: xr.DataArray | gpd.GeoDataFrame
    scale: palette.Scale | None = None
    visible: bool = False

    @property
    def name(self) -> str:
        """The title with the unit, for a list of layers."""
        return f"{self.title} ({self.unit})" if self.unit else self.title


def map_layers(products: Products) -> list[Layer]:
    """Every layer, from the top of the map down. A file may have two looks; its last is its own."""
    study = products.result.study
    zones = [] if products.zones is None else _zone_layers(products.zones, study)
    return [_events(study), *zones[:1], _window(study), _regions(products), *zones[1:], *_rasters(products)]


def zone_table(zones: gpd.GeoDataFrame, study: Study) -> gpd.GeoDataFrame:
    """The zones as both of their files hold them."""
    rank_first = zones[["rank", *zones.columns.drop("rank")]].reset_index(drop=True)
    return rank_first.assign(density_unit=_PER_AREA, **_period_columns(study))


def _period_columns(study: Study) -> dict[str, str]:
    """The period goes in each row, so that it stays with rows that are copied elsewhere."""
    if study.period is None:
        return {}
    return {"period_start": study.period[0].isoformat(), "period_end": study.period[1].isoformat()}


def _rasters(products: Products) -> list[Layer]:
    themes = raster_themes(products)
    for limit, odds in (("lower", "above"), ("upper", "below")):
        themes[limit] = replace(
            themes["mean"],  # the same classes, so that the three compare
            title=f"Intensity, {limit} 95% limit",
            reading=f"The intensity is {odds} this with a probability of 97.5%.",
            raster=products.surfaces[limit],
        )
    shown = "forecast" if "forecast" in themes else "mean"
    return [
        Layer(
            file=file,
            content=_labelled(themes[key], products.result.study),
            look="raster",
            visible=key == shown,
            **_explained(themes[key]),
        )
        for key, file in _RASTER_FILES.items()
        if key in themes
    ]


def _labelled(theme: Theme, study: Study) -> xr.DataArray:
    period = "not dated" if study.period is None else "{} to {}".format(*study.period)
    return theme.raster.assign_attrs(long_name=f"{theme.title}: {theme.unit}", period=period)


def _explained(legend: Legend) -> dict[str, Any]:
    return {"title": legend.title, "unit": legend.unit, "description": legend.reading, "scale": legend.scale}


def _zone_layers(zones: gpd.GeoDataFrame, study: Study) -> list[Layer]:
    table = zone_table(zones, study)
    shaded = Layer(file="zones.gpkg", content=table, look="zones", **_explained(zone_legend(zones, study)))
    outlined = replace(
        shaded,
        title="Zones",
        unit="",
        description="The attribute table has each zone's observed and expected events.",
        look="top_zones",
        visible=True,
    )
    return [outlined, shaded]


def _regions(products: Products) -> Layer:
    return Layer(
        file="partition.geojson",
        title="Regions of the model",
        description="The most typical partition. An edge marks a change of pattern, and does not say why.",
        look="regions",
        content=products.partition.assign(intensity_unit=_PER_AREA, **_period_columns(products.result.study)),
    )


def _events(study: Study) -> Layer:
    # As text, so that no reader shifts the times to its own zone.
    times = {} if study.times is None else {"time": pd.Series(np.datetime_as_string(study.times, "s"))}
    return Layer(
        file="events_used.gpkg",
        title=f"Events ({len(study.events):,})",
        description=f"The events that were fitted, {period_text(study)}.",
        look="events",
        content=gpd.GeoDataFrame(
            pd.DataFrame(times, index=range(len(study.events))).replace("NaT", None),
            geometry=shapely.points(study.events),
            crs=study.crs,
        ),
    )


def _window(study: Study) -> Layer:
    return Layer(
        file="window_used.gpkg",
        title="Area mapped",
        description="The window within which events were counted.",
        look="window",
        content=gpd.GeoDataFrame(geometry=[study.window], crs=study.crs),
        visible=True,
    )
