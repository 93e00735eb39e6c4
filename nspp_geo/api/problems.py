"""From a study and the settings to the problem that an engine fits."""

import hashlib
import math
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import shapely

from nspp_geo.api.settings import Settings
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.clusters import find_sites
from nspp_geo.model.distributions import LogUniform
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import Problem, Window, window_diagonal
from nspp_geo.samplers.clusters.scales import above_clusters
from nspp_geo.samplers.search.breaks import find_breaks
from nspp_geo.samplers.search.region_count import choose_regions
from nspp_geo.study import Study, days_in_period
from nspp_geo.text.messages import Message

LEAST_EVENTS_PER_REGION = 10
_SAMPLES_PER_DIAGONAL = 400  # at least, where a raster is averaged over the window


def build_problem(study: Study, settings: Settings) -> tuple[Problem, Floats]:
    """The problem in metres, and what each covariate was divided by to standardise it."""
    if not len(study.events):
        raise InputError(Message("fit.no_events"))
    prior, clusters = _prior(settings), settings.has_clusters
    places = cache(lambda grid: _places_within(study.window, grid))  # rasters mostly share one grid
    covariates, scales = [], []
    for name, raster in study.covariates.items():
        values = raster.at(places(raster.grid)).astype(float)
        if values.min() == values.max():
            raise InputError(Message("fit.constant_covariate", name=name))
        covariates.append(Raster(raster.grid, (raster.values - values.mean()) / values.std()))
        scales.append(values.std())
    extent = study.window.area
    if study.exposure is not None:
        extent *= float(study.exposure.at(places(study.exposure.grid)).mean(dtype=float))
        if extent == 0:
            raise InputError(Message("fit.no_exposure"))
    problem = Problem(
        events=study.events,
        window=study.window,
        average=len(study.events) / extent,
        regions=1,
        prior=prior,
        link=settings.link,
        covariates=tuple(covariates),
        coefficients=settings.coefficients,
        exposure=study.exposure,
    )
    problem = _with_regions(problem, settings)
    return _with_clusters(problem, study) if clusters else problem, np.array(scales)


def identify(problem: Problem, settings: Settings, lattice: Grid | None = None) -> dict[str, str]:
    """All that decides a fit's numbers, by name, so that a checkpoint can say what has changed."""
    chosen = ("link", "coefficients", "engine", "field_update", "draws", "seed")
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
        **{name.replace("_", " "): str(getattr(settings, name)) for name in chosen},
    }


def stated_regions(prior: Prior, settings: Settings) -> int | None:
    """The number of regions, if the settings or the prior's entries give it."""
    stated = prior.regions_named() | ({settings.regions} if settings.regions else set())
    if len(stated) > 1:
        raise InputError(Message("fit.regions_conflict", counts=sorted(stated)))
    return next(iter(stated), None)


def _prior(settings: Settings) -> Prior:
    prior = settings.prior
    if prior is None:
        prior = "adaptive" if settings.engine == "lattice" else "paper"
    if isinstance(prior, str):
        prior = Prior.adaptive() if prior == "adaptive" else Prior.paper()
    if not isinstance(prior, Prior):
        raise InputError(Message("fit.bad_prior", given=prior))
    if settings.range is None:
        return prior
    if prior.range is not None or prior.phi is not None:
        raise InputError(Message("fit.range_twice"))
    scale = LogUniform(*settings.range) if isinstance(settings.range, tuple) else settings.range
    return replace(prior, range=scale)


def _with_clusters(problem: Problem, study: Study) -> Problem:
    prior = above_clusters(problem.prior, len(find_sites(problem.events)[0]), problem.diagonal)
    days, period = days_in_period(study)
    return replace(problem, prior=prior, clusters=True, days=days, period=period)


def _with_regions(problem: Problem, settings: Settings) -> Problem:
    supported = max(1, len(problem.events) // LEAST_EVENTS_PER_REGION)
    stated = stated_regions(problem.prior, settings)
    regions = stated or (choose_regions(problem) if supported > 1 else 1)
    if regions > supported:
        raise InputError(
            Message(
                "fit.too_many_regions",
                count=len(problem.events),
                regions=regions,
                least=LEAST_EVENTS_PER_REGION,
                most=supported,
            )
        )
    return replace(
        problem,
        regions=regions,
        unbroken=bool(stated) and regions > 1 and find_breaks(problem) == "none",
        pooled=regions > 2 and settings.engine == "lattice" and problem.prior.bound is None,
    )


def _places_within(window: Window, grid: Grid) -> Floats:
    """Points spread evenly over the window, as many in each whole cell of a raster's grid."""
    split = math.ceil(grid.spacing * _SAMPLES_PER_DIAGONAL / window_diagonal(window))
    spacing = grid.spacing / split
    first, last = (np.reshape(window.bounds, (2, 2)) - grid.origin) // spacing
    x, y = (grid.origin[axis] + spacing * (np.arange(first[axis], last[axis] + 1) + 0.5) for axis in (0, 1))
    shapely.prepare(window)
    columns, rows = np.nonzero(shapely.contains_xy(window, x[:, None], y))
    if not len(columns):  # a window of slivers
        return shapely.get_coordinates(window)
    return np.column_stack([x[columns], y[rows]])


def _parts(*rasters: Raster) -> list[Any]:
    return [part for each in rasters for part in (each.grid.origin, each.grid.spacing, each.values)]


def _digest(*arrays: Any) -> str:
    digest = hashlib.sha256()
    for values in arrays:
        digest.update(np.ascontiguousarray(values, float).data)
    return digest.hexdigest()
