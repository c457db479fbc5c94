"""Print notices about the user's input to standard error, at once or after a delay.

The command line holds notices back until work begins. If the input is rejected before that, the
notices are appended to the error, so that the whole message stays on one line.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

notices: list[str] = []  # the queue of held notices
are_held = ContextVar("are_held", default=False)  # whether `notify` queues its notices
# This says whether a slow side calculation, such as r* for a network, shows a progress bar.
shows_progress = ContextVar("shows_progress", default=True)


def notify(text: str) -> None:
    """Print a notice or, if notices are being held, queue it unless it is already queued."""
    if not are_held.get():
        print(text, file=sys.stderr)
    elif text not in notices:
        notices.append(text)


def flush_notices() -> None:
    """Print the queued notices, and empty the queue."""
    while notices:
        print(notices.pop(0), file=sys.stderr)


@contextmanager
def temporarily_set(variable: ContextVar[bool], value: bool) -> Iterator[None]:
    """Set a context variable for the duration of a `with` block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
