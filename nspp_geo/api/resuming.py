"""What a checkpoint is made from, and how a resumed fit keeps to that whatever today's defaults would choose.

`saved` is what `identify` gave when the fit began, and is empty for a new fit.
"""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from nspp_geo.api.problems import stated_regions
from nspp_geo.api.settings import Settings
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.problem import Problem

# Every stored checkpoint holds these. Any other setting is left out at its default, so that they still match.
_ALWAYS_HELD = ("link", "coefficients", "engine", "field_update", "draws", "seed")


def identify(problem: Problem, settings: Settings, lattice: Grid | None = None) -> dict[str, str]:
    """All that decides a fit's numbers, by name, so that a checkpoint can say what has changed."""
    # Without clusters these are left out, as they are from a version 1 checkpoint.
    layer = {"clusters": "yes", "dates": _digest(problem.days, problem.period)} if problem.clusters else {}
    if problem.clusters and lattice is not None:  # a state fits only the lattice that it was made on
        layer["lattice"] = "{} by {}".format(*lattice.shape)
    if problem.pooled:
        layer["pooling"] = "yes"
    return {
        **layer,
        "events": _digest(problem.events),
        "window": _digest(shapely.get_coordinates(problem.window)),
        "covariates": _digest(*_parts(*problem.covariates)),
        "exposure": _digest(*_parts(problem.exposure)) if problem.exposure else "",
        "regions": str(problem.regions),
        "chains": str(settings.first_chains),
        "prior or range": repr(problem.prior),
        **_held_by_value(settings),
    }


def settings_as_begun(settings: Settings, saved: dict[str, str]) -> Settings:
    """A fit that began without clusters goes on without them, as those of version 1 checkpoints all did."""
    if saved and "clusters" not in saved and settings.clusters is None:
        return replace(settings, clusters=False)
    return settings


def problem_as_begun(problem: Problem, settings: Settings, saved: dict[str, str]) -> Problem:
    """It keeps the regions that an earlier rule chose, and pools them only if it began so."""
    if not saved:
        return problem
    regions = stated_regions(problem.prior, settings) or int(saved["regions"])
    return replace(problem, regions=regions, pooled="pooling" in saved)


def inputs_as_begun(inputs: dict[str, str], saved: dict[str, str]) -> dict[str, str]:
    """Version 2 also has the days observed, as "season". Today's rule may find other gaps in its rows."""
    return inputs | {name: saved[name] for name in saved.keys() & {"season"}}


def _held_by_value(settings: Settings) -> dict[str, str]:
    return {
        keyword.replace("_", " "): str(getattr(settings, keyword))
        for keyword in (*_ALWAYS_HELD, *settings.departures())
        if settings.flag_of(keyword).fingerprint == "value"
    }


def _parts(*rasters: Raster) -> list[Any]:
    return [part for raster in rasters for part in (raster.grid.origin, raster.grid.spacing, raster.values)]


def _digest(*arrays: Any) -> str:
    digest = hashlib.sha256()
    for values in arrays:
        digest.update(np.ascontiguousarray(values, float).data)
    return digest.hexdigest()
