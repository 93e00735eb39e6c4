"""The words of the report. These templates alone are HTML, and their values are escaped."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    # Headings
    "report.interactive_map": "Interactive map",
    "report.maps": "More maps",
    "report.plan": "Printed plan",
    "report.zones": "Zones",
    "report.how": "Warnings and method",
    "report.seasons": "Seasons",
    "report.calendar": "The calendar",
    "report.clusters": "Clusters",
    "report.drivers": "Drivers",
    "report.regimes": "Regimes",
    "report.regions": "Regions",
    "report.provisional_regions": "Regions, provisional",
    "report.input": "What was read",
    "report.convergence": "Convergence",
    "report.checks": "Checks",
    "report.limits": "Limits",
    # Findings
    "report.top_tenth": "The densest tenth of the area holds <strong>{share:chance}</strong> of the expected "
    "events.",
    "report.top_tenth_of_forecast": "The densest tenth of the area holds <strong>{share:chance}</strong> of "
    "the forecast events.",
    "report.sources": (
        "Events came again and again at <strong>{count} place</strong>, which had {share:chance} of them.",
        "Events came again and again at <strong>{count:,} places</strong>, which had {share:chance} of them.",
    ),
    "report.draft": "These maps are a draft: another run may change their details.",
    "report.see_warnings": (
        'Read <a href="#method">the warning at the end</a> before you rely on this.',
        'Read <a href="#method">the {count} warnings at the end</a> before you rely on this.',
    ),
    "report.agree": "The chains agree: another run would give nearly the same maps.",
    "report.agree_but_for_edges": "The chains agree on the intensity, but not on the regions’ edges, so "
    "those are provisional.",
    "report.pixel": "Each pixel is {side:length} wide, and holds the average over its area.",
    "report.method": "How the forecast was made.",
    # Cells of several tables
    "report.range": "{lower:number} to {upper:number}",
    "report.whole_range": "{lower:,} to {upper:,}",
    "report.interval": "95% interval",
    "report.events": "Events",
    # Zones
    "report.zones_ranked": "Zones are in order of their expected events, {period}. A high chance of being in "
    "the top tenth means that a zone is surely among the densest.",
    "report.zones_by_forecast": "Zones are in order of the events to expect {horizon}. A zone's count should "
    "lie within its interval in 9 years of 10.",
    "report.density": "Per<br>{area}",
    "report.zones_background": "The background is what to expect with the particular clusters averaged out.",
    "report.zones_rising": "Rising is the chance that its share of all events is growing from season to "
    "season.",
    "report.zone": "Zone",
    "report.chance_of_top": "Chance of<br>top tenth",
    "report.observed": "Observed<br>events",
    "report.expected": "Expected<br>events",
    "report.background_events": "Background<br>events",
    "report.forecast_events": "Forecast<br>events",
    "report.forecast_interval": "90%<br>interval",
    "report.peak_month": "Busiest<br>month",
    "report.rising": "Rising",
    "report.observed_in_all": "Observed<br>in all",
    # Seasons
    "report.calendar_reading": "When events happen, over the whole window.",
    "report.calendar_of_zones": "The table of zones gives each one's busiest month.",
    "report.years_reading": "The weather sets a season's count, so the forecast gives a range.",
    "report.flat_map": "A flat map catches 10%.",
    # Clusters
    "report.cluster_is": "A cluster is a group of events that lie closer together than the background "
    "explains.",
    "report.probable_clusters": "clusters.gpkg has the probable ones: {count:,}, with {share:chance} of the "
    "events.",
    "report.no_clusters": "No events here more likely belong together than not.",
    "report.source_is": "A lasting source is a cluster of {least} events or more whose dates are more likely "
    "spread over the period than bunched in one spell.",
    "report.largest_sources": "These are the largest.",
    "report.no_sources": "There is none.",
    "report.sources_need_dates": "To tell the clusters that last from those that pass, a fit needs dates "
    "that span 16 days or more.",
    "report.degrees": "Latitude, longitude",
    "report.metres": "x, y in metres",
    "report.near_industry": "near industry",
    "report.radius": "Radius",
    "report.dates": "Dates",
    "report.chance_of_lasting": "Chance that<br>it lasts",
    # Drivers
    "report.otherwise_alike": "Each compares places that are otherwise alike.",
    "report.curve_reading": "The curve is 1 where events are likeliest.",
    "report.coefficient_is": "A coefficient is the change on the {link} scale for one unit of the covariate, "
    "and it is clear only where its interval leaves out zero.",
    "report.probit": "probit",
    "report.logistic": "logistic",
    "report.coefficient_of_distance": "That of a distance is for twice as far.",
    "report.coefficient_of_curve": "That of a curve is the slope of a straight line through it.",
    "report.covariate": "Covariate",
    "report.mean": "Mean",
    "report.reading": "Reading",
    "report.in_region": "{name}, region {number}",
    "report.see_curve": "See its curve",
    "report.more_events": "More events where it is higher",
    "report.fewer_events": "Fewer events where it is higher",
    "report.more_far": "More events farther from {name}",
    "report.fewer_far": "Fewer events farther from {name}",
    "report.more_in_class": "More events than in the commonest class",
    "report.fewer_in_class": "Fewer events than in the commonest class",
    "report.no_association": "No clear association",
    # Regions
    "report.regimes_are": "The regimes are a summary of the broad pattern: the areas with straight edges "
    "whose averages describe it best. Within each, some places are denser than others.",
    "report.one_regime": "One regime covers the whole area.",
    "report.regime": "Regime",
    "report.typical_regions": "These are the regions of the most typical draw, from west to east; one with a "
    "stability near 100% is much the same in every draw, and one with a low stability is only a means of "
    "fitting.",
    "report.so_no_boundary": "So the maps have no boundary.",
    "report.one_region": "The model has one region, so the maps have no boundary.",
    "report.intensities": "Intensities are events per {area}, {period}.",
    "report.background_intensities": "Intensities are the background's events per {area}, {period}.",
    "report.bound_is": "The bound λ* is the most that the model lets a region's intensity reach.",
    "report.background_bound_is": "The bound λ* is the most that the model lets a region's background reach.",
    "report.region": "Region",
    "report.area": "Area, km²",
    "report.mean_intensity": "Mean intensity",
    "report.bound": "Bound λ*",
    "report.stability": "Stability",
    # What was read
    "report.every_row": "Every row was either used as an event, or is counted here under a reason.",
    "report.rows_read": "Rows read",
    "report.dropped": "Dropped: {reason}",
    "report.events_used": "Events used",
    "report.source.points": "Points: {names:joined}",
    "report.source.window": "Window: {names:joined}",
    "report.source.zones": "Zones: {names:joined}",
    "report.source.covariates": "Covariates: {names:joined}",
    "report.source.factors": "Factors: {names:joined}",
    "report.source.distances": "Distances: {names:joined}",
    "report.source.slopes": "Slopes: {names:joined}",
    "report.source.exposure": "Exposure: {names:joined}",
    "report.dates_kept": "Dates of the rows kept: {days:period}",
    "report.satellites": "Satellites:",
    # Convergence and checks
    "report.rhat_is": "Independent chains should find the same map: R-hat is 1 where they do, and higher "
    "where they differ.",
    "report.measure": "Measure",
    "report.found": "Found",
    "report.needed": "Needed",
    "report.of_background": "background",
    "report.of_intensity": "intensity",
    "report.rhat_median": "R-hat of the {surface}, median of {count} places",
    "report.rhat_p95": "The same, 95th percentile",
    "report.coefficients_rhat": "Highest R-hat of the drivers' effects",
    "report.ess_p5": "Effective draws over the worst 5% of the window",
    "report.coefficients_ess": "Fewest effective draws of the drivers' effects",
    "report.clusters_ess": "Effective draws of the number of clusters",
    "report.divergent_share": "Share of the moves that diverged",
    "report.clusters_rhat": "R-hat of the number of clusters",
    "report.background_gap": "Change in the {surface} with another seed, in standard deviations, 95th "
    "percentile",
    "report.boundary_gap": "Change in the chance of a boundary with another seed, 99th percentile",
    "report.chains": "Chains",
    "report.draws": "Draws in each chain",
    "report.effective_draws": "Effective draws, median",
    "report.at_most": "at most {limit}",
    "report.at_least": "at least {limit}",
    "report.trace": "In Python, <code>{call}</code> shows each chain's path.",
    "report.checks_are": "Both compare the fit with its own events. To test it on others, run <code>nspp-geo "
    "validate</code>.",
    "report.k_function": "Within the grey band, the events lie as the model would place them. Above it they "
    "come in tighter clusters, and below it they are more evenly spread, which errs on the safe side.",
    "report.excess": "Here they are more clustered, so the intervals may be too narrow.",
    "report.no_excess": "Here there is no notable excess.",
    "report.too_few_to_test": "There are too few events to test for clustering.",
    # Limits
    "report.not_meant": "What the maps do not mean",
    "report.only_recorded": "They show where events were <em>recorded</em>, and know nothing of any others.",
    "report.only_detected": "They show where fires were <em>detected</em>. Satellites miss those that are "
    "small, brief, or under cloud or canopy, and a detection is not always a wildfire.",
    "report.no_size": "They count events, not their size or harm.",
    "report.luck": "The intensity describes the observed period, luck included: many clusters do not come "
    "back.",
    "report.background_says": "The background says what to expect of such a place.",
    "report.use_forecast": "For the next period, use the forecast.",
    "report.no_cause": "A region's edge is a change in the pattern, not a cause, and a coefficient is an "
    "association.",
    "report.if_model_holds": "The intervals hold if the model does. They say nothing of events that were "
    "never recorded.",
    "report.made_by": "Made by nspp-geo {version} with the <code>{engine}</code> engine and seed {seed}. "
    "summary.json holds the full record.",
    "report.translated": "This translation was made by a language model.",
}
