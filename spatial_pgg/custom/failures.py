"""Explains an error in a user's model in one line that names the user's file and line number."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from numbers import Real
from pathlib import Path

from ..errors import InputError, describe_error, short_repr
from ..ownership.origins import last_users_line

# These methods of Player must return numbers. Each uses the result of the one before it.
_NUMBER_RULES = ("goods", "share", "payoff", "fitness")


@contextmanager
def explaining_errors(model: type | None) -> Iterator[None]:
    """Attach a one-line explanation to any error in the block, as `error.users_line`.

    The error keeps its type, and the attribute survives being pickled by a worker. Nothing is
    attached if `model` is None, which stands for the built-in model.
    """
    try:
        yield
    except Exception as error:
        if model is not None and not hasattr(error, "users_line"):
            line = explain_error(error) or f"{model.__name__}: {describe_error(error)}"
            error.users_line = line  # type: ignore[attr-defined]
            if not isinstance(error, InputError):
                error.add_note(line)
        raise


def explain_error(error: BaseException) -> str | None:
    """Return a message with the user's file and line, or None if no such line is involved."""
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        text = f": {error.text.strip()}" if error.text else ""
        return f"{Path(error.filename).name}, line {error.lineno}: {error.msg}{text}"
    if isinstance(error, TypeError) and (line := _explain_non_numeric_rule(error)):
        return line
    line = last_users_line(error)
    return line and f"{line}: {describe_error(error)}"


def _explain_non_numeric_rule(error: BaseException) -> str | None:
    """Return a message if a method in _NUMBER_RULES returns a non-number, and otherwise None.

    If the user forgets a `return`, the TypeError arises later in built-in code, and the traceback
    does not show the user's method. So this calls the methods again to find it.
    """
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    player = frames[-1].f_locals.get("self")
    for member in (player, *getattr(player, "neighbors", ())):
        for rule in _NUMBER_RULES:
            with suppress(Exception):
                method = getattr(member, rule)
                value = method()
                if not isinstance(value, Real):
                    code = method.__code__
                    where = f"{Path(code.co_filename).name}, line {code.co_firstlineno}"
                    return f"{where}: {rule} must return a number, not {short_repr(value)}"
    return None
