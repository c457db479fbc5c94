"""Remarks on what was typed or read.

In a command they wait until work begins, so that a refusal stays one line.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

notices: list[str] = []
are_held = ContextVar("are_held", default=False)
shows_progress = ContextVar("shows_progress", default=True)  # of work that nobody asked for by name


def remark(text: str) -> None:
    if not are_held.get():
        print(text, file=sys.stderr)
    elif text not in notices:
        notices.append(text)


def announce() -> None:
    while notices:
        print(notices.pop(0), file=sys.stderr)


@contextmanager
def setting(variable: ContextVar[bool], value: bool) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
