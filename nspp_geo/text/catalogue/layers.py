"""The words of each output layer, as `layer.KEY.PART`.

- `title`, and `reading`: one plain sentence on how to read it.
- `unit`, with the period, for a layer that has classes.
- `name`, a word or two for the web map's list, and `fact`, an overlay's line in the legend.

They may use `period`, the `area` that its classes are per, the `average` in that, a raster's attributes, the
features' `count`, and the entry's own `values`.
"""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    "layer.heading": "{title} ({unit})",
    "layer.provisional": "{words}, provisional",
    "layer.provisional_reading": "{words} The chains have not agreed on the edges, so another run may put "
    "them elsewhere.",
    # Programs read a band's description, so its wording stays as released.
    "band.description": "{title}: {unit}",
    "band.forecast": "{title}: events per km² in the next period like {like}",
    # Vectors
    "layer.sources.name": "Lasting sources",
    "layer.sources.title": "Lasting sources ({count:,})",
    "layer.sources.reading": "Places where events came again and again, {period}. A larger circle has more.",
    "layer.sources.fact": ("{count} lasting source", "{count:,} lasting sources"),
    "layer.clusters.name": "Clusters",
    "layer.clusters.title": "Clusters ({count:,})",
    "layer.clusters.reading": "Events that probably belong together, {period}. A larger circle has more.",
    "layer.clusters.fact": ("{count} cluster", "{count:,} clusters"),
    "layer.events.name": "Events",
    "layer.events.title": "Events ({count:,})",
    "layer.events.reading": "The events that were fitted, {period}.",
    "layer.events.fact": ("{count} event", "{count:,} events"),
    "layer.top_zones.title": "Zones",
    "layer.top_zones.reading": "The attribute table has each zone's observed and expected events.",
    "layer.window.title": "Area mapped",
    "layer.window.reading": "The window within which events were counted.",
    "layer.regions.name": "Regions",
    "layer.regions.title": "Regions of the model",
    "layer.regions.reading": "The most typical partition. An edge marks a change of pattern, and does not "
    "say why.",
    "layer.regions.fact": "Regions of the most typical draw",
    "layer.regimes.name": "Regimes",
    "layer.regimes.title": "Mean intensity by regime",
    "layer.regimes.unit": "events per {area}, {period}",
    "layer.regimes.reading": "A regime is an area of like intensity, and number 1 is the densest. An edge is "
    "no break: the intensity may change gradually across it, and another fit may draw it elsewhere.",
    "layer.zones.name": "Zones",
    "layer.zones.title": "Density by zone",
    "layer.zones.unit": "expected events per {area}, {period}",
    "layer.zones.reading": "Darker zones have more events for their size.",
    "layer.forecast_zones.name": "Zones",
    "layer.forecast_zones.title": "Forecast by zone",
    "layer.forecast_zones.unit": "events per {area}, {horizon}",
    "layer.forecast_zones.reading": "Darker zones should have more events for their size.",
    # Rasters
    "layer.trend.name": "Trend",
    "layer.trend.title": "Rising and falling places",
    "layer.trend.unit": "chance that the share of the events is rising, smoothed over {bandwidth_m:length}",
    "layer.trend.reading": "Red places have a growing share of each season's events, and blue places a "
    "shrinking one. Even if nothing changed, chance alone would give a twentieth of the map each dark "
    "colour.",
    "layer.boundaries.name": "Boundaries",
    "layer.boundaries.title": "Chance of a boundary",
    "layer.boundaries.unit": "probability of a region's edge within {distance_m:length}",
    "layer.boundaries.reading": "A dark line marks where the pattern of events changes; it does not say why.",
    "layer.exceedance.name": "Exceedance",
    "layer.exceedance.title": "Chance of more than {multiple:number} times the average",
    "layer.exceedance.unit": "probability of over {threshold:number} events per km², {period}",
    "layer.exceedance.reading": "The darkest places almost surely pass the threshold, and the lightest "
    "almost surely do not.",
    "layer.forecast.name": "Forecast",
    "layer.forecast.title": "Forecast risk",
    "layer.forecast.unit": "events per {area}, {horizon}",
    "layer.forecast.reading": "Very high is the top 5% of the area, High the next 5% and Moderate the next "
    "10%: it says where events are likely, not how bad the season will be.",
    "layer.rate.name": "Rate",
    "layer.rate.title": "Mean rate",
    "layer.rate.unit": "events per {area} per unit of exposure, {period}",
    "layer.rate.reading": "Darker places had more events than their exposure alone would bring.",
    "layer.background.name": "Background",
    "layer.background.title": "Background intensity",
    "layer.background.unit": "events per {area}, {period}",
    "layer.background.reading": "The broad pattern, with the particular clusters averaged out: darker places "
    "are more prone to events. The average is {average:number} per {area}.",
    "layer.background_sd.title": "Uncertainty of the background",
    "layer.background_sd.unit": "events per {area}, {period}",
    "layer.background_sd.reading": "The background is typically off by this much: more in darker places.",
    "layer.mean.name": "Intensity",
    "layer.mean.title": "Mean intensity",
    "layer.mean.unit": "events per {area}, {period}",
    "layer.mean.reading": "Darker places had more events for their area; the average is {average:number} per "
    "{area}.",
    "layer.upper.title": "Intensity, upper 95% limit",
    "layer.upper.unit": "events per {area}, {period}",
    "layer.upper.reading": "The intensity is below this with a probability of 97.5%.",
    "layer.lower.title": "Intensity, lower 95% limit",
    "layer.lower.unit": "events per {area}, {period}",
    "layer.lower.reading": "The intensity is above this with a probability of 97.5%.",
    "layer.sd.name": "Uncertainty",
    "layer.sd.title": "Uncertainty (standard deviation)",
    "layer.sd.unit": "events per {area}, {period}",
    "layer.sd.reading": "The mean intensity is typically off by this much: more in darker places.",
    "layer.residuals.title": "Observed less expected events",
    "layer.residuals.unit": "standard deviations, smoothed over {bandwidth_m:length}",
    "layer.residuals.reading": "Red places had more events than their surroundings predict, and blue places "
    "fewer; only the darkest colours are more than chance. A cluster counts once.",
}
