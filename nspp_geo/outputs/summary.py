"""The content of summary.json."""

from collections.abc import Sequence
from typing import Any

from nspp_geo.adapters.inspection import describe
from nspp_geo.outputs.formats.strict_json import json_value
from nspp_geo.posterior.coefficients import coefficients
from nspp_geo.posterior.convergence import (
    LEAST_DRAWS,
    RHAT_MEDIAN_LIMIT,
    RHAT_P95_LIMIT,
    Diagnostics,
    diagnose,
    has_stalled,
)
from nspp_geo.posterior.result import Result

FORMAT_VERSION = 1


def summarise(result: Result, warnings: Sequence[str], outputs: dict[str, Any]) -> dict[str, Any]:
    """What was read, fitted and found, as strict JSON values."""
    study, run = result.study, result.run
    chains, draws = result.draws.shape
    diagnostics = diagnose(result.draws, study.window)
    disagreement = [] if diagnostics.converged else [convergence_warning(diagnostics, result)]
    summary = {
        "format_version": FORMAT_VERSION,
        "events": len(study.events),
        "regions": result.draws.bounds.shape[2],
        "seconds": run.seconds,
        "period": study.period,
        "crs": None if study.crs is None else study.crs.to_wkt(),
        "warnings": [*study.account.warnings, *disagreement, *warnings],
        "notes": [*study.account.notes, *run.notes],
        "coefficients": coefficients(result),
        "diagnostics": diagnostics,
        "inputs": describe(study),
        "options": run.options,
        "outputs": outputs,
        "seed": run.seed,
        "sampler": {
            "engine": run.engine,
            "chains": chains,
            "draws": draws,
            "warmup": run.warmup,
            "sweeps": run.sweeps,
            "stopped": run.stopped,
            "seconds": run.seconds,
        },
        "versions": run.versions,
    }
    return json_value(summary)


def convergence_warning(diagnostics: Diagnostics, result: Result) -> str:
    """Why a fit does not count as converged, and what to do."""
    chains, draws = result.draws.shape
    if chains < 2:
        return "One chain cannot show convergence. Fit again with --chains 4 before you rely on the map."
    if draws < LEAST_DRAWS:
        return (
            f"The chains are too short to show that they agree: each has {draws} of the {LEAST_DRAWS} draws "
            "needed. Fit again with more --draws before you rely on the map."
        )
    if has_stalled(result.draws):
        return (
            "A chain has stalled in one region, so the map may be far off there. The usual cause is many "
            "events at nearly one place. Merge them with --merge-km and --merge-days, or drop them."
        )
    longer = "a larger --max-minutes" if result.run.stopped == "time" else "more --draws"
    fewer = ", or with fewer --regions" if result.draws.bounds.shape[2] > 2 else ""
    return (
        f"The chains disagree: R-hat is {diagnostics.rhat_median:.3f} at a typical place and "
        f"{diagnostics.rhat_p95:.3f} or more over the worst 5% of the window, where at most "
        f"{RHAT_MEDIAN_LIMIT} and {RHAT_P95_LIMIT} are wanted. Another seed may change the map's details "
        f"and its intervals. For a steadier map, fit again with {longer}{fewer}."
    )
