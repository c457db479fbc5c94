"""Classes that declare and check the extra parameters of a user's model.

`custom/keywords.py` chooses a class for each keyword of the model's constructor, from its default
and its type annotation.
"""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from ..errors import invalid_value
from .declarations import Parameter

MAX_TEXT_LENGTH = 200


def is_plain(value: Any) -> bool:
    """Return whether the value is None, a bool, a number or text, and so can be stored."""
    value = _as_python_scalar(value)
    return value is None or type(value) in (bool, int, float, str)


def _as_python_scalar(value: Any) -> Any:
    """Convert a NumPy scalar to a Python value, and return anything else unchanged."""
    is_numpy_scalar = type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0
    return value.item() if is_numpy_scalar else value


@dataclass(frozen=True, kw_only=True)
class Quantity(Parameter):
    """A number, which must be whole only if its keyword is annotated as `int`.

    An integer default is not enough: a user who declares `penalty=0` may also want to try 0.5.
    """

    whole: bool = False

    def check(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
            raise invalid_value(self.name, value, "a number")
        is_whole = isinstance(value, Integral) or float(value).is_integer()
        if self.whole and not is_whole:
            raise invalid_value(self.name, value, "a whole number")
        if is_whole and not isinstance(self.default, float):
            return int(value)  # type: ignore[call-overload]
        return float(value) + 0.0  # Adding 0.0 turns -0.0 into 0.0.


class Boolean(Parameter):
    """A boolean, which may also be written as yes or no, or as 1 or 0."""

    def check(self, value: Any) -> bool:
        word = str(value).strip().lower()
        if word in ("true", "yes", "1", "1.0"):
            return True
        if word in ("false", "no", "0", "0.0"):
            return False
        raise invalid_value(self.name, value, "true or false")


class Text(Parameter):
    """One short line of text."""

    def check(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > MAX_TEXT_LENGTH or not value.isprintable():
            raise invalid_value(
                self.name, value, f"one line of text, of up to {MAX_TEXT_LENGTH} characters"
            )
        return str(value)


@dataclass(frozen=True, kw_only=True)
class LiteralChoice(Parameter):
    """One of the values in a `Literal` annotation."""

    choices: tuple[Any, ...]

    def check(self, value: Any) -> Any:
        for choice in self.choices:
            if value == choice or str(value) == str(choice):
                return choice
        raise invalid_value(self.name, value, " or ".join(map(repr, self.choices)))


class Untyped(Parameter):
    """A parameter whose default is None. It accepts any value that passes `is_plain`, but NaN."""

    def check(self, value: Any) -> Any:
        if not is_plain(value) or value != value:  # Only NaN differs from itself.
            raise invalid_value(self.name, value, "a number, a text, true or false")
        return _as_python_scalar(value)
