"""Messages about sizes and large fires."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    # Reading
    "sizes.not_numbers": "The column {column:quoted} of {file} cannot be sizes: it holds values such as "
    "{example:quoted}. Give {@size} a column of numbers that are 0 or more, without a unit in the cells.",
    "sizes.coordinate": "The column {column:quoted} of {file} holds a coordinate, so it cannot be sizes. "
    "Give {@size} another.",
    "sizes.all_blank": "The column {column:quoted} of {file} is blank for every event that was kept, so it "
    "gives no sizes. Give {@size} another, or leave it out.",
    "sizes.all_alike": "The column {column:quoted} of {file} cannot be sizes: its values run only from "
    "{least:g} to {most:g}. Give {@size} another.",
    "sizes.row_numbers": "The column {column:quoted} of {file} cannot be sizes: it numbers the rows. Give "
    "{@size} another.",
    "sizes.large_alone": "{@large} needs sizes, and no detections of {file} were merged into a fire. Name "
    "the column of sizes with {@size}.",
    "sizes.none": "The fit's events have no sizes. Read them with {@size}, and fit them again.",
    "sizes.some_unreadable": (
        "{count} row of {file} has no usable size in {column:quoted}, but {example:quoted}. It counts as a "
        "fire of unknown size.",
        "{count:,} rows of {file} have no usable size in {column:quoted}, but values such as "
        "{example:quoted}. They count as fires of unknown size.",
    ),
    "sizes.unknown": (
        "{count} event has no size. It is taken to be as likely to be large as the others.",
        "{count:,} events have no size. They are taken to be as likely to be large as the others.",
    ),
    "sizes.summed": "The size of a merged event is the sum of {column:quoted} over its rows.",
    # What is large
    "large.by_column": "A fire is large if its size ({column}) is {least:precise_number} or more.",
    "large.by_detections": "A fire is large if it was detected {least:precise_number} times or more. That is "
    "no area: it also depends on the satellite, the clouds and how long the fire burnt.",
    "large.by_default": "{definition} The limit was chosen to take in about the top twentieth.",
    "large.detections": "detections",
    "large.too_few": (
        "Only {count} fire has a size of {least:precise_number} or more. That is too few to learn where "
        "large fires fall, so their map leans on all fires. Lower {@large}, or add more years.",
        "Only {count} fires have a size of {least:precise_number} or more. That is too few to learn where "
        "large fires fall, so their map leans on all fires. Lower {@large}, or add more years.",
    ),
    "large.nearly_all": "Nearly every fire has a size of {least:precise_number} or more, so the map of large "
    "fires leans on all fires. Raise {@large}.",
    # The forecast
    "large.expect": "Large fires to expect: about {events:number} (90% range: {lower:,} to {upper:,}).",
    "large.total_size": "The sizes of all fires ({unit}) should add up to about {size_median:number} (90% "
    "range: {size_lower:number} to {size_upper:number}).",
    "large.elsewhere": "Large fires come in other places than small ones, so plan for them by their own map. "
    "Its riskiest fifth should hold {caught:.0%} of them, while that of the map of all fires would hold "
    "{rival:.0%}.",
    "large.leans": "The map of large fires is that of all fires, scaled down to their number.",
    "large.components": "The forecast of large fires mixes these maps: {parts:joined}.",
    "large.component.thinned": "all fires, weighted by the local chance of being large ({share:.0%})",
    "large.component.blurred": "all fires, weighted by the chance of being large and smoothed ({share:.0%})",
    "large.component.larger": "the larger past fires, finely smoothed ({share:.0%})",
    "large.component.large": "the large past fires, broadly smoothed ({share:.0%})",
    "large.component.all": "all fires alike ({share:.0%})",
    "large.follows_covariates": "The chance of being large follows the covariates too.",
    "large.record": (
        "In the one past season that could be forecast, the riskiest fifth of the map of large fires caught "
        "{caught:.0%} of the {fires:,} that came, against {rival:.0%} for the map of all fires.",
        "In {count} past seasons, each forecast from those before it, the riskiest fifth of the map of large "
        "fires caught {caught:.0%} of the {fires:,} that came, against {rival:.0%} for the map of all fires.",
    ),
    "large.untested": "The past seasons that could be forecast had no large fire, so their map is untested.",
    "large.outlook": "Large fires to expect: about {events:number}, and the chance of at least one is "
    "{chance:chance}.",
    # Layers
    "raster.forecast_of_large": "Forecast of large fires",
    "raster.forecast_share": "Chance that a fire is large",
    "layer.large_forecast.name": "Large fires",
    "layer.large_forecast.title": "Forecast of large fires",
    "layer.large_forecast.unit": "large fires per {area}, {horizon}",
    "layer.large_forecast.reading": "Darker places should have more large fires. {definition}",
    "layer.large_share.name": "Share of large",
    "layer.large_share.title": "Chance that a fire is large",
    "layer.large_share.unit": "share of a place's fires",
    "layer.large_share.reading": "A fire that starts in a darker place is more likely to become large, "
    "though few may start there. {definition}",
    "layer.large_zones.title": "Large fires by zone",
    "layer.large_zones.unit": "large fires, {horizon}",
    "layer.large_zones.reading": "Darker zones should have more large fires. {definition}",
    # Pages
    "large.heading": "Large fires",
    "large.chance": "Chance of a large fire",
    "large.chance_column": "Chance of a large one",
    "large.rank": "Rank by large fires",
    "large.size": "Total size ({unit})",
    "large.size_range": "{size_median:number} ({size_lower:number} to {size_upper:number})",
    "large.observed": "Large fires in the record",
    "large.zones_reading": "The zones that should have the most large fires. The total size is that of all a "
    "zone's fires: the median, with its 90% range.",
    "plot.needs_sizes": "The plot {kind!r} needs sizes. Read the events with {@size}.",
    "backtest.all_fires": "All",
    "backtest.large": "Large",
    "backtest.top_fifth": "Caught in the top fifth",
}
