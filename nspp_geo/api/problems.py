"""From a study and the settings to the problem that an engine fits."""

from dataclasses import replace

from nspp_geo.api.covariates import Design, build_design, places_within
from nspp_geo.api.settings import Settings
from nspp_geo.errors import InputError
from nspp_geo.model.clusters import find_sites
from nspp_geo.model.distributions import LogUniform
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.clusters.scales import above_clusters
from nspp_geo.samplers.search.breaks import Breaks
from nspp_geo.samplers.search.region_count import choose_regions
from nspp_geo.study import Study, days_in_period, observed_days
from nspp_geo.text.messages import Message

LEAST_EVENTS_PER_REGION = 10


def build_problem(study: Study, settings: Settings) -> tuple[Problem, Design]:
    """The problem in metres, and how its covariates were standardised."""
    if not len(study.events):
        raise InputError(Message("fit.no_events"))
    prior = _prior(settings)
    clusters = settings.has_clusters
    design = build_design(study)
    extent = study.window.area
    if study.exposure is not None:
        extent *= float(study.exposure.at(places_within(study.window, study.exposure.grid)).mean(dtype=float))
        if extent == 0:
            raise InputError(Message("fit.no_exposure"))
    problem = Problem(
        events=study.events,
        window=study.window,
        average=len(study.events) / extent,
        regions=1,
        prior=prior,
        link=settings.link,
        covariates=design.columns,
        coefficients=settings.coefficients,
        exposure=study.exposure,
    )
    return _with_regions(_with_clusters(problem, study) if clusters else problem, settings), design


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
    return replace(
        problem, prior=prior, clusters=True, days=days, period=period, observed=observed_days(study)
    )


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
        unbroken=bool(stated) and regions > 1 and Breaks(problem).shown == "none",
        pooled=regions > 2 and settings.engine == "lattice" and problem.prior.bound is None,
    )
