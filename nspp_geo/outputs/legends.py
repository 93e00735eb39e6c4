"""Each map with its classes, its unit and how to read it: what the web map, report and plots all show."""

from dataclasses import dataclass

import geopandas as gpd
import xarray as xr

from nspp_geo.outputs import palette
from nspp_geo.outputs.palette import Scale
from nspp_geo.outputs.products import Products
from nspp_geo.posterior.output_grid import M2_PER_KM2
from nspp_geo.study import Study
from nspp_geo.text.formatting import date_range, format_length, format_number

TOP_ZONES = 20  # in the report's table and in the plot


@dataclass(frozen=True, eq=False, kw_only=True)
class Legend:
    """What the colours of a map mean.

    Attributes:
        name: A word or two, for a list of layers.
        unit: With the period.
        reading: One plain sentence on how to read the map.
    """

    name: str
    title: str
    unit: str
    reading: str
    scale: Scale


@dataclass(frozen=True, eq=False, kw_only=True)
class Theme(Legend):
    """A raster with its legend."""

    raster: xr.DataArray


def raster_themes(products: Products) -> dict[str, Theme]:
    """The maps that a fit has, by key, in the order in which a reader wants them."""
    study, maps = products.result.study, products.surfaces
    themes = {"mean": _mean(maps["mean"], study), "sd": _uncertainty(maps["sd"], study)}
    if "rate_mean" in maps:
        themes["rate"] = _rate(maps["rate_mean"], study)
    if "exceedance" in maps:
        themes["exceedance"] = _exceedance(maps["exceedance"], study)
    if products.forecast is not None:
        themes["forecast"] = _forecast(products.forecast, study)
    return themes | {"boundaries": _boundaries(products.boundary_probability)}


def residual_theme(products: Products) -> Theme:
    """The map of observed less expected events."""
    residuals = products.checks.residuals
    return Theme(
        name="Residuals",
        title="Observed less expected events",
        unit=f"standard deviations, smoothed over {format_length(residuals.attrs['bandwidth_m'])}",
        reading="Red places had more events than the map expects and blue places fewer; "
        "only the darkest colours are more than chance.",
        scale=palette.residual_scale(),
        raster=residuals,
    )


def zone_legend(zones: gpd.GeoDataFrame, study: Study) -> Legend:
    """The legend of the zones, coloured by their density."""
    return Legend(
        name="Zones",
        title="Density by zone",
        unit=f"expected events per km², {period_text(study)}",
        reading="Darker zones have more events for their size.",
        scale=palette.zone_scale(zones["density"]),
    )


def ranked_zones(products: Products) -> gpd.GeoDataFrame | None:
    """The zones from the densest down, less those off the window, of which a national file has many."""
    zones = products.zones
    return None if zones is None or zones["rank"].isna().all() else zones[zones["rank"].notna()]


def average_intensity(study: Study) -> float:
    """Events per km² over the whole window."""
    return len(study.events) / study.window.area * M2_PER_KM2


def page_title(study: Study) -> str:
    """The title of the map and of the report."""
    return "Where fires were detected" if study.account.satellites else "Where events happen"


def headline(study: Study) -> str:
    """The events, the area and the period, in a line."""
    text = f"{len(study.events):,} events in {format_number(study.window.area / M2_PER_KM2)} km²"
    return text if study.period is None else f"{text}, {date_range(*study.period)}"


def period_text(study: Study) -> str:
    """The observed period, to follow a unit and a comma."""
    return "over the observed period" if study.period is None else date_range(*study.period)


def _mean(raster: xr.DataArray, study: Study) -> Theme:
    return Theme(
        name="Intensity",
        title="Mean intensity",
        unit=f"events per km², {period_text(study)}",
        reading="Darker places had more events for their area; "
        f"the average is {format_number(average_intensity(study))} per km².",
        scale=palette.intensity_scale(raster),
        raster=raster,
    )


def _uncertainty(raster: xr.DataArray, study: Study) -> Theme:
    return Theme(
        name="Uncertainty",
        title="Uncertainty (standard deviation)",
        unit=f"events per km², {period_text(study)}",
        reading="The mean intensity is typically off by this much: more in darker places.",
        scale=palette.uncertainty_scale(raster),
        raster=raster,
    )


def _rate(raster: xr.DataArray, study: Study) -> Theme:
    return Theme(
        name="Rate",
        title="Mean rate",
        unit=f"{raster.attrs['units']}, {period_text(study)}",
        reading="Darker places had more events than their exposure alone would bring.",
        scale=palette.intensity_scale(raster),
        raster=raster,
    )


def _exceedance(raster: xr.DataArray, study: Study) -> Theme:
    threshold = raster.attrs["threshold"]
    return Theme(
        name="Exceedance",
        title=f"Chance of more than {format_number(threshold / average_intensity(study))} times the average",
        unit=f"probability of over {format_number(threshold)} events per km², {period_text(study)}",
        reading="The darkest places almost surely pass the threshold, and the lightest almost surely do not.",
        scale=palette.probability_scale(),
        raster=raster,
    )


def _forecast(raster: xr.DataArray, study: Study) -> Theme:
    like = "the observed one" if study.period is None else date_range(*study.period)
    return Theme(
        name="Forecast",
        title="Forecast risk",
        unit=f"events per km² in the next period like {like}",
        reading="Very high is the top 5% of the area, High the next 5% and Moderate the next 10%: "
        "it says where events are likely, not how bad the season will be.",
        scale=palette.risk_scale(raster),
        raster=raster,
    )


def _boundaries(raster: xr.DataArray) -> Theme:
    return Theme(
        name="Boundaries",
        title="Chance of a boundary",
        unit=f"probability of a region's edge within {format_length(raster.attrs['distance_m'])}",
        reading="A dark line marks where the pattern of events changes; it does not say why.",
        scale=palette.probability_scale(),
        raster=raster,
    )
