"""What the declaration of a parameter holds, by the kind of its values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ..errors import refusal
from .checks import check_number, check_whole
from .pattern import Pattern

NAMED_STARTS = ("random", "single", "cluster")


@dataclass(frozen=True, kw_only=True)
class Parameter:
    name: str = ""
    default: Any
    symbol: str = ""
    label: str = ""  # a few words, for an axis or a control
    help: str = ""
    live: bool = True  # it may change while a run goes on

    @property
    def title(self) -> str:
        """As on a control: `δ: selection strength`."""
        label = self.label or self.name
        return f"{self.symbol}: {label}" if self.symbol else label

    def check(self, value: Any) -> Any:
        """The value in the one form in which it is compared and stored."""
        raise NotImplementedError

    def describe(self, value: Any) -> str:
        """As in a title: `δ = 0.1`."""
        return f"{self.symbol or self.name} = {self.text(value)}"

    def text(self, value: Any) -> str:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return f"{value:g}" if is_number else str(value)


@dataclass(frozen=True, kw_only=True)
class Number(Parameter):
    low: float
    high: float
    whole: bool = False
    slider: tuple[float, float, float] | None = None  # first, last and step, if not the limits
    stops: tuple[float, ...] = ()  # a slider's values, where they span decades

    def check(self, value: Any) -> float:
        if self.whole:
            return check_whole(self.name, value, int(self.low), int(self.high))
        return check_number(self.name, value, self.low, self.high)


class Side(Number):
    def describe(self, value: Any) -> str:
        return "N → ∞" if value == float("inf") else f"{value:.0f}×{value:.0f}"


@dataclass(frozen=True, kw_only=True)
class Choice(Parameter):
    titles: Mapping[Any, str]  # by value
    noun: str = ""  # follows a title that is an adjective

    def check(self, value: Any) -> Any:
        """Case, spaces and hyphens are free."""
        for choice in self.titles:
            if _normalize(value) == _normalize(choice):
                return choice
        raise refusal(self.name, value, " or ".join(map(repr, self.titles)))

    def describe(self, value: Any) -> str:
        return f"{self.titles.get(value, value)} {self.noun}".strip()


def _normalize(value: Any) -> str:
    return re.sub(r"[\s_-]", "", value).lower() if isinstance(value, str) else ""


class Graph(Parameter):
    def check(self, value: Any) -> Any:
        """`files.networks.as_network` makes and checks a network; reading is no job for here."""
        return value

    def describe(self, value: Any) -> str:
        return str(value)


class Start(Parameter):
    def check(self, value: Any) -> str | float | Pattern:
        if isinstance(value, Pattern):
            return value
        if isinstance(value, str) and value.lower() in NAMED_STARTS:
            return value.lower()
        if isinstance(value, Real):
            return check_number(self.name, value, 0, 1)
        return Pattern.from_array(value)

    def describe(self, value: Any) -> str:
        return f"{value} start" if isinstance(value, str) else f"start share {value:g}"
