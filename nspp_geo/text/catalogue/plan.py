"""The words of the printed plan, of the bases, and of the plan against what came."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    # The plan
    "plan.expect": "Expect about {events:number} events {horizon}. Nine seasons in ten should bring "
    "{lower:,} to {upper:,}.",
    "plan.last_season": "The season of {season} had {count:,}.",
    "plan.first_zones": (
        "The first priority is {names:all}.",
        "The first priorities, by their number of events, are {names:all}. Of {zones:,} zones, they should "
        "have {share:chance} of the events.",
    ),
    "plan.first_zones_of_past": (
        "The one zone is {names:all}.",
        "Of {zones:,} zones, {names:all} had the most events: {share:chance} of them.",
    ),
    "plan.large_in": "The highest numbers are expected in {names:all}.",
    "plan.exceeded": "In {above} of the {count} past seasons on which the forecast was tried, more came than "
    "its range allowed, so prepare for the top of this one.",
    "plan.last_exceeded": "When the method was tried on the season of {season}, more came than its range "
    "allowed, so prepare for the top of this one.",
    "plan.peak": (
        "The busiest month is {months:all}, with {share:.0%} of a usual season's events.",
        "The busiest months are {months:all}, with {share:.0%} of a usual season's events.",
    ),
    "plan.large_peak": (
        "In past seasons they began most often in {months:all}, which had {share:.0%} of them.",
        "In past seasons they began most often in {months:all}, which together had {share:.0%} of them.",
    ),
    "plan.sizes_reading": "A zone's size is that of a middling season, with its 90% range. A few great fires "
    "make most of the total, so the rows do not add up to it.",
    "plan.draft": "This is a draft: the computation had not settled when it ended. Ask for a longer one "
    "before you sign it.",
    "plan.clustered": "Events come back to the same spots more often than this forecast allows for. A small "
    "zone may therefore miss its range more often than one season in ten.",
    "plan.duplicates": "Many events are recorded at exactly the same place as another. Check a small dark "
    "spot locally before you act on it, since it may be only where the records put them.",
    "plan.see_large": "The next page maps them.",
    "plan.zones": "Zones, in order of priority",
    "plan.events": "Events to expect",
    "plan.share": "Share of all",
    "plan.at_least_one": "Chance of one or more",
    "plan.zones_reading": "Zones are in order of the events that they should have, so a wide zone can lead "
    "by its area. The map shows where in each. A zone's count should fall within its range in nine seasons "
    "of ten, so zones whose ranges overlap may change places.",
    "plan.other_zones": (
        "The other zone expects {events:number}.",
        "The other {count:,} zones expect {events:number} in all, and the report lists each.",
    ),
    "plan.came": "Actual",
    "plan.in_top": "In the riskiest tenth",
    "plan.tried": (
        "This method, with less computing, was tried on {count} past season, from the seasons before it "
        "alone. The total fell within its range in {held} of {count}, and {coverage:.0%} of the local "
        "counts fell within theirs.",
        "This method, with less computing, was tried on {count} past seasons, each from the seasons before "
        "it alone. The total fell within its range in {held} of {count}, and {coverage:.0%} of the local "
        "counts fell within theirs.",
    ),
    "plan.caught": "The tenth of the area that it rated riskiest had {caught:.0%} of the events, against "
    "{rival:.0%} for a plain map of the events of the season before.",
    "plan.no_record": "There are too few seasons to try this forecast on, so it has no track record. Its "
    "ranges assume what is usual for fires.",
    "plan.weather": "It knows nothing of the coming weather, so it is surer of where than of how many.",
    "plan.event_is_merged": "An event is one fire, at the place where it was first detected. Detections "
    "within {km:number} km and {hours:number} hours of each other count once. It may be a planned burn.",
    "plan.event_is_detection": "An event is one detection by a satellite, so a large fire counts many times.",
    "plan.event_is_row": "An event is one row of the records, whatever its size. What was never recorded "
    "is not forecast.",
    "plan.near_industry": (
        "Of {sources:,} places with events again and again, {count} lies within {reach:length} of what "
        "FIRMS marks as industry. It had {share:chance} of the events, which may be no wildfires.",
        "Of {sources:,} places with events again and again, {count:,} lie within {reach:length} of what "
        "FIRMS marks as industry. They had {share:chance} of the events, which may be no wildfires.",
    ),
    "plan.sources": "Sources",
    "plan.source": "{source}.",
    "plan.files": "{files:,} files, from {first} to {last}",
    "plan.credit_firms": "The detections are from NASA's FIRMS.",
    "plan.credit_inpe": "The detections are from INPE's Programa Queimadas.",
    "plan.made_by": "Made by nspp-geo {version}. The report has the method.",
    "plan.prepared_by": "Prepared by",
    "plan.approved_by": "Approved by",
    "plan.date": "Date",
    # Bases
    "place.title": "Where to put the bases {horizon}",
    "place.fires": "the expected events",
    "place.large_fires": "the expected large fires",
    "place.reached": (
        "This base brings {share:.0%} of {things} within {reach:precise_length}.",
        "These {count} bases bring {share:.0%} of {things} within {reach:precise_length}.",
    ),
    "place.raised": (
        "One new base raises the share of {things} within {reach:precise_length} from {before:.0%} to "
        "{share:.0%}.",
        "{count} new bases raise the share of {things} within {reach:precise_length} from {before:.0%} to "
        "{share:.0%}.",
    ),
    "place.one_more": "One more would add {share:.1%}.",
    "place.straight_line": "Reach is a straight line. It knows no roads, rivers or slopes, nor that a "
    "brigade may be busy.",
    "place.optimal": "No other choice among the {sites:,} sites that were tried reaches more: the gap to "
    "the optimum is 0.0%.",
    "place.gap": "Among the {sites:,} sites that were tried, the gap to the optimum is at most {gap:.1%}.",
    "place.within": "Within {reach:precise_length}",
    "place.map_reading": "The thin lines are the districts: each place belongs to its nearest base.",
    "place.bases": "The bases",
    "place.base": "Base",
    "place.existing": "{name} (existing)",
    "place.adds": "Adds",
    "place.share": "{share:.1%}",
    "place.in_district": "Expected in its district",
    "place.all_in_file": "bases.csv lists all {bases:,}.",
    "place.chart": "What one more base would buy",
    "place.chart_axis": "The share that each adds to those before it, %",
    "place.chart_existing": "Existing",
    "place.chart_new": "New",
    "place.chart_further": "Further ones",
    "place.idle": (
        "{count} new base adds nothing, since the others reach all that it does. Ask for fewer.",
        "{count} new bases add nothing, since the others reach all that they do. Ask for fewer.",
    ),
    "place.some_elsewhere": (
        "{count} site of {file} is out of reach of the window, and is left out.",
        "{count:,} sites of {file} are out of reach of the window, and are left out.",
    ),
    "place.sites_elsewhere": "No site of {file} is within reach of the window. Check its coordinates and "
    "its CRS.",
    "place.too_many_sites": "{file} has {sites:,} sites, and the limit is {most:,}. Keep fewer.",
    "place.too_few_sites": (
        "There is only {count} free site for {bases} bases. Ask for fewer {@bases}, or give more "
        "{@candidates}.",
        "There are only {count} free sites for {bases} bases. Ask for fewer {@bases}, or give more "
        "{@candidates}.",
    ),
    "place.short_reach": "A reach of {reach:length} is less than a pixel, which is {side:length} wide. "
    "Give a longer {@reach_km}, or a finer {@pixel}.",
    "layer.bases.reading": "The bases. The table has the share of the fires that each adds.",
    "layer.districts.reading": "Each base's district: the places that are nearer to it than to any other.",
    # The plan against what came
    "outcome.title": "The plan against what came, {period}",
    "outcome.as_expected": "Events that came: {count:,}. That is within the plan's range: it expected "
    "about {events:number} ({lower:,} to {upper:,}).",
    "outcome.more": "Events that came: {count:,}. That is above the plan's range: it expected about "
    "{events:number} ({lower:,} to {upper:,}).",
    "outcome.fewer": "Events that came: {count:,}. That is below the plan's range: it expected about "
    "{events:number} ({lower:,} to {upper:,}).",
    "outcome.scaled": "They cover {seasons:.0%} of a season's usual events, and the plan's figures are "
    "scaled to that.",
    "outcome.caught": "The plan's riskiest tenth of the area had {caught:.0%} of them, against {rival:.0%} "
    "for a plain map of the past events.",
    "outcome.large": "Large fires: {count:,}, where it expected about {events:number}. Of them, {caught:.0%} "
    "fell in the riskiest fifth of their own map.",
    "outcome.first_zones": (
        "Its first zone had {share:.0%} of the events. With hindsight, the best choice would have had "
        "{best:.0%}.",
        "Its first {count} zones had {share:.0%} of the events. With hindsight, the best {count} would "
        "have had {best:.0%}.",
    ),
    "outcome.held": "The count fell within its range in {held:,} of {zones:,} zones, where nine in ten "
    "should.",
    "outcome.dots": "Events that came",
    "outcome.some_dots": "A sample of the events that came",
    "outcome.zones": "The plan's first zones",
    "outcome.surprises": "Other zones that had more than their range",
    "outcome.rank": "Rank by what came",
    "outcome.verdict": "Against its range",
    "outcome.above": "▲ above",
    "outcome.within": "within",
    "outcome.below": "▼ below",
    "outcome.sources": "Made by nspp-geo from {files:joined}. The plan was based on the events {period}.",
}
