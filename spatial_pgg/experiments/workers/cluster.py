"""Dask, which is optional."""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from typing import Any

from ...errors import InputError, WorkError, refusal, shown
from .pool import Pool

CONNECT_SECONDS = 5
PATIENCE_SECONDS = 60  # with no worker at all


@contextmanager
def connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: in the checkout, run pip install '.[cluster]'"
        ) from None
    if not address.strip():
        raise refusal("scheduler", address, "an address like tcp://127.0.0.1:8786")
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # a failure gets our one line
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, AssertionError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {shown(address)}: {error}") from None
    with client:
        yield client


def dask_pool(client: Any) -> Pool:
    """From a Client, or from the executor that its `get_executor` gives."""
    from distributed import Client, KilledWorker

    if isinstance(client, Executor):
        executor, client = client, client._client  # type: ignore[attr-defined]
    elif isinstance(client, Client):
        executor = client.get_executor(pure=False)
    else:
        raise refusal("executor", client, "a Dask Client, such as Client(cluster)")
    losses = (KilledWorker, CancelledError, MemoryError, ImportError, OSError)
    return Pool(_Watched(executor), _Threads(client).count, is_borrowed=True, losses=losses)


class _Watched(Executor):
    """Reports a lost scheduler, which Dask signals with a bare Exception."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, function: Any, /, *arguments: Any, **keywords: Any) -> Future[Any]:
        try:
            return self._executor.submit(function, *arguments, **keywords)
        except Exception as error:
            raise WorkError(f"the Dask scheduler takes no more work: {error}") from error


class _Threads:
    """The cluster's size, which changes as workers join and die. Asked for once a second."""

    def __init__(self, client: Any) -> None:
        self._client, self._count = client, 0
        self._asked, self._staffed = float("-inf"), time.monotonic()

    def count(self) -> int:
        now = time.monotonic()
        if now - self._asked > 1:
            try:
                threads = self._client.sync(
                    self._client.scheduler.ncores, callback_timeout=PATIENCE_SECONDS
                )
            except (OSError, AttributeError, RuntimeError) as error:
                raise WorkError("the connection to the Dask scheduler was lost") from error
            self._asked, self._count = now, sum(threads.values())
            if self._count:
                self._staffed = now
        if now - self._staffed > PATIENCE_SECONDS:
            raise WorkError(f"the Dask scheduler has had no worker for {PATIENCE_SECONDS} seconds")
        return max(self._count, 1)
