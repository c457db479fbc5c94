"""Classes that declare a built-in parameter: its default, its labels, and how to check a value.

There is one class for each type of value. `parameters.py` holds the declarations themselves.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ..errors import InputError, invalid_value
from .checks import check_number, check_whole
from .kinds import Kinds
from .pattern import Pattern

NAMED_STARTS = ("random", "single", "cluster")


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """The declaration of one parameter. Subclasses implement `check`."""

    name: str = ""
    default: Any
    symbol: str = ""
    label: str = ""  # a few words, for an axis or a control
    help: str = ""
    live: bool = True  # whether the value may change during a run

    @property
    def title(self) -> str:
        """The label for a control on the web page, such as `δ: selection strength`."""
        label = self.label or self.name
        return f"{self.symbol}: {label}" if self.symbol else label

    def check(self, value: Any) -> Any:
        """Return the value in the form in which it is compared and stored, or raise InputError."""
        raise NotImplementedError

    def describe(self, value: Any) -> str:
        """Return a phrase for a title or a legend, such as `δ = 0.1`."""
        return f"{self.symbol or self.name} = {self.text(value)}"

    def text(self, value: Any) -> str:
        """Return the value alone as text."""
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return f"{value:g}" if is_number else str(value)


@dataclass(frozen=True, kw_only=True)
class Number(Parameter):
    """A number from `low` to `high`."""

    low: float
    high: float
    whole: bool = False
    # a slider's start, end and step; by default it runs from `low` to `high`
    slider: tuple[float, float, float] | None = None
    stops: tuple[float, ...] = ()  # a slider's positions, for values that span powers of ten

    def check(self, value: Any) -> float:
        if self.whole:
            return check_whole(self.name, value, int(self.low), int(self.high))
        return check_number(self.name, value, self.low, self.high)


class Side(Number):
    """The side of the lattice. Titles and legends show a side of 5 as `5×5`."""

    def describe(self, value: Any) -> str:
        return "N → ∞" if value == float("inf") else f"{value:.0f}×{value:.0f}"


@dataclass(frozen=True, kw_only=True)
class Choice(Parameter):
    """One of a fixed set of words."""

    titles: Mapping[Any, str]  # the text to show for each allowed value
    noun: str = ""  # added after the title, such as "rule" in "Fermi rule"

    def check(self, value: Any) -> Any:
        """Return the matching choice, ignoring case, spaces, hyphens and underscores."""
        for choice in self.titles:
            if _normalize(value) == _normalize(choice):
                return choice
        raise invalid_value(self.name, value, " or ".join(map(repr, self.titles)))

    def describe(self, value: Any) -> str:
        return f"{self.titles.get(value, value)} {self.noun}".strip()


def _normalize(value: Any) -> str:
    """Return text in lower case without separators, or "" for a value that is not text."""
    return re.sub(r"[\s_-]", "", value).lower() if isinstance(value, str) else ""


class Graph(Parameter):
    """The network that links the players, in place of the lattice."""

    def check(self, value: Any) -> Any:
        """Return the value unchanged, since `files.networks.as_network` reads and checks it."""
        return value

    def describe(self, value: Any) -> str:
        return str(value)


class Start(Parameter):
    """The starting strategies: one of `NAMED_STARTS`, a share of cooperators, or a pattern."""

    def check(self, value: Any, kinds: Kinds | None = None) -> str | float | Pattern:
        """Return the checked start. In a game, a pattern may hold the names of its `kinds`."""
        if isinstance(value, Pattern):
            valid_codes = bytes(range(len(kinds) if kinds else 2))
            if value.cells.translate(None, delete=valid_codes):
                raise InputError("the initial pattern holds kinds of player that this model lacks")
            return value
        if isinstance(value, str) and value.lower() in NAMED_STARTS:
            return value.lower()
        if isinstance(value, Real):
            return check_number(self.name, value, 0, 1)
        return Pattern.from_array(value, kinds)

    def describe(self, value: Any) -> str:
        return f"{value} start" if isinstance(value, str) else f"start share {value:g}"
