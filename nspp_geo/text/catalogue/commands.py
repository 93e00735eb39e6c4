"""Messages about options, commands and batches."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    # Options
    "option.not_a_choice": "{option} must be {choices:alternatives}, not {given:quoted}.",
    "option.not_positive": "{option} must be a number above 0, not {given!r}.",
    "option.not_whole": "{option} must be a whole number from {least} to {most:,}, not {given!r}.",
    "flag.not_a_filter": "{option} takes COLUMN=VALUE, and {given!r} is not of that form.",
    "flag.not_a_layer": "{option} takes NAME=FILE, and {given!r} is not of that form.",
    "flag.no_file": "{option} {name}= names no file. Write it straight after the equals sign.",
    "flag.not_a_range": "{@range} takes metres, as 5000 or 2000:50000, not {given!r}.",
    # Fits
    "fit.not_a_study": "fit takes a Study, not a {kind}. Make one with nspp_geo.load.",
    "fit.bad_range": "{@range} must be metres above 0, or a shorter and then a longer range, not {given!r}.",
    "fit.not_for_engine": "{option} is for {engines:alternatives}. Leave it out, or choose one.",
    "fit.engine_named": "{@engine:{name}}",
    "fit.resume_without_checkpoint": "{@resume} needs a checkpoint. Pass the folder that the first fit was "
    "given.",
    "fit.checkpoint_exists": "{folder} holds a checkpoint. Pass {@resume:True} to continue it, or delete it.",
    "fit.unfinished": "{folder} holds an unfinished fit. Add {@resume:True} to continue, or "
    "{@overwrite:True} to start again.",
    "fit.nothing_to_resume": "{folder} holds no checkpoint, so the fit starts from the beginning.",
    "fit.chains_saved": "{cause} The chains are saved: add {@resume:True} to skip the sampling.",
    "fit.interrupted": "Interrupted. To continue, run the same command with {@resume:True}.",
    "fit.no_events": "The study has no events. Check that the points lie in the window and the period.",
    "fit.constant_covariate": "The covariate {name} is constant in the window, so it explains nothing. Drop "
    "it.",
    "fit.no_exposure": "The exposure is 0 nearly everywhere in the window. Check its raster.",
    "fit.bad_prior": '{@prior} must be "adaptive", "paper" or a Prior, not {given!r}.',
    "fit.range_twice": "Both {@range} and the prior set the fields' range. Give it in one of them.",
    "fit.regions_conflict": "The prior's lists and {@regions} imply {counts:all} regions. Give each list one "
    "value to a region.",
    "fit.too_many_regions": (
        "{count} event cannot support {regions} regions: a region needs {least} on average. Use "
        "{@regions:{most}}, or leave it out.",
        "{count:,} events cannot support {regions} regions: a region needs {least} on average. Use "
        "{@regions:{most}} or fewer, or leave it out.",
    ),
    # Points that a caller asks about
    "places.not_degrees": "The points are not degrees, and have no CRS. Give (longitude, latitude) pairs, or "
    "a GeoSeries of points with a CRS.",
    "places.not_pairs": "The points must be one or more places, each with two numbers. Give (longitude, "
    "latitude) pairs, or a GeoSeries of points with a CRS.",
    "places.outside": "All {option} must lie in the window. Give them longitude first, or as a GeoSeries "
    "with a CRS.",
    "places.outside_local": "All {option} must lie in the window. Give them in the window's own unit.",
    # Simulations and priors
    "simulate.too_many_candidates": "A bound of {bound:g} events per km² on {area:,.0f} km² passes the limit "
    "of {most:,} points. Lower the bounds, or take a smaller window.",
    "simulate.bad_bounds": "{@bounds} must be 1 to {most} numbers, none below 0, not {given!r}.",
    "simulate.bad_prior": "{@prior} must be a Prior, such as Prior.paper(range=1000), not {given!r}.",
    "simulate.prior_lengths": "Each of the prior's lists must have {count} values: one for each bound.",
    "simulate.bad_seed": "{@seed} must be a whole number, 0 or more, not {given!r}.",
    "simulate.unmatched": "{name} must be named in both {@covariates} and {@coefficients}.",
    "simulate.bad_coefficient": "The coefficient of {name} must be a number, or one for each bound.",
    "simulate.bad_generators": "{@generators} must be {count} different points: one for each bound.",
    "simulate.bad_clusters": "{@clusters} must be a Clustering, such as Clustering(width=100), not "
    "{given!r}.",
    "simulate.half_period": "Simulated dates need both {@start} and {@end}.",
    "simulate.duration_undated": "Clusters that pass need dates. Give {@start} and {@end}, or no duration.",
    "clustering.bad_width": "{@width} must be metres above 0, or a list of them, not {given!r}.",
    "clustering.bad_duration": "{@duration} must be days above 0, or a list with one for each width, not "
    "{given!r}.",
    "clustering.bad_alpha": "{@alpha} must be at least {least} and below 1, not {given!r}.",
    "clustering.bad_q": "{@q} must be above 0 and at most {most}, not {given!r}.",
    "simulate.note": "The events were simulated with seed {seed}.",
    "simulate.foreign_files": "{folder} holds {names:joined}, but no earlier simulation. Change {@folder}.",
    "simulate.exists": "{folder} already holds a simulation. Add {@overwrite:True} to replace it, or change "
    "{@folder}.",
    "prior.too_many_points": "{count:,} points pass the limit of {most:,}. Give fewer.",
    "prior.not_fixed": "The moments hold for given parameters, and this prior leaves open: "
    "{parameters:joined}. Give each a number, as in prior=Prior.paper(range=1000).",
    # Progress
    "progress.reading": "Reading the input",
    "progress.preparing": "Preparing the model",
    "progress.starting": "Starting the chains (the first fit on a machine also compiles the sampler)",
    "progress.warmup": "Warming up",
    "progress.sampling": "Sampling to {sweeps:,} sweeps",
    "progress.hindcasts": (
        "Forecasting {count} past season from those before it",
        "Forecasting {count} past seasons, each from those before it",
    ),
    "progress.scoring": "Scoring the forecasts",
    "progress.simulating": "Drawing the events",
    "progress.writing": "Writing the maps",
    "progress.share": "{activity}: {share:.0%}",
    # How a command ends
    "line.warning": "Warning: {text}",
    "line.error": "Error: {text}",
    "failure.memory": "The memory ran out. Try fewer {@jobs} or {@regions}, or a larger {@pixel}.",
    "failure.worker": "Its worker process died, most often for want of memory. Run again with fewer {@jobs}.",
    "failure.file": "{file}: {cause}. Check the path, its permissions and the room on the disk.",
    "failure.system": "{cause}. Check the path, its permissions and the room on the disk.",
    "failure.other": "{kind}: {cause}",
    "closing.took": (
        "The fit of {count} event took {seconds:,.0f} s.",
        "The fit of {count:,} events took {seconds:,.0f} s.",
    ),
    "closing.note": "  {note}",
    "closing.forecast": "  The forecast is for {events:number} events (90% interval: {lower:,} to "
    "{upper:,}).",
    "closing.converged": "The chains agree: R-hat is {median:.3f} at a typical place, and at most {p95:.3f} "
    "over 95% of the window.",
    "closing.provisional_edges": "They disagree on the regions' edges, so those are marked provisional.",
    "closing.averaged": "The maps average chains that keep different edges, as the warning above explains.",
    "closing.not_converged": "The chains do not agree yet, so treat the map as a draft. The warning above "
    "says what to do.",
    "demo.not_in_paper": "The paper does not fit {name}. Leave out {@paper}, or pick {names:alternatives}.",
    "demo.paper": "This is the paper's model and prior, with L = {regions}. The "
    "sampler is ours, and the fields' range is estimated, since the paper gives none.",
    "demo.convergence": "{verdict} R-hat is {rhat_median:.3f} at a typical place and {rhat_p95:.3f} at the "
    "95th percentile. That of the pseudo-likelihood, which is the paper's measure, is "
    "{pseudo_likelihood_rhat:.3f}.",
    "demo.converged": "It converged.",
    "demo.not_converged": "It has not converged.",
    "closing.plan_file": "Plan:    {page}",
    "closing.bases_files": "Page:    {page}\nLayers:  {layer}",
    "closing.page_file": "Page:    {page}",
    "progress.downloading": "Downloading {file}",
    "progress.waiting": "Waiting until {service} allows more calls",
    "closing.fires": "Give {folder} to fit and to outlook. The same command brings it up to date.",
    "closing.weather": "Give {@weather:{path}} to outlook. The same command brings it up to date.",
    "progress.placing": "Placing the bases",
    "closing.files": "Map:     {map}\nReport:  {report}\nQGIS:    {project}",
    "qgis.script_written": "Wrote {files:all}\nIn QGIS, open the Processing Toolbox, click its Python icon, "
    "choose Add Script to Toolbox, and pick these files.",
    "qgis.script_exists": "{file} exists. Add {@overwrite:True} to replace it, or change {@folder}.",
    "simulate.written": "Wrote {events:,} events to {file}. test.csv is a second draw from the same "
    "intensity,\nwhich truth.tif and truth.csv hold in events per km². To fit them:",
    # inspect
    "inspect.read": ("{count:>11}  row read", "{count:>11,}  rows read"),
    "inspect.dropped": "{count:>11,}  dropped: {reason}",
    "inspect.events": ("{count:>11}  event", "{count:>11,}  events"),
    "inspect.dates": "Dates:      {first} to {last}",
    "inspect.seasons": "Seasons:    {seasons:joined}",
    "inspect.season": "{year} ({count:,})",
    "inspect.centre": "Centre:     longitude {longitude:.4f}, latitude {latitude:.4f}",
    "inspect.window": "Window:     {area:number} km²",
    "inspect.sizes": "Sizes:      {unit}; the median is {median:number} and the largest {largest:number}. "
    "Those of {large:precise_number} or more are large: {large_events:,} events, with {share_in_large:.0%} "
    "of the total.",
    "inspect.detections": "detections, which are no area",
    "inspect.satellites": "Satellites: {satellites:joined}",
    "inspect.satellite": "{name} ({count:,})",
    # validate
    "validate.scored": "Events scored: {events:,}. Rows read: {read:,}.",
    "validate.scored_dated": "Events scored: {events:,} from {first} to {last}. Rows read: {read:,}.",
    "validate.dropped": "  {count:,} dropped: {reason}",
    "validate.map": "Map",
    "validate.log_score": "Log score",
    "validate.top": "Top {percent}%",
    "validate.flat": "Flat map",
    "validate.exposure": "Exposure alone",
    "validate.kernel": "Kernel estimate ({bandwidth:length})",
    "validate.fit": "Fit",
    "validate.large_fires": ("On the one large fire:", "On the {count:,} large fires alone:"),
    "validate.large_forecast": "Forecast of large fires",
    "validate.forecast": "Forecast",
    "validate.how_to_read": "Higher is better. The log score is in nats per event, ± one standard error: at "
    "0.69, events fell where the map was typically twice its average. Top 10% is the share of events in the "
    "tenth of the area that the map ranks highest. Judge the fit on events of its own period, and the "
    "forecast on a later one.",
    "validate.no_forecast": "There is no forecast, because the fit's events have no dates.",
    "validate.seen_before": "{seen:,} of these {events:,} events were also in the fit's input, so the scores "
    "flatter the maps. Score events that the fit has not seen: give another file, or a later period with "
    "{@start}.",
    "validate.not_merged": "These rows were not merged into events, and the fit's were. Unless one file was "
    "merged beforehand, add {@merge:True} to score like with like.",
    "validate.merged": "These rows were merged into events, and the fit's were not. Unless one file was "
    "merged beforehand, add {@merge:False} to score like with like.",
    "remembered.no_season": "These rows were not cut to the fit's days of the year, so they may be of "
    "another season than its events. {cause}",
    "progress.outlook": "Learning from past seasons",
    "closing.outlook_files": "The bulletin: {bulletin}\nThe map:      {map}",
    "closing.comparison_files": "The page to print: {page}\nThe map:           {map}",
    "folder.other_result": "{folder} holds another kind of result, which would be lost. Choose another "
    "folder.",
    # Batch files
    "batch.bad_outlook": "outlook must be a table that has points, such as [outlook] and then points = "
    '"recent/*.csv".',
    "batch.bad_compare": "compare must be a table that names two of the periods, such as [compare] and then "
    'first = "early" and second = "late". The periods are: {periods:listed}.',
    "batch.comparing": ("Making {count} comparison", "Making {count} comparisons"),
    "batch.compared": (
        "{count} comparison is in its second job's folder, under compare.",
        "{count} comparisons are in their second jobs' folders, under compare.",
    ),
    "batch.first_not_done": "It was not compared, since {job} has no fit.",
    "batch.outlooks": ("Issuing {count} outlook", "Issuing {count} outlooks"),
    "batch.outlooks_issued": (
        "{count} outlook is in its job's folder, under outlook.",
        "{count} outlooks are in their jobs' folders, under outlook.",
    ),
    "batch.in_file": "{file}: {cause}",
    "batch.in_job": "In the job {job}: {cause}",
    "batch.no_file": "There is no such file. Check the path.",
    "batch.too_large": "It is over 1 MB, which is the limit for a batch file. Is it the right file?",
    "batch.too_many_jobs": "It makes over {most:,} jobs, which is the limit. Split it.",
    "batch.encoding": "Its encoding is unclear. Save it as UTF-8.",
    "batch.not_toml": "It is not TOML: {cause}. Use straight quotes, and single ones round a path with "
    "backslashes.",
    "batch.no_version": 'It states no version. Put "version = {version}" on its first line.',
    "batch.other_version": "It has version {given!r}, and this nspp-geo reads {version}. Correct it, or "
    "upgrade.",
    "batch.bad_axis": '"{title}" must be a list of names, or a table with an entry for each name.',
    "batch.bad_entry": '"{name}" in [{title}] is not a table of options. If it is meant for all jobs, move '
    "it above the first [heading].",
    "batch.key_of_the_run": '"{key}" is not for the file. See "nspp-geo batch --help" for what it takes.',
    "batch.misspelt_key": '"{key}" is not an option here. Did you mean "{close}"?',
    "batch.unknown_key": '"{key}" is not an option here. The keys are the flags of "nspp-geo fit".',
    "batch.not_boolean": '"{key}" must be true or false, with no quotes, and {given!r} is not.',
    "batch.not_whole": '"{key}" must be a whole number, with no quotes, and {given!r} is not.',
    "batch.not_number": '"{key}" must be a number, with no quotes, and {given!r} is not.',
    "batch.not_text": '"{key}" takes text in quotes, and {given!r} is not that.',
    "batch.backslash": 'A backslash in "{key}" reads as a code: {given!r}. Use single quotes, or slashes.',
    "batch.bad_name": "Its name must have a letter or a digit, to name its folder.",
    "batch.key_needed": 'It has no "{key}". Add {key} = "FILE", for it or for all jobs.',
    "batch.empty_placeholder": '{{{name}}} stands for nothing. List the "{name}s".',
    "batch.shared_folder": "Two jobs would share the folder {name}. Rename one.",
    "batch.same_fit": "The jobs {first} and {second} are the same fit. Give each its own options, or use "
    '{{window}} and {{period}} in the shared ones, as in from = "{{period}}-05-01".',
    # Running a batch
    "batch.newer_record": "{folder} was written by a newer nspp-geo. Upgrade, or choose another {@folder}.",
    "batch.foreign_index": "{file} is not a batch's index. Rename it, or change {@folder}.",
    "batch.index_in_use": "{file} is in use. Close it and run again to renew it.",
    "batch.checking": "Checking what is done",
    "batch.fitting": ("Fitting {count} job", "Fitting {count:,} jobs"),
    "batch.job_done": "{job} is done.",
    "batch.job_failed": "{job} failed: {cause}",
    "batch.interrupted": "Interrupted. To continue, run the same command, without {@overwrite}.",
    "batch.tally": "Jobs: {fitted} fitted, {skipped} done before, {failed} failed.",
    "batch.not_converged": (
        "The chains do not agree yet in {count} job: give it more draws or fewer regions.",
        "The chains do not agree yet in {count:,} jobs: give those more draws or fewer regions.",
    ),
    "batch.index": "Index: {file}",
}
