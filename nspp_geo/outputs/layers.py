"""The table of output layers, from which files, their order, legends, click labels, styles and plots follow.

A layer's words are in text/catalogue/layers.py, under its key.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from nspp_geo.outputs import captions, features, palette
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.products import Products
from nspp_geo.posterior.boundaries import boundary_probability
from nspp_geo.study import Study


class Need(NamedTuple):
    """What a layer cannot be made without, and the code of the message that says so to `plot`'s caller.

    `is_met` is also asked before the study has been read, with None for it.
    """

    is_met: Callable[[Study | None, ExportOptions], bool]
    refusal: str


ZONES = Need(lambda study, options: options.zones is not None, "plot.no_zones")
THRESHOLD = Need(lambda study, options: options.exceed is not None, "plot.needs_threshold")
FORECAST = Need(lambda study, options: options.forecast, "plot.needs_forecast")
EXPOSURE = Need(
    lambda study, options: study is not None and study.exposure is not None, "plot.needs_exposure"
)


@dataclass(frozen=True)
class Layer:
    """An entry in the table.

    Attributes:
        key: Names its words, its numbers in the web map, and a raster's kind of plot.
        file: Its suffix chooses the format. Of entries that share a file, the lowest gives its own style.
        compute: Its content, in the study's CRS. It is called once.
        scale: Makes classes from its values; or the key of a layer whose classes it shares, to compare.
        values: For its words, beside `period`, `average` and a raster's attributes.
        visible: Whether it is ticked in QGIS. Of rasters, which hide each other, only the highest is.
    """

    key: str
    file: str | None
    compute: Callable[[Products], Any]
    scale: Callable[[Any], palette.Scale] | str | None = None
    needs: Need | None = field(default=None, kw_only=True)
    values: Callable[[Products], dict[str, Any]] = field(default=lambda products: {}, kw_only=True)
    visible: bool = field(default=False, kw_only=True)

    def is_wanted(self, study: Study | None, options: ExportOptions) -> bool:
        return self.needs is None or self.needs.is_met(study, options)


@dataclass(frozen=True, kw_only=True)
class RasterLayer(Layer):
    """An array on the output grid.

    Attributes:
        role: A "map" is in the web map, its answer to a click, the report and `plot`. A "limit" of an
            interval is only in that answer, and a "check" only in the report's checks and `plot`.
        band: The code of the GeoTIFF band's description.
    """

    role: Literal["map", "limit", "check"] = "map"
    band: str = "band.description"


@dataclass(frozen=True, kw_only=True)
class VectorLayer(Layer):
    """A table of points or polygons.

    Attributes:
        look: A template in qgis/templates. "dots" and "outline" take any features, in `colour`.
        size: The dots' diameter or the outline's width, in millimetres.
        column: The one that `scale` classifies.
        overlay: Whether the web map offers it, as dots or outlines, over its rasters.
        table: A CSV file of its attributes.
    """

    look: str
    colour: str = palette.INK
    size: float = 0.5
    column: str | None = None
    overlay: bool = False
    table: str | None = None


def _surface(name: str) -> Callable[[Products], Any]:
    return lambda products: products.surfaces[name]


# From the top of the map down, as QGIS lists them. The pages show the mean, then the rest bottom up.
LAYERS: tuple[Layer, ...] = (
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
        overlay=True,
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
    RasterLayer(
        "boundaries",
        "boundary_probability.tif",
        lambda products: boundary_probability(products.result, products.options.pixel),
        palette.probability_scale,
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
        "forecast",
        "forecast.tif",
        lambda products: products.forecast,
        palette.risk_scale,
        needs=FORECAST,
        values=captions.forecast_horizon,
        band="band.forecast",
        visible=True,
    ),
    RasterLayer("rate", "rate_mean.tif", _surface("rate_mean"), palette.intensity_scale, needs=EXPOSURE),
    RasterLayer("mean", "intensity_mean.tif", _surface("mean"), palette.intensity_scale, visible=True),
    RasterLayer("upper", "intensity_upper.tif", _surface("upper"), "mean", role="limit"),
    RasterLayer("lower", "intensity_lower.tif", _surface("lower"), "mean", role="limit"),
    RasterLayer("sd", "intensity_sd.tif", _surface("sd"), palette.uncertainty_scale),
    RasterLayer(
        "residuals", None, lambda products: products.checks.residuals, palette.residual_scale, role="check"
    ),
)
