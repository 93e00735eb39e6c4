"""From a study to a result: build the engine, run its chains, and record what was chosen."""

import math
import platform
import time
from contextlib import closing, nullcontext
from importlib.metadata import version
from pathlib import Path

from nspp_geo.api.problems import build_problem, identify
from nspp_geo.api.progress import Display
from nspp_geo.api.settings import Settings
from nspp_geo.model.problem import Problem
from nspp_geo.posterior.convergence import diagnose
from nspp_geo.posterior.result import Result, Run
from nspp_geo.samplers.engine import Engine
from nspp_geo.samplers.registry import engine_class
from nspp_geo.samplers.running.chain import one_blas_thread
from nspp_geo.samplers.running.checkpoint import Checkpoint, discard_checkpoint
from nspp_geo.samplers.running.runner import Outcome, Runner
from nspp_geo.samplers.running.workers import Workers
from nspp_geo.study import Study
from nspp_geo.text.formatting import counted

_ENDINGS = {
    "converged": "They stopped when they agreed.",
    "cap": "They stopped at the cap on sweeps.",
    "draws": "That length was set by --draws.",
    "time": "They stopped when --max-minutes had passed, so the seed alone does not fix this result.",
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
    display.show("Preparing the model")
    with one_blas_thread():
        problem, covariate_scales = build_problem(study, settings)
        extras = {"field_update": settings.field_update} if settings.field_update else {}
        engine = engine_class(settings.engine)(problem, sweeps=settings.draws, **extras)
    if checkpoint and not resume:
        discard_checkpoint(checkpoint)
    setup_seconds = time.monotonic() - began
    with (
        closing(Checkpoint(checkpoint, identify(problem, settings))) if checkpoint else nullcontext() as store
    ):
        outcome = Runner(
            engine=engine,
            link=problem.link,
            chains=settings.chains,
            seed=settings.seed,
            workers=workers,
            converged=None if settings.draws else lambda draws: diagnose(draws, study.window).converged,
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
        notes=_notes(problem, settings, engine, outcome),
    )
    return Result(study=study, draws=outcome.draws, run=run, covariate_scales=covariate_scales)


def _notes(problem: Problem, settings: Settings, engine: Engine, outcome: Outcome) -> tuple[str, ...]:
    asked = settings.regions or problem.prior.regions_named()
    why = "as asked" if asked else f"chosen for {counted(len(problem.events), 'event')}"
    (across, up), spacing = engine.grid.shape, engine.grid.spacing
    side = f"{spacing / 1000:.3g} km" if spacing >= 999.5 else f"{spacing:.3g} m"
    role = "The lattice has" if settings.engine == "lattice" else "The draws are stored on"
    chains, kept = outcome.draws.shape
    return (
        f"The model has {counted(problem.regions, 'region')}, {why}.",
        f"{role} {across} by {up} cells of {side}.",
        f"{counted(chains, 'chain')} made {outcome.sweeps:,} sweeps after {engine.schedule.warmup:,} of "
        f"warm-up, and kept {kept} draws each. {_ENDINGS[outcome.stopped]}",
    )


def _versions() -> dict[str, str]:
    packages = ("nspp-geo", "numpy", "scipy", "numba")
    return {"python": platform.python_version(), **{name: version(name) for name in packages}}
