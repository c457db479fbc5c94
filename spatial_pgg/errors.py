"""Exceptions whose messages are meant for the user, and helpers for wording those messages."""

import difflib
import reprlib
from collections.abc import Iterable


class InputError(ValueError):
    """The input is invalid.

    The command exits with code 2, which means that nothing was changed. If the error arises in a
    user's model after the work has begun, results may already be stored, so the code is 1.
    """


class UnknownParameter(InputError, TypeError):
    """An unexpected keyword. It is also a TypeError, which is what Python raises for one."""


class WorkError(RuntimeError):
    """Work began and could not be finished. The command exits with code 1."""


OUT_OF_MEMORY = "out of memory; use fewer workers, a smaller population or fewer rows"


def short_repr(value: object) -> str:
    """Return a short, one-line repr of a user's value, for use in a message."""
    if type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0:
        value = value.item()  # type: ignore[attr-defined]
    return " ".join(reprlib.repr(value).split())


def invalid_value(name: str, value: object, allowed: str) -> InputError:
    """Return an InputError that says "<name> must be <allowed>, not <value>"."""
    return InputError(f"{name} must be {allowed}, not {short_repr(value)}")


def describe_error(error: BaseException) -> str:
    """Return the error's message, after the name of its type unless it is an InputError."""
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def closest_name(name: object, known: Iterable[str]) -> str:
    """Return the known name that is most like `name`, to suggest it after a typing mistake."""
    return difflib.get_close_matches(str(name), list(known), n=1, cutoff=0)[0]


def join_with_and(words: Iterable[str]) -> str:
    """Return the words as a phrase, such as "a, b and c"."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def count_with_noun(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 node" or "2,000 nodes"."""
    suffix = "" if count == 1 else "s"
    return f"{count:,} {noun}{suffix}"
