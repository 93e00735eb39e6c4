"""A fit in summary: the content of summary.json, and the few lines that a notebook shows."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import geopandas as gpd

from nspp_geo.adapters.inspection import describe
from nspp_geo.outputs.drivers import describe_effects
from nspp_geo.outputs.formats.strict_json import json_value
from nspp_geo.posterior.checks.convergence import Diagnostics, convergence_warning, diagnose
from nspp_geo.posterior.clusters.probable import lasting_sources, tells_lasting
from nspp_geo.posterior.drivers.coefficients import coefficients
from nspp_geo.posterior.regions.matching import Matching
from nspp_geo.posterior.result import Result
from nspp_geo.text.formatting import format_number

FORMAT_VERSION = 1


def summarise(
    result: Result,
    matching: Matching,
    probable_clusters: gpd.GeoDataFrame,
    likelihood_rhat: float,
    warnings: Sequence[str],
    outputs: dict[str, Any],
    next_season: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """What was read, fitted and found, as JSON values. The messages that pages show stay records."""
    study = result.study
    run = result.run
    clusters = result.draws.clusters
    chains, draws = result.draws.shape
    diagnostics = diagnose(result.draws, study.window)
    disagreement = [] if diagnostics.converged else [convergence_warning(diagnostics, result)]
    remarks = {
        "warnings": [*study.account.warnings, *disagreement, *warnings],
        "notes": [*study.account.notes, *run.notes],
    }
    effects = describe_effects(result)
    summary = {
        "format_version": FORMAT_VERSION,
        "events": len(study.events),
        "regions": result.draws.bounds.shape[2],
        "clusters": None if clusters is None else clusters.number.mean(),
        "lasting_sources": len(lasting_sources(probable_clusters)) if tells_lasting(result) else None,
        "seconds": run.seconds,
        "period": study.period,
        "crs": None if study.crs is None else study.crs.to_wkt(),
        **remarks,
        "coefficients": coefficients(result, matching),
        "effects": effects,
        "forecast": next_season,
        "diagnostics": asdict(diagnostics) | {"pseudo_likelihood_rhat": likelihood_rhat},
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
    return json_value(summary) | remarks | {"effects": effects, "outputs": outputs}


def fit_facts(result: Result, diagnostics: Diagnostics) -> dict[str, str]:
    """What a notebook shows of a fit, by title."""
    chains, draws, regions = result.draws.bounds.shape
    clusters = result.draws.clusters
    median = format_number(diagnostics.rhat_median, 4)
    p95 = format_number(diagnostics.rhat_p95, 4)
    return {
        "Regions": f"{regions}" if diagnostics.partition_converged else f"{regions}, provisional",
        "Clusters": "not modelled"
        if clusters is None
        else f"{clusters.number.mean():,.0f}, single events included",
        "Draws": f"{chains} × {draws}, by the {result.run.engine} engine",
        "R-hat": f"{median} at the median place, {p95} at the 95th percentile",
        "Converged": "Yes" if diagnostics.converged else f"No. {convergence_warning(diagnostics, result)}",
    }
