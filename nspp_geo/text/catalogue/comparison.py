"""The words of a comparison: its refusals and warnings, its sentences, its layers and its pages."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    # Refusals
    "compare.not_a_fit": "compare takes another fit, from fit or open, not a {kind}.",
    "compare.other_window": "The two fits are of different windows, so they cannot be compared. The first "
    "covers {first:number} km² and the second {second:number} km², and {share:chance} of their area lies in "
    "only one. Fit both with the same {@window}.",
    "compare.local_and_global": "The two fits are of different windows: one is in local coordinates, and "
    "the other has a place on Earth. Fit both with the same {@window}.",
    # Warnings
    "compare.no_dates": "The events of one fit or both have no dates, so the two were taken as observed for "
    "equally long. If they were not, read only the pattern.",
    "compare.other_months": "The two fits cover different months: {first} in the first, and {second} in the "
    "second. A difference may be only that of the seasons. To compare like with like, fit both with the same "
    "{@season}.",
    "compare.whole_year": "the whole year",
    "compare.dates": "{days:season}",
    "compare.other_satellites": "The two fits have different satellites: {first:all} in the first, and "
    "{second:all} in the second. Satellites see different numbers of fires, so a difference may be only "
    "theirs.",
    "compare.no_satellite": "none named",
    "compare.satellites_in_part": "Some satellites ({names:all}) cover only a part of a fit's period, so a "
    "difference may be only theirs.",
    "compare.one_merged": "One fit merged its detections into fires and the other did not, so they count "
    "different things. Fit both alike.",
    "compare.merged_unalike": "The two fits merged their detections over different distances or days, so "
    "they count different things. Fit both alike.",
    "compare.other_outline": "The two windows differ in {share:.1%} of their area. The maps use the first.",
    "compare.shared_events": "The two fits have {count:,} events in common, which makes them look more alike "
    "than they are.",
    "compare.exposure": "The ratios are of events, whatever the exposure. A change of exposure counts as a "
    "change.",
    # The findings
    "compare.title": "What changed between two fits",
    "compare.dated": "{events}, {period}",
    "compare.with_rate": "{events}, or {rate:number} {unit}",
    "compare.first": "First: {side}.",
    "compare.second": "Second: {side}.",
    "compare.a_year": "a year",
    "compare.a_season": "a season",
    "compare.in_30_days": "in 30 days",
    "compare.of_rates": "For the same time observed, the second has {figure}.",
    "compare.of_counts": "The second has {figure}.",
    "compare.times_the_first": "{ratio:,.2f} times as many events as the first (between {lower:,.2f} and "
    "{upper:,.2f})",
    "compare.level_up": "The level is higher, by {change:,.0%}. {figures}",
    "compare.level_down": "The level is lower, by {change:,.0%}. {figures}",
    "compare.level_same": "The level shows no credible change. {figures}",
    "compare.pattern_differs": "The pattern differs. With the level taken out, the share of the events is "
    "credibly {parts:all}.",
    "compare.gains": "larger in {share:chance} of the area",
    "compare.loses": "smaller in {share:chance} of the area",
    "compare.pattern_same": "The map shows no credible change of pattern: no place has clearly gained or "
    "lost in its share of the events.",
    "compare.zones_differ": (
        "Of {zones:,} zones with events, {count:,} has a credibly different share.",
        "Of {zones:,} zones with events, {count:,} have a credibly different share.",
    ),
    "compare.rate": "Of all that is marked as credible on a map or among the zones, at most {share:.0%} is "
    "expected to be marked by chance. A place with no mark may still have changed: its events may be too "
    "few to tell.",
    "compare.with_years": "Intervals hold 95%. They allow for events that come in clusters, and for good and "
    "bad years.",
    "compare.without_years": "Intervals hold 95%, and allow for events that come in clusters. Neither fit "
    "has two seasons, so a difference may be only that of a good year and a bad one.",
    "compare.bandwidth": "The maps compare the events within about {reach:length} of each place. Where "
    "those are few, they lean to the ratio of the whole area.",
    "compare.no_cause": "A difference does not tell its cause: weather, land use and the way that events "
    "are recorded change too.",
    "compare.made": "Made by nspp-geo. The first fit is of {first:joined}, and the second of "
    "{second:joined}.",
    # Layers, as text/catalogue/layers.py describes them
    "raster.periods": "{second}, over {first}",
    "layer.ratio.name": "Ratio",
    "layer.ratio.title": "More events, or fewer",
    "layer.ratio.unit": "second over first, in times",
    "layer.ratio.reading": "Red places have more events in the second fit, and blue places fewer. Trust "
    "only what is hatched.",
    "layer.ratio_lower.title": "Lower limit of the ratio's 95% interval",
    "layer.ratio_lower.unit": "second over first, in times",
    "layer.ratio_upper.title": "Upper limit of the ratio's 95% interval",
    "layer.ratio_upper.unit": "second over first, in times",
    "layer.pattern.name": "Pattern",
    "layer.pattern.title": "Where the pattern moved",
    "layer.pattern.unit": "second over first, with the level taken out",
    "layer.pattern.reading": "Red places have a larger share of the events in the second fit, and blue "
    "places a smaller one. Trust only what is hatched.",
    "layer.ratio_change.reading": "Where the ratio is credibly above 1 (change 1) or below it (change −1).",
    "layer.ratio_change.fact": "Credible difference",
    "layer.pattern_change.reading": "Where the share of the events is credibly larger (change 1) or smaller "
    "(change −1).",
    "layer.pattern_change.fact": "Credible change of share",
    "layer.compared_zones.name": "Zones",
    "layer.compared_zones.title": "More events, or fewer, by zone",
    "layer.compared_zones.unit": "second over first, in times",
    "layer.compared_zones.reading": "Red zones have more events in the second fit, and blue zones fewer. "
    "A zone with few events can differ much by chance, so read its interval.",
    # The pages
    "compare.open_page": "Open the page to print",
    "compare.zones": "The zones that differ most",
    "compare.zones_order": "Zones with a credible difference come first, by the events gained or lost. An "
    "interval that leaves out 1 is not always enough, since among many zones some do so by chance.",
    "compare.more_zones": "zones.csv has {more:,} more with a credible difference.",
    "compare.count": "{events:,}",
    "compare.estimate": "{ratio:,.2f} ({lower:,.2f} to {upper:,.2f})",
    "compare.first_events": "Events, first",
    "compare.second_events": "Events, second",
    "compare.if_unchanged": "Second, if unchanged",
    "compare.ratio_column": "Ratio (95% interval)",
    "compare.events_verdict": "Events",
    "compare.share_verdict": "Share of the total",
    "compare.more": "▲ more",
    "compare.fewer": "▼ fewer",
    "compare.larger": "▲ larger",
    "compare.smaller": "▼ smaller",
    "compare.unclear": "not clear",
    "compare.zone_figure": "× {ratio:,.2f}, {verdict}",
    "compare.reading": "How to read it",
}
