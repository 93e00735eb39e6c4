"""What the report's template is given."""

import re
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from markupsafe import Markup, escape

from nspp_geo.adapters.projection import WGS84
from nspp_geo.forecast.large.wording import size_range, size_unit
from nspp_geo.outputs import findings
from nspp_geo.outputs.captions import area_unit, forecast_horizon, page_title, period_text, subtitle
from nspp_geo.outputs.chart_data import k_function_chart
from nspp_geo.outputs.drivers import covariate_label, curve_charts
from nspp_geo.outputs.features import TOP_ZONES
from nspp_geo.outputs.products import Products
from nspp_geo.outputs.report.maps import Sheet
from nspp_geo.outputs.report.svg_charts import lay_out
from nspp_geo.outputs.seasons import season_charts
from nspp_geo.outputs.themes import Themes
from nspp_geo.posterior.checks import convergence
from nspp_geo.posterior.clusters.probable import LEAST_SOURCE, lasting_sources
from nspp_geo.posterior.regions.partition import bounds_are_informative
from nspp_geo.text.formatting import (
    as_said,
    date_range,
    format_chance,
    format_length,
    format_month,
    format_number,
    format_place,
    format_whole,
)
from nspp_geo.text.languages import current_language, in_language
from nspp_geo.text.messages import Message, Wording, localised
from nspp_geo.text.recognition import localised_remark

TOP_CLUSTERS = 10
_MOST_DECIMALS = 3
_NOTES_ON_BREAKS = ("run.no_break", "run.breaks", "run.regions_unsupported")


def render_report(themes: Themes) -> str:
    """The report as HTML. All text is escaped, and none of it is run as a template."""
    with in_language(themes.products.options.language):
        return _render(themes)


def _render(themes: Themes) -> str:
    products = themes.products
    result = products.result
    mean = products.surfaces["mean"]
    curve = products.checks.k_function
    study = result.study
    sheet = Sheet.of(mean, study.window)
    marks = {"background": themes.listed().get("sources")}
    maps = themes.rasters("map")
    leading = ("forecast", "large_forecast") if products.forecast else ("background", "mean")
    charts = season_charts(products.forecast, products.next_season or {}) if products.forecast else {}
    return _template().render(
        language=current_language().tag,
        study=study,
        run=result.run,
        draws=result.draws,
        summary=products.summary,
        limits=convergence,
        products=products,
        findings=findings,
        title=page_title(products),
        headline=subtitle(products),
        period=period_text(study),
        pixel=mean.rio.transform().a,
        top_share=_share_in_top_tenth(mean if products.forecast_map is None else products.forecast_map),
        sheet=sheet,
        maps=[sheet.figure(theme, marks.get(key)) | {"leads": key in leading} for key, theme in maps.items()],
        regimes=sheet.choropleth(themes.by_key["regimes"]),
        checks=[sheet.figure(theme) for theme in themes.rasters("check").values()],
        smoothing=None if products.forecast_map is None else products.forecast_map.attrs.get("smoothing"),
        next_season=products.next_season,
        horizon=forecast_horizon(products)["horizon"],
        seasons={name: chart and lay_out(chart) for name, chart in charts.items()},
        zones=_zones(themes),
        large_zones=_large_zones(products),
        effects=products.summary["effects"],
        labels={name: covariate_label(study, name) for name in study.covariates},
        curves=[lay_out(chart) for chart in curve_charts(study, products.summary["effects"])],
        clusters=None if result.draws.clusters is None else _clusters(products),
        regions=products.partition.to_dict("records"),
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
        "as_said": as_said,
        "chance": format_chance,
        "whole": format_whole,
        "distance": format_length,
        "flags": _flags,
        "join_sentences": lambda sentences: Message("page.sentences", sentences=sentences),
        "remark": localised_remark,
        "month": format_month,
    }
    environment.globals.update(say=_say, area_unit=area_unit)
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


def _zones(themes: Themes) -> dict[str, Any] | None:
    theme = themes.ranked_zones()
    if theme is None:
        return None
    zones = theme.content
    events = zones["forecast" if "forecast" in zones else "expected_mean"]
    per_area = (theme.scale.factor * zones[theme.layer.column]).round(_MOST_DECIMALS)
    rows = zones.assign(colour=theme.colours, bar=(events / events.max()).fillna(0), per_area=per_area)
    return {
        "rows": rows.to_dict("records"),
        "priorities": findings.describe_priorities(zones),
        "area": area_unit(theme.scale.factor),
        "has_trends": "trend" in zones and zones["trend"].notna().any(),
    }


def _large_zones(products: Products) -> dict[str, Any] | None:
    """The zones that expect the most large fires, and the unit of their sizes."""
    if products.large is None or products.zones is None:
        return None
    ranked = products.zones.dropna(subset="large_rank").sort_values("large_rank").head(TOP_ZONES)
    rows = [zone | {"size": size_range(zone)} for zone in ranked.to_dict("records")]
    return {"top": rows, "unit": size_unit(products.large.sizing)}


def _clusters(products: Products) -> dict[str, Any]:
    """The probable clusters' count and events, and rows for the largest: of the lasting sources, if any."""
    study = products.result.study
    clusters = products.clusters
    sources = lasting_sources(clusters)
    top = (sources if len(sources) else clusters).head(TOP_CLUSTERS)
    coordinates = shapely.get_coordinates((top if study.crs is None else top.to_crs(WGS84)).geometry)
    places = [format_place(x, y, study.crs is not None) for x, y in coordinates.tolist()]
    dates = [
        "" if pd.isna(first) else date_range(first.date(), last.date())
        for first, last in zip(top["first_date"], top["last_date"], strict=True)
    ]
    return {
        "count": len(clusters),
        "share": clusters["events"].sum() / len(study.events),
        "sources": len(sources),
        "sources_share": sources["events"].sum() / len(study.events),
        "least_source": LEAST_SOURCE,
        "top": top.assign(place=places, dates=dates).to_dict("records"),
    }
