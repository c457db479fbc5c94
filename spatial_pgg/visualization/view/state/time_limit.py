"""Stops a user's code that does not return, so that the page stays usable and can name the line.

Python cannot kill a thread. But it can raise an exception in one, which ends any loop that is
written in Python.
"""

import ctypes
import linecache
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from types import FrameType
from typing import Any, TypeVar

from ....ownership.origins import is_users_file

Result = TypeVar("Result")

LIMIT_SECONDS = 10
_is_shutting_down = threading.Event()
_SAMPLES = 20  # looks at a stuck thread's stack, to find the function that never returns


class TimeLimitExceeded(Exception):
    """A user's code was stopped. As for any error in it, `users_line` has the message."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.users_line = message


class _Stop(BaseException):
    """Raised inside the stuck thread. A user's `except Exception` does not catch this."""


class _StopInHandler(_Stop):
    """For a loop with a bare `except`. Another exception is raised at the handler's first line.

    Python creates this object in the stuck thread, which is the only place to turn tracing on.
    """

    def __init__(self) -> None:
        for frame in _users_frames(threading.current_thread()):
            frame.f_trace = _raise_stop
        sys.settrace(lambda *_: None)


def _raise_stop(frame: FrameType, event: str, argument: Any) -> Any:
    if event == "line":
        raise _Stop
    return _raise_stop


def stop_waiting() -> None:
    """Make every wait for a user's code end at once, because the server is shutting down."""
    _is_shutting_down.set()


def within_time_limit(function: Callable[..., Result], *arguments: Any) -> Result:
    """Return `function(*arguments)`, or raise TimeLimitExceeded if that takes too long.

    The call gets a thread of its own, so that the caller can go on even if it cannot be stopped.
    """
    outcome: Future[Result] = Future()

    def work() -> None:
        try:
            outcome.set_result(function(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    stop_unless_it_ends(thread)
    return outcome.result()


def stop_unless_it_ends(thread: threading.Thread, seconds_spent: float = 0) -> None:
    """Wait for the thread until the time limit. Then stop it, and raise TimeLimitExceeded."""
    deadline = time.monotonic() + LIMIT_SECONDS - seconds_spent
    while thread.is_alive() and time.monotonic() < deadline:
        if _is_shutting_down.is_set():
            raise TimeLimitExceeded("the server is shutting down")
        thread.join(0.1)
    place = _stuck_line(thread) if thread.is_alive() else ""
    if not thread.is_alive():
        return
    for stop in (_Stop, *[_StopInHandler] * 4):
        if thread.is_alive():
            identity = ctypes.c_ulong(thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(identity, ctypes.py_object(stop))
            thread.join(0.3)
    raise TimeLimitExceeded(
        f"{place}: still running after {LIMIT_SECONDS:g} seconds, so it was stopped. If it is only"
        " slow, try fewer players"
    )


def _stuck_line(thread: threading.Thread) -> str:
    """Return the user's file and line at which the thread is stuck.

    A loop may spend its time in other functions of the user's. So this names the innermost call
    that is still on the stack after a while, if there is one.
    """
    first = lasting = _users_frames(thread)
    for _ in range(_SAMPLES):
        thread.join(0.01)
        if current := _users_frames(thread):
            first = first or current
            lasting = {frame: line for frame, line in lasting.items() if frame in current}
    if not first:
        return "Your model"
    frame, number = next(iter((lasting or first).items()))
    file = frame.f_code.co_filename
    text = linecache.getline(file, number).strip()
    return f"{Path(file).name}, line {number}" + (f" `{text}`" if text else "")


def _users_frames(thread: threading.Thread) -> dict[FrameType, int]:
    """Return the calls of the user's functions in the thread, innermost first, with their lines."""
    innermost = sys._current_frames().get(thread.ident or 0)
    stack = traceback.walk_stack(innermost) if innermost else ()
    return {
        frame: line or frame.f_code.co_firstlineno
        for frame, line in stack
        if is_users_file(frame.f_code.co_filename)
    }
