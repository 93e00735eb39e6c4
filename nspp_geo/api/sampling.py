"""From a study to a result: build the engine, run its chains, and record what was chosen."""

import math
import platform
import time
from contextlib import closing, nullcontext
from importlib.metadata import version
from pathlib import Path

from nspp_geo.api.problems import LEAST_EVENTS_PER_REGION, build_problem, stated_regions
from nspp_geo.api.progress import Display
from nspp_geo.api.resuming import identify, inputs_as_begun, problem_as_begun, settings_as_begun
from nspp_geo.api.settings import Settings
from nspp_geo.api.stopping import StoppingRule
from nspp_geo.model.problem import Problem
from nspp_geo.posterior.clusters.scaling import scaled_to_events
from nspp_geo.posterior.drivers.exposure import with_detail
from nspp_geo.posterior.result import Result, Run
from nspp_geo.samplers.engine import Engine
from nspp_geo.samplers.registry import engine_class
from nspp_geo.samplers.running.chain import one_blas_thread
from nspp_geo.samplers.running.checkpoint import Checkpoint, discard_checkpoint, has_checkpoint, saved_inputs
from nspp_geo.samplers.running.runner import Outcome, Runner
from nspp_geo.samplers.running.workers import Workers
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_ENDINGS = {
    "converged": "run.converged",
    "averaged": "run.averaged",
    "cap": "run.capped",
    "draws": "run.fixed",
    "time": "run.timed_out",
}


def sample(
    study: Study,
    settings: Settings,
    workers: Workers,
    display: Display,
    checkpoint: Path | None = None,
    resume: bool = False,
) -> Result:
    """Fit a study. Without `resume`, a checkpoint already in that folder is replaced."""
    began = time.monotonic()
    display.show(Message("progress.preparing"))
    saved = saved_inputs(checkpoint) if checkpoint and resume and has_checkpoint(checkpoint) else {}
    settings = settings_as_begun(settings, saved)
    with one_blas_thread():
        chosen, design = build_problem(study, settings)
        problem = problem_as_begun(chosen, settings, saved)
        build_engine = engine_class(settings.engine, problem.clusters)
        engine = build_engine(problem, sweeps=settings.draws, **settings.engine_keywords())
    if checkpoint and not resume:
        discard_checkpoint(checkpoint)
    setup_seconds = time.monotonic() - began
    inputs = inputs_as_begun(identify(problem, settings, engine.grid), saved)
    with closing(Checkpoint(checkpoint, inputs)) if checkpoint else nullcontext() as store:
        outcome = Runner(
            engine=engine,
            link=problem.link,
            chains=settings.first_chains,
            most_chains=settings.most_chains,
            seed=settings.seed,
            workers=workers,
            tests=None if settings.draws else StoppingRule(study.window),
            max_seconds=60 * (settings.max_minutes or math.inf) - setup_seconds,
            checkpoint=store,
            report=display.follow,
        ).run()
    run = Run(
        engine=settings.engine,
        seed=settings.seed,
        prior=problem.prior,
        coefficients=problem.coefficients,
        warmup=engine.schedule.warmup,
        sweeps=outcome.sweeps,
        stopped=outcome.stopped,
        seconds=setup_seconds + outcome.seconds,
        options=settings.record(),
        versions=_versions(),
        notes=(_regions_note(problem, settings, chosen.regions), *_notes(settings, engine, outcome)),
    )
    result = Result(
        study=study, draws=outcome.draws, run=run, covariate_scales=design.scales, splines=design.splines
    )
    return scaled_to_events(with_detail(result))


def _regions_note(problem: Problem, settings: Settings, chosen: int) -> Message:
    if stated_regions(problem.prior, settings):
        return Message(
            "run.regions_unsupported" if problem.unbroken else "run.regions_asked", count=problem.regions
        )
    if problem.regions != chosen:
        return Message("run.regions_as_begun", count=problem.regions)
    if problem.regions > 1:
        return Message("run.breaks", count=problem.regions)
    return Message("run.no_break" if len(problem.events) >= 2 * LEAST_EVENTS_PER_REGION else "run.few_events")


def _notes(settings: Settings, engine: Engine, outcome: Outcome) -> tuple[Message, ...]:
    across, up = engine.grid.shape
    chains, kept = outcome.draws.shape
    grid = "run.lattice" if settings.engine == "lattice" else "run.storage_grid"
    ending = Message(_ENDINGS[outcome.stopped])
    return (
        Message(grid, across=across, up=up, side=engine.grid.spacing),
        Message(
            "run.chains",
            count=chains,
            sweeps=outcome.sweeps,
            warmup=engine.schedule.warmup,
            kept=kept,
            ending=ending,
        ),
    )


def _versions() -> dict[str, str]:
    packages = ("nspp-geo", "numpy", "scipy", "numba")
    return {"python": platform.python_version(), **{name: version(name) for name in packages}}
