"""What a worker does with one job: all of it on this machine, or its middle part on a cluster."""

import tempfile
import threading
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

from nspp_geo.api.driver import Folder, run_fit
from nspp_geo.api.progress import Display
from nspp_geo.api.settings import Settings
from nspp_geo.cli.batch.job import Job
from nspp_geo.cli.compare import CompareFlags, write_comparison
from nspp_geo.cli.flags import FitFlags, call_with_flags
from nspp_geo.cli.outlook import OutlookFlags, write_outlook
from nspp_geo.outputs import destination
from nspp_geo.outputs.export import contents_of, export
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.staging import recover, staged
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study

_exporting = threading.Lock()  # a Dask worker may have threads, and matplotlib is not safe among them


class _Silent(Display):
    """For a job among many. Its warnings are in its summary."""

    def __init__(self) -> None:
        super().__init__(visible=False)

    def warn(self, text: str) -> None:
        pass


@dataclass(frozen=True)
class _Parcel:
    """The target on a cluster, which shares no disk: the output files' content, with the summary last."""

    study: Study
    options: ExportOptions
    checkpoint = None
    resume = False

    def claim(self) -> AbstractContextManager[None]:
        return nullcontext()

    def prepare(self, display: Display) -> Study:
        return self.study

    def deliver(self, result: Result, display: Display) -> dict[str, bytes]:
        import dask

        # Windows cannot delete a file that a virus scanner is reading, and that must not cost the job.
        temporary = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        # Otherwise xarray sees that it is on a worker, and asks the scheduler for a lock, which fails.
        with _exporting, dask.config.set(scheduler="synchronous"), temporary as scratch:
            names = export(result, scratch, self.options)["files"]
            names += [sidecar.name for sidecar in Path(scratch).glob("*.aux.xml")]
            names.sort(key=lambda name: name == destination.SUMMARY)
            return {name: Path(scratch, name).read_bytes() for name in names}


def fit_in_place(flags: FitFlags, folder: Path, cores: int) -> None:
    """Read, fit and write a job, resuming from its checkpoint if it has one."""
    target = Folder(flags.study.read, folder, flags.outputs, overwrite=True, resume=True)
    run_fit(target, flags.settings, _Silent(), cores)


def issue_outlook(job: Job, folder: Path) -> list[str]:
    """Write a job's outlook within the folder of its fit, and return its warnings."""
    assert job.outlook is not None
    flags = call_with_flags(OutlookFlags, replace(job, flags=job.outlook).located())
    summary = write_outlook(folder / destination.POSTERIOR, flags, folder / "outlook", True, _Silent())
    return summary["warnings"]


def compare_with_baseline(job: Job, folder: Path) -> list[str]:
    """Write a job's comparison within the folder of its fit, and return its warnings."""
    assert job.baseline is not None
    flags = call_with_flags(CompareFlags, replace(job, flags=job.comparison).located())
    first = folder.with_name(job.baseline) / destination.POSTERIOR
    second = folder / destination.POSTERIOR
    return write_comparison(first, second, flags, folder / "compare", True, _Silent())["warnings"]


def read_for_cluster(flags: FitFlags, folder: Path) -> tuple[Study, Settings, ExportOptions]:
    """The arguments of `fit_remotely`, with every file already read."""
    target = Folder(flags.study.read, folder, flags.outputs, overwrite=True)
    study = target.prepare(_Silent())
    return study, flags.settings, target.options


def fit_remotely(study: Study, settings: Settings, options: ExportOptions) -> dict[str, bytes]:
    """Fit a study on one of a worker's threads, and return its files."""
    return run_fit(_Parcel(study, options), settings, _Silent(), cores=1)


def deliver(files: dict[str, bytes], job: Job, folder: Path) -> None:
    """Put the files from `fit_remotely` in place of any earlier result: all of them, or none."""
    recover(folder)
    with staged(folder) as stage:
        for name, content in files.items():
            (stage.new / name).write_bytes(content)
        stage.publish(
            list(files), destination.displaced_files(folder, contents_of(list(files), job.inputs()))
        )
