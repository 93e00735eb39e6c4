"""Sharing out work in blocks on threads.

Blocks never depend on the number of threads, so neither do the numbers.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Block = TypeVar("Block")
Outcome = TypeVar("Outcome")

VALUES_PER_BLOCK = 2_000_000  # draws × places held at once by a thread
POINTS_PER_BLOCK = 100_000
MOST_THREADS = 8  # each holds a block in memory


def thread_count() -> int:
    """How many threads share the work."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_THREADS)


def map_blocks(work: Callable[[Block], Outcome], blocks: Iterable[Block]) -> Iterator[Outcome]:
    """`map` on threads, in order. An error or Ctrl-C cancels the blocks that have not begun."""
    pool = ThreadPoolExecutor(thread_count())
    try:
        yield from pool.map(work, blocks)
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def in_background() -> Iterator[Executor]:
    """One more thread. An error or Ctrl-C cancels what it has not begun."""
    thread = ThreadPoolExecutor(1)
    try:
        yield thread
    finally:
        thread.shutdown(cancel_futures=True)


def slices(length: int, size: int) -> list[slice]:
    """Consecutive slices that cover `length` items, each of at most `size` but at least one."""
    size = max(size, 1)
    return [slice(start, min(start + size, length)) for start in range(0, length, size)]
