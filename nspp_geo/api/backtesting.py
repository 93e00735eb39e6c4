"""The public `backtest`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from nspp_geo.adapters.inspection import describe
from nspp_geo.api.hindcasts import SWEEPS, run_hindcasts
from nspp_geo.api.progress import Display
from nspp_geo.api.settings import CoefficientsName, LinkName, PriorName, Settings
from nspp_geo.errors import InputError
from nspp_geo.forecast.components import kind_of_fit
from nspp_geo.forecast.constants import CONSTANTS
from nspp_geo.forecast.history import History, read_history
from nspp_geo.forecast.large.components import SizedPast
from nspp_geo.forecast.large.next_season import verify_large
from nspp_geo.forecast.large.track_record import large_track_record
from nspp_geo.forecast.large.wording import define_large
from nspp_geo.forecast.track_record import track_record
from nspp_geo.forecast.verification import (
    FEWEST_EARLIER_EVENTS,
    MOST_HINDCASTS,
    Verification,
    hindcast_years,
    verify,
)
from nspp_geo.model.priors import Prior
from nspp_geo.options import documents, from_arguments
from nspp_geo.outputs.export import checked_options
from nspp_geo.outputs.formats.strict_json import json_value
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.products import zones_of
from nspp_geo.posterior.geometry.output_grid import output_grid, round_length
from nspp_geo.samplers.registry import EngineName, FieldUpdate, prepare_worker
from nspp_geo.samplers.running.workers import start_workers
from nspp_geo.study import Study, check_study
from nspp_geo.text.messages import Message

_MOST_PIXELS = 1000  # along a side; smoothing costs their cube


@documents(Settings)
def backtest(
    study: Study,
    *,
    zones: Any = None,
    pixel: float | None = None,
    regions: int | None = None,
    clusters: bool | None = None,
    prior: PriorName | Prior | None = None,
    link: LinkName = "probit",
    range: float | tuple[float, float] | None = None,
    coefficients: CoefficientsName = "shared",
    engine: EngineName = "lattice",
    field_update: FieldUpdate | None = None,
    chains: int | None = None,
    draws: int | None = None,
    seed: int = 1,
    jobs: int | None = None,
    max_minutes: float | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> dict[str, Any]:
    """Forecast each of a study's last ten seasons from those before it, and score the forecasts.

    The options of the model and the sampler are those of `fit`.

    Args:
        study: From `load`, with a `season`.
        zones: The polygons on which the intervals are judged. By default, about 60 squares.
        pixel: The side of the maps' pixels, in metres.
        regions: For each season's fit. By default, one.
        chains: For each season. By default, one.
        draws: Each chain's sweeps after warm-up. By default, 40.
        max_minutes: The most time for each season's fit.
        scheduler: The address of a Dask scheduler whose workers are to fit the seasons.
        progress: Whether to report progress on standard error.

    Returns:
        What `nspp-geo backtest --json` prints: `seasons`, their means under `overall`, and a `sentence`.
            If the events have sizes, `large` has the same for the large fires.

    Raises:
        InputError: An argument cannot be used, or the study has no two seasons.
    """
    check_study(study)
    settings = from_arguments(Settings, locals())
    with Display(progress, "python") as display:
        return json_value(run_backtest(lambda: study, settings, ExportOptions(pixel, zones), display))


def run_backtest(
    read: Callable[[], Study], settings: Settings, options: ExportOptions, display: Display
) -> dict[str, Any]:
    """`backtest`, with its messages as records. Workers start while the study is read."""
    settings = replace(settings, chains=settings.chains or 1, draws=settings.draws or SWEEPS)
    warm_up = partial(prepare_worker, settings.engine, settings.has_clusters)
    with start_workers(MOST_HINDCASTS, settings.jobs, settings.scheduler, warm_up, display.warn) as workers:
        study = read()
        _check_seasons(study)
        zones = zones_of(study, checked_options(study, options))
        grid = output_grid(study.window, options.pixel)
        if max(grid.shape) > _MOST_PIXELS + 1:
            finest = grid.spacing * max(grid.shape) / _MOST_PIXELS
            raise InputError(Message("backtest.too_fine", given=grid.spacing, finest=round_length(finest)))
        hindcasts = run_hindcasts(study, settings, grid, workers, display)
    if not hindcasts:  # the prior's regions need more events than any season has before it
        raise _too_few(study)
    display.show(Message("progress.scoring"))
    kind = kind_of_fit(settings.has_clusters)
    history = read_history(study)
    verifications = verify(history, study.window, hindcasts, kind, CONSTANTS)
    record = track_record(verifications, None if zones is None else list(zones.polygons.geometry))
    return record | {
        "large": _large_record(study, history, verifications),
        "pixel_m": grid.spacing,
        "inputs": describe(study),
        "warnings": list(study.account.warnings),
    }


def _large_record(study: Study, history: History, verifications: list[Verification]) -> dict[str, Any] | None:
    if study.sizing is None:
        return None
    past = SizedPast(study, history, study.sizing.least)
    record = large_track_record(past, verify_large(past, verifications), verifications)
    return {"definition": define_large(study.sizing), **record}


def _check_seasons(study: Study) -> None:
    if study.seasons is None:
        raise InputError(Message("backtest.no_season"))
    if not hindcast_years(read_history(study)):
        raise _too_few(study)


def _too_few(study: Study) -> InputError:
    assert study.seasons is not None
    return InputError(
        Message("backtest.too_few", count=len(study.seasons.shares), events=FEWEST_EARLIER_EVENTS)
    )
