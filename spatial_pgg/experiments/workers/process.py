"""Set-up of a worker process. It imports little, so that it takes effect early."""

import os
import signal
import threading
import time

import psutil
from tqdm import tqdm


def keep_progress_bars_in_process() -> None:
    """tqdm's own lock is a system semaphore, and a killed process is reported for leaking it."""
    tqdm.set_lock(threading.RLock())


def start_worker(parent_id: int) -> None:
    for interruption in (signal.SIGINT, signal.SIGTERM):  # the parent decides what these mean
        signal.signal(interruption, signal.SIG_IGN)
    keep_progress_bars_in_process()
    threading.Thread(target=_exit_with_parent, args=(parent_id,), daemon=True).start()


def _exit_with_parent(parent_id: int) -> None:
    """A parent that is killed cannot end its workers."""
    try:
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    finally:
        os._exit(1)
