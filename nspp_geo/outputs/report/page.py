"""What the report's template is given."""

import re
from typing import Any

import jinja2
import numpy as np
import xarray as xr
from markupsafe import Markup, escape

from nspp_geo.outputs.captions import forecast_horizon, headline, page_title, period_text
from nspp_geo.outputs.chart_data import k_function_chart
from nspp_geo.outputs.drivers import covariate_label, curve_charts, describe_effects
from nspp_geo.outputs.features import TOP_ZONES
from nspp_geo.outputs.legends import listed_themes, ranked_zones, raster_themes
from nspp_geo.outputs.outlook import season_charts
from nspp_geo.outputs.products import Products
from nspp_geo.outputs.report.clusters import describe_clusters
from nspp_geo.outputs.report.maps import Sheet
from nspp_geo.outputs.report.svg_charts import lay_out
from nspp_geo.posterior.checks import convergence
from nspp_geo.posterior.regions.partition import bounds_are_informative, region_intensities
from nspp_geo.text.formatting import format_chance, format_length, format_month, format_number, format_whole
from nspp_geo.text.languages import current_language, in_language
from nspp_geo.text.messages import Wording, localised
from nspp_geo.text.recognition import localised_remark

_NOTES_ON_BREAKS = ("run.no_break", "run.breaks", "run.regions_unsupported")


def render_report(products: Products) -> str:
    """The report as HTML. All text is escaped, and none of it is run as a template."""
    with in_language(products.options.language):
        return _render(products)


def _render(products: Products) -> str:
    result = products.result
    mean = products.surfaces["mean"]
    curve = products.checks.k_function
    study = result.study
    sheet = Sheet.of(mean, study.window)
    marks = {"background": listed_themes(products).get("sources")}
    charts = {} if products.outlook is None else season_charts(study, products.outlook)
    return _template().render(
        language=current_language().tag,
        study=study,
        run=result.run,
        draws=result.draws,
        summary=products.summary,
        limits=convergence,
        title=page_title(study),
        headline=headline(study),
        period=period_text(study),
        pixel=mean.rio.transform().a,
        top_share=_share_in_top_tenth(mean if products.forecast is None else products.forecast),
        sheet=sheet,
        maps=[sheet.figure(theme, marks.get(key)) for key, theme in raster_themes(products, "map").items()],
        checks=[sheet.figure(theme) for theme in raster_themes(products, "check").values()],
        smoothing=None if products.forecast is None else products.forecast.attrs.get("smoothing"),
        outlook=products.outlook,
        horizon=forecast_horizon(products)["horizon"],
        seasons={name: chart and lay_out(chart) for name, chart in charts.items()},
        zones=_zones(products),
        effects=describe_effects(result),
        curves=[lay_out(chart) for chart in curve_charts(result)],
        clusters=None if result.draws.clusters is None else describe_clusters(result),
        regions=_regions(products),
        on_breaks=[note for note in result.run.notes if getattr(note, "code", None) in _NOTES_ON_BREAKS],
        provisional=products.partition_is_provisional,
        shows_bounds=bounds_are_informative(result),
        clustered=curve is not None and curve.clustered.any(),
        k_function=None if curve is None else lay_out(k_function_chart(curve)),
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        autoescape=True,
        finalize=localised,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": format_number,
        "chance": format_chance,
        "whole": format_whole,
        "distance": format_length,
        "flags": _flags,
        "covariate": covariate_label,
        "remark": localised_remark,
        "month": format_month,
    }
    environment.globals["say"] = _say
    return environment.get_template("report.html")


class _EscapingValues(Wording):
    def format_field(self, value: Any, format_spec: str) -> str:
        return str(escape(super().format_field(value, format_spec)))


def _say(code: str, /, **values: Any) -> Markup:
    """One of the report's own messages, whose template is HTML."""
    return Markup(_EscapingValues("command").sentence(code, values))


def _flags(text: str) -> Markup:
    """Escaped text with its --flags set as code, so that no line breaks within one."""
    escaped = str(escape(localised(text)))  # as Markup, it would escape the tags that are put in too
    return Markup(re.sub(r"(?<!\S)--[a-z]+(-[a-z]+)*", r"<code>\g<0></code>", escaped))


def _share_in_top_tenth(mean: xr.DataArray) -> float:
    """The share of the expected events that lies in the densest tenth of the pixels."""
    values = mean.to_numpy()
    running = np.cumsum([0, *np.sort(values[np.isfinite(values)])[::-1].tolist()])
    return float(np.interp((len(running) - 1) / 10, np.arange(len(running)), running) / running[-1])


def _regions(products: Products) -> list[dict[str, Any]]:
    limits = region_intensities(products.result)
    regions = products.partition.assign(intensity_lower=limits["lower"], intensity_upper=limits["upper"])
    return regions.to_dict("records")


def _zones(products: Products) -> dict[str, Any] | None:
    theme = ranked_zones(products)
    if theme is None:
        return None
    zones = theme.content
    top = theme.content.head(TOP_ZONES)
    scale = theme.scale
    density = top[theme.layer.column]
    top = top.assign(
        colour=[scale.colours[index] for index in scale.classify(density)],
        bar=(density / density.max()).fillna(0),
    )
    has_trends = "trend" in zones and zones["trend"].notna().any()
    return {"count": len(zones), "top": top.to_dict("records"), "has_trends": has_trends}
