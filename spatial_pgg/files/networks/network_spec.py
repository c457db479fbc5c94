"""Parse the text that names a network: `FILE`, `columns(FILE, a, b)` or `largest_component(…)`.

`columns` chooses a table's two columns of nodes, and optionally a third that says which rows are
edges. `largest_component` keeps only the largest component of a disconnected network.
"""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from ...errors import InputError, invalid_value
from ...population.named_networks import family_of

_CALL = re.compile(r"(largest_component|columns)\((.*)\)", re.DOTALL)


@dataclass(frozen=True)
class Source:
    """A file or a built-in name such as `karate`, with the options for reading it.

    `str(source)` gives the text that `parse` accepts.
    """

    name: str
    columns: tuple[str, ...] = ()
    keeps_largest: bool = False

    @classmethod
    def parse(cls, text: str, folder: Path = Path()) -> Self:
        """Return the source that the text names. A file's path is relative to `folder`.

        `columns(…)` and `largest_component(…)` may be nested in either order.
        """
        call = _CALL.fullmatch(text)
        if not call:
            if folder == Path() or family_of(text):
                return cls(text)
            # Path.expanduser raises on an unknown user.
            return cls(str(folder / os.path.expanduser(text)))  # noqa: PTH111
        if call[1] == "largest_component":
            return replace(cls.parse(call[2], folder), keeps_largest=True)
        # A file's name may hold commas too, so prefer the split that names an existing file.
        parts = call[2].split(",")
        for count in (2, 3):
            inner = cls.parse(_unquoted(",".join(parts[:-count])), folder)
            if len(parts) > count and os.path.isfile(os.path.expanduser(inner.name)):  # noqa: PTH111, PTH113
                return replace(inner, columns=_checked_columns(parts[-count:]))
        inner = cls.parse(_unquoted(parts[0]), folder)
        return replace(inner, columns=_checked_columns(parts[1:]))

    def __str__(self) -> str:
        text = f"columns({', '.join([self.name, *self.columns])})" if self.columns else self.name
        return f"largest_component({text})" if self.keeps_largest else text


def with_options(networks: list[Any], keeps_largest: bool, columns: object) -> list[Any]:
    """Apply --largest-component and --columns to each network that is given as text.

    For example, "a.csv" may become "largest_component(columns(a.csv, 2, 3))".
    `columns`, unless it is None, applies to each file that has no `columns(…)` of its own.
    """
    chosen = () if columns is None else _checked_columns(columns)
    changed = []
    are_columns_used = False
    for network in networks:
        if isinstance(network, str):
            source = Source.parse(network)
            if not source.columns and not family_of(source.name):
                source = replace(source, columns=chosen)
                are_columns_used = True
            network = str(replace(source, keeps_largest=keeps_largest or source.keeps_largest))
        changed.append(network)
    if chosen and not are_columns_used:
        raise InputError(
            "the setting 'columns' applies to no network here: each network is built in, or"
            " already has its own columns(…)"
        )
    return changed


def _checked_columns(given: object) -> tuple[str, ...]:
    """Return two or three headings or numbers, from a list or a comma-separated string."""
    items = given.split(",") if isinstance(given, str) else given
    if isinstance(items, Sequence) and all(type(item) in (str, int) for item in items):
        columns = tuple(_unquoted(str(item)) for item in items)
        if len(columns) in (2, 3) and all(name and "," not in name for name in columns):
            return columns
        given = ",".join(columns)
    raise invalid_value(
        "columns", given, "two or three headings or numbers, such as ego,alter or 2,3"
    )


def _unquoted(text: str) -> str:
    quoted = re.fullmatch(r"""\s*(["'])(.*)\1\s*""", text)
    return quoted[2] if quoted else text.strip()
