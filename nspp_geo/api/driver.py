"""The one way through a fit: from Python, from the command line and in a batch.

What differs between them is the target, where the result goes. Nothing heavy is imported until the workers
have started, so that they make their imports while this process makes its own.
"""

import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from nspp_geo.api.progress import Display
from nspp_geo.api.settings import Settings
from nspp_geo.errors import InputError, NsppWarning, OutputError
from nspp_geo.outputs.claiming import claimed
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.samplers.registry import engine_class, prepare_worker
from nspp_geo.samplers.running.workers import start_workers
from nspp_geo.text.messages import Message

if TYPE_CHECKING:
    from nspp_geo.posterior.result import Result
    from nspp_geo.study import Study

CHECKPOINT = ".checkpoint"

Delivered = TypeVar("Delivered", covariant=True)


class Target(Protocol[Delivered]):
    """Where a fit's study comes from, and where its result goes."""

    @property
    def checkpoint(self) -> Path | None:
        """The folder in which the chains are saved as they run."""

    @property
    def resume(self) -> bool:
        """Whether to continue from a checkpoint that is there. Otherwise it is replaced."""

    def claim(self) -> AbstractContextManager[None]:
        """Keep other runs from where the result goes, or refuse at once."""

    def prepare(self, display: Display) -> "Study":
        """The study, once all that could be refused without sampling has been."""

    def deliver(self, result: "Result", display: Display) -> Delivered:
        """Hand the result over."""


def run_fit(
    target: Target[Delivered], settings: Settings, display: Display, cores: int | None = None
) -> Delivered:
    """Prepare, sample and deliver. `cores` is a batch's share for this fit, in place of `settings.jobs`."""
    with target.claim():
        # The workers end first: they may have run ahead, and the outputs need the cores and the memory.
        result = _fit(target, settings, display, cores or settings.jobs)
        return target.deliver(result, display)


def _fit(target: Target[Any], settings: Settings, display: Display, cores: int | None) -> "Result":
    warm_up = partial(prepare_worker, settings.engine, settings.has_clusters)
    load_engine = partial(engine_class, settings.engine)
    with start_workers(
        settings.first_chains, cores, settings.scheduler, warm_up, display.warn, meanwhile=load_engine
    ) as workers:
        from nspp_geo.api.sampling import sample

        result = sample(target.prepare(display), settings, workers, display, target.checkpoint, target.resume)
        if result.study.seasons is None:
            return result
        from nspp_geo.api.hindcasts import with_hindcasts

        return with_hindcasts(result, settings, workers, display)


def read_aloud(read: Callable[[], "Study"], display: Display) -> "Study":
    """Read a study, with its warnings on the display in place of Python's."""
    display.show(Message("progress.reading"))
    with warnings.catch_warnings(action="ignore", category=NsppWarning):
        study = read()
    for warning in study.account.warnings:
        display.warn(warning)
    return study


@dataclass(frozen=True)
class InMemory:
    """A study that is at hand, whose result is returned. A checkpoint is the caller's to delete."""

    study: "Study"
    checkpoint: Path | None = None
    resume: bool = False

    def claim(self) -> AbstractContextManager[None]:
        return nullcontext()

    def prepare(self, display: Display) -> "Study":
        from nspp_geo.samplers.running.checkpoint import has_checkpoint

        if self.checkpoint is None and self.resume:
            raise InputError(Message("fit.resume_without_checkpoint"))
        if self.checkpoint is not None and has_checkpoint(self.checkpoint) and not self.resume:
            raise OutputError(Message("fit.checkpoint_exists", folder=self.checkpoint))
        return self.study

    def deliver(self, result: "Result", display: Display) -> "Result":
        return result


@dataclass
class Folder:
    """A study to be read, whose outputs go to a folder, with a checkpoint there until they are whole."""

    read: Callable[[], "Study"]
    path: Path
    options: ExportOptions
    overwrite: bool = False
    resume: bool = False

    @property
    def checkpoint(self) -> Path:
        return self.path / CHECKPOINT

    def claim(self) -> AbstractContextManager[None]:
        return claimed(self.path)

    def prepare(self, display: Display) -> "Study":
        from nspp_geo.outputs.export import check_destination, checked_options
        from nspp_geo.samplers.running.checkpoint import has_checkpoint

        if unfinished := has_checkpoint(self.checkpoint):
            if not (self.resume or self.overwrite):
                raise OutputError(Message("fit.unfinished", folder=self.path))
            self.overwrite = True  # the run that left the checkpoint had the right to write here
        check_destination(self.path, self.overwrite)
        study = read_aloud(self.read, display)
        self.options = checked_options(study, self.options)
        check_destination(self.path, self.overwrite, study, self.options)
        if self.resume and not unfinished:
            display.say(Message("fit.nothing_to_resume", folder=self.path))
        return study

    def deliver(self, result: "Result", display: Display) -> dict[str, Any]:
        """Write the outputs, and return the content of summary.json."""
        from nspp_geo.outputs.export import export
        from nspp_geo.samplers.running.checkpoint import discard_checkpoint

        display.show(Message("progress.writing"))
        try:
            summary = export(result, self.path, self.options, overwrite=self.overwrite)
        except OutputError as error:
            raise OutputError(Message("fit.chains_saved", cause=error)) from error
        discard_checkpoint(self.checkpoint)
        return summary
