"""Where work runs: in this process, in local processes, or on a Dask cluster.

This module is light on purpose. Workers start before the heavy imports, and make their own meanwhile.
"""

import gc
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import closing, contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from typing import Any, Protocol, TypeVar

import loky

from nspp_geo.errors import NsppError, NsppWarning
from nspp_geo.text.messages import Message

Key = TypeVar("Key")
Outcome = TypeVar("Outcome")

_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "VECLIB_MAXIMUM_THREADS": "1",
    # glibc would hand each move's arrays back to the system, at the cost of a tenth of a sweep.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
    # loky replaces a worker that has grown, and the new one would lack the task.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e18",
}

_task: Callable[..., Any]  # set in a worker process


class Workers(Protocol):
    """Runs one task many times. The task is sent once, so it may carry much data."""

    @property
    def size(self) -> int:
        """How many calls may be under way at once."""

    def assign(self, task: Callable[..., Any]) -> None:
        """Set the function that `submit` calls."""

    def submit(self, *arguments: Any) -> Future[Any]:
        """Call the task. The future raises BrokenExecutor if the call died with its worker."""

    def close(self) -> None:
        """Abandon the calls under way, and release the workers."""


def start_workers(
    tasks: int,
    jobs: int | None,
    scheduler: str | None,
    prepare: Callable[[int], Any] | None = None,
    warn: Callable[[str], None] = warnings.warn,
    meanwhile: Callable[[], Any] = lambda: None,
) -> closing[Workers]:
    """Workers for this many tasks at once, as a context.

    Each local process first calls `prepare` with its number, and no task begins until all have. That only
    saves time, so an error in it is a warning. `warn` is told if a cluster has no workers. `meanwhile` is a
    part of this process's own start, which `Processes` may call.
    """
    if scheduler is not None:
        from nspp_geo.samplers.running.cluster import Cluster

        return closing(Cluster(scheduler, warn))
    size = min(tasks, jobs or loky.cpu_count())
    return closing(Processes(size, prepare, meanwhile) if size > 1 else ThisProcess())


def take_finished(running: dict[Future[Outcome], Key], seconds: float) -> Iterator[tuple[Key, Outcome]]:
    """Remove the calls that have ended, and give their keys and outcomes.

    It waits for the first only so long, since on Windows an endless wait cannot be interrupted.
    """
    for future in wait(running, timeout=seconds, return_when=FIRST_COMPLETED).done:
        try:
            yield running.pop(future), future.result()
        except BrokenExecutor as error:
            raise NsppError(Message("workers.died")) from error


class ThisProcess:
    """No workers: each call runs before `submit` returns."""

    size = 1

    def assign(self, task: Callable[..., Any]) -> None:
        self._task = task

    def submit(self, *arguments: Any) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future.set_result(self._task(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future

    def close(self) -> None:
        pass


class Processes:
    """Local processes, which end when this one does, however it ends.

    Each has an executor to itself, so that the death of one takes no other's work with it. One that would
    take the last core is started only after `meanwhile` has run here. This process has the most to do before
    the first task, and would otherwise do all of it on a part of a core.
    """

    def __init__(
        self,
        size: int,
        prepare: Callable[[int], Any] | None = None,
        meanwhile: Callable[[], Any] = lambda: None,
    ) -> None:
        self.size = size
        self._other_threads = set(threading.enumerate())
        self._lifeline, self._held_end = Pipe(duplex=False)
        self._latest: dict[loky.ProcessPoolExecutor, Future[Any]] = {}
        self._prepare = prepare
        self._warm_ups: dict[Future[str | None], int] = {}
        self._executors: list[loky.ProcessPoolExecutor] = []
        last_core = loky.cpu_count() - 1
        try:
            for number in range(size):
                if number == last_core:
                    meanwhile()
                self._executors.append(self._start(number))
        except BaseException:
            self.close()
            raise

    def assign(self, task: Callable[..., Any]) -> None:
        self._task = task
        self._assigned: set[loky.ProcessPoolExecutor] = set()

    def submit(self, *arguments: Any) -> Future[Any]:
        self._await_warm_ups()
        while (idle := self._idle()) is None:  # an earlier task's calls may not have ended
            wait(self._latest.values(), timeout=1, return_when=FIRST_COMPLETED)
        try:
            future = idle.submit(_call, None if idle in self._assigned else self._task, *arguments)
        except loky.BrokenProcessPool:
            idle.shutdown(kill_workers=True)
            number = self._executors.index(idle)
            self._executors[number] = self._start(number)
            return self.submit(*arguments)
        self._assigned.add(idle)
        self._latest[idle] = future
        return future

    def close(self) -> None:
        for executor in self._executors:
            executor.shutdown(kill_workers=True)
        # Python's exit could stop a queue's thread as it frees its lock, and loky would warn of a leak.
        for thread in set(threading.enumerate()) - self._other_threads:
            if thread.name == "QueueFeederThread":
                thread.join(1)
        self._held_end.close()
        self._lifeline.close()

    def _await_warm_ups(self) -> None:
        """A worker that dies in its warm-up is an error: its replacement would most likely die too."""
        while self._warm_ups:
            for _, failure in take_finished(self._warm_ups, seconds=1):
                if failure:
                    warnings.warn(Message("workers.warm_up_failed", cause=failure), NsppWarning, stacklevel=2)

    def _idle(self) -> loky.ProcessPoolExecutor | None:
        for executor in self._executors:
            if executor not in self._latest or self._latest[executor].done():
                return executor
        return None

    def _start(self, number: int) -> loky.ProcessPoolExecutor:
        executor = loky.ProcessPoolExecutor(
            1, initializer=_begin, initargs=(self._lifeline,), env=_ENVIRONMENT
        )
        with _interrupts_held():
            self._warm_ups[executor.submit(_warm_up, self._prepare, number)] = number
        return executor


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started in this context is deaf to Ctrl-C from its first instruction."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _begin(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    gc.set_threshold(50_000)  # searching the libraries' objects for garbage, as they load, finds none
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()


def _end_with_parent(lifeline: Connection) -> None:
    """Nothing is ever sent, so the wait ends only when the system closes the parent's end."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


def _warm_up(prepare: Callable[[int], Any] | None, number: int) -> str | None:
    """What went wrong, if anything. It is text, since an error that cannot be unpickled breaks the pool."""
    try:
        if prepare is not None:
            prepare(number)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return None


def _call(task: Callable[..., Any] | None, *arguments: Any) -> Any:
    global _task
    if task is not None:
        _task = task
    return _task(*arguments)
