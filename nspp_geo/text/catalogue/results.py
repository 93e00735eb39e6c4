"""Messages about a fit's summaries and the files that it writes."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    "count.events": ("{count} event", "{count:,} events"),
    "count.events_between": "{least:,} – {most:,} events",
    # What a fit chose
    "run.regions_asked": (
        "The model has {count} region, as asked.",
        "The model has {count} regions, as asked.",
    ),
    "run.regions_unsupported": "The model has {count} regions, as asked. The events show no clear straight "
    "break, so its edges may be only a means of fitting.",
    "run.regions_as_begun": (
        "The model has {count} region, as when the fit began.",
        "The model has {count} regions, as when the fit began.",
    ),
    "run.regions_chosen": (  # only in a posterior.nc of version 1
        "The model has {count} region, chosen for {events}.",
        "The model has {count} regions, chosen for {events}.",
    ),
    "run.no_break": "The model has 1 region, since the events show no break that needs more.",
    "run.few_events": "The model has 1 region, since the events are too few to show a break.",
    "run.breaks": "The model has {count} regions, since the events show that the intensity changes abruptly.",
    "run.lattice": "The lattice has {across} by {up} cells of {side:precise_length}.",
    "run.storage_grid": "The draws are stored on {across} by {up} cells of {side:precise_length}.",
    "run.chains": (
        "{count} chain made {sweeps:,} sweeps after {warmup:,} of warm-up, and kept {kept} draws. {ending}",
        "{count} chains made {sweeps:,} sweeps after {warmup:,} of warm-up, and kept {kept} draws each. "
        "{ending}",
    ),
    "run.converged": "They stopped when they agreed.",
    "run.averaged": "The first few kept different edges, so more were run and averaged.",
    "run.capped": "They stopped at the cap on sweeps.",
    "run.fixed": "That length was set by {@draws}.",
    "run.timed_out": "They stopped when {@max_minutes} had passed, so the seed alone does not fix this "
    "result.",
    # Convergence and checks
    "convergence.one_chain": "One chain cannot show convergence. Fit again with {@chains:4} before you rely "
    "on the map.",
    "convergence.too_short": "The chains are too short to show that they agree: each has {draws} of the "
    "{least} draws needed. Fit again with more {@draws} before you rely on the map.",
    "convergence.stalled": "A chain has stalled in one region, so the map may be far off there. The usual "
    "cause is many events at nearly one place. Merge them with {@merge_km} and {@merge_days}, or drop them.",
    "convergence.disagree": "The chains disagree: R-hat is {median:.3f} at a typical place and {p95:.3f} or "
    "more over the worst 5% of the window, where at most {median_limit} and {p95_limit} are wanted. Another "
    "seed may change the map's details and its intervals. {remedy}",
    "convergence.averaged": "The chains keep different edges, so the maps are the average of {chains} short "
    "chains. Over 95% of the window, another seed would move the background by at most {gap:.2f} of its "
    "standard deviation. Each set of edges counts as often as a chain found it, which need not be as often "
    "as the model would have it.",
    "convergence.clusters_disagree": "The chains disagree on the number of clusters: its R-hat is "
    "{rhat:.2f}, where at most {limit} is wanted. Another seed may change which events are grouped. "
    "{remedy}",
    "convergence.coefficients_disagree": "The chains disagree on a driver's effect: its R-hat is {rhat:.2f}, "
    "where at most {limit} is wanted. Another seed may change that effect and its interval. {remedy}",
    "convergence.few_for_map": "The chains move slowly: over the worst 5% of the window they are worth "
    "{ess:.0f} independent draws or fewer, where {least} are wanted. {remedy}",
    "convergence.few_for_coefficients": "The chains move slowly: for a driver's effect they are worth "
    "{ess:.0f} independent draws, where {least} are wanted. {remedy}",
    "convergence.few_for_clusters": "The chains move slowly: for the number of clusters they are worth "
    "{ess:.0f} independent draws, where {least} are wanted. {remedy}",
    "convergence.divergent": "{share:.1%} of the sampler's moves diverged, where at most {limit:.0%} may, so "
    "the chains may have missed some maps that fit. One cause is many events at nearly one place. Merge them "
    "with {@merge_km} and {@merge_days}, or try another {@seed}.",
    "convergence.run_longer": "For a steadier map, fit again with {longer}.",
    "convergence.run_longer_or_simplify": "For a steadier map, fit again with {longer}, or with fewer "
    "{@regions}.",
    "convergence.more_time": "a larger {@max_minutes}",
    "convergence.more_draws": "more {@draws}",
    "checks.clustered": "The events cluster more than the model explains: pairs within {radius:length} are "
    "{excess:,.1f} times as common as in simulations from the fit, so its intervals may be too narrow, most "
    "of all for small areas. If one event can give several rows, merge them, or merge more widely, with "
    "{@merge_km} and {@merge_days}. {remedy}",
    "checks.fit_clusters": "If the clusters are real, fit them with {@clusters:True}, on the lattice engine.",
    "checks.beyond_clusters": "Otherwise the fit's clusters do not describe these: a covariate may, or a "
    "shorter {@range}.",
    # The forecast
    "forecast.no_dates": "{sources:joined} has no dates, and a forecast learns from them which clusters come "
    "back. Name the date column with {@time}, or leave out {@forecast}.",
    "forecast.the_input": "The input",
    # Summaries that cannot be made
    "pixel.out_of_range": "{@pixel} must be in metres, above 0 and at most {most:,}, not {given!r}.",
    "pixel.too_fine": "{@pixel:{given:g}} would cover the window with more than the limit of {most:,} "
    "pixels. It is in metres: give {finest:g} or more, or leave it out.",
    "export.long_title": "{@title} has {given:,} characters, and a page has room for {most}. Shorten it.",
    "exceed.bad_threshold": "{@exceed} cannot be {given!r}. Give events per km² above 0, such as 0.05, or a "
    "multiple of the window's average, such as 2x.",
    "boundaries.bad_distance": "The distance to a boundary must be a number of metres above 0, not "
    "{given!r}.",
    "totals.zones_elsewhere": "None of the zones overlaps the window. Check that they are of the same place, "
    "and their CRS.",
    "totals.polygon_elsewhere": "The polygon does not overlap the window. Check its place and its CRS.",
    "totals.bad_strata": "{@strata} must be a whole number from 1 to {most:,}, not {given!r}.",
    "correlation.outside": "Point {number} lies outside the window, where there is no intensity to "
    "correlate.",
    "correlation.too_many": "{count:,} correlation maps would pass the limit of {most:,} pixels in all. Give "
    "fewer points, or a larger {@pixel}.",
    "partition.bad_count": "The number of partitions must be a whole number above 0, not {given!r}.",
    # The attributes of arrays and rasters. Programs read these, so their wording stays as released.
    "unit.events": "events",
    "unit.intensity": "events per km²",
    "unit.intensity_squared": "(events per km²)²",
    "unit.rate": "events per km² per unit of exposure",
    "unit.probability": "probability",
    "unit.standard_deviations": "standard deviations",
    "raster.mean": "Intensity, posterior mean",
    "raster.background_mean": "Background intensity, posterior mean",
    "raster.background_sd": "Background intensity, posterior standard deviation",
    "raster.sd": "Intensity, posterior standard deviation",
    "raster.lower": "Intensity, lower limit of the 95% interval",
    "raster.upper": "Intensity, upper limit of the 95% interval",
    "raster.exceedance": "Probability that the intensity exceeds the threshold",
    "raster.rate": "Rate, posterior mean",
    "raster.forecast": "Forecast for the next like period",
    "raster.trend": "Probability that the share of the events is rising",
    "raster.boundaries": "Probability of a region's edge nearby",
    "raster.residuals": "Observed less expected events",
    "raster.correlation": "Posterior correlation",
    "raster.truth": "True intensity",
    "raster.true_background": "True background intensity",
    "raster.period": "{first} to {last}",
    "raster.seasons": "{first} to {last}, on the days {season} of each year",
    "raster.not_dated": "not dated",
    # The output folder
    "folder.is_a_file": "{file} is a file, so the outputs cannot go in it. Change {@folder}.",
    "folder.unwritable": "{folder} cannot be written to: {cause}. Give another {@folder}.",
    "folder.claimed": "Another run of nspp-geo is writing to {folder}. Wait until it ends, or change "
    "{@folder}.",
    "folder.input_in_the_way": "{file} is an input, and an output has its name. Rename it, or change "
    "{@folder}.",
    "folder.file_in_the_way": "{file} is no part of an earlier result, and an output has its name. Rename "
    "it, or change {@folder}.",
    "folder.holds_result": "{folder} already holds an earlier result. Add {@overwrite:True} to replace it, "
    "or change {@folder}.",
    "folder.holds_files": "{folder} already holds {names:joined}. Add {@overwrite:True} to replace it, or "
    "change {@folder}.",
    "folder.files_in_use": (
        "{names:joined} in {folder} cannot be replaced: it is open in another program, or protected. Remove "
        "its layer from QGIS, close it elsewhere, or change {@folder}.",
        "{names:joined} in {folder} cannot be replaced: they are open in another program, or protected. "
        "Remove their layers from QGIS, close them elsewhere, or change {@folder}.",
    ),
    "export.file_exists": "{file} already exists. Pass {@overwrite:True} to replace it.",
    "export.name_without_zones": "{@zone_name} names a column of the zones. Add {@zones}, or leave it out.",
    "export.zones_elsewhere": "{source} has no zone that overlaps the window. Check its CRS.",
    "export.failed": "The outputs could not be written to {folder}: {cause}. The folder is as it was. Check "
    "that the disk has room and that no other program has its files open.",
}
