"""Short fits of the seasons before each past one. They give the forecast its weights and its track record."""

import time
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any

from nspp_geo.api.problems import LEAST_EVENTS_PER_REGION
from nspp_geo.api.progress import Display
from nspp_geo.api.sampling import sample
from nspp_geo.api.settings import Settings
from nspp_geo.forecast.history import read_history
from nspp_geo.forecast.next_season import hindcast
from nspp_geo.forecast.verification import hindcast_years
from nspp_geo.model.grid import Grid
from nspp_geo.model.priors import Prior
from nspp_geo.posterior.geometry.output_grid import output_grid
from nspp_geo.posterior.result import Hindcast, Result
from nspp_geo.samplers.running.workers import ThisProcess, Workers, take_finished
from nspp_geo.study import Study, before_season
from nspp_geo.text.messages import Message

SWEEPS = 40  # of one chain: only a mean is wanted of it


def with_hindcasts(result: Result, settings: Settings, workers: Workers, display: Display) -> Result:
    """A fit of seasons, with the short fits that go with it."""
    began = time.monotonic()
    study = result.study
    short = replace(
        settings,
        clusters=result.draws.clusters is not None,
        chains=1,
        draws=min(settings.draws or SWEEPS, SWEEPS),
        max_minutes=None,
    )
    hindcasts = run_hindcasts(study, short, output_grid(study.window), workers, display)
    run = replace(result.run, seconds=result.run.seconds + time.monotonic() - began)
    return replace(result, run=run, hindcasts=hindcasts)


def run_hindcasts(
    study: Study, settings: Settings, grid: Grid, workers: Workers, display: Display
) -> dict[int, Hindcast]:
    """By year, for the latest seasons of a study. Each is one task for the workers."""
    if study.seasons is None:
        return {}
    history = read_history(study)
    fewest = _fixed_regions(settings) * LEAST_EVENTS_PER_REGION
    years = [year for year in hindcast_years(history) if history.count_before(year) >= fewest]
    waiting = list(years)
    running = dict[Future[Any], int]()
    done = dict[int, Hindcast]()
    if years:
        workers.assign(partial(_fit_before, study, settings, grid))
    while waiting or running:
        display.show(Message("progress.hindcasts", count=len(years)), len(done) / len(years))
        while waiting and len(running) < workers.size:
            year = waiting.pop()  # the longest first
            running[workers.submit(year)] = year
        done.update(take_finished(running, 1))
    return dict(sorted(done.items()))


def _fixed_regions(settings: Settings) -> int:
    """The number of regions if the prior has a value for each, and otherwise 0."""
    return max(settings.prior.regions_named(), default=0) if isinstance(settings.prior, Prior) else 0


def _fit_before(study: Study, settings: Settings, grid: Grid, year: int) -> Hindcast:
    earlier = before_season(study, year)
    # One region unless more are asked for: a search for breaks would take a third as long as so short a fit.
    if not _fixed_regions(settings):
        supported = max(len(earlier.events) // LEAST_EVENTS_PER_REGION, 1)
        settings = replace(settings, regions=min(settings.regions or 1, supported))
    return hindcast(sample(earlier, settings, ThisProcess(), Display(visible=False)), grid)
