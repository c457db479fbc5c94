"""The ways in which a call fails with a line meant for the user."""

import difflib
import reprlib
from collections.abc import Iterable


class InputError(ValueError):
    """The request is refused, and nothing was changed. The command exits with 2."""


class UnknownParameter(InputError, TypeError):
    """As Python's own error for an unexpected keyword, it is a TypeError too."""


class WorkError(RuntimeError):
    """Work began and could not be finished. The command exits with 1."""


OUT_OF_MEMORY = "out of memory; use fewer workers, a smaller population or fewer rows"


def shown(value: object) -> str:
    """A user's value, short and on one line."""
    if type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0:
        value = value.item()  # type: ignore[attr-defined]
    return " ".join(reprlib.repr(value).split())


def refusal(name: str, value: object, allowed: str) -> InputError:
    return InputError(f"{name} must be {allowed}, not {shown(value)}")


def nearest(name: object, known: Iterable[str]) -> str:
    return difflib.get_close_matches(str(name), list(known), n=1, cutoff=0)[0]


def listed(words: Iterable[str]) -> str:
    """Return the words as a phrase, such as "a, b and c"."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def counted(count: int, noun: str) -> str:
    suffix = "" if count == 1 else "s"
    return f"{count:,} {noun}{suffix}"
