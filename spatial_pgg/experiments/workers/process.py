"""Set up a worker process, so that it ignores Ctrl-C and exits when its parent does.

This module imports little, so that the set-up takes effect soon after the process starts.
"""

import os
import signal
import threading
import time

import psutil
from tqdm import tqdm


def keep_progress_bars_in_process() -> None:
    """Give tqdm a thread lock in place of its default lock, which is shared between processes.

    The default lock is a system semaphore, and Python warns of a leak if its process is killed.
    """
    tqdm.set_lock(threading.RLock())


def start_worker(parent_id: int) -> None:
    """Prepare a new worker process. `parent_id` is the process ID of its parent."""
    # The parent process handles these signals, and then stops its workers.
    for interruption in (signal.SIGINT, signal.SIGTERM):
        signal.signal(interruption, signal.SIG_IGN)
    keep_progress_bars_in_process()
    threading.Thread(target=_exit_with_parent, args=(parent_id,), daemon=True).start()


def _exit_with_parent(parent_id: int) -> None:
    """Wait until the parent has ended, and then exit. A killed parent cannot stop its workers."""
    try:
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    finally:
        os._exit(1)
