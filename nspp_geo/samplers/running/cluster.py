"""Workers on a Dask cluster. Everything travels over its connections: no disk is shared."""

import logging
import pickle
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from threadpoolctl import threadpool_limits

from nspp_geo.errors import InputError, NsppError
from nspp_geo.text.messages import Message

WORKER_WAIT_SECONDS = 120

_opened = threading.local()  # each of a worker's threads has its own copy of the task


class Cluster:
    """The workers of a running scheduler. Dask runs a call again if its worker dies."""

    def __init__(self, address: str) -> None:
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
        try:
            self._client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
        except TimeoutError as error:
            self.close()
            raise InputError(Message("dask.no_workers", address=address)) from error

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
        # One pickle each way: Dask neither searches the arguments for its keys, nor makes arrays read-only.
        remote = self._send(_call, self._task, pickle.dumps(arguments))
        remote.add_done_callback(lambda finished: self._relay(finished, future))
        return future

    def close(self) -> None:
        logger = logging.getLogger("distributed.client")
        level = logger.level
        logger.setLevel(logging.CRITICAL)  # abandoning calls is no fault
        try:
            self._client.close()
        finally:
            logger.setLevel(level)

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
        except BaseException as error:
            future.set_exception(self._gone() if remote.cancelled() else error)

    def _gone(self) -> NsppError:
        return NsppError(Message("dask.gone", address=self._address))


def _call(task: bytes, arguments: bytes) -> bytes:
    if getattr(_opened, "packed", None) != task:
        _opened.task, _opened.packed = pickle.loads(task), task
        # For good: a limit that one thread lifted at the end of its call would be lifted for all.
        threadpool_limits(1, user_api="blas")
    return pickle.dumps(_opened.task(*pickle.loads(arguments)))
