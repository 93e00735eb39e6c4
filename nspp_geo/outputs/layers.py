"""The table of output layers, from which files, their order, legends, click labels, styles and plots follow.

A layer's words are in text/catalogue/layers.py, under its key.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from nspp_geo.forecast.trends import has_trends, trend_map
from nspp_geo.outputs import captions, features, palette
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.products import Products
from nspp_geo.posterior.clusters.probable import LEAST_SOURCE, SOURCE_CHANCE
from nspp_geo.posterior.regions.boundaries import boundary_probability
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study


class FitContext(NamedTuple):
    """What is known of a fit so far. Its study is None until read, and until it ends it may have clusters."""

    study: Study | None
    options: ExportOptions
    clusters: bool = True

    @classmethod
    def of(cls, result: Result, options: ExportOptions) -> "FitContext":
        return cls(result.study, options, result.draws.clusters is not None)


class Need(NamedTuple):
    """What a layer cannot be made without, and the code of the message that says so to `plot`'s caller."""

    is_met: Callable[[FitContext], bool]
    refusal: str


ZONES = Need(lambda context: context.options.zones is not None, "plot.no_zones")
THRESHOLD = Need(lambda context: context.options.exceed is not None, "plot.needs_threshold")
FORECAST = Need(lambda context: context.options.forecasts(context.study), "plot.needs_forecast")
FORECAST_ZONES = Need(lambda context: ZONES.is_met(context) and FORECAST.is_met(context), "plot.no_zones")
TRENDS = Need(
    lambda context: FORECAST.is_met(context) and context.study is not None and has_trends(context.study),
    "plot.needs_seasons",
)
LARGE = Need(
    lambda context: (
        FORECAST.is_met(context) and context.study is not None and context.study.sizing is not None
    ),
    "plot.needs_sizes",
)
LARGE_ZONES = Need(lambda context: ZONES.is_met(context) and LARGE.is_met(context), "plot.no_zones")
EXPOSURE = Need(
    lambda context: context.study is not None and context.study.exposure is not None, "plot.needs_exposure"
)
CLUSTERS = Need(lambda context: context.clusters, "plot.needs_clusters")


@dataclass(frozen=True)
class Layer:
    """An entry in the table.

    Attributes:
        key: Names its words, its numbers in the web map, and a raster's kind of plot.
        file: Its suffix chooses the format. Of entries that share a file, the lowest gives its own style.
        compute: Its content, in the study's CRS, from a fit's `Products` or an outlook's `Morning`.
        scale: Makes classes from its values; or the key of a layer whose classes it shares, to compare.
        values: For its words, beside `period`, `average` and a raster's attributes.
        listed: Whether the pages and the QGIS project have it. Its file is written even if not.
        visible: Whether it is ticked at first. Of rasters, which hide each other, QGIS ticks the highest.
        of_partition: Whether it is provisional until the chains agree on the partition.
    """

    key: str
    file: str | None
    compute: Callable[[Any], Any]
    scale: Callable[[Any], palette.Scale] | str | None = None
    needs: Need | None = field(default=None, kw_only=True)
    values: Callable[[Products], dict[str, Any]] = field(default=lambda products: {}, kw_only=True)
    listed: Callable[[Products], bool] = field(default=lambda products: True, kw_only=True)
    visible: bool = field(default=False, kw_only=True)
    of_partition: bool = field(default=False, kw_only=True)

    def is_wanted(self, context: FitContext) -> bool:
        return self.needs is None or self.needs.is_met(context)


@dataclass(frozen=True, kw_only=True)
class RasterLayer(Layer):
    """An array on the output grid.

    Attributes:
        role: A "map" is in the web map, its answer to a click, the report and `plot`. A "limit" of an
            interval is only in that answer, and a "check" only in the report's checks and `plot`. A "file" is
            in neither page.
        band: The code of the GeoTIFF band's description.
    """

    role: Literal["map", "limit", "check", "file"] = "map"
    band: str = "band.description"


@dataclass(frozen=True, kw_only=True)
class VectorLayer(Layer):
    """A table of points or polygons.

    Attributes:
        look: A template in qgis/templates. "dots" and "outline" take any features, in `colour`. "circles"
            grow with their `events`.
        size: The dots' diameter, the least circle's, or the outline's width, in millimetres.
        subset: An SQL condition that picks its features from a file that holds more.
        column: The one that `scale` classifies.
        overlay: Whether the web map offers it, in that look, over its rasters.
        table: A CSV file of its attributes.
    """

    look: str
    colour: str = palette.INK
    size: float = 0.5
    subset: str | None = None
    column: str | None = None
    overlay: bool = False
    table: str | None = None


def _surface(name: str) -> Callable[[Products], Any]:
    return lambda products: products.surfaces[name]


def _of_large(name: str) -> Callable[[Products], Any]:
    return lambda products: products.large and products.large.rasters[name]


