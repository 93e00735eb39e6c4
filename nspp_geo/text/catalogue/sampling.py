"""Messages about the model, the engines, the running of chains and the storing of their draws."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    "prior.range_and_phi": ("The prior has both range and phi, which set the same thing. Give one."),
    "prior.bound_not_gamma": ("The prior's bound must be a Gamma or None, not {given}."),
    "prior.not_one_number": ("The prior's {name} must be one number, not {given}."),
    "prior.out_of_range": ("The prior's {name} must be {allowed}, and {given} is not."),
    "prior.finite": ("finite"),
    "prior.between": ("from {lowest} to {highest}"),
    "prior.positive": ("above 0"),
    "distribution.invalid": ("{given} is not a distribution: {cause}."),
    "distribution.not_finite": ("give finite numbers"),
    "distribution.sd": ("sd must be above 0"),
    "distribution.median_and_log_sd": ("median and log_sd must be above 0"),
    "distribution.ends": ("lower must be below upper"),
    "distribution.positive_ends": ("lower must lie between 0 and upper"),
    "distribution.shape_and_rate": ("shape and rate must be above 0"),
    "engine.too_many_latent_points": (
        "One region's intensity peaks at {ratio:,.1f} times the window's average, so each sweep would "
        "draw about {points:,.0f} latent points there, more than this engine can hold. Use "
        "{@engine:lattice}, which needs none, or more {@regions}."
    ),
    "engine.unknown_field_update": ("The field update must be 'augmented' or 'pcn', not {given:quoted}."),
    "engine.too_many_for_dense": (
        "The dense engine takes at most {most:,} events with {@regions:{regions}}, and there are "
        "{events:,}: its time grows with the cube of a region's points. Use {@engine:lattice}, or "
        "{@engine:pcgp} for the same sampler on a sparse prior."
    ),
    "engine.too_many_for_pcgp": (
        "The pcgp engine takes at most {most:,} events, and there are {events:,}. Use {@engine:lattice}."
    ),
    "engine.needs_gamma": (
        "The {engine} engine needs a Gamma prior on the bound λ* for its conjugate step, and the adaptive"
        " prior has none. Use {@prior:paper}, or {@engine:lattice}."
    ),
    "engine.no_exposure": (
        "The {engine} engine fits the paper's model, which has no exposure. Leave out {@exposure}, or use"
        " {@engine:lattice}."
    ),
    "engine.no_clusters": (
        "The {engine} engine fits the paper's model, which has no clusters. "
        "Leave out {@clusters}, or use {@engine:lattice}."
    ),
    "checkpoint.newer": (
        "The checkpoint {folder} has format {version}, from a newer nspp-geo. Upgrade nspp-geo, or delete"
        " that folder to start again."
    ),
    "checkpoint.other_inputs": (
        "The checkpoint {folder} was made from other inputs. What differs: {changed:joined}. Resume with "
        "the same ones, or delete that folder to start again."
    ),
    "checkpoint.unusable": (
        "The checkpoint {folder} cannot be written or read: {cause}. Check that the disk has room and the"
        " folder is writable, then continue with {@resume:True}."
    ),
    "checkpoint.damaged": ("The checkpoint {folder} is damaged: {cause}. Delete that folder to start again."),
    "checkpoint.in_use": ("Another fit is using {folder}. Wait for it to end, or choose another folder."),
    "dask.missing": (
        '{@scheduler} needs Dask. Install the "cluster" extra of nspp-geo, or run: pip install distributed'
    ),
    "dask.no_scheduler": (
        'No Dask scheduler answers at {address}. Start one with "dask scheduler", and give the address '
        "that it prints, such as tcp://127.0.0.1:8786."
    ),
    "dask.no_workers": (
        'The Dask scheduler at {address} has no workers. Start some with "dask worker {address}".'
    ),
    "dask.waiting": (
        'Waiting for the Dask scheduler at {address}, which has no workers. Start some with "dask worker '
        '{address}", or stop with Ctrl-C.'
    ),
    "dask.gone": ("The Dask scheduler at {address} has gone. Start it again, and resume."),
    "dask.lacks_module": ("A Dask worker lacks {module}. Install this version of nspp-geo on every worker."),
    "dask.other_version": (
        "The Dask worker at {worker} has nspp-geo {theirs}, and this is {ours}. Install the same version "
        "on every machine, and start the workers again."
    ),
    "dask.older_version": (
        "The Dask worker at {worker} has an older nspp-geo than this, which is {ours}. Install the same "
        "version on every machine, and start the workers again."
    ),
    "workers.died": (
        "A worker process died, most often for want of memory. Continue with {@resume:True} and fewer "
        "{@jobs}."
    ),
    "workers.warm_up_failed": (
        "A worker process failed to compile the sampler in advance ({cause}). The fit goes on, but may be "
        "slow to start."
    ),
    "storage.unwritable": ("Cannot write {path}: {cause}. Check the folder, and the room on its disk."),
    "storage.damaged": (
        "{path} is damaged or incomplete, so it cannot be read. Copy it again, or repeat the fit."
    ),
    "storage.folder": ("{path} is a folder. Name the file, such as {example}."),
    "storage.unreadable": ("Cannot read {path}: {cause}. Give the posterior.nc of a fit."),
    "storage.newer": (
        "{path} has format version {version}, from a newer nspp-geo. This one reads up to version "
        "{latest}: upgrade it."
    ),
    "storage.foreign": (
        "{path} was not written by nspp-geo. Give the posterior.nc from the folder of a fit."
    ),
}
