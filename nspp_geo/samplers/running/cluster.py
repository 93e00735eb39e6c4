"""Workers on a Dask cluster. Everything travels over its connections: no disk is shared."""

import hashlib
import importlib.metadata
import logging
import pickle
import pkgutil
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from nspp_geo.errors import InputError, NsppError
from nspp_geo.text.messages import Message

WORKER_WAIT_SECONDS = 120  # at the start; later, work would be lost by giving up
_WATCH_SECONDS = 2.0

_opened = threading.local()  # each of a worker's threads has its own copy of the task


def _version() -> str:
    """The release and a digest of the code, since clones of different ages bear one release's number."""
    digest = hashlib.sha256()
    modules = (init.parent.glob("*.py") for init in Path(__file__).parents[2].rglob("__init__.py"))
    for source in sorted(file.read_text(encoding="utf-8") for files in modules for file in files):
        digest.update(source.encode())  # read as text, so that Windows line endings make no difference
    return f"{importlib.metadata.version('nspp-geo')}+{digest.hexdigest()[:8]}"


VERSION = _version()  # other versions ask a worker for this by name, so it must not move


class Cluster:
    """The workers of a running scheduler. Dask runs a call again if its worker dies.

    Workers with another version of this package are refused: at the start, or at their first call.
    """

    def __init__(self, address: str, warn: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError(Message("dask.missing")) from error
        try:
            self._client = distributed.Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(Message("dask.no_scheduler", address=address)) from error
        self._address = address
        self._lost = distributed.KilledWorker
        self._closed = threading.Event()
        threading.Thread(target=self._watch, args=(warn,), daemon=True).start()
        try:
            self._client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
        except TimeoutError as error:
            self.close()
            raise InputError(Message("dask.no_workers", address=address)) from error
        if refusal := self._refusal():
            self.close()
            raise refusal

    @property
    def size(self) -> int:
        try:
            return max(1, sum(self._client.nthreads().values()))
        except (OSError, RuntimeError) as error:
            raise self._gone() from error

    def assign(self, task: Callable[..., Any]) -> None:
        # As the result of a call, not scattered data, so that Dask can remake it when its holders die.
        self._task = self._send(bytes, pickle.dumps(task))

    def submit(self, *arguments: Any) -> Future[Any]:
        future: Future[Any] = Future()
        name = f"{__name__}:_call"

        # Nested, it travels by value. By name, it would crash a worker that cannot import this module.
        def call(*given: Any) -> bytes:
            return pkgutil.resolve_name(name)(*given)

        # One pickle each way: Dask neither searches the arguments for its keys, nor makes arrays read-only.
        remote = self._send(call, self._task, pickle.dumps(arguments), VERSION)
        remote.add_done_callback(lambda finished: self._relay(finished, future))
        return future

    def close(self) -> None:
        self._closed.set()
        logger = logging.getLogger("distributed.client")
        level = logger.level
        logger.setLevel(logging.CRITICAL)  # abandoning calls is no fault
        try:
            self._client.close()
        finally:
            logger.setLevel(level)

    def _watch(self, warn: Callable[[str], None]) -> None:
        """Say once that there are no workers, at the start or later. Dask would wait in silence."""
        with suppress(Exception):  # the client has closed, or the scheduler has gone, which a call reports
            while not self._closed.wait(_WATCH_SECONDS):
                if not self._client.nthreads():
                    warn(Message("dask.waiting", address=self._address))
                    return

    def _send(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, pure=False)

    def _relay(self, remote: Any, future: Future[Any]) -> None:
        try:
            future.set_result(pickle.loads(remote.result()))
        except self._lost as error:
            future.set_exception(BrokenExecutor(str(error)))
        except ModuleNotFoundError as error:
            future.set_exception(InputError(Message("dask.lacks_module", module=error.name)))
        except NsppError as error:
            future.set_exception(error)
        except BaseException as error:
            future.set_exception(self._gone() if remote.cancelled() else self._refusal() or error)

    def _refusal(self) -> InputError | None:
        """The error for a worker that has another version, or none, if there is such a worker."""
        try:
            # By a function of Python's own, which a worker has whatever else it lacks.
            answers = self._client.run(pkgutil.resolve_name, f"{__name__}:VERSION", on_error="return")
        except Exception:  # the scheduler has gone, which the next call reports
            return None
        for worker, answer in answers.items():
            if isinstance(answer, ModuleNotFoundError):
                return InputError(Message("dask.lacks_module", module=answer.name))
            if isinstance(answer, AttributeError):
                return InputError(Message("dask.older_version", worker=worker, ours=VERSION))
            if isinstance(answer, str) and answer != VERSION:
                return InputError(Message("dask.other_version", worker=worker, theirs=answer, ours=VERSION))
        return None

    def _gone(self) -> NsppError:
        return NsppError(Message("dask.gone", address=self._address))


def _call(task: bytes, arguments: bytes, version: str) -> bytes:
    """Run on a worker. One that is too old to check the version fails on that argument instead."""
    if version != VERSION:
        raise RuntimeError(version, VERSION)  # the client words it: our messages may not be its own
    if getattr(_opened, "packed", None) != task:
        _opened.task = pickle.loads(task)
        _opened.packed = task
        # For good: a limit that one thread lifted at the end of its call would be lifted for all.
        threadpool_limits(1, user_api="blas")
    return pickle.dumps(_opened.task(*pickle.loads(arguments)))