def _has_clusters(products: Products) -> bool:
    """Without them the background is the intensity, which is listed already."""
    return products.result.draws.clusters is not None


def _has_edges(products: Products) -> bool:
    return len(products.partition) > 1


# From the top of the map down, as QGIS lists them. The pages show the forecasts, the trend, the background
# and the mean, then the rest bottom up.
LAYERS: tuple[Layer, ...] = (
    VectorLayer(
        "sources",
        "clusters.gpkg",
        features.sources,
        look="circles",
        colour=palette.SOURCE_COLOUR,
        size=1.4,
        subset=f"lasting > {SOURCE_CHANCE} AND events >= {LEAST_SOURCE}",
        overlay=True,
        needs=CLUSTERS,
        listed=lambda products: bool(products.summary["lasting_sources"]),
        visible=True,
    ),
    VectorLayer(
        "clusters",
        "clusters.gpkg",
        features.clusters,
        look="circles",
        colour=palette.CLUSTER_COLOUR,
        size=1.0,
        overlay=True,
        needs=CLUSTERS,
    ),
    VectorLayer(
        "events",
        "events_used.gpkg",
        features.events,
        look="dots",
        colour=palette.EVENT_COLOUR,
        size=1.2,
        overlay=True,
    ),
    VectorLayer("top_zones", "zones.gpkg", features.zones, look="top_zones", needs=ZONES, visible=True),
    VectorLayer("window", "window_used.gpkg", features.window, look="outline", size=0.3, visible=True),
    VectorLayer(
        "regions",
        "partition.geojson",
        features.regions,
        look="outline",
        colour=palette.REGION_COLOUR,
        listed=_has_edges,
        of_partition=True,
        overlay=True,
    ),
    VectorLayer(
        "large_zones",
        "zones.gpkg",
        features.zones,
        palette.count_scale,
        look="zones",
        column="large_forecast",
        needs=LARGE_ZONES,
        values=captions.large_fires,
    ),
    VectorLayer(
        "forecast_zones",
        "zones.gpkg",
        features.zones,
        palette.zone_scale,
        look="zones",
        column="forecast_density",
        needs=FORECAST_ZONES,
        values=captions.forecast_horizon,
    ),
    VectorLayer(
        "zones",
        "zones.gpkg",
        features.zones,
        palette.zone_scale,
        look="zones",
        column="density",
        table="zones.csv",
        needs=ZONES,
    ),
    VectorLayer(
        "regimes",
        "regimes.geojson",
        features.regimes,
        palette.intensity_scale,
        look="regimes",
        column="intensity_mean",
    ),
    RasterLayer(
        "boundaries",
        "boundary_probability.tif",
        lambda products: boundary_probability(products.result, products.options.pixel),
        palette.probability_scale,
        listed=_has_edges,
        of_partition=True,
    ),
    RasterLayer(
        "exceedance",
        "exceedance.tif",
        _surface("exceedance"),
        palette.probability_scale,
        needs=THRESHOLD,
        values=captions.threshold_multiple,
    ),
    RasterLayer(
        "trend",
        "trend.tif",
        lambda products: trend_map(products.result.study, products.options.pixel),
        palette.trend_scale,
        needs=TRENDS,
    ),
    RasterLayer(
        "large_share",
        "large_share.tif",
        _of_large("large_share"),
        palette.share_scale,
        needs=LARGE,
        values=captions.large_fires,
    ),
    RasterLayer(
        "large_forecast",
        "large_forecast.tif",
        _of_large("large_forecast"),
        palette.risk_scale,
        needs=LARGE,
        values=captions.large_fires,
    ),
    RasterLayer(
        "forecast",
        "forecast.tif",
        lambda products: products.forecast_map,
        palette.risk_scale,
        needs=FORECAST,
        values=captions.forecast_horizon,
        band="band.forecast",
        visible=True,
    ),
    RasterLayer("rate", "rate_mean.tif", _surface("rate_mean"), palette.intensity_scale, needs=EXPOSURE),
    RasterLayer(
        "background",
        "background_mean.tif",
        _surface("background_mean"),
        palette.intensity_scale,
        listed=_has_clusters,
        visible=True,
    ),
    RasterLayer("mean", "intensity_mean.tif", _surface("mean"), palette.intensity_scale, visible=True),
    RasterLayer("upper", "intensity_upper.tif", _surface("upper"), "mean", role="limit"),
    RasterLayer("lower", "intensity_lower.tif", _surface("lower"), "mean", role="limit"),
    RasterLayer("sd", "intensity_sd.tif", _surface("sd"), palette.uncertainty_scale),
    RasterLayer(
        "background_sd",
        "background_sd.tif",
        _surface("background_sd"),
        palette.uncertainty_scale,
        role="file",
        listed=_has_clusters,
    ),
    RasterLayer(
        "residuals", None, lambda products: products.checks.residuals, palette.residual_scale, role="check"
    ),
)
