"""Parse the text of a setting, as it is typed after a flag or written in an experiment file."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..errors import closest_name, invalid_value
from ..parameters import SWEEPABLE
from ..values.custom_declarations import Quantity, Untyped
from ..values.declarations import NAMED_STARTS, Choice, Graph, Parameter, Start
from ..values.kinds import Kinds
from .numbers import is_number, parse_number, parse_numbers, reject_thousands_dots
from .patterns import read_pattern

# Other names by which a user may know a setting, such as its symbol in the paper.
ALIASES = {
    "l": "size",
    "n": "size",
    "c": "cost",
    "δ": "delta",
    "k": "delta",
    "noise": "delta",
    "mu": "mutation",
    "μ": "mutation",
    "steps": "max_steps",
}
_COUNT_OPTIONS = (
    "runs",
    "max_steps",
    "average_over",
    "seed",
    "workers",
    "max_runs",
    "port",
    "every",
)
_NUMERIC_OPTIONS = (*_COUNT_OPTIONS, "tolerance")


def is_count(name: str) -> bool:
    """Return whether the setting takes only whole numbers."""
    return name in _COUNT_OPTIONS or getattr(SWEEPABLE.get(name), "whole", False)


def nearest_setting(name: str, known: Iterable[str]) -> str:
    """Return the known setting that the user most likely meant by `name`."""
    known = list(known)
    meant = ALIASES.get(name.lower(), "")
    return meant if meant in known else closest_name(name.lower(), known)


def parse_setting(name: str, text: str, folder: Path = Path(), kinds: Kinds | None = None) -> Any:
    """Return the value that the text gives to the setting `name`.

    A parameter such as r gives a list of values, and an option such as runs gives one value. The
    paths of patterns and networks are relative to `folder`. A pattern may name `kinds`, those of a
    user's game.
    """
    if is_count(name):
        reject_thousands_dots(name, text)
    if isinstance(SWEEPABLE.get(name), Choice):
        return text.split(",")
    if isinstance(SWEEPABLE.get(name), Start):
        items = [text] if os.path.isfile(folder / text) else text.split(",")  # noqa: PTH113
        return [start for item in items for start in _parse_starts(item.strip(), folder, kinds)]
    if isinstance(SWEEPABLE.get(name), Graph):
        from .networks.network_spec import Source  # Importing NumPy would slow down --help.

        is_file = os.path.isfile(folder / text)  # noqa: PTH113
        items = [text] if is_file else _split_outside_brackets(text)
        return [str(Source.parse(item.strip(), folder)) for item in items]
    if name in SWEEPABLE:
        return parse_numbers(name, text)
    if name == "engine":
        return text.strip().lower()
    return parse_number(name, text) if name in _NUMERIC_OPTIONS else text


def parse_custom_parameter(parameter: Parameter, text: str) -> list[Any]:
    """Return the list of values that the text gives to a parameter of a user's model."""
    if isinstance(parameter, Quantity):
        if parameter.whole:
            reject_thousands_dots(parameter.name, text)
        return parse_numbers(parameter.name, text)
    values: list[Any] = []
    for item in map(str.strip, text.split(",")):
        if not isinstance(parameter, Untyped):
            values.append(item)
        elif all(map(is_number, item.split(":"))):
            values += parse_numbers(parameter.name, item)
        else:
            values.append({"true": True, "false": False, "none": None}.get(item.lower(), item))
    return values


def _split_outside_brackets(text: str) -> list[str]:
    """Split the text at commas, except those in brackets, as in `torus(3, 4)`."""
    items = []
    start = depth = 0
    for index, character in enumerate(text):
        if character == "(":
            depth += 1
        elif character == ")":
            depth = max(0, depth - 1)
        elif character == "," and depth == 0:
            items.append(text[start:index])
            start = index + 1
    return [*items, text[start:]]


def _parse_starts(item: str, folder: Path, kinds: Kinds | None) -> list[Any]:
    """Return the values that one comma-separated item gives to `initial`.

    The item is a word such as "random", a share of cooperators or a range of shares, or the path of
    a pattern file.
    """
    if item.lower() in NAMED_STARTS:
        return [item.lower()]
    if all(map(is_number, item.split(":"))):
        return parse_numbers("initial", item)
    # Path.expanduser raises on an unknown user, and Path.exists on a name that is too long.
    path = folder / os.path.expanduser(item)  # noqa: PTH111
    if not item or not os.path.exists(path):  # noqa: PTH110
        allowed = "random, single, cluster, a share from 0 to 1, or a pattern file that exists"
        raise invalid_value("initial", item, allowed)
    return [read_pattern(path, kinds)]
