"""Stops a user's code that does not return, so that the page stays usable and can name the line.

The limit applies to each step of a model, and outside a step to each call of a user's function.
Python cannot kill a thread. But it can raise an exception in the thread, which ends any loop that
is written in Python.
"""

import ctypes
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from types import FrameType
from typing import Any, TypeVar

from ....bookkeeping.model import ModelBookkeeping
from ....ownership.origins import describe_line, is_users_file

Result = TypeVar("Result")

LIMIT_SECONDS = 10
_is_shutting_down = threading.Event()
_SAMPLES = 20  # how often a stuck thread's stack is read, to find the function that never returns


class TimeLimitExceeded(Exception):
    """A user's code ran for too long. `users_line` is the message that the page shows."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.users_line = message


class _Stop(BaseException):
    """Raised inside the stuck thread. A user's `except Exception` does not catch this."""


class _StopInHandler(_Stop):
    """Stops a loop whose bare `except:` has caught `_Stop`.

    It turns on tracing, which raises `_Stop` at the first line of the `except` block. Only the
    stuck thread can turn on its own tracing, and Python runs `__init__` in that thread.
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
    """Return `function(*arguments)`, or raise TimeLimitExceeded if a user's code gets stuck.

    The call gets a thread of its own, so that the caller goes on even if the call never ends.
    """
    outcome: Future[Result] = Future()

    def work() -> None:
        try:
            outcome.set_result(function(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    Watch(thread).wait()
    return outcome.result()


class Watch:
    """Looks at a thread's stack from time to time, and stops a user's code that is stuck there."""

    def __init__(self, thread: threading.Thread) -> None:
        self._thread = thread
        self._call: FrameType | None = None  # the step or call that was running at the last look
        self._since = time.monotonic()

    def wait(self) -> None:
        """Wait until the thread ends, and `check` it meanwhile."""
        self._thread.join(0.1)
        while self._thread.is_alive():
            self.check()
            self._thread.join(0.1)

    def check(self) -> None:
        """If one step or call has lasted too long, stop the thread and raise TimeLimitExceeded."""
        if _is_shutting_down.is_set():
            raise TimeLimitExceeded("the server is shutting down")
        calls = [frame for frame, _ in _stack(self._thread) if _is_step_or_users(frame)]
        outermost = calls[-1] if calls else None
        if outermost is None or outermost is not self._call:
            self._call, self._since = outermost, time.monotonic()
        elif time.monotonic() - self._since > LIMIT_SECONDS:
            place = _stuck_line(self._thread)
            outcome = "it was stopped" if self._stop() else "the page has stopped waiting for it"
            raise TimeLimitExceeded(
                f"{place}: still running after {LIMIT_SECONDS:g} seconds, so {outcome}. If it is"
                " only slow, try fewer players"
            )

    def _stop(self) -> bool:
        """Raise exceptions in the thread, and return whether that has ended the stuck call."""
        for stop in (_Stop, *[_StopInHandler] * 4):
            identity = ctypes.c_ulong(self._thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(identity, ctypes.py_object(stop))
            self._thread.join(0.3)
            if all(frame is not self._call for frame, _ in _stack(self._thread)):
                self._call = None
                return True
        self._call = None
        return False


def _is_step_or_users(frame: FrameType) -> bool:
    code = frame.f_code
    return code is ModelBookkeeping._whole_step.__code__ or is_users_file(code.co_filename)


def _stuck_line(thread: threading.Thread) -> str:
    """Return the user's file and line at which the thread is stuck.

    An endless loop may spend most of its time in short calls of the user's other functions. So the
    stack is read several times, and the innermost call that is there every time is named.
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
    return describe_line(traceback.FrameSummary(frame.f_code.co_filename, number, ""))


def _users_frames(thread: threading.Thread) -> dict[FrameType, int]:
    """Return the calls of the user's functions in the thread, innermost first, with their lines."""
    return {
        frame: line or frame.f_code.co_firstlineno
        for frame, line in _stack(thread)
        if is_users_file(frame.f_code.co_filename)
    }


def _stack(thread: threading.Thread) -> list[tuple[FrameType, int]]:
    """Return the calls that are running in the thread, innermost first, each with its line."""
    innermost = sys._current_frames().get(thread.ident or 0) if thread.is_alive() else None
    return list(traceback.walk_stack(innermost)) if innermost else []
