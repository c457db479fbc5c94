"""What the runner knows of its workers."""

from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from dataclasses import dataclass, field

from ...engines.interface import StopFlag, new_stop_flag


@dataclass(frozen=True)
class Pool:
    executor: Executor
    capacity: Callable[[], int]  # how many blocks it can run at once, now
    is_borrowed: bool = False  # it outlives the sweep, so blocks left in it must be cancelled
    loss_errors: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError, MemoryError)
    stop: StopFlag = field(default_factory=new_stop_flag)  # reaches threads only
