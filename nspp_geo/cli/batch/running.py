"""Run a batch's jobs, skipping those that are done, and keep its index."""

import json
from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import loky
import pandas as pd

from nspp_geo.adapters.files import file_digest
from nspp_geo.api.driver import CHECKPOINT
from nspp_geo.api.progress import Display
from nspp_geo.cli.batch import tasks
from nspp_geo.cli.batch.job import Job, Record, read_record, write_record
from nspp_geo.cli.flags import FitFlags, call_with_flags
from nspp_geo.cli.messages import explain
from nspp_geo.errors import OutputError
from nspp_geo.outputs.claiming import claimed
from nspp_geo.outputs.destination import SUMMARY, check_writable
from nspp_geo.outputs.export import check_destination
from nspp_geo.outputs.formats.tables import write_csv
from nspp_geo.samplers.running.checkpoint import discard_checkpoint
from nspp_geo.samplers.running.workers import Workers, start_workers
from nspp_geo.text.messages import Message, word

INDEX = "index.csv"
_FOUND = ("events", "regions", "converged", "rhat_p95", "seconds")
_COLUMNS = ("job", "window", "period", "status", *_FOUND, "map", "message")


class Batch:
    """Jobs, each with a subfolder, and what has become of them."""

    def __init__(self, jobs: list[Job], folder: Path, display: Display, overwrite: bool = False) -> None:
        self._jobs = jobs
        self._folder = folder
        self._display = display
        self._overwrite = overwrite
        self._rows: dict[str, dict[str, Any]] = {job.name: {"status": "waiting"} for job in jobs}
        self._fingerprints: dict[str, str] = {}
        self._digest = cache(file_digest)  # jobs share most of their files
        self._counts: Counter[str] = Counter()

    @property
    def failures(self) -> int:
        """How many jobs have failed."""
        return self._counts["failed"]

    def tally(self) -> Iterator[Message]:
        """The outcome in words."""
        counts = self._counts
        yield Message(
            "batch.tally", fitted=counts["fitted"], skipped=counts["skipped"], failed=counts["failed"]
        )
        if counts["outlooks"]:
            yield Message("batch.outlooks_issued", count=counts["outlooks"])
        if counts["comparisons"]:
            yield Message("batch.compared", count=counts["comparisons"])
        if apart := sum(row.get("converged") is False for row in self._rows.values()):
            yield Message("batch.not_converged", count=apart)

    def complete(self, cores: int | None, scheduler: str | None) -> None:
        """Run every job that is not done, in local processes or on a cluster."""
        with claimed(self._folder):
            self._check_folder()
            self._complete(cores, scheduler)
            fitted = {name for name, row in self._rows.items() if row.get("status") == "done"}
            self._issue_outlooks(fitted)
            self._compare(fitted)

    def _complete(self, cores: int | None, scheduler: str | None) -> None:
        self._display.show(Message("batch.checking"))
        waiting = deque(job for job in self._jobs if self._needs_fitting(job))
        self._write_index()
        if waiting:
            cores = cores or loky.cpu_count()
            with start_workers(len(waiting), cores, scheduler, warn=self._display.warn) as workers:
                workers.assign(tasks.fit_remotely if scheduler else tasks.fit_in_place)
                self._drain(waiting, workers, None if scheduler else cores // workers.size)
            self._write_index()

    def _issue_outlooks(self, fitted: set[str]) -> None:
        jobs = [job for job in self._jobs if job.outlook and job.name in fitted]
        self._follow_up(jobs, tasks.issue_outlook, Message("batch.outlooks", count=len(jobs)), "outlooks")

    def _compare(self, fitted: set[str]) -> None:
        jobs = []
        for job in self._jobs:
            if job.baseline and job.name in fitted:
                if job.baseline in fitted:
                    jobs.append(job)
                else:
                    cause = Message("batch.first_not_done", job=job.baseline)
                    self._display.warn(Message("batch.in_job", job=job.name, cause=cause))
        stage = Message("batch.comparing", count=len(jobs))
        self._follow_up(jobs, tasks.compare_with_baseline, stage, "comparisons")

    def _follow_up(
        self, jobs: list[Job], task: Callable[[Job, Path], list[str]], stage: Message, counted_as: str
    ) -> None:
        """Do a task, which returns its warnings, on some fitted jobs. Every run does it afresh."""
        for done, job in enumerate(jobs):
            self._display.show(stage, done / len(jobs))
            with self._failure_noted(job):
                for warning in task(job, self._folder / job.name):
                    self._display.warn(Message("batch.in_job", job=job.name, cause=warning))
                self._counts[counted_as] += 1
            self._write_index()

    def _check_folder(self) -> None:
        check_writable(self._folder)
        index = self._folder / INDEX
        heading = ",".join(_COLUMNS[:4]).encode()
        is_ours = not index.exists() or heading in index.read_bytes()[:100].replace(b";", b",")
        if not (is_ours or self._overwrite):
            raise OutputError(Message("batch.foreign_index", file=index))

    def _needs_fitting(self, job: Job) -> bool:
        folder = self._folder / job.name
        with self._failure_noted(job), claimed(folder):
            fingerprint = self._fingerprints[job.name] = job.fingerprint(self._digest)
            record = read_record(folder)
            if record == Record(fingerprint, done=True) and not self._overwrite and (found := _found(folder)):
                self._rows[job.name] = found
                self._counts["skipped"] += 1
                return False
            check_destination(folder, overwrite=self._overwrite or record is not None)
            if self._overwrite or (record and record.fingerprint != fingerprint):
                discard_checkpoint(folder / CHECKPOINT)
            write_record(folder, Record(fingerprint, done=False))
            return True
        return False

    def _drain(self, waiting: deque[Job], workers: Workers, local_cores: int | None) -> None:
        """Hand out jobs only as workers come free, so that few studies and results are in memory."""
        running: dict[Future[dict[str, bytes] | None], Job] = {}
        while waiting or running:
            count = len(self._jobs)
            self._display.show(Message("batch.fitting", count=count), self._counts.total() / count)
            if waiting and len(running) < workers.size:
                job = waiting.popleft()
                with self._failure_noted(job):
                    flags = call_with_flags(FitFlags, job.located())
                    folder = self._folder / job.name
                    work = (
                        (flags, folder, local_cores) if local_cores else tasks.read_for_cluster(flags, folder)
                    )
                    running[workers.submit(*work)] = job
                continue
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                self._finish(running.pop(future), future)

    def _finish(self, job: Job, future: Future[dict[str, bytes] | None]) -> None:
        folder = self._folder / job.name
        with self._failure_noted(job), claimed(folder):
            if files := future.result():
                tasks.deliver(files, job, folder)
                discard_checkpoint(folder / CHECKPOINT)  # of a local attempt
            write_record(folder, Record(self._fingerprints[job.name], done=True))
            self._rows[job.name] = _found(folder)
            self._counts["fitted"] += 1
            self._display.say(Message("batch.job_done", job=job.name))
        self._write_index()

    @contextmanager
    def _failure_noted(self, job: Job) -> Iterator[None]:
        """Whatever goes wrong with one job, the rest go on."""
        try:
            yield
        except Exception as error:
            self._rows[job.name] = {"status": "failed", "message": word(explain(error), "command")}
            self._counts["failed"] += 1
            self._display.warn(Message("batch.job_failed", job=job.name, cause=explain(error)))

    def _write_index(self) -> None:
        rows = [
            {"job": job.name, "window": job.window, "period": job.period, **self._rows[job.name]}
            for job in self._jobs
        ]
        draft = self._folder / f".{INDEX}.draft"
        write_csv(pd.DataFrame(rows, columns=_COLUMNS).astype({"events": "Int64", "regions": "Int64"}), draft)
        try:
            draft.replace(self._folder / INDEX)
        except PermissionError:  # on Windows, while a spreadsheet has it open
            self._display.warn(Message("batch.index_in_use", file=self._folder / INDEX))


def _found(folder: Path) -> dict[str, Any]:
    """A finished job's cells in the index. Empty if any of its outputs has since gone."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return {}
    if not all((folder / name).exists() for name in summary["files"]):
        return {}
    figures = summary | summary["diagnostics"]
    return {name: figures[name] for name in _FOUND} | {
        "status": "done",
        "map": f"{folder.name}/map.html",
        "message": " ".join(summary["warnings"]),
    }
