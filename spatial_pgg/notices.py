"""Remarks on what was typed. They wait until work begins, so that a refusal stays one line."""

import sys

notices: list[str] = []


def announce() -> None:
    while notices:
        print(notices.pop(0), file=sys.stderr)
