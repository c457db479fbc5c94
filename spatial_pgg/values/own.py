"""The kinds of parameter that a user's model can have. Its default and annotation say which."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from ..errors import refusal
from .kinds import Parameter

MAX_TEXT_LENGTH = 200


def is_plain(value: Any) -> bool:
    """Whether a table and a stored plan can hold it."""
    value = _as_python_scalar(value)
    return value is None or type(value) in (bool, int, float, str)


def _as_python_scalar(value: Any) -> Any:
    is_numpy_scalar = type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0
    return value.item() if is_numpy_scalar else value


@dataclass(frozen=True, kw_only=True)
class Quantity(Parameter):
    """A whole default does not make it whole: `fine=0` may well be swept to 0.5."""

    whole: bool = False

    def check(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
            raise refusal(self.name, value, "a number")
        is_whole = isinstance(value, Integral) or float(value).is_integer()
        if self.whole and not is_whole:
            raise refusal(self.name, value, "a whole number")
        if is_whole and not isinstance(self.default, float):
            return int(value)  # type: ignore[call-overload]
        return float(value) + 0.0


class Switch(Parameter):
    def check(self, value: Any) -> bool:
        word = str(value).strip().lower()
        if word in ("true", "yes", "1", "1.0"):
            return True
        if word in ("false", "no", "0", "0.0"):
            return False
        raise refusal(self.name, value, "true or false")


class Text(Parameter):
    def check(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > MAX_TEXT_LENGTH or not value.isprintable():
            raise refusal(self.name, value, f"one line of text, of up to {MAX_TEXT_LENGTH} letters")
        return str(value)


@dataclass(frozen=True, kw_only=True)
class Listed(Parameter):
    choices: tuple[Any, ...]

    def check(self, value: Any) -> Any:
        for choice in self.choices:
            if value == choice or str(value) == str(choice):
                return choice
        raise refusal(self.name, value, " or ".join(map(repr, self.choices)))


class Open(Parameter):
    """With None for a default, any plain value may be meant."""

    def check(self, value: Any) -> Any:
        if not is_plain(value) or value != value:
            raise refusal(self.name, value, "a number, a text, true or false")
        return _as_python_scalar(value)
