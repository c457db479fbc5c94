"""`Pool`, the common interface to threads, processes and clusters that compute blocks of runs."""

from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from dataclasses import dataclass, field

from ...engines.interface import StopFlag, new_stop_flag


@dataclass(frozen=True)
class Pool:
    """An executor, with what the runner needs to know about it."""

    executor: Executor
    capacity: Callable[[], int]  # returns how many blocks the executor can run at once
    # A borrowed executor belongs to the caller and stays open, so unfinished blocks must be
    # cancelled when the sweep ends.
    is_borrowed: bool = False
    # These errors mean that the executor lost a block, for example because a worker died.
    loss_errors: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError, MemoryError)
    # Setting this flag stops running blocks, but only in threads of this process.
    stop: StopFlag = field(default_factory=new_stop_flag)
