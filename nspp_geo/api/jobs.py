"""A whole job, as the command runs it: read, fit and write, with a checkpoint in the output folder."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nspp_geo.api.progress import Display
from nspp_geo.api.sampling import sample
from nspp_geo.api.settings import Settings
from nspp_geo.errors import NsppWarning, OutputError
from nspp_geo.outputs.export import check_destination, check_options, export
from nspp_geo.outputs.products import ExportOptions
from nspp_geo.samplers.running.checkpoint import discard_checkpoint, has_checkpoint
from nspp_geo.samplers.running.workers import Workers
from nspp_geo.study import Study

CHECKPOINT = ".checkpoint"


def run_job(
    read: Callable[[], Study],
    settings: Settings,
    options: ExportOptions,
    folder: Path,
    *,
    workers: Workers,
    display: Display,
    overwrite: bool = False,
    resume: bool = False,
) -> dict[str, Any]:
    """Fit the study that `read` gives, write the outputs, and return their summary."""
    checkpoint = folder / CHECKPOINT
    if has_checkpoint(checkpoint):
        if not (resume or overwrite):
            raise OutputError(
                f"{folder} holds an unfinished fit. Add --resume to continue, or --overwrite to start again."
            )
        overwrite = True  # the run that left the checkpoint had the right to write here
    check_destination(folder, overwrite)
    display.show("Reading the input")
    with warnings.catch_warnings(action="ignore", category=NsppWarning):  # the account has them too
        study = read()
    check_options(study, options)
    check_destination(folder, overwrite, study, options)
    for warning in study.account.warnings:
        display.warn(warning)
    if resume and not has_checkpoint(checkpoint):
        display.say(f"{folder} holds no checkpoint, so the fit starts from the beginning.")
    result = sample(study, settings, workers, display, checkpoint, resume)
    workers.close()  # they may have run ahead, and the outputs need the cores and the memory
    display.show("Writing the maps")
    try:
        summary = export(result, folder, options, overwrite=overwrite)
    except OutputError as error:
        raise OutputError(f"{error} The chains are saved: add --resume to skip the sampling.") from error
    discard_checkpoint(checkpoint)
    return summary
