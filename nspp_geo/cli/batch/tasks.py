"""What a worker does with one job: all of it on this machine, or its middle part on a cluster."""

import json
import tempfile
import threading
from dataclasses import replace
from functools import partial
from pathlib import Path

from nspp_geo.adapters.loading import read_study
from nspp_geo.adapters.points.sources import input_name
from nspp_geo.api.jobs import run_job
from nspp_geo.api.progress import Display
from nspp_geo.api.sampling import sample
from nspp_geo.api.settings import Settings
from nspp_geo.cli.batch.job import Job
from nspp_geo.cli.flags import Flags, export_arguments, fit_settings, load_arguments
from nspp_geo.outputs import destination
from nspp_geo.outputs.export import check_destination, check_options, export
from nspp_geo.outputs.products import ExportOptions, zone_polygons
from nspp_geo.outputs.staging import recover, staged
from nspp_geo.samplers.running.workers import ThisProcess, start_workers
from nspp_geo.study import Study

_exporting = threading.Lock()  # a Dask worker may have threads, and matplotlib is not safe among them


class _Silent(Display):
    """For a job among many. Its warnings are in its summary."""

    def __init__(self) -> None:
        super().__init__(visible=False)

    def warn(self, text: str) -> None:
        pass


def fit_in_place(flags: Flags, folder: Path, cores: int) -> None:
    """Read, fit and write a job, resuming from its checkpoint if it has one."""
    settings, options = fit_settings(flags), ExportOptions(**export_arguments(flags))
    read = partial(read_study, **load_arguments(flags))
    with start_workers(settings.chains, cores, None) as workers:
        run_job(
            read, settings, options, folder, workers=workers, display=_Silent(), overwrite=True, resume=True
        )


def read_for_cluster(flags: Flags, folder: Path) -> tuple[Study, Settings, ExportOptions]:
    """The arguments of `fit_remotely`, with every file already read."""
    study, options = read_study(**load_arguments(flags)), ExportOptions(**export_arguments(flags))
    check_options(study, options)
    check_destination(folder, True, study, options)
    if (zones := zone_polygons(study, options)) is not None:
        options = replace(options, zones=zones, zone_name="name")
    return study, fit_settings(flags), options


def fit_remotely(study: Study, settings: Settings, options: ExportOptions) -> dict[str, bytes]:
    """Fit a study, and return the content of its output files, with the summary last."""
    import dask

    result = sample(study, settings, ThisProcess(), _Silent())
    # Otherwise xarray sees that it is on a worker, and asks the scheduler for a lock, which fails.
    with _exporting, dask.config.set(scheduler="synchronous"), tempfile.TemporaryDirectory() as scratch:
        names = export(result, scratch, options)["files"]
        names += [sidecar.name for sidecar in Path(scratch).glob("*.aux.xml")]
        names.sort(key=lambda name: name == destination.SUMMARY)
        return {name: Path(scratch, name).read_bytes() for name in names}


def deliver(files: dict[str, bytes], job: Job, folder: Path) -> None:
    """Put the files from `fit_remotely` in place of any earlier result: all of them, or none."""
    if zones := job.located().get("zones"):  # the worker had the polygons, and not their file's name
        summary = json.loads(files[destination.SUMMARY])
        summary["outputs"] |= {"zones": input_name(zones), "zone_name": job.flags.get("zone_name")}
        files = files | {destination.SUMMARY: f"{json.dumps(summary, indent=2)}\n".encode()}
    recover(folder)
    with staged(folder) as stage:
        for name, content in files.items():
            (stage.new / name).write_bytes(content)
        stage.publish(list(files), destination.displaced_files(folder, list(files), job.inputs()))
