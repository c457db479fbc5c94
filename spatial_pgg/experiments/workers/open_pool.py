"""Open a pool of workers: threads, processes, a Dask cluster, or the caller's own executor."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import loky

from ...engines.interface import Engine
from ...errors import invalid_value
from ...values.checks import check_whole
from .cluster import dask_pool
from .pool import Pool
from .process import start_worker

MAX_WORKERS = 1024


def check_workers(workers: Any) -> int:
    """Check the `workers` argument and return it as a number. None means all cores."""
    return loky.cpu_count() if workers is None else check_whole("workers", workers, 1, MAX_WORKERS)


@contextmanager
def open_pool(engine: Engine, workers: int | None, executor: Any = None) -> Iterator[Pool]:
    """Yield a pool that suits the engine, and shut it down on exit.

    If `executor` is given, the pool uses it and leaves it open.
    """
    count = check_workers(workers)
    if executor is not None:
        yield _borrow_pool(executor, count)
    elif engine.needs_processes and count > 1:
        # Unlike multiprocessing, loky does not run the main script again, and does not hang if a
        # worker dies. It can also send classes that were defined in a notebook.
        processes = loky.ProcessPoolExecutor(
            count, initializer=start_worker, initargs=(os.getpid(),)
        )
        try:
            yield Pool(processes, lambda: count)
        finally:
            processes.shutdown(kill_workers=True)
    else:
        # Compiled code releases the GIL, so several threads can run it in parallel. Even a single
        # worker gets its own thread, so that the main thread is free to handle Ctrl-C.
        pool = Pool(ThreadPoolExecutor(count), lambda: count)
        try:
            yield pool
        finally:
            pool.stop[0] = True
            pool.executor.shutdown(wait=False, cancel_futures=True)


def _borrow_pool(executor: Any, workers: int) -> Pool:
    """Return a pool that uses the caller's executor or Dask client."""
    if type(executor).__module__.startswith("distributed."):
        return dask_pool(executor)
    if not isinstance(executor, Executor):
        raise invalid_value("executor", executor, "a concurrent.futures.Executor or a Dask Client")
    capacity = max(workers, getattr(executor, "_max_workers", None) or 1)
    return Pool(executor, lambda: capacity, is_borrowed=True)
