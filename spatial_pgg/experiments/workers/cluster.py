"""Compute blocks of runs on a Dask cluster.

Dask is an optional dependency, so it is imported only inside functions.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from functools import partial
from importlib.util import find_spec
from typing import Any

from ...engines.interface import new_stop_flag
from ...errors import InputError, WorkError, invalid_value, short_repr
from .pool import Pool

CONNECT_SECONDS = 5
WATCH_SECONDS = 0.2
MAX_WAIT_SECONDS = 60  # how long to wait for a worker, or for the scheduler to answer


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """Yield a Dask client for the scheduler at this address. Raise InputError if that fails."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: in the checkout, run pip install '.[cluster]'"
        ) from None
    if not address.strip():
        raise invalid_value("scheduler", address, "an address like tcp://127.0.0.1:8786")
    for name in ("distributed", "distributed.client"):
        # Silence Dask's log, because this package reports a failure in one line of its own.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, AssertionError, RuntimeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {short_repr(address)}: {error}"
        ) from None
    with client:
        yield client


def dask_pool(client: Any) -> Pool:
    """Return a pool for a Dask `Client`, or for the executor that its `get_executor` returns."""
    from distributed import Client, KilledWorker

    if isinstance(client, Executor):
        executor, client = client, client._client  # type: ignore[attr-defined]
    elif isinstance(client, Client):
        executor = client.get_executor(pure=False)
    else:
        raise invalid_value("executor", client, "a Dask Client, such as Client(cluster)")
    _require_package("the Dask scheduler", client.run_on_scheduler)
    loss_errors = (KilledWorker, CancelledError, MemoryError, ImportError, OSError)
    return Pool(
        _CancellableExecutor(executor),
        _ThreadCounter(client).count,
        is_borrowed=True,
        loss_errors=loss_errors,
    )


def _require_package(where: str, run: Callable[..., Any]) -> None:
    """Raise InputError if this package is missing on the remote machine named by `where`.

    `run` calls a function on that machine. The check sends only a standard-library function,
    which the machine is sure to have.
    """
    try:
        answer = run(find_spec, __name__)
    except ModuleNotFoundError:
        answer = None
    if answer is None or (isinstance(answer, dict) and None in answer.values()):
        raise InputError(f"{where} lacks this release of spatial-pgg; install it there too")


def _run_until_cancelled(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call the function on a Dask worker, with a stop flag that is set if the task is cancelled.

    When a task is cancelled or its client is lost, Dask only marks the task and lets it run on. A
    thread therefore watches for that mark.
    """
    from distributed import get_worker

    worker = get_worker()
    stop = new_stop_flag()
    finished = threading.Event()
    task = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        while not finished.wait(WATCH_SECONDS):
            if task.state == "cancelled":
                stop[0] = True

    threading.Thread(target=watch, daemon=True).start()
    try:
        return function(*arguments, stop)
    except CancelledError:
        return None  # Nobody waits for the result, and an error would fill the worker's log.
    finally:
        finished.set()


class _CancellableExecutor(Executor):
    """A wrapper for Dask's executor that makes a running task stop when it is cancelled.

    A task's last argument must be a stop flag, which is replaced with one that works on the worker.
    If the scheduler is lost, the wrapper raises WorkError in place of Dask's bare Exception.
    """

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, function: Any, /, *arguments: Any, **keywords: Any) -> Future[Any]:
        try:
            return self._executor.submit(
                _run_until_cancelled, function, *arguments[:-1], **keywords
            )
        except Exception as error:
            raise WorkError(f"the Dask scheduler no longer accepts work: {error}") from error


class _ThreadCounter:
    """Counts the cluster's worker threads, whose number changes as workers join and die."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._count = 0
        self._checked: set[str] = set()
        self._last_asked = float("-inf")
        self._last_had_workers = time.monotonic()

    def count(self) -> int:
        """Return the number of threads, but at least 1. Ask the scheduler at most once a second.

        Each new worker is checked for this package. Raise WorkError if the scheduler is lost, or
        has had no worker for too long.
        """
        now = time.monotonic()
        if now - self._last_asked > 1:
            try:
                threads = self._client.sync(
                    self._client.scheduler.ncores, callback_timeout=MAX_WAIT_SECONDS
                )
            except (OSError, AttributeError, RuntimeError) as error:
                raise WorkError("the connection to the Dask scheduler was lost") from error
            for address in threads.keys() - self._checked:
                with suppress(OSError):  # The worker may have just died.
                    run = partial(self._client.run, workers=[address])
                    _require_package(f"the Dask worker {address}", run)
                self._checked.add(address)
            self._last_asked = now
            self._count = sum(threads.values())
            if self._count:
                self._last_had_workers = now
        if now - self._last_had_workers > MAX_WAIT_SECONDS:
            raise WorkError(f"the Dask scheduler has had no worker for {MAX_WAIT_SECONDS} seconds")
        return max(self._count, 1)
