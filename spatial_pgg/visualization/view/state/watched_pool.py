"""The worker thread of an experiment on the page, which is stopped if a user's step gets stuck."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ....engines.interface import StopFlag
from ....experiments.plan import Plan
from ....experiments.workers.open_pool import open_pool
from ....experiments.workers.pool import Pool
from . import time_limit


class _Heartbeat:
    """Wraps a pool's stop flag, and records when its worker last read it.

    The Mesa engine reads the flag before each step, so a long silence means that a step is stuck.
    """

    def __init__(self, flag: StopFlag) -> None:
        self._flag = flag
        self.worker: threading.Thread | None = None
        self._last_beat = time.monotonic()

    def __getitem__(self, index: int) -> Any:
        self.worker = threading.current_thread()
        self._last_beat = time.monotonic()
        return self._flag[index]

    def silent_seconds(self) -> float:
        return time.monotonic() - self._last_beat


@contextmanager
def watched_pool(plan: Plan) -> Iterator[tuple[Pool, Callable[[], bool]]]:
    """Yield a pool of one thread, and a function that says whether a user's step is stuck in it.

    On leaving the block, wait for the step in progress. If it exceeds the time limit, stop the
    thread and raise TimeLimitExceeded.
    """
    with open_pool(plan.engine, 1) as pool:
        if plan.model is None:
            yield pool, lambda: False
            return
        heartbeat: Any = _Heartbeat(pool.stop)
        watched = replace(pool, stop=heartbeat)
        yield watched, lambda: heartbeat.silent_seconds() > time_limit.LIMIT_SECONDS
    if heartbeat.worker:
        time_limit.stop_unless_it_ends(heartbeat.worker, heartbeat.silent_seconds())
